import pytest

import partita as pt
from tests.study.examples import LONGER, SAME, STUDY


@pytest.fixture
def file(tmp_path):
    (tmp_path / "data").mkdir()
    for n in (20, 30):
        pt.generate_territory(n).to_csv(tmp_path / "data" / f"n{n}.csv", index=False)
    (tmp_path / "study.toml").write_text(STUDY)
    return tmp_path / "study.toml"


@pytest.fixture(scope="session")
def unbroken(tmp_path_factory):
    return pt.study.run(LONGER, tmp_path_factory.mktemp("unbroken")).runs[SAME]
