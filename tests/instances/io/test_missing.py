import pandas as pd
import pytest

import partita as pt

TABLE = pd.DataFrame(
    {"id": list("abcde"), "x": range(5), "y": [0, 1] * 2 + [0], "sales": [5, "", "n/a", -2, 7], "visits": 1}
)


def test_the_error_names_the_cell_and_the_flag():
    with pytest.raises(pt.InputError, match=r'row 1, column "sales": the cell is empty.*--missing skip.* 2 more'):
        pt.read_territory(TABLE, 2, balance="sales")
    with pytest.raises(pt.InputError, match='no treatment of missing numbers "drop"'):
        pt.read_territory(TABLE, 2, balance="sales", missing="drop")


@pytest.mark.parametrize(("missing", "ids", "values"), [("zero", "abcde", [5, 0, 0, 0, 7]), ("skip", "ae", [5, 7])])
def test_balanced_weighing_and_equalised_columns(missing, ids, values):
    balanced = pt.read_territory(TABLE, 2, balance="sales", missing=missing)
    weighed = pt.read_territory(TABLE, 2, balance="visits", weight="sales", missing=missing)
    front = pt.read_front(TABLE, 2, equalize="Sales", missing=missing)
    assert list(balanced.activities[0].values) == list(weighed.weights) == list(front.equalize.values) == values
    for problem in (balanced, weighed, front):
        assert "".join(problem.roster.ids) == ids
        assert '"sales"' in problem.roster.warnings[0]


@pytest.mark.parametrize("missing", ["zero", "skip"])
def test_a_word_is_no_missing_number(missing):
    with pytest.raises(pt.InputError, match='"many" is not a number'):
        pt.read_territory(TABLE.assign(sales=[1, "", "many", 3, 4]), 2, balance="sales", missing=missing)


def test_a_skipped_row_counts_in_the_share_of_the_other_activities():
    problem = pt.read_territory(TABLE, 2, balance="sales,visits", missing="skip")
    assert '60% of "visits" (3 of 5)' in problem.roster.warnings[-1]
