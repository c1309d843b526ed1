import json
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import partita as pt
from partita.report.page import page
from partita.report.views import view_of

QUICK = ("--method", "heuristic", "--iterations", 1, "--threads", 1)


def customers(values, folder):
    pd.DataFrame({"id": range(len(values)), "spend": values}).to_csv(folder / "customers.csv", index=False)
    return folder / "customers.csv"


def test_a_clear_number_is_told_with_the_sizes_in_every_output(partita, tmp_path):
    file = customers(np.repeat([0, 50, 100], [12, 10, 8]) + np.random.default_rng(0).normal(size=30), tmp_path)
    said = partita("segment", file, "-p", "2-5", "--numeric", "spend", *QUICK, "--out", out := tmp_path / "out").out
    report, table = (out / "report.html").read_text(encoding="utf-8"), pd.read_csv(out / "sweep.csv", index_col=0)
    for text in (said, report):
        assert "The number is clear: 3 segments." in text
        assert "12, 10, 8" in text
    assert 'class="verdict caveat"' not in report
    assert table.loc[table["elbow"], "sizes"].to_dict() == {3: "12, 10, 8"}
    record = json.loads((out / "result.json").read_text(encoding="utf-8"))
    assert [part["sizes"] for part in record["sweep"] if part["elbow"]] == [[12, 10, 8]]
    sweep = view_of(pt.load(out)).sweep
    assert sweep.sentences()[0] in said
    assert [curve.y_name for curve in sweep.curves] == ["objective", "separation (clear above 0)"]


def test_noise_gets_a_caveat(partita, tmp_path):
    file = customers(np.arange(40), tmp_path)
    said = partita("segment", file, "-p", "2-4", "--numeric", "spend", *QUICK, "--out", tmp_path / "out").out
    report = (tmp_path / "out" / "report.html").read_text(encoding="utf-8")
    for text in (said, report):
        assert "There is no clear number of segments." in text
        assert "2 is at an end of the range." in text
    assert 'class="verdict caveat"' in report


def test_territories_are_a_trade_off_and_their_sizes_fit_a_terminal():
    problem = pt.read_territory(pt.generate_territory(60), "2,4,15", balance="sales:0.9")
    sweep = view_of(pt.solve(problem, "heuristic", iterations=1, threads=1)).sweep
    assert sweep.sentences()[0].startswith("The number of territories is a trade-off. The answer shown has 4")
    assert [len(sizes.split(", ")) for sizes in sweep.table["sizes"]] == [2, 4, 15]
    assert [sizes.count("...") for sizes in sweep.narrow_tables()[1]["sizes"]] == [0, 0, 1]


@pytest.mark.parametrize("name", ["segment-range", "hcp-range"])
def test_a_range_that_the_elbow_chose_claims_no_criterion(name):
    view = view_of(pt.load(Path(__file__).parents[1] / "released" / "results" / name))
    assert view.sweep.sentences() == ["The answer at the elbow:"]
    assert "separation" not in page(view)
    assert view.sweep.table["sizes"].all()
