import geopandas
import pandas as pd
import pytest

import partita as pt

UNITS = pt.generate_territory(6)
COVER = pd.DataFrame({"Sales review": ["Author", "Year"], "": ["Finance", 2024]})
EDGES = pd.DataFrame({"from": UNITS.id[:-1].to_numpy(), "to": UNITS.id[1:].to_numpy()})


def workbook(path, **sheets):
    with pd.ExcelWriter(path, engine="xlsxwriter") as book:
        for name, frame in sheets.items():
            frame.to_excel(book, sheet_name=name, index=False)
    return path


@pytest.mark.parametrize("reader", [pt.read_territory, pt.read_segment, pt.read_pmedian])
def test_the_data_is_found_behind_a_cover_page(tmp_path, reader):
    problem = reader(workbook(tmp_path / "b.xlsx", Cover=COVER, Data=UNITS, Links=EDGES), 2)
    assert problem.n == 6
    assert problem.roster.notes[0].startswith('Sheet: "Data"')


def test_two_sheets_of_data_are_refused(tmp_path):
    path = workbook(tmp_path / "b.xlsx", Cover=COVER, North=UNITS, South=UNITS[:4])
    with pytest.raises(pt.InputError, match=r'(?s)2 ways.*--sheet "North".*--sheet "South"'):
        pt.read_territory(path, 2, balance="sales")
    assert pt.read_territory(path, 2, sheet="south").n == pt.read_territory(f"{path}#South", 2).n == 4


def test_sheet_speaks_of_the_main_file_alone(tmp_path):
    path = workbook(tmp_path / "b.xlsx", Data=UNITS, Links=EDGES)
    side = workbook(tmp_path / "e.xlsx", Cover=COVER, Pairs=EDGES)
    for edges in (side, f"{path}#Links"):
        assert pt.read_territory(path, 2, sheet="Data", edges=edges).edges.tolist() == [[k, k + 1] for k in range(5)]
    with pytest.raises(pt.InputError, match=r'b\.xlsx#Links"'):
        pt.read_territory(path, 2, sheet="Data", edges=path)


def test_the_layer_is_the_one_with_the_named_columns(tmp_path):
    layer = geopandas.GeoDataFrame(UNITS, geometry=geopandas.points_from_xy(UNITS.x, UNITS.y), crs=32632)
    layer[:3][["geometry", "id"]].to_file(path := tmp_path / "m.gpkg", layer="depots")
    layer.to_file(path, layer="shops")
    assert pt.read_territory(path, 2, balance="sales").n == 6
    assert pt.read_territory(path, 2, sheet="depots").n == 3
    with pytest.raises(pt.InputError, match=r'(?s)--sheet "depots".*--sheet "shops"'):
        pt.read_territory(path, 2)
