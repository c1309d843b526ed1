"""On a row of units, where the answers can be worked out by hand. tests/soak/planning.py has the random cases."""

import json

import pandas as pd
import pytest

import partita as pt
from partita.report import words
from partita.results.verdict import combine

QUICK = {"iterations": 2, "threads": 1}


def row(*sales, **columns):
    """Units A, B, C, ... in a line, each adjacent to the next."""
    return pd.DataFrame(
        {"id": list("ABCDEFGH")[: len(sales)], "x": range(len(sales)), "y": 0, "sales": sales, **columns}
    )


def read(table, p, **options):
    options.setdefault("edges", list(zip(table["id"], table["id"][1:], strict=False)))
    return pt.read_territory(table, p, **options)


def remedies(result):
    return {
        change["rule"]: (change["value"], remedy["least"])
        for remedy in result.details["remedies"]
        for change in remedy["changes"]
    }


def conflict(result):
    assert result.details["conflict"]["minimal"]
    return {rule["rule"] for rule in result.details["conflict"]["rules"]}


ZIGZAG = row(2, 9, 2, 9, 2)  # no two neighbours fit under 10, though the total fits in 3


def test_the_fewest_is_proven_beyond_the_totals(tmp_path):
    result = pt.solve(read(ZIGZAG, "fewest", at_most="sales=10"), "exact", **QUICK)
    assert (result.problem.p, result.status, result.details["fewest"]["least"]) == (5, "optimal", 5)
    result.save(tmp_path)
    assert pt.load(tmp_path).details["fewest"] == result.details["fewest"]
    assert "Fewest territories: 5, which is the proven least." in (tmp_path / "report.html").read_text()


def test_a_number_that_is_not_proven_least_is_never_optimal():
    problem = read(ZIGZAG, "fewest", at_most="sales=10")
    result = pt.solve(problem, "heuristic", **QUICK)
    assert (result.details["fewest"]["found"], result.details["fewest"]["least"]) == (5, 3)
    assert "fewer may be possible" in " ".join(words.findings(result))
    bounded = type(result)(**vars(result) | {"bound": result.objective})
    assert combine([result, bounded]).status == "feasible"
    assert combine([result, pt.solve(problem, "exact", **QUICK)]).status == "optimal"


def test_the_fewest_counts_named_territories_and_keeps_their_names():
    result = pt.solve(read(row(1, 1, 1, 1), "fewest", at_most="sales=4", pin={"A": "west", "D": "east"}), **QUICK)
    assert set(result.labels) == {"west", "east"}
    assert result.details["fewest"]["least"] == 2


def test_no_number_will_do_for_a_unit_above_the_cap():
    result = pt.solve(read(row(2, 13, 2), "fewest", at_most="sales=10"), **QUICK)
    assert (result.status, conflict(result), remedies(result)) == ("infeasible", {"at_most"}, {"at_most": (13, True)})
    assert "unit B alone holds 13" in result.reason


def test_evaluate_takes_the_plans_own_number():
    result = pt.evaluate(read(row(5, 5, 5, 5), "fewest", at_most="sales=10"), [1, 2, 3, 3])
    assert (result.valid, result.details["fewest"]["found"], result.details["fewest"]["least"]) == (True, 3, 2)


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: read(ZIGZAG, "fewest", balance="sales"), "needs a rule that limits"),
        (lambda: read(ZIGZAG, "few"), "a range such as 2-6, or fewest"),
        (lambda: read(ZIGZAG, "2-9"), "there are 5 units"),
        (lambda: read(ZIGZAG, "1-3", pin={"A": "west", "E": "east"}), "name 2 territories"),
        (lambda: pt.read_front(ZIGZAG, "2-3", equalize="sales"), "A front is for one number"),
        (lambda: pt.read_front(ZIGZAG, "fewest", equalize="sales"), "A front is for one number"),
        (lambda: pt.models.territory(read(ZIGZAG, "2-3")), "A model is for one number"),
        (lambda: pt.solve(read(ZIGZAG, "fewest", at_most="sales=10"), "sla"), "sla needs a number"),
    ],
)
def test_what_is_refused(call, message):
    with pytest.raises(pt.InputError, match=message):
        call()


