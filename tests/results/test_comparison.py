from dataclasses import replace
from itertools import permutations
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import partita as pt
from partita.report.comparison.matching import match_groups
from partita.report.views import view_of

RELEASED = Path(__file__).parents[1] / "released" / "results"
STREET = pd.DataFrame({"id": list("abcdef"), "x": range(6), "y": [0, 1] * 3, "sales": [1, 2, 4, 8, 16, 32]})
EDGES = list(zip("abcde", "bcdef", strict=True))


def plan(labels, table=STREET, **options):
    """A territory for each house of the street, as a letter or a digit."""
    edges = pd.DataFrame([edge for edge in EDGES if set(edge) <= set(table["id"])], columns=["from", "to"])
    options = {"balance": {"sales": 5}, "edges": edges} | options
    problem = pt.read_territory(table, options.pop("p", len(set(labels))), **options)
    return pt.evaluate(problem, dict(zip(sorted(table["id"]), labels, strict=True)))


def moved(*results, **options):
    moves = pt.compare(*results, **options).moves
    return [tuple(row) for row in moves[["id", "from", "to"]].fillna("").to_numpy()]


def notes(*results, **options):
    return " ".join(pt.compare(*results, **options).notes)


@pytest.mark.parametrize("seed", range(8))
def test_no_other_matching_keeps_more_units(seed):
    rng = np.random.default_rng(seed)
    before, after = (pd.Series(rng.integers(rng.integers(1, 6), size=14).astype(str), dtype=object) for _ in range(2))
    names = match_groups(before, after, (set(), set())).names
    overlap = np.zeros((5, 5))
    np.add.at(overlap, (before.astype(int), after.astype(int)), 1)
    assert (after.map(names) == before).sum() == max(overlap[range(5), order].sum() for order in permutations(range(5)))
    assert len(set(names.values())) == after.nunique()


def test_what_changes_hands_whatever_the_numbers():
    first, other = plan("111222"), plan("221111")
    comparison = pt.compare(first, other)
    assert comparison.moves.to_numpy().tolist() == [["B", "c", "moved", "1", "2", "1", 4]]
    assert comparison.totals.to_numpy().tolist() == [["B", "units", 1, 6, 1 / 6], ["B", "sales", 4, 63, 4 / 63]]
    assert comparison.flows.set_index(["from", "to"])["sales"].to_dict() == {
        ("1", "1"): 3,
        ("1", "2"): 4,
        ("2", "2"): 56,
    }
    assert comparison.figures["objective"].tolist() == [first.objective, other.objective]
    assert dict(view_of(other).headline).items() <= comparison.figures.loc["B"].to_dict().items()
    assert "by largest overlap" in comparison.notes[-1]
    assert len(moved(first, other, match="label")) == 5


def test_reps_keep_their_names():
    assert len(moved(plan("AAABBB"), plan("BBBAAA"))) == 6
    assert "by their labels" in notes(plan("AAABBB"), plan("BBBAAA"))
    assert moved(plan("AAABBB"), plan("BBBAAA"), match="overlap") == []
    assert moved(plan("AAABBB"), plan("AAACCC")) == [(unit, "B", "C") for unit in "def"]


@pytest.mark.parametrize("other", ["222111", "NNNSSS"])
def test_names_that_the_other_result_does_not_know_are_matched(other):
    assert moved(plan("AAABBB"), plan(other)) == []


def test_numbers_mean_something_only_from_one_start():
    table = STREET.assign(today=list("111222"), earlier=list("112222"))
    swapped = plan("222111", table, start="today")
    assert len(moved(plan("111222", table, start="today"), swapped)) == 6
    assert len(moved(plan("111222"), swapped)) == 6
    assert len(moved(swapped, plan("111222"))) == 6
    assert moved(plan("112222", table, start="earlier"), swapped) == [("c", "2", "1")]


def test_a_pinned_territory_keeps_its_number_and_the_others_are_matched():
    first, other = plan("112233", pin={"a": 1}), plan("133322", pin={"a": 1})
    assert moved(first, other) == [("b", "1", "2")]
    assert "by their labels (1) and else by largest overlap" in notes(first, other)


def test_medians_keep_their_ids():
    problem = pt.read_pmedian(STREET, 2, weight="sales")
    comparison = pt.compare(pt.evaluate(problem, list("bbbeee")), pt.evaluate(problem, list("bbbfff")))
    assert comparison.totals["moved"].tolist() == [3, 56]


def test_a_further_group_gets_a_label_that_the_first_does_not_have():
    assert moved(plan("111222"), plan("331222")) == [("c", "1", "new 1")]
    assert "numbers of groups differ" in notes(plan("111222"), plan("331222"))


def test_units_that_only_one_has_are_listed_and_do_not_count_as_moved():
    comparison = pt.compare(plan("11122", STREET[:5]), plan("11222", STREET[1:]))
    assert comparison.moves[["id", "change", "sales"]].to_numpy().tolist() == [["a", "dropped", 1], ["f", "added", 32]]
    assert comparison.totals[["moved", "total"]].to_numpy().tolist() == [[0, 4], [0, 30]]
    assert "in its units." in " ".join(comparison.notes)


