from datetime import date, datetime

import numpy as np
import pandas as pd
import pytest

import partita as pt


def read(cells, p=1, **options):
    return pt.read_segment(pd.DataFrame({"v": cells}), p, numeric="v", **options)


def values(problem):
    return problem.terms[0].values.toarray()[:, 0].tolist()


DAYS = [date(2024, 1, 2), date(2023, 11, 25), date(1999, 3, 4)]


@pytest.mark.parametrize(
    "form",
    ["%Y-%m-%d", "%Y/%m/%d", "%d/%m/%Y", "%m/%d/%Y", "%d.%m.%Y", "%d %b %Y", "%B %d, %Y", "%d-%b-%y", "%m/%d/%y", None],
)
def test_dates_are_days(form):
    cells = [day.strftime(form) for day in DAYS] if form else pd.to_datetime(DAYS)
    assert values(read(cells)) == [(day - date(1970, 1, 1)).days for day in DAYS]


def test_times_and_offsets():
    cells = ["2024-01-02T06:00:00Z", "2024-01-02 01:00:00 -0500", "1/2/2024 6:00 PM", "1/13/2024 12:00 AM"]
    noon = (datetime(2024, 1, 2) - datetime(1970, 1, 1)).days + 0.5
    assert values(read(cells)) == [noon - 0.25, noon - 0.25, noon + 0.25, noon + 10.5]


def test_the_order_of_day_and_month_is_not_guessed():
    cells = ["01/02/2024", "03/02/2024"]
    with pytest.raises(pt.InputError, match=r"(?s)--dates dmy.*--dates mdy"):
        read(cells)
    assert [np.diff(values(read(cells, dates=order)))[0] for order in ("dmy", "mdy")] == [2, 60]
    with pytest.raises(pt.InputError, match="is not a date in the order"):
        read(["13/02/2024", "02/13/2024"])


def test_eight_digits_are_a_date_only_on_evidence():
    cells = [20231231, 20240101]
    table = pd.DataFrame({"first_order": cells})
    assert np.diff(values(pt.read_segment(table, 1, numeric="first_order"))) == 1
    assert values(pt.read_segment(table, 1, numeric="first_order", dates="none")) == values(read(cells)) == cells


def test_missing_numbers():
    cells = ["1", "NA", "5", ""]
    with pytest.raises(pt.InputError, match="--missing skip"):
        read(cells)
    assert values(read(cells, missing="zero")) == [1, 0, 5, 0]
    assert (values(skipped := read(cells, missing="skip")), list(skipped.roster.unassigned)) == ([1, 5], ["1", "3"])
    dates = ["1970-01-03", None, "1970-01-09"]
    assert values(read(dates, missing="skip")) == [2, 8]
    with pytest.raises(pt.InputError, match="--missing skip"):
        read(dates, missing="zero")


def test_transforms():
    assert values(read([1, 10, 1000], transform="V=log")) == pytest.approx(np.log([1, 10, 1000]))
    assert values(read([-9, 0, 99], transform={"v": "log"})) == pytest.approx([-np.log(10), 0, np.log(100)])
    assert values(read([70, 5, 5, 1e9], transform="v=rank")) == [3, 1.5, 1.5, 4]
    for transform, message in (("w=log", "not among the --numeric"), ("v=lg", 'Did you mean "log"')):
        with pytest.raises(pt.InputError, match=message):
            read([1, 2], transform=transform)


@pytest.mark.parametrize("transform", ["log", "rank"])
def test_a_saved_result_keeps_the_users_units_and_treats_newcomers_alike(tmp_path, transform):
    days = ["01/03/2024", "05/03/2024", "13/03/2024", "15/03/2024"]
    table = pd.DataFrame({"spend": [1, 3, 1000, 9000], "last": days})
    options = {"numeric": "spend,last", "transform": {"spend": transform}}
    for name, weights in (("spend", "last=0"), ("last", "spend=0")):
        pt.evaluate(pt.read_segment(table, 2, weights=weights, **options), [1, 1, 2, 2]).save(tmp_path / name)
    by_spend, by_date = pt.load(tmp_path / "spend"), pt.load(tmp_path / "last")
    assert by_spend.summary()[["spend_mean", "last_mean"]].to_numpy().tolist() == [
        [2, "2024-03-03"],
        [5000, "2024-03-14"],
    ]
    new = pd.DataFrame({"spend": [0, 900], "last": ["01/04/2024", "04/01/2024"]})  # 900 is nearer to 2 than to 5000
    assert (by_spend.assign(new).tolist(), by_date.assign(new).tolist()) == ([1, 2], [2, 1])


def test_an_outlier_that_mutes_a_column_is_named():
    cells = [*range(20, 80, 2), 99999, 99999]
    (warning,) = read(cells).roster.warnings
    assert all(words in warning for words in ("id 30 (99,999), id 31", "between 20 and 78", '--transform "v=rank"'))
    assert "v=log" not in warning  # they would still mute it
    assert read(cells, transform="v=log").roster.warnings == (warning,)
    assert "v=log" in read([*(2**k for k in range(12)), 10**5]).roster.warnings[0]
    assert read(cells, transform="v=rank").roster.warnings == ()


def test_ordinary_columns_get_no_warning():
    rng = np.random.default_rng(0)
    columns = {f"skewed {k}": rng.lognormal(8, 1.2, 200) for k in range(20)}
    columns |= {"rare": np.arange(200) == 7, "counts": rng.poisson(0.3, 200), "even": rng.random(200)}
    assert pt.read_segment(pd.DataFrame(columns) * 1.0, 2, numeric="*").roster.warnings == ()


def test_weights_for_a_kind_are_shared():
    table = pd.DataFrame({"a": [1, 2], "b": [4, 3], "c": [0, 1], "kind": ["x", "y"], "category": ["n", "s"]})

    def weights(given, category="kind"):
        problem = pt.read_segment(table, 1, numeric="a,b,c", category=category, weights=given)
        return pytest.approx([term.weight for term in problem.terms])

    assert weights("numeric=0.6,category=0.4") == [0.4, 0.2, 0.2, 0.2]
    assert weights("numeric=4,a=5") == [0.1, 0.5, 0.2, 0.2]
    assert weights("category=6", category="kind,category") == [0.1, 0.6, 0.1, 0.1, 0.1]
