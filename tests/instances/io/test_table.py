import gzip
import io

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

import partita as pt
from partita.instances.io import limits
from partita.instances.io.files import Reading
from partita.instances.io.table import read_table

CLEAN = "id,name,x,y,sales\n007,Café,1.5,2,1200.5\n008,Zoë,2.5,3,13000\n010,Ünal,4,1.25,900\n"
GERMAN = "id;name;x;y;sales\n007;Café;1,5;2;1.200,50 €\n008;Zoë;2,5;3;13.000 €\n010;Ünal;4;1,25;900 €\n"
SAVED_AS = {
    "bom": CLEAN.encode("utf-8-sig"),
    "utf-16": CLEAN.replace(",", "\t").encode("utf-16"),
    "utf-16 unmarked": CLEAN.encode("utf-16-le"),
    "windows": CLEAN.replace("\n", "\r\n").encode("cp1252"),
    "old mac line ends": CLEAN.replace("\n", "\r").encode(),
    "german": GERMAN.encode("cp1252"),
    "separator hint": f"sep=;\n{GERMAN}".encode(),
    "title": f"Stores, third quarter\n\n{CLEAN}\n,,,,\n".encode(),
    "padded title": f"Stores,,,,\n{CLEAN}".encode(),
    "spaces and case": CLEAN.replace(",", " , ").replace("sales", "SALES").encode(),
    "dollars": CLEAN.replace("1200.5", '"$1,200.50"').replace("13000", '"$13,000"').encode(),
    "french thousands": GERMAN.replace("1.200", "1\u202f200").replace("13.000", "13 000").encode(),
    "gzip": gzip.compress(CLEAN.encode()),
    "totals": f"{CLEAN}Total,,,,15100.5\n".encode(),
}


def read(tmp_path, content, **options):
    (tmp_path / "t.csv").write_bytes(content if isinstance(content, bytes) else content.encode())
    return pt.read_territory(tmp_path / "t.csv", 1, **{"balance": "sales"} | options)


def assert_is_the_clean_table(problem):
    assert list(problem.roster.ids) == ["007", "008", "010"]
    assert list(problem.roster.table["name"][:3]) == ["Café", "Zoë", "Ünal"]
    assert problem.activities[0].values.tolist() == [1200.5, 13000, 900]
    assert problem.space.positions.tolist() == [[1.5, 2], [2.5, 3], [4, 1.25]]


@pytest.mark.parametrize("form", SAVED_AS)
def test_files_as_people_save_them(tmp_path, form):
    assert_is_the_clean_table(read(tmp_path, SAVED_AS[form]))


def test_excel_and_parquet(tmp_path):
    frame = pd.read_csv(io.StringIO(CLEAN), dtype={"id": str})
    with pd.ExcelWriter(tmp_path / "t.xlsx") as book:
        pd.DataFrame({"about": ["nothing"]}).to_excel(book, sheet_name="Notes")
        frame.to_excel(book, sheet_name="Stores", index=False, startrow=2)
    frame.to_parquet(tmp_path / "t.parquet")
    assert_is_the_clean_table(pt.read_territory(tmp_path / "t.xlsx", 1, balance="sales", sheet="stores"))
    assert_is_the_clean_table(pt.read_territory(tmp_path / "t.parquet", 1, balance="sales"))


