"""With NUMBA_DISABLE_JIT=1 every problem runs as plain Python."""

import json
import os
import subprocess
import sys
from pathlib import Path
from typing import NamedTuple

import numpy as np
import pytest

import partita as pt
from partita.compiled import entry
from partita.compiled.interpreted import interpreted


class State(NamedTuple):
    places: np.ndarray
    tally: np.ndarray
    stream: np.ndarray


def arithmetic(state, divisor):
    bits = 0
    for place in state.places:
        bits |= 1 << place
    state.tally[0].count += state.places[0] * 2**30
    state.stream[0] *= np.uint64(2**63 + 1)
    return bits, 1.0 / divisor, state.places[:1]


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("decorator", [entry, interpreted])
def test_arithmetic_is_that_of_compiled_code(decorator):
    state = State(np.array([40, 3], np.int32), np.zeros(1, [("count", np.int64)]), np.array([2], np.uint64))
    bits, quotient, places = decorator(arithmetic)(state, 0.0)
    assert (bits, quotient, places.tolist()) == (2**40 + 8, np.inf, [40])
    assert (type(bits), type(places)) == (int, np.ndarray)
    assert (state.tally["count"][0], state.stream[0]) == (40 * 2**30, 2)


def objectives():
    """Cases so small that the first iteration finds the optimum, whatever path rounding sends it on."""
    table = pt.generate_territory(5, seed=1)
    problems = [
        pt.read_territory(table, 2, balance="sales", tolerance=0.4),
        pt.read_segment(pt.generate_segment(7, products=3, seed=1), 2, mix="sku_*"),
        pt.read_hcp(pt.generate_hcp(6, 6, 3, noise=0.9, seed=1).table, 2),
        pt.read_pmedian(np.random.default_rng(1).uniform(0, 9, (8, 8)), 2),
    ]
    values = [pt.solve(problem, iterations=1, threads=1).objective for problem in problems]
    front = pt.solve(pt.read_front(table, 2, equalize="sales"), "heuristic", iterations=1, threads=1)
    return [*values, front.pick(0).objective]


def test_each_problem_gets_the_same_value_without_the_compiler(tmp_path):
    checkout = str(Path(pt.__file__).parents[1])
    environment = os.environ | {"NUMBA_DISABLE_JIT": "1", "NUMBA_CACHE_DIR": str(tmp_path), "PYTHONPATH": checkout}
    printed = subprocess.check_output([sys.executable, "-W", "error::RuntimeWarning", __file__], env=environment)
    assert json.loads(printed) == pytest.approx(objectives())
    assert not list(tmp_path.iterdir())


if __name__ == "__main__":
    print(json.dumps(objectives()))