def test_rows_that_only_one_result_sums_are_compared_one_by_one():
    table = STREET.assign(block=list("ppqqrr"))
    grouped = [plan(labels, table, group_by="block") for labels in ("111122", "112222")]
    assert pt.compare(*grouped).totals[["moved", "total"]].to_numpy().tolist() == [[1, 3], [12, 63]]
    assert pt.compare(grouped[0], plan("111222")).totals[["moved", "total"]].to_numpy().tolist() == [[1, 6], [8, 63]]


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ({"objective": "center"}, "definition"),
        ({"weight": "sales"}, "weights"),
        ({"table": STREET.assign(x=2 * STREET["x"])}, "distances"),
        ({"centers": {"1": "a", "2": "f"}}, "home bases"),
    ],
)
def test_objectives_in_different_terms_never_share_a_column(options, cause):
    first, other = plan("111222"), plan("111222", **options)
    comparison = pt.compare(first, other, first)
    assert "objective" not in comparison.figures
    assert comparison.figures["objective 1"].dropna().to_dict() == {"A": first.objective, "C": first.objective}
    assert comparison.figures["objective 2"].dropna().to_dict() == {"B": other.objective}
    assert f"in its {cause}." in " ".join(comparison.notes)


def test_other_rules_and_another_order_of_rows_leave_the_objective_comparable():
    other = plan("111222", STREET[::-1].assign(sales=1), balance={"sales": 0.5})
    comparison = pt.compare(plan("111222"), other)
    assert "objective" in comparison.figures
    assert comparison.settings.T.to_dict("list") == {
        "balance sales": ["5", "0.5"],
        "values of sales": ["version 1", "version 2"],
    }


def test_segments_are_comparable_under_the_same_weights():
    def segments(table, **options):
        problem = pt.read_segment(table.assign(kind=table["id"] < "c"), 2, numeric="sales", category="kind", **options)
        return pt.evaluate(problem, dict(zip("abcdef", "111222", strict=True)))

    assert "objective" in pt.compare(segments(STREET), segments(STREET[::-1])).figures
    assert "in its values." in notes(
        *(segments(table, scale="none") for table in (STREET, STREET.assign(sales=range(6))))
    )
    comparison = pt.compare(segments(STREET), segments(STREET, weights={"sales": 2}))
    assert "objective" not in comparison.figures
    assert comparison.settings.loc["weight of sales"].tolist() == ["0.3333", "0.5"]


def test_an_invalid_plan_is_marked_and_no_answer_moves_nothing():
    first = plan("111222")
    assert "(not valid)" in repr(pt.compare(first, plan("121222")))
    assert "not connected" in notes(first, plan("121222"))
    nothing = replace(first, labels=first.labels.mask(first.labels.notna()), objective=None, status="unknown")
    assert moved(first, nothing) == []
    assert "B has no answer" in notes(first, nothing)


@pytest.mark.parametrize("folder", sorted(RELEASED.iterdir()), ids=lambda folder: folder.name)
def test_a_released_folder_is_the_same_as_its_result(folder):
    result = pt.load(folder)
    comparison = pt.compare(folder, result)
    assert comparison.figures["objective"].to_dict() == {folder.name: result.objective, "B": result.objective}
    assert comparison.moves.empty
    assert comparison.settings.empty
    assert comparison.flows["units"].sum() == result.labels.count()


def test_a_front_stands_for_its_knee_and_a_range_for_its_choice():
    front = pt.load(RELEASED / "front")
    assert moved(front, front.pick("knee")) == []
    assert "A is a front of 2 plans" in notes(front, front.pick("knee"))
    several = pt.load(RELEASED / "segment-range")
    assert "A is a range, of which the result with 3 groups" in notes(several, several.sweep[2])


def test_folders_of_one_name_are_told_apart(tmp_path):
    folders = [tmp_path / "may" / "out", tmp_path / "june" / "out"]
    for folder in folders:
        plan("111222").save(folder)
    names = pt.compare(*folders, folders[0] / "result.json").figures.index
    assert names.tolist() == ["may/out", "june/out", "may/out (2)"]


def test_what_cannot_be_compared_is_refused():
    first = plan("111222")
    strangers = pt.evaluate(pt.read_territory(STREET.assign(id=list("uvwxyz")), 2), list("111222"))
    for results, options, message in [
        ((first,), {}, "two results or more"),
        (([first, first],), {}, "A list is no result"),
        ((first, RELEASED / "pmedian"), {}, "A is a result for territory, and pmedian one for pmedian"),
        ((first, strangers), {}, "no id in common"),
        ((first, first), {"names": ["x", "x"]}, "a name of its own"),
        ((first, first), {"match": "labels"}, 'Did you mean "label"'),
    ]:
        with pytest.raises(pt.InputError, match=message):
            pt.compare(*results, **options)
