"""One problem, written in each form with decoys, comes back as the same problem or is refused."""

import numpy as np
import pandas as pd
import pytest

import partita as pt

TOWNS = ["Ashby", "Brook", "Crewe", "Derby", "Eton", "Frome", "Goole", "Hythe", "Ilkley", "Jarrow", "Kew", "Leek"]
DEPOTS = ["Harbour", "Airport", "Mill", "Quarry", "Junction"]


def pick(rng, *options):
    return options[rng.integers(len(options))]


def draw(rng, square, gaps=True):
    """Distances by unit and site, and the units' weights."""
    n, m = int(rng.integers(4, 10)), int(rng.integers(2, 6))
    units = pick(rng, TOWNS[:n], [f"c{at}" for at in range(n)], range(1, n + 1), 10_000 + rng.permutation(900)[:n])
    sites = (
        units if square else pick(rng, DEPOTS[:m], [f"S{at}" for at in range(m)], range(101, 101 + m), range(1, m + 1))
    )
    values = rng.uniform(1, 90, (n, len(sites))).round(pick(rng, 0, 1))
    if square:
        values = np.triu(values, 1) + np.triu(values, 1).T
    if gaps and rng.random() < 0.4:
        for i, j in rng.integers(1, [n, len(sites)], (2, 2)):
            if i != j:
                values[i, j] = np.inf
                values[(j, i) if square else (i, j)] = np.inf
    frame = pd.DataFrame(values, list(map(str, units)), list(map(str, sites)))
    return frame, pd.Series(rng.integers(1, 500, n), frame.index)


def spelt(rng, frame, *words):
    word = pick(rng, *words)
    return frame.map(lambda value: f"{value:g}" if value < np.inf else word)


def wide(rng, frame, weights):
    table = spelt(rng, frame, "", "inf", "null")
    decoys = {
        pick(rng, "remarks", "Bemerkung"): [pick(rng, "new", "call first") for _ in frame.index],
        pick(rng, "Total", "nearest"): frame.min(axis=1),
        "latitude": rng.uniform(50, 52, len(frame)),
        "zip": rng.integers(10_000, 20_000, len(frame)),
    }
    for name in [name for name in decoys if rng.random() < 0.3]:
        table.insert(pick(rng, 0, table.shape[1]), name, decoys[name])
    table.insert(pick(rng, 0, table.shape[1]), "demand", weights)
    return table.rename_axis(pick(rng, "", "id", "town", "Gemeinde")).to_csv(sep=pick(rng, ",", ";", "\t"))


def triangle(rng, frame, weights):
    half = pick(rng, np.tril, np.triu)(np.ones(frame.shape, bool)) & ~(
        np.eye(len(frame), dtype=bool) & pick(rng, False, True)
    )
    return spelt(rng, frame, "inf").where(half, pick(rng, "", "NA", "0")).assign(demand=weights).to_csv()


def long(rng, frame, weights, one_way=False):
    rows = spelt(rng, frame, "", "inf").stack().rename_axis(["a", "b"]).reset_index(name="c")
    if one_way:
        rows = rows[frame.index.get_indexer(rows.a) <= frame.columns.get_indexer(rows.b)]
    elif rng.random() < 0.5:
        rows = rows[~rows.c.isin(["", "inf"])]
    rows = rows.assign(demand=rows.a.map(weights))
    if rng.random() < 0.3:
        rows = rows.assign(origin_lat=rows.demand / 7, capacity=rows.b.map(len) * 100, status="OK")
    if rng.random() < 0.3:
        rows.insert(0, "OBJECTID", range(1, len(rows) + 1))
    if rng.random() < 0.3:
        rows = pd.concat([rows, rows[:2]])
    header = pick(
        rng, "origin destination minutes", "InputID TargetID Distance", "customer depot km", "Kunde Lager Zeit"
    )
    rows = rows.sample(frac=1, random_state=0) if rng.random() < 0.3 else rows
    return rows.rename(columns=dict(zip("abc", header.split(), strict=True))).to_csv(index=False)


def one_way(rng, frame, weights):
    return long(rng, frame, weights, one_way=True)


def as_frame(problem):
    return pd.DataFrame(problem.costs, problem.roster.ids, problem.sites)


def refusals(form, square, role, folder, seeds):
    """Asserts that what is not refused is the problem that was written."""
    refused = []
    for seed in seeds:
        rng = np.random.default_rng(seed)
        frame, weights = draw(rng, square)
        (file := folder / "costs.csv").write_text(text := form(rng, frame, weights))
        weight = pick(rng, None, "demand")
        units = (
            weights.sample(frac=1, random_state=seed).rename_axis(pick(rng, "id", "town")).reset_index(name="demand")
        )
        try:
            problem = pt.read_pmedian(
                *((file, 1) if role == "main" else (units, 1)),
                weight=weight,
                distances=None if role == "main" else file,
            )
        except pt.InputError as error:
            refused.append(f"{text}\n{error}")
            continue
        read, written = as_frame(problem), frame.mul(weights, axis=0) if weight else frame
        assert (set(read.index), set(read.columns)) == (set(frame.index), set(frame.columns)), text
        np.testing.assert_allclose(read.loc[frame.index, frame.columns], written, err_msg=text)
    return refused


FORMS = [(wide, False), (wide, True), (triangle, True), (long, False), (long, True), (one_way, True)]


@pytest.mark.parametrize("role", ["main", "distances"])
@pytest.mark.parametrize(("form", "square"), FORMS)
def test_a_form_gives_its_problem_or_seldom_a_refusal(form, square, role, tmp_path):
    refused = refusals(form, square, role, tmp_path, range(6))
    assert len(refused) <= 1, refused[0]
