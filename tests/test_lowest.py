"""The lower limits of pyproject.toml. `make lowest` runs all tests at them."""

import pytest
from packaging.version import Version

from tests.lowest import lower_limits


@pytest.mark.parametrize(
    ("package", "least", "fault_before"),
    [
        ("pyscipopt", "5.6", "it lacks addVarLocksType"),
        ("typer", "0.17.5", "required arguments go missing with a recent click"),
        ("statsmodels", "0.14.6", "it may fail to import"),
        ("numpy", "2.0.1", "unique along an axis gives its inverse another shape"),
        ("python-calamine", "0.5", "it misplaces a cell far from the table of an xls file"),
        ("pyomo", "6.9.3", "a constraint cannot be set to Infeasible"),
        ("pandas", "2.2.2", "it is not built for NumPy 2"),
        ("pyarrow", "16", "it is not built for NumPy 2"),
    ],
)
def test_a_version_that_is_known_to_fail_is_not_allowed(package, least, fault_before):
    assert Version(lower_limits()[package]) >= Version(least), fault_before
