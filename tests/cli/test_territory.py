import json
import signal
import subprocess
import sys

import pandas as pd
import pytest

QUICK = ("-p", 3, "--balance", "sales:0.1,workload", "--iterations", 3)


def test_a_run_writes_its_folder(partita, stores, tmp_path):
    run = partita("territory", stores, *QUICK, "--out", tmp_path / "plan", "--json")
    record = json.loads(run.out)
    assert (run.code, record["format"], record["problem"], record["violations"]) == (0, 1, "territory", [])
    assert list(record["labels"]) == list(pd.read_csv(stores)["id"])
    assert record["settings"]["problem"]["balance"] == {"sales": 0.1, "workload": 0.05}
    assert 'x "x"' in run.err
    assert {"assignment.csv", "summary.csv", "edges.csv", "report.html"} < {
        file.name for file in (tmp_path / "plan").iterdir()
    }


def test_evaluate_takes_a_file_or_a_column(partita, stores, tmp_path):
    solved = json.loads(partita("territory", stores, *QUICK, "--out", tmp_path, "--json").out)
    by_file = partita("territory", stores, *QUICK, "--evaluate", tmp_path / "assignment.csv", "--json")
    by_column = partita("territory", tmp_path / "assignment.csv", *QUICK, "--evaluate", "territory", "--json")
    assert json.loads(by_file.out)["objective"] == json.loads(by_column.out)["objective"] == solved["objective"]
    assert partita("territory", stores, *QUICK, "--evaluate", "customers").code == 3


@pytest.mark.parametrize(
    ("flags", "message"),
    [
        (["--balance", "[bold]x"], '"[bold]x"'),
        (["--method", "heuristc"], 'Did you mean "heuristic"'),
        (["--objective", "centre"], 'Did you mean "center"'),
        (["--set", "seed=1"], 'no parameter "seed"'),
        (["--tolerance", "-1"], "0 or more"),
        (["-p", "0"], "p is 0"),
        (["--edges", "missing.csv"], "no such file"),
        (["--lat", "x"], "--lat and --lon together"),
    ],
)
def test_bad_usage_exits_2(partita, stores, flags, message):
    run = partita("territory", stores, *QUICK, *flags)
    assert (run.code, run.out) == (2, "")
    assert message in run.err


def test_an_input_is_never_overwritten(partita, stores):
    stores = stores.rename(stores.with_name("assignment.csv"))
    before = stores.read_text()
    assert partita("territory", stores, *QUICK, "--out", stores.parent).code == 2
    assert stores.read_text() == before


def test_quiet_prints_nothing(partita, stores):
    assert partita("territory", stores, *QUICK, "--quiet").out == ""


def test_infeasible_exits_3_and_writes_a_connected_plan(partita, data, tmp_path):
    run = partita("territory", data / "territory/hanoi-233.dat", "--iterations", 4, "--out", tmp_path)
    record = json.loads((tmp_path / "result.json").read_text())
    assert (run.code, record["status"]) == (3, "infeasible")
    assert "(134." in run.err
    assert "Least tolerance reached" in run.err
    assert pd.read_csv(tmp_path / "summary.csv")["connected"].all()


def test_ctrl_c_exits_130_with_the_best_so_far(partita, stores, tmp_path, monkeypatch):
    monkeypatch.setattr(
        "partita.core.budget.Monitor.report",
        lambda self, *_, **__: self.interrupted or signal.raise_signal(signal.SIGINT),
    )
    run = partita("territory", stores, "-p", 3, "--balance", "sales", "--time-limit", 500, "--out", tmp_path)
    record = json.loads((tmp_path / "result.json").read_text())
    assert (run.code, record["interrupted"], len(record["labels"])) == (130, True, 60)


def test_help_loads_no_heavy_library():
    command = [sys.executable, "-X", "importtime", "-m", "partita", "territory", "--help"]
    done = subprocess.run(command, capture_output=True, text=True, check=True)
    assert "--balance" in done.stdout
    assert not any(library in done.stderr for library in ("numpy", "pandas", "numba", "pyomo"))


def test_generate_demo_and_methods(partita, tmp_path):
    assert partita("generate", "territory", "-n", 7, "--layout", "clustered").out.count("\n") == 8
    assert str(tmp_path / "report.html") in partita("demo", "--out", tmp_path, "--time-limit", 0.5).out
    assert "heuristic" in partita("methods").out
