import pickle

import pandas as pd

import partita as pt

UNITS = pd.DataFrame({"id": list("abcd"), "x": [0, 1, 10, 11], "y": 0, "sales": [1, 1, 1, 3]})


def test_the_best_of_several_fronts_is_a_result_with_the_points_that_none_dominates():
    problem = pt.read_front(UNITS, 2, equalize="sales")
    compact, even, worse = (pt.evaluate(problem, plan) for plan in ([1, 1, 2, 2], [1, 1, 1, 2], [1, 2, 2, 2]))
    merged = problem.best_of([worse, even, compact])
    assert [(point.dispersion, round(point.imbalance, 3)) for point in merged.points] == [(2, 0.333), (10, 0)]
    assert (merged.status, merged.objective) == ("feasible", merged.points[merged.knee].dispersion)
    assert merged.labels.equals(merged.points[merged.knee].labels)
    assert merged.pick(0).summary()["units"].tolist() == [2, 2]


def test_a_result_keeps_its_methods_when_it_is_saved_or_sent(tmp_path):
    result = pt.evaluate(pt.read_segment(UNITS, 2), [1, 1, 2, 2])
    result.save(tmp_path)
    for again in (pt.load(tmp_path), pickle.loads(pickle.dumps(result))):
        assert isinstance(again, pt.Result)
        assert isinstance(again, again.problem.result_class)
        assert again.assign(pd.DataFrame({"id": ["e"], "x": 12, "y": 0})).tolist() == [2]
