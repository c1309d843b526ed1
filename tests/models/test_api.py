import pytest

import partita as pt


@pytest.mark.parametrize("name", ["model.lp", "model.mps"])
def test_write_replaces_an_earlier_export_and_no_other_file(name, tmp_path):
    file = tmp_path / name
    pt.models.write(pt.models.assignment([[1]]), file)
    pt.models.write(pt.models.assignment([[4321]]), file)
    assert "4321" in file.read_text()
    file.write_text("A model of my own.")
    with pytest.raises(pt.InputError, match=name):
        pt.models.write(pt.models.assignment([[1]]), file)
    assert file.read_text() == "A model of my own."
