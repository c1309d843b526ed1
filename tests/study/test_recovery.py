import pandas as pd
import pytest

import partita as pt
from partita.study.recovery import recovery


def test_recovery_is_that_of_the_answer_and_not_of_its_details():
    truth = pd.DataFrame({"individual": ["p", "q"], "group": [1, 1], "a": 1, "b": 1, "c": 2, "d": 2})
    right, wrong = ({"1": dict(zip("abcd", medians, strict=True))} for medians in ("aacc", "abab"))
    record = {"labels": {"p": "1", "q": "1"}, "medians": wrong, "details": {"hpm_medians": right}}
    assert recovery(record, truth)["recovery_objects"] == pytest.approx(-0.5)


def test_a_misspelt_design_is_refused(tmp_path):
    study = {"problem": "hcp", "instances": [{"generate": "paper-desing"}], "methods": ["constructive"]}
    with pytest.raises(pt.InputError, match="paper-design"):
        pt.study.run(study, tmp_path)
