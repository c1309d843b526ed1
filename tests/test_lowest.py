"""The lower limits of pyproject.toml. `make lowest` runs all tests at them."""

import pytest
from packaging.version import Version

from tests.lowest import lower_limits


@pytest.mark.parametrize(
    ("package", "least", "fault_before"),
    [
        ("pyscipopt", "5.6", "it lacks addVarLocksType"),
        ("typer", "0.17.5", "required arguments go missing with click 8.3"),
        ("statsmodels", "0.14.6", "it may fail to import beside a newer scipy or pandas"),
        ("pandas", "2.2.2", "it is not built for NumPy 2"),
        ("pyarrow", "16", "it is not built for NumPy 2"),
    ],
)
def test_a_version_that_is_known_to_fail_is_not_allowed(package, least, fault_before):
    assert Version(lower_limits()[package]) >= Version(least), fault_before
