import numpy as np
import pytest

import partita as pt

FOUR = [[0, 1, 2, 3], [1, 0, 4, 5], [2, 4, 0, 6], [3, 5, 6, 0]]


def read(tmp_path, n, kind, body, **options):
    (tmp_path / "a.tsp").write_text(
        f"NAME : a\nCOMMENT: made up, here\nDIMENSION : {n}\nEDGE_WEIGHT_TYPE: {kind}\n{body}\nEOF\n"
    )
    return pt.read_pmedian(tmp_path / "a.tsp", 1, **options)


@pytest.mark.parametrize(
    ("kind", "second", "distance"),
    [
        ("EUC_2D", "1.5 2", 3),  # 2.5 goes up
        ("EUC_2D", "1 1", 1),
        ("CEIL_2D", "1 1", 2),
        ("MAN_2D", "3 4", 7),
        ("MAX_2D", "3 4", 4),
        ("EUC_3D", "2 3 6", 7),
        ("ATT", "3.0e+01 40", 16),  # √250 = 15.8
        ("GEO", "0 1.30", 167),  # a degree and a half of the equator is 166.99 km
    ],
)
def test_coordinates_are_rounded_as_the_format_defines(tmp_path, kind, second, distance):
    body = f"NODE_COORD_SECTION\n1 {'0 ' * len(second.split())}\n2 {second}"
    assert read(tmp_path, 2, kind, body).costs.tolist() == [[0, distance], [distance, 0]]


@pytest.mark.parametrize(
    ("layouts", "numbers"),
    [
        ("FULL_MATRIX", "9999 1 2 3 1 9999 4 5\n2 4 9999 6 3 5 6 9999"),
        ("UPPER_ROW LOWER_COL", "1 2 3\n4 5\n6"),
        ("LOWER_ROW UPPER_COL", "1 2 4 3 5 6"),
        ("UPPER_DIAG_ROW LOWER_DIAG_COL", "0 1 2 3 0 4\n5 0 6 0"),
        ("LOWER_DIAG_ROW UPPER_DIAG_COL", "0\n1 0\n2 4 0\n3 5 6 0"),
    ],
)
def test_explicit_distances(tmp_path, layouts, numbers):
    for layout in layouts.split():
        body = f"EDGE_WEIGHT_FORMAT: {layout}\nEDGE_WEIGHT_SECTION\n{numbers}\nDISPLAY_DATA_SECTION\n1 0 0"
        np.testing.assert_array_equal(read(tmp_path, 4, "EXPLICIT", body).costs, FOUR)


def test_demands_are_weights_on_request(tmp_path):
    body = "NODE_COORD_SECTION\n1 0 0\n2 3 4\nDEMAND_SECTION\n2 7\n1 2\nDEPOT_SECTION\n1\n-1"
    assert read(tmp_path, 2, "EUC_2D", body, weight="demand").costs.tolist() == [[0, 10], [35, 0]]


@pytest.mark.parametrize(
    ("n", "kind", "cause"),
    [(3, "EUC_2D", "3 nodes need 9"), (2, "XRAY1", "cannot be read"), (10**6, "GEO", "the limit")],
)
def test_a_refusal_names_its_cause(tmp_path, n, kind, cause):
    with pytest.raises(pt.InputError, match=cause):
        read(tmp_path, n, kind, "NODE_COORD_SECTION\n1 0 0\n2 3 4")
