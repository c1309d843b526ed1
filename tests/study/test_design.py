import re

import pytest

import partita as pt
from tests.study.examples import STUDY


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("seeds", "seads", 'Did you mean "seeds"'),
        ('"exact"', '"exakt"', 'Did you mean "exact"'),
        ("data/*", "date/*", "No file matches"),
        ("p = 4", "q = 4", 'no setting "q"'),
        ("p = 4", "p = 4\ndistances = 2024", "2024"),
        ("p = 4", "p = 25", "Instance data/n20.csv"),
        ("seeds = 2", "seeds = ", "cannot be read as TOML"),
    ],
)
def test_mistakes_show_before_any_run(file, old, new, message):
    file.write_text(STUDY.replace(old, new))
    with pytest.raises(pt.InputError, match=re.escape(message)):
        pt.study.run(file, file.parent / "out")
    assert not (file.parent / "out").exists()
