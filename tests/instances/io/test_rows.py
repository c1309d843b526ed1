import pandas as pd
import pytest

from partita import InputError
from partita.instances.io.files import Reading
from partita.instances.io.rows import identify
from partita.instances.io.table import read_table


def id_column(**columns):
    return identify(read_table(pd.DataFrame(columns), Reading()), None).id_column


def test_values_rule_out_a_column_with_a_usual_name():
    assert id_column(unit=["kg"] * 3, store=list("abc")) == "store"
    assert id_column(id=[None] * 3, Name=list("abc")) == "Name"
    assert id_column(OwnerId=list("ppq"), AccountId=list("abc"), name=list("xyz")) == "AccountId"


@pytest.mark.parametrize(
    "columns", [{"rep_id": list("pqr"), "shop_id": list("abc")}, {"store": [1, 2, 3], "route_no": [3, 1, 2]}]
)
def test_rival_ids_are_refused(columns):
    with pytest.raises(InputError, match="(?s)" + ".*".join(f'--id "{name}"' for name in columns)):
        id_column(**columns)


def test_an_id_column_with_a_flaw_is_not_passed_over_in_silence(tmp_path):
    (tmp_path / "t.csv").write_text("shop_id,n\n" + "".join(f"s{min(at, 18)},1\n" for at in range(20)))
    assert identify(read_table(tmp_path / "t.csv", reading := Reading()), None).id_column is None
    assert '"shop_id" is empty or repeated' in reading.warnings[0]
