import pandas as pd
import pytest

import partita as pt

UNITS = pd.DataFrame({"id": ["01", "02", "03", "04"], "x": range(4), "y": 0, "sales": 1, "key": list("dcba")})
PATH = [[0, 2], [1, 2], [1, 3]]


def read(tmp_path, option, content, name="side.csv", **options):
    (tmp_path / name).write_text(content)
    return pt.read_territory(UNITS, 2, balance="sales", **{option: tmp_path / name}, **options)


@pytest.mark.parametrize("header", ["id,territory\n", "shop,rep\n", ""])
def test_ids_that_a_spreadsheet_changed(tmp_path, header):
    assert list(read(tmp_path, "start", f"{header}4,b\n1.0,a\n2,a\n3,b\n").side_constraints.start) == [0, 0, 1, 1]
    with pytest.warns(pt.InputWarning, match="1.0 as 01"):
        assert list(pt.evaluate(pt.read_territory(UNITS, 2, balance="sales"), tmp_path / "side.csv").labels) == list(
            "aabb"
        )
    assert list(read(tmp_path, "pin", f"{header}4,a\n1.0,b\n").side_constraints.pins) == [1, -1, -1, 0]
    assert list(read(tmp_path, "centers", f"{header}4,a\n1.0,b\n").side_constraints.bases) == [3, 0]


@pytest.mark.parametrize(
    "content",
    [
        "1,3,2\n3.0,2,2\n2,4,1\n",
        "km,a,b\n7.5,1,3\n8.5,3,2\n9,2,4\n",
        "n,src_ID,nbr_ID\n1,1,3\n2,3,2\n3,2,4\n",
        "lanes,node1,node2\n1,1,3\n2,3,2\n2,2,4\n",
    ],
)
def test_the_columns_of_edges(tmp_path, content):
    assert read(tmp_path, "edges", content).edges.tolist() == PATH


def test_three_columns_of_ids_are_refused(tmp_path):
    content = "lanes,here,there\n1,1,3\n2,3,2\n2,2,4\n"
    with pytest.raises(pt.InputError, match='--edge-columns "here,there"'):
        read(tmp_path, "edges", content)
    assert read(tmp_path, "edges", content, edge_columns="here,there").edges.tolist() == PATH


@pytest.mark.parametrize(
    "content",
    [
        "4\n1 1\n3\n2 2\n3 4\n3 0\n\n4 0\n",
        "4\n0 1\n2\n1 2\n2 3\n2 0\n3 0\n",
        "0 4 map KEY\nd 1\nb\nc 2\nb a\nb 0\na 0\n",
    ],
)
def test_gal_by_ids_row_numbers_or_its_own_key(tmp_path, content):
    assert read(tmp_path, "edges", content, "n.gal").edges.tolist() == PATH
    with pytest.raises(pt.InputError, match=r"lacks its number|whole"):
        read(tmp_path, "edges", content[:-4], "n.gal")


@pytest.mark.parametrize("names", [["a", "b", "gone"], [1, 2, 3]])
def test_rows_that_are_left_out_keep_todays_territory(tmp_path, names):
    a, b, gone = names
    table = pd.DataFrame(
        {"x": [0, 1, 2, 3, None, None], "y": 0, "sales": [1, 1, 1, 1, 5, 1], "rep": [a, a, b, b, a, gone]}
    )
    result = pt.evaluate(pt.read_territory(table, 2, balance="sales", start="rep"), "rep")
    result.save(tmp_path)
    for labels in (result.labels, pt.load(tmp_path).labels, pd.read_csv(tmp_path / "assignment.csv")["territory"]):
        assert labels.dropna().tolist() == [a, a, b, b, a]
    assert result.valid
    assert '60% of "sales" (6 of 10)' in (tmp_path / "report.html").read_text().replace("&#34;", '"')
