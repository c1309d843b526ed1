import json

import pandas as pd
import pytest

import partita as pt

MARKUP, FORMULA = "<img src=x onerror=alert(1)>", "=SUM(A1)"


@pytest.fixture(scope="module")
def folders(tmp_path_factory):
    """Two plans between which one unit moves, with markup and formulas wherever users' text goes."""
    table = pd.DataFrame({"id": ["a", FORMULA, "c", "d"], "x": range(4), "y": [0, 1, 0, 1], MARKUP: [1, 2, 4, 8]})
    problem, place = pt.read_territory(table, 2, balance={MARKUP: 1}), tmp_path_factory.mktemp("results")
    pt.evaluate(problem, [MARKUP, MARKUP, "@b", "@b"]).save(place / "old")
    pt.evaluate(problem, [MARKUP, "@b", "@b", "@b"]).save(place / "new")
    return place / "old", place / "new"


def contents(folder):
    return {file.name: file.read_bytes() for file in folder.iterdir()}


def test_the_terminal_tells_what_changes_hands(partita, folders):
    ending = partita("compare", *folders, "--name", "[red]may", "--name", "june\x1b[2J")
    assert ending.code == 0
    assert "From [red]may to june\\x1b[2J" in ending.out
    assert f"units 1 of 4 (25%); {MARKUP} 2 of 15 (13.3%)" in ending.out
    assert FORMULA in ending.out


def test_a_narrow_terminal_loses_no_result(partita, folders, monkeypatch):
    monkeypatch.setenv("FORCE_COLOR", "1")
    monkeypatch.setenv("COLUMNS", "50")
    line = next(line for line in partita("compare", *folders, *folders).out.splitlines() if line.startswith("status"))
    assert line.split() == ["status", *["feasible"] * 4]


def test_json_is_all_that_is_printed(partita, folders):
    record = json.loads(partita("compare", *folders, "--json").out)
    assert [(row["result"], row["objective"], row["bound"]) for row in record["figures"]] == [
        (folder.name, pt.load(folder).objective, None) for folder in folders
    ]
    move = {"result": "new", "id": FORMULA, "change": "moved", "from": MARKUP, "to": "@b", "own_label": "@b", MARKUP: 2}
    assert record["moves"] == [move]


def test_text_stays_text(partita, folders, tmp_path):
    assert partita("compare", *folders, "--name", MARKUP, "--name", FORMULA, "--out", tmp_path, "-q").out == ""
    for page in (tmp_path / "report.html").read_text(), pt.compare(*folders, names=[MARKUP, "b"])._repr_html_():
        assert "<img" not in page
        assert "&lt;img" in page
    move = pd.read_csv(tmp_path / "moves.csv").iloc[0]
    assert move[["result", "id", "to"]].tolist() == [f"'{FORMULA}", f"'{FORMULA}", "'@b"]
    assert f"'{FORMULA}" in pd.read_csv(tmp_path / "settings.csv")


def test_only_an_earlier_comparison_is_replaced(partita, folders, tmp_path):
    (tmp_path / "notes.txt").write_text("mine")
    assert partita("compare", *folders, "--out", tmp_path).code == 0
    assert partita("compare", *folders[::-1], "--out", tmp_path).code == 0
    assert pd.read_csv(tmp_path / "figures.csv")["result"].tolist() == ["new", "old"]
    assert (tmp_path / "notes.txt").read_text() == "mine"
    with pytest.raises(pt.InputError, match="would be replaced"):
        pt.load(folders[0]).save(tmp_path)


@pytest.mark.parametrize("name", ["moves.csv", "report.html", "comparison.json"])
def test_a_file_of_the_user_is_not_replaced(partita, folders, tmp_path, name):
    (tmp_path / name).write_text('{"files": ["comparison.json"]}')
    before, ending = contents(tmp_path), partita("compare", *folders, "--out", tmp_path)
    assert (ending.code, contents(tmp_path)) == (2, before)
    assert name in ending.err


def test_a_result_is_not_written_into(partita, folders):
    before, ending = contents(folders[0]), partita("compare", *folders, "--out", folders[0])
    assert (ending.code, contents(folders[0])) == (2, before)
    assert "holds a result" in ending.err
