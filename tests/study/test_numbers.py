import pandas as pd

from partita.study.cases import read_cases
from partita.study.design import read_design
from partita.study.results import best_known


def test_a_range_is_an_instance_for_each_number(stores):
    settings = {"problem": "territory", "instances": [str(stores)], "methods": ["auto"], "options": {"p": "2-3"}}
    assert [(case.problem.p, case.factors) for case in read_cases(read_design(settings))] == [
        (2, {"p": 2}),
        (3, {"p": 3}),
    ]


def test_runs_that_found_more_territories_do_not_count():
    runs = pd.DataFrame({"status": "feasible", "objective": [9.0, 5.0], "bound": [8.0, 5.0], "fewest": [3, 4]})
    assert best_known("map", None, runs) == (9.0, 8.0, False)
