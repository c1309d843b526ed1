import pytest

import partita as pt


@pytest.mark.parametrize(
    "arguments",
    [{"time_limit": 0}, {"iterations": 0}, {"seed": -1}, {"threads": 0}, {"solver": "x"}, {"method": "x"}, {"x": 1}],
)
def test_bad_settings_are_input_errors(arguments):
    with pytest.raises(pt.InputError):
        pt.solve(pt.read_territory(pt.generate_territory(5), 2, balance="sales"), **arguments)