def test_a_range_shows_its_infeasible_numbers_and_loads_again(tmp_path):
    problem = read(row(5, 5, 5, 5, 5, 5, rep=list("NNNSSS")), "2-4", at_most="sales=10", start="rep")
    result = pt.solve(problem, **QUICK)
    assert [other.valid for other in result.sweep.values()] == [False, True, True]
    assert set(result.sweep[3].labels) == {"N", "S", "new 1"}
    result.save(tmp_path)
    table = pd.read_csv(tmp_path / "sweep.csv")
    assert (table["territories"].tolist(), table["objective"].fillna(-1).tolist()) == ([2, 3, 4], [-1, 3, 2])
    assert [other.problem.p for other in pt.load(tmp_path).sweep.values()] == [2, 3, 4]


def test_the_command_writes_the_model_of_the_number_found(partita, tmp_path):
    row(5, 5, 5, 5).to_csv(file := tmp_path / "row.csv", index=False)
    options = ("--at-most", "sales=10", "--iterations", 2, "--write-model", tmp_path / "m.lp", "--json")
    assert json.loads(partita("territory", file, "-p", "fewest", *options).out)["settings"]["problem"]["p"] == 2
    assert (tmp_path / "m.lp").read_text().split("p_territories")[1].split("= ")[1].startswith("2\n")


def test_a_group_against_the_balance():
    table = row(10, 20, 20, 15, 15, zip=list("abbcd"))
    result = pt.solve(read(table, 2, balance="sales", together="zip"), "exact", **QUICK)
    assert conflict(result) == {"balance", "connectivity", "p"}
    assert remedies(result)["balance"] == (0.25, True)
    looser = read(table, 2, balance="sales:0.25", together="zip")
    assert pt.evaluate(looser, result.details["remedies"][0]["labels"]).valid


def test_a_pin_and_the_limit_on_moves():
    table = row(1, 1, 1, 1, 1, 1, rep=list("NNNSSS"))
    problem = read(table, 2, at_most="sales=6", start="rep", max_moved=1, pin={"B": "S"})
    result = pt.solve(problem, "exact", **QUICK)
    assert conflict(result) == {"pin", "max_moved", "connectivity"}
    assert remedies(result).items() >= {"pin": (["B"], True), "max_moved": (2, True)}.items()
    assert result.details == pt.solve(problem, "exact", iterations=2, threads=2).details | {
        "history": result.details["history"]
    }


def test_two_conflicts_take_two_changes():
    table = row(9, 1, 1, 1, visits=[1, 1, 1, 9])
    result = pt.solve(read(table, 2, at_most="sales=8,visits=8"), **QUICK)
    assert [rule["hopeless"] for rule in result.details["conflict"]["rules"]] == [True]
    (remedy,) = result.details["remedies"]
    assert [change["of"] for change in remedy["changes"]] == ["sales", "visits"]
    assert (sum(change["value"] for change in remedy["changes"]), remedy["least"]) == (20, False)


def test_an_open_case_claims_no_conflict(partita, tmp_path):
    ZIGZAG.to_csv(file := tmp_path / "row.csv", index=False)
    run = partita("territory", file, "-p", 4, "--at-most", "sales=10", "--iterations", 2, "--out", tmp_path)
    result = pt.load(tmp_path)
    assert (run.code, result.status, "conflict" in result.details) == (3, "unknown", False)
    assert "--at-most sales=11 (enough" in run.err
    assert "--at-most sales=11 (enough" in (tmp_path / "report.html").read_text()


def test_it_can_be_turned_off():
    assert "remedies" not in pt.solve(read(ZIGZAG, 2, at_most="sales=10"), explain=False, **QUICK).details
