import pandas as pd
import pytest

import partita as pt

COSTS = pd.DataFrame([[1, 2, 3], [4, 5, 6]], ["a", "b"], ["Depot 1", "Depot 2", "Depot 3"])


@pytest.mark.parametrize(
    "text",
    [
        "Depot 3\nDepot 1\n",
        "site\nDepot 1\nDepot 3\nDepot 1",
        "Lager,since\nDepot 1,1990\nDepot 3,2001",
        "Depot 1,Depot 3",
    ],
)
def test_a_file_of_sites_with_a_header_or_without(tmp_path, text):
    (tmp_path / "open.csv").write_text(text)
    assert pt.read_pmedian(COSTS, 2, open=tmp_path / "open.csv").must_open == (0, 2)


def test_sites_in_a_list_or_between_commas():
    assert pt.read_pmedian(COSTS, 2, open=["Depot 2"]).must_open == (1,)
    assert pt.read_pmedian(COSTS, 2, open="Depot 2, Depot 3").must_open == (1, 2)


def test_a_misspelt_first_site_is_not_taken_for_a_header(tmp_path):
    (tmp_path / "open.csv").write_text("Dpot 3\nDepot 1\n")
    with pytest.raises(pt.InputError, match=r'unknown site: Dpot 3\. Did you mean "Depot 3"'):
        pt.read_pmedian(COSTS, 2, open=tmp_path / "open.csv")


def test_open_sites_count_among_the_p():
    with pytest.raises(pt.InputError, match="p is 1, but 2 sites must be open"):
        pt.read_pmedian(COSTS, "1-3", open=["Depot 1", "Depot 2"])
