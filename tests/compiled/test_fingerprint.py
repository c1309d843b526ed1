"""The cache key changes with whatever changes the machine code, and with nothing else."""

import importlib
import sys
from collections import namedtuple

import numba
import numpy as np
import pytest

from partita.compiled.fingerprint import fingerprint

SOURCES = {
    "toy_data": 'NAMES = ("median", "center")\nSCALE = 2.0\nUNUSED = 1\n',
    "toy_inner": """
from typing import NamedTuple
import numpy as np
import toy_data
from partita.compiled import inlined, kernel

CENTER = toy_data.NAMES.index("center")
TABLE = np.arange(2000)

class Pair(NamedTuple):
    low: int
    high: int

@inlined
def innermost(x):
    return Pair(x, 7).low + CENTER * toy_data.SCALE + TABLE[x] + np.floor(x)

@kernel
def inner(x, step=1):
    if x > 5:
        return None
    return innermost(x) + step

@kernel
def uncalled(x):
    return x + 100

def plain():
    return 200
""",
    "toy_outer": """
from partita.compiled import entry
from toy_inner import inner

@entry
def outer(x):
    return inner(x)
""",
}


@pytest.fixture
def load(tmp_path_factory, monkeypatch):
    """Import the sources from a new folder, with one replacement made in them."""

    def imported(old="", new=""):
        assert old in "".join(SOURCES.values())
        folder = tmp_path_factory.mktemp("checkout")
        for name, source in SOURCES.items():
            (folder / f"{name}.py").write_text(source.replace(old, new))
            sys.modules.pop(name, None)
        monkeypatch.syspath_prepend(folder)
        return importlib.import_module("toy_outer").outer

    yield imported
    for name in SOURCES:
        sys.modules.pop(name, None)


def key(function, argument=1):
    return fingerprint(function, (numba.typeof(argument),))


@pytest.mark.parametrize(
    "edit",
    [
        ('("median", "center")', '("center", "median")'),
        ("SCALE = 2.0", "SCALE = 2"),
        ("np.arange(2000)", "np.arange(2000)\nTABLE[1000] = 0"),
        ("low: int\n    high: int", "high: int\n    low: int"),
        ("Pair(x, 7)", "Pair(x, 8)"),
        (".low +", ".high +"),
        ("np.floor", "np.ceil"),
        ("x > 5", "x >= 5"),
        ("step=1", "step=2"),
        ("@inlined", "@kernel"),
    ],
)
def test_a_change_to_a_callee_or_a_frozen_constant_changes_the_key(load, edit):
    assert key(load()) != key(load(*edit))


@pytest.mark.parametrize(
    "edit",
    [
        ("", ""),
        ("    if x > 5:", '    """What it does."""\n    # and why\n\n    if x > 5:'),
        ("UNUSED = 1", "UNUSED = 2"),
        ("x + 100", "x + 101"),
        ("return 200", "return 201"),
    ],
)
def test_paths_comments_docstrings_and_other_code_leave_the_key_alone(load, edit):
    assert key(load()) == key(load(*edit))


def test_the_key_does_not_depend_on_which_keys_were_taken_before(load):
    alone, outer = key(load()), load()
    key(sys.modules["toy_inner"].inner)
    assert key(outer) == alone


def test_the_key_tells_types_of_arguments_apart_down_to_the_names_of_fields(load):
    one, other = namedtuple("Pair", "low high"), namedtuple("Pair", "high low")
    arguments = [1, 1.0, np.zeros(2), np.zeros(2, np.float32), np.zeros(4)[::2], one(1, 2), other(1, 2), one(1, 2.0)]
    outer = load()
    assert len({key(outer, argument) for argument in arguments}) == len(arguments)


def test_checked_and_unchecked_code_have_different_keys(load, monkeypatch):
    outer, keys = load(), set()
    for checked in "01":
        monkeypatch.setenv("NUMBA_BOUNDSCHECK", checked)
        keys.add(key(outer))
    assert len(keys) == 2


def test_code_compiled_around_a_patched_constant_is_not_kept_under_the_true_key(load):
    true, outer = key(load()), load()
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr("toy_inner.CENTER", 5)
        assert key(outer) != true
    assert key(outer) != true
