import os
from pathlib import Path
from types import SimpleNamespace

import matplotlib
import pytest
from hypothesis import settings

import partita as pt
from partita.cli import main

# An index out of range in a kernel raises IndexError, here and in the processes that tests start.
os.environ.setdefault("NUMBA_BOUNDSCHECK", "1")
matplotlib.use("Agg")
settings.register_profile("quick", derandomize=True, max_examples=40, deadline=None, database=None)
settings.load_profile("quick")


@pytest.fixture(scope="session")
def data():
    folder = Path(os.environ.get("PARTITA_DATA", Path(__file__).parents[2] / "shared" / "data")).resolve()
    if not (folder / "reference.csv").exists():
        pytest.skip(f"needs the public data, which is not in {folder}")
    return folder


@pytest.fixture
def stores(tmp_path):
    """A CSV file of 60 generated units."""
    pt.generate_territory(60).to_csv(tmp_path / "stores.csv", index=False)
    return tmp_path / "stores.csv"


@pytest.fixture
def partita(capfd):
    """Run the command in this process, and return its exit code and what it printed."""

    def run(*arguments):
        capfd.readouterr()
        with pytest.raises(SystemExit) as ending:
            main([str(argument) for argument in arguments])
        out, err = capfd.readouterr()
        return SimpleNamespace(code=ending.value.code, out=out, err=err)

    return run
