from pathlib import Path

import pandas as pd
import pytest

import partita as pt


@pytest.mark.parametrize(
    "saved", sorted(Path(__file__).parents[1].glob("saved/*/study.json")), ids=lambda path: path.parent.name
)
def test_released_studies_still_open(saved):
    study, written = pt.study.load(saved.parent), pd.read_csv(saved.parent / "runs.csv")
    pd.testing.assert_frame_equal(study.runs[written.columns], written, check_dtype=False)
    assert all(study.solution(run.instance, run.method, run.seed)["labels"] for run in written.itertuples())
