import json
import os
import re
import signal
import subprocess
import sys
import time
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import partita as pt
from partita.core.errors import BrokenProofError
from partita.study.tables import latex, markdown

STUDY = """
problem = "pmedian"
instances = ["data/*.csv"]
methods = ["exact", { name = "heuristic", iterations = 1 }]
seeds = 2
[options]
p = 4
"""
SAME = ["instance", "method", "seed", "status", "objective", "gap_to_best"]
LONGER = {"problem": "pmedian", "instances": [{"n": 300, "seed": [0, 1]}], "methods": ["heuristic"], "seeds": 6}
LONGER |= {"iterations": 12, "options": {"p": 40}}


@pytest.fixture
def file(tmp_path):
    (tmp_path / "data").mkdir()
    for n in (20, 30):
        pt.generate_territory(n).to_csv(tmp_path / "data" / f"n{n}.csv", index=False)
    (tmp_path / "study.toml").write_text(STUDY)
    return tmp_path / "study.toml"


@pytest.fixture(scope="module")
def unbroken(tmp_path_factory):
    return pt.study.run(LONGER, tmp_path_factory.mktemp("unbroken")).runs[SAME]


def wait_until(condition):
    for _ in range(3000):
        if condition():
            return
        time.sleep(0.02)
    raise AssertionError("waited in vain")


def test_a_study_gives_gaps_resumes_and_notices_changes(file, partita):
    out, optimum = file.parent / "out", pt.solve(pt.read_pmedian(file.parent / "data/n20.csv", 4), "exact").objective
    assert partita("study", file, "--out", out).err.count(" seed ") == 8
    runs = pd.read_csv(out / "runs.csv")
    assert runs["best_is_proven"].all()
    assert runs["gap_to_best"][:4].tolist() == pytest.approx((runs["objective"][:4] / optimum - 1).tolist())
    assert len(pt.study.load(out).solution("data/n20.csv", "exact", 1)["labels"]) == 20
    assert all((out / name).stat().st_size for name in ("report.html", "tables.md", "tables.tex"))
    assert partita("study", file, "--out", out).err == ""
    pt.generate_territory(20, seed=1).to_csv(file.parent / "data/n20.csv", index=False)
    file.write_text(STUDY.replace("iterations = 1", "iterations = 2"))
    assert partita("study", file, "--out", out).err.count(" seed ") == 6
    (file.parent / "known.csv").write_text("instance,value,kind\nn30,1e9,optimal\n")
    file.write_text(f'known = "known.csv"\n{file.read_text()}')
    ending = partita("study", file, "--out", out)
    assert (ending.code, "contradicts" in ending.err) == (1, True)


def test_gaps_equal_those_from_the_reference_file(data, tmp_path):
    options = {"objective": "center", "balance": "w1,w2", "tolerance": 0.05}
    study = {"problem": "territory", "instances": [str(data / "territory/du/2DU60-05-[12].dat")], "options": options}
    runs = pt.study.run(
        study | {"methods": ["exact", "grlh1"], "iterations": 10, "known": str(data / "reference.csv")}, tmp_path
    ).runs
    rows = pd.read_csv(data / "reference.csv").dropna(subset="options")
    optima = rows[rows["options"].str.contains("center")].set_index("file")["value"]
    known = optima[[str(Path(name).relative_to(data)) for name in runs["instance"]]].to_numpy()
    assert runs["gap_to_best"].tolist() == pytest.approx((runs["objective"] / known - 1).tolist(), abs=1e-5)
    assert runs["best_is_proven"].all()


def test_own_functions_are_evaluated_and_may_fail(tmp_path):
    def stripes(problem, seed):
        print("noise")
        return (np.arange(problem.n) + seed) % problem.p

    failing = {
        "raises": lambda problem: 1 / 0,
        "dies": lambda problem: os._exit(9),
        "short": lambda problem: [1, 2],
    }
    methods = [stripes, *({"function": function, "label": label} for label, function in failing.items())]
    methods += [{"function": lambda problem: time.sleep(99), "label": "sleeps", "hang_after": 4}]
    methods += [{"name": "mpm", "parameters": {"beta": [0, 1]}}]
    study = {"problem": "segment", "instances": [{"n": 30}], "methods": methods, "options": {"p": 3}}
    runs = pt.study.run(study, tmp_path).runs.set_index("method")
    assert runs["status"].tolist() == ["feasible", "crashed", "crashed", "refused", "hung", "feasible", "feasible"]
    assert runs.index[-1] == "mpm(beta=1)"
    assert (
        runs.at["stripes", "objective"]
        == pt.evaluate(pt.read_segment(pt.generate_segment(30), 3), np.arange(30) % 3).objective
    )


def test_an_answer_below_a_bound_stops_the_study(file):
    study = pt.study.run(file, out := file.parent / "out")
    record = out / "runs" / f"{study.runs['key'][2]}.json"
    record.write_text(json.dumps(json.loads(record.read_text()) | {"objective": 1.0}))
    with pytest.raises(BrokenProofError, match="below the bound"):
        pt.study.run(file, out)


