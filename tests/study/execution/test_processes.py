import os
import subprocess
import time

import numpy as np

import partita as pt
from tests.study.examples import is_gone, wait_until


def test_own_functions_are_evaluated_and_may_fail(tmp_path):
    def stripes(problem, seed):
        print("noise")
        return (np.arange(problem.n) + seed) % problem.p

    def sleeps(problem):
        (tmp_path / "pid").write_text(str(subprocess.Popen(["sleep", "99"]).pid))
        time.sleep(99)

    failing = {
        "raises": lambda problem: 1 / 0,
        "dies": lambda problem: os._exit(9),
        "short": lambda problem: [1, 2],
    }
    methods = [stripes, *({"function": function, "label": label} for label, function in failing.items())]
    methods += [{"function": sleeps, "hang_after": 4}]
    methods += [{"name": "mpm", "parameters": {"beta": [0, 1]}}]
    study = {"problem": "segment", "instances": [{"n": 30}], "methods": methods, "options": {"p": 3}}
    runs = pt.study.run(study, tmp_path).runs.set_index("method")
    assert runs["status"].tolist() == ["feasible", "crashed", "crashed", "refused", "hung", "feasible", "feasible"]
    assert runs.index[-1] == "mpm(beta=1)"
    assert (
        runs.at["stripes", "objective"]
        == pt.evaluate(pt.read_segment(pt.generate_segment(30), 3), np.arange(30) % 3).objective
    )
    if (tmp_path / "pid").exists():  # or else the time was over before the process had started
        wait_until(lambda: is_gone(int((tmp_path / "pid").read_text())))
