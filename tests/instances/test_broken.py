"""Whatever is done to a good file, a reader gives a problem or an InputError; and absurd sizes are refused unread."""

import json
from contextlib import suppress

import networkx as nx
import numpy as np
import pytest
import xlsxwriter
from hypothesis import given
from hypothesis import strategies as st

import partita as pt
from partita.problems.base import Problem

UNITS = pt.generate_territory(6).assign(rep=list("aabbab"))
GRAPH = nx.path_graph(4)
nx.set_node_attributes(GRAPH, {at: {"x": at, "y": at % 2, "w": 1} for at in range(4)})
SAMPLES = {
    "units.csv": (
        UNITS.to_csv(index=False),
        lambda file: pt.read_territory(file, 2, balance="sales", start="rep", max_moved=2),
    ),
    "front.csv": (UNITS.to_csv(index=False), lambda file: pt.read_front(file, 2, equalize="sales")),
    "points.csv": (UNITS.to_csv(index=False), lambda file: pt.read_pmedian(file, 2, weight="sales")),
    "customers.csv": (
        UNITS.to_csv(index=False),
        lambda file: pt.read_segment(file, 2, mix="sales,workload", category="rep"),
    ),
    "volumes.csv": ("id,sku,boxes\nu1,a,1\nu2,b,2\nu3,a,3\n", lambda file: pt.read_segment(UNITS, 2, volumes=file)),
    "pins.csv": ("id,territory\nu1,a\nu2,b\n", lambda file: pt.read_territory(UNITS, 2, pin=file, centers=file)),
    "shares.csv": ("territory,share\na,1\nb,0.5\n", lambda file: pt.read_territory(UNITS, 2, shares=file)),
    "edges.csv": ("from,to\nu1,u2\nu2,u3\n", lambda file: pt.read_territory(UNITS, 2, edges=file)),
    "costs.csv": (",a,b,c\na,0,1,2\nb,1,0,3\nc,2,3,0\n", lambda file: pt.read_pmedian(file, 1)),
    "graph.txt": ("3 2 1\n1 2 5\n2 3 4\n", pt.read_pmedian),
    "map.dat": ("3\n0 0 0 1 1 1\n1 1 0 1 1 1\n2 2 1 1 1 1\n2\n0 1\n1 2\n2 0 0.5 0.5 0.5\n", pt.read_territory),
    "graph.json": (json.dumps(nx.adjacency_data(GRAPH)), lambda file: pt.read_territory(file, 2, balance="w")),
    "graph.graphml": ("\n".join(nx.generate_graphml(GRAPH)), lambda file: pt.read_territory(file, 2, balance="w")),
    "wide.csv": ("card,A,B\nx,1,1\ny,1,2\nz,2,2\n", lambda file: pt.read_hcp(file, 2)),
    "long.csv": ("user,card,pile\nA,x,1\nA,y,2\nB,x,1\nB,y,1\n", lambda file: pt.read_hcp(file, 2)),
    "piles.txt": ("x, y\nz\n\nx\ny, z\n", lambda file: pt.read_hcp(file, 2)),
    "stacked.csv": (
        "person,object,clusters,x,y\nA,x,1,0,1\nA,y,1,1,0\nB,x,2,0,2\nB,y,2,2,0\n",
        lambda file: pt.read_hcp(file, 2),
    ),
}
INSERTS = [
    "",
    "\n",
    "\n\n",
    ",",
    ";",
    " ",
    '"',
    "-",
    "0",
    "x",
    "1e999",
    "1e300",
    "nan",
    "99999999999999999999",
    "é",
    "²",
]
EDITS = st.lists(
    st.tuples(st.floats(0, 1), st.sampled_from([0, 1, 3, 12, 999]), st.sampled_from(INSERTS)), min_size=1, max_size=3
)


@pytest.mark.parametrize("name", SAMPLES)
@given(edits=EDITS)
def test_a_damaged_file_gives_no_traceback(tmp_path_factory, name, edits):
    (text, read), file = SAMPLES[name], tmp_path_factory.mktemp("damaged") / name
    for place, cut, insert in edits:
        text = text[: (at := int(place * len(text)))] + insert + text[at + cut :]
    file.write_text(text, encoding="utf-8")
    with suppress(pt.InputError):
        assert isinstance(read(file), Problem)


@pytest.mark.parametrize("name", SAMPLES)
def test_the_undamaged_file_reads(tmp_path, name):
    (tmp_path / name).write_text(SAMPLES[name][0])
    assert SAMPLES[name][1](tmp_path / name).n >= 2


def test_absurd_sizes_are_refused_before_room_is_made(tmp_path):
    with xlsxwriter.Workbook(tmp_path / "corners.xlsx") as book:
        sheet = book.add_worksheet()
        sheet.write("A1", "id")
        sheet.write("XFD1048576", 1)
    with (tmp_path / "claims.npy").open("wb") as file:
        np.lib.format.write_array_header_1_0(
            file, {"descr": "<f8", "fortran_order": False, "shape": (10**6, 10**3, 10**3)}
        )
    (tmp_path / "claims.dat").write_text("999999999999\n0 0 0 1 1 1\n")
    (tmp_path / "claims.txt").write_text("999999999 1 5\n1 2 3\n")
    readers = {
        "corners.xlsx": pt.read_territory,
        "claims.npy": pt.read_hcp,
        "claims.dat": pt.read_territory,
        "claims.txt": pt.read_pmedian,
    }
    for name, read in readers.items():
        with pytest.raises(pt.InputError, match=r"limit|lines follow|takes 1 to"):
            read(tmp_path / name, 2)
