import sys

import pytest

import partita as pt
from partita.core.errors import import_extra


def test_a_missing_extra_gives_the_install_command(monkeypatch):
    monkeypatch.setitem(sys.modules, "geopandas", None)
    with pytest.raises(pt.InputError, match=r'pip install "partita\[geo\]"'):
        import_extra("geopandas", "geo")