def test_an_ambiguous_number_names_the_flag_that_settles_it(tmp_path):
    content = "id;x;y;sales\na;1;2;1,234\nb;2;3;567\n"
    with pytest.raises(pt.InputError, match=r'row 2, column "sales": "1,234" is ambiguous.*--decimal'):
        read(tmp_path, content)
    assert read(tmp_path, content, decimal=",").activities[0].values[0] == 1.234
    assert read(tmp_path, content, decimal=".").activities[0].values[0] == 1234


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("13000", "n/a", r'row 3, column "sales": "n/a" is not a number'),
        ("13000", "inf", "is not a number"),
        ("13000", "", "row 3.*the cell is empty"),
        ("13000", "-4", "row 3.*-4 is negative"),
        ("13000", '"1,5"', "another decimal mark"),
        ("008", "007", 'row 3.*duplicate id "007", also in row 2'),
        ("008", "", "the id is empty"),
        ("sales", "sale", 'no column "sales". Did you mean "sale"'),
        ("Zoë", "Zoë, Inc", "row 3: it has 6 cells, and the header 5"),
        ("Zoë", '"Zoë', "row 3: a quote"),
        ("2.5", "east", 'column "x": "east" is not a number'),
        ("x,y", "u,v", "no columns with a location"),
        (CLEAN, "", "is empty"),
        (CLEAN, "id,x,y,sales\n", "no rows"),
    ],
)
def test_errors_say_where_and_what(tmp_path, old, new, message):
    with pytest.raises(pt.InputError, match=message):
        read(tmp_path, CLEAN.replace(old, new))


def test_a_file_that_unpacks_beyond_the_limit_is_refused(tmp_path, monkeypatch):
    monkeypatch.setattr(limits, "MOST_BYTES", 2**20)
    with pytest.raises(pt.InputError, match="more than 1 MB"):
        read(tmp_path, gzip.compress(b"0" * 2**21))


def test_slips_in_latitude_and_longitude_are_noticed():
    table = pt.generate_territory(30).assign(lat=lambda t: 41 + t.x / 1000, lon=lambda t: -73 + t.y / 1000)
    table.loc[0, ["lat", "lon"]], table.loc[1, ["lat", "lon"]] = (0, 0), (-72.5, 41.5)
    with pytest.warns(pt.InputWarning) as caught:
        problem = pt.read_territory(table, 2, balance="sales")
    assert list(problem.roster.unassigned) == ["u1"]
    assert "swapped in 1 row, used as given: u2" in str(caught[1].message)
    with pytest.raises(pt.InputError, match="look swapped"):
        pt.read_territory(table[2:].assign(lon=-100), 2, balance="sales", lat="lon", lon="lat")


words = st.text(
    st.characters(codec="utf-8", categories=["Lu", "Ll", "Nd"], include_characters=',;"|', max_codepoint=0x24F),
    min_size=1,
)


@given(
    st.lists(st.tuples(words, st.floats(-1e12, 1e12)), min_size=1, max_size=8),
    st.sampled_from([(",", "."), (";", ","), ("\t", "."), ("\t", ",")]),
    st.sampled_from(["utf-8", "utf-8-sig", "utf-16"]),
)
def test_tables_round_trip(tmp_path_factory, rows, style, encoding):
    frame, path = pd.DataFrame(rows, columns=["name", "value"]), tmp_path_factory.mktemp("t") / "t.csv"
    frame.to_csv(path, sep=style[0], decimal=style[1], encoding=encoding, index=False)
    table = read_table(path, Reading(decimal=style[1]))
    assert list(table.texts("name")) == list(frame["name"])
    assert np.array_equal(table.numbers("value"), frame["value"])


@given(st.sampled_from([".csv", ".xlsx", ".dat", ".json", ".graphml", ".gpkg", ".csv.gz"]), st.binary(max_size=60))
def test_noise_is_an_input_error(tmp_path_factory, suffix, content):
    path = tmp_path_factory.mktemp("t") / f"t{suffix}"
    path.write_bytes(content)
    with pytest.raises(pt.InputError):
        pt.read_territory(path, 2, balance="sales")


def test_a_table_of_r_serves_any_reader(tmp_path):
    (tmp_path / "towns.txt").write_text('"x" "y"\n"New Town" 0 0\n"Old Town" 3 4\n')
    problem = pt.read_pmedian(tmp_path / "towns.txt", 1)
    assert list(problem.sites) == ["New Town", "Old Town"]
    assert problem.costs.tolist() == [[0, 5], [5, 0]]