@pytest.mark.parametrize("stop", [signal.SIGKILL, signal.SIGINT])
def test_a_stopped_study_resumes_to_the_same_rows(tmp_path, unbroken, stop):
    script = f"import partita as pt; pt.study.run({LONGER!r}, {str(tmp_path)!r}, workers=1)"
    with subprocess.Popen([sys.executable, "-c", script], stderr=subprocess.DEVNULL) as process:
        wait_until(lambda: len(list(tmp_path.glob("runs/*.json"))) >= 2)
        process.send_signal(stop)
    before, repeated = len(list(tmp_path.glob("runs/*.json"))), []
    resumed = pt.study.run(LONGER, tmp_path, progress=lambda *run: repeated.append(run))
    assert 0 < len(repeated) == 12 - before
    assert resumed.runs[SAME].equals(unbroken)


def test_a_cluster_gives_the_same_rows_though_a_worker_is_killed(tmp_path, unbroken):
    dask, place = [sys.executable, "-m", "dask"], tmp_path / "scheduler.json"
    local = ["--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0", "--scheduler-file", place]
    quietly = {"stdout": subprocess.DEVNULL, "stderr": subprocess.DEVNULL, "cwd": tmp_path}
    processes = [subprocess.Popen([*dask, "scheduler", "--port", "0", *local], **quietly)]
    try:
        processes += [
            subprocess.Popen([*dask, "worker", "--nthreads", "1", "--no-nanny", *local], **quietly) for _ in "ab"
        ]
        wait_until(lambda: place.exists() and place.read_text().endswith("}"))
        address = json.loads(place.read_text())["address"]
        study = pt.study.run(
            LONGER, tmp_path / "out", scheduler=address, progress=lambda done, *_: done == 4 and processes[1].kill()
        )
        assert study.runs[SAME].equals(unbroken)
        problem = pt.read_pmedian(pt.generate_territory(300), 40)
        spread = pt.study.spread(problem, "heuristic", scheduler=address, restarts=3, iterations=12)
        assert list(spread.details["restarts"].values()) == unbroken["objective"][:3].tolist()
        assert spread.objective == pt.evaluate(problem, spread).objective == unbroken["objective"][:3].min()
    finally:
        for process in processes:
            process.kill()
            process.wait()


def test_statistics_and_recovery(tmp_path):
    planted = {"m": 20, "n": 10, "groups": [2, 3], "noise": [0.1, 0.3, 0.5], "cluster_noise": 1}
    study = {"problem": "hcp", "instances": [planted], "methods": ["constructive", "heuristic", "hpm"], "iterations": 2}
    runs = pt.study.run(study, tmp_path).runs
    assert runs["recovery_groups"].between(-1, 1).all()
    text = (tmp_path / "tables.md").read_text()
    assert all(words in text for words in ("Kruskal-Wallis", "dunn p", "tukey p", "noise = 0.5"))


def test_tuning_walks_down_the_slope(tmp_path):
    def sloppy(problem, care):
        labels = np.argsort(np.argsort(problem.space.positions[:, 0])) * 2 // problem.n
        labels[: round((0.9 - care) * problem.n / 2)] ^= 1
        return labels

    study = {"problem": "segment", "instances": [{"n": [80, 120]}], "methods": [sloppy], "options": {"p": 2}}
    tuning = pt.study.tune(study | {"tune": {"care": [0.3, 0.7]}}, tmp_path)
    assert (tuning.fits["care"] < 0).all()
    assert tuning.parameters == {"care": 0.8}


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


def test_text_stays_text_in_tables():
    table = pd.DataFrame({"method": [r"a_b|\input{x} 5% <i>"]})
    assert r"a\_b\textbar{}\textbackslash{}input\{x\} 5\% " in latex(table)
    assert r"a_b\|\\input{x} 5% \<i\>" in markdown(table)


def test_front_metrics():
    stairs, corner = [(at, 5 - at) for at in range(6)], [(0, 0)]
    metrics = pt.study.front_metrics({"stairs": stairs, "corner": corner, "none": []})
    assert metrics["space_covered"].tolist() == pytest.approx([(1.21 - 15 / 25) / 1.21, 1, 0])
    assert metrics.at["stairs", "k_distance_max"] == pytest.approx(0.8 * 2**0.5)
    assert (
        pt.study.coverage(corner, stairs),
        pt.study.coverage(stairs, corner),
        pt.study.coverage(stairs[:3], stairs),
    ) == (1, 0, 0.5)


@pytest.mark.parametrize(
    "saved", sorted(Path(__file__).parents[1].glob("saved/*/study.json")), ids=lambda path: path.parent.name
)
def test_released_studies_still_open(saved):
    study, written = pt.study.load(saved.parent), pd.read_csv(saved.parent / "runs.csv")
    pd.testing.assert_frame_equal(study.runs[written.columns], written, check_dtype=False)
    assert all(study.solution(run.instance, run.method, run.seed)["labels"] for run in written.itertuples())
