import pandas as pd
import pytest

from partita.instances.io.files import Reading
from partita.instances.io.ids import match_ids


@pytest.mark.parametrize(
    ("known", "given", "places", "told"),
    [
        (["a", "b"], ["b", "c", "b"], [1, -1, 1], None),
        (["101", "102"], ["102.0", "101", "101.0"], [1, 0, 0], "102.0 as 102"),
        (["01001", "01002"], ["1002", "1001.0"], [1, 0], "1002 as 01002"),
        (["1001"], ["01001"], [0], "01001 as 1001"),
        (["7", "007"], ["07", "007"], [-1, 1], None),
        (["007"], ["7", "007"], [-1, 0], None),
        (["1"], ["1.000", "1.5"], [-1, -1], None),
    ],
)
def test_ids_match_as_numbers_only_where_no_side_tells_them_apart(known, given, places, told):
    reading = Reading()
    assert match_ids(pd.Index(known, dtype=object), given, "orders.csv", reading).tolist() == places
    assert told in reading.warnings[0] if told else not reading.warnings
