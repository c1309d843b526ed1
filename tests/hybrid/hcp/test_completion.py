import pytest

import partita as pt
from tests.enumeration import TinyPanel


def test_evaluation_finds_medians_and_names_what_is_broken():
    case = TinyPanel(7, m=6, n=5)
    problem = pt.read_hcp(case.matrices, 2, clusters=case.clusters)
    scored = pt.evaluate(problem, list("babbaa"))
    assert scored.objective == pytest.approx(case.cost((0, 2, 3)) + case.cost((1, 4, 5)))
    own = dict(zip("01234", "01234", strict=True))
    broken = pt.evaluate(problem, list("babbaa"), medians=scored.medians | {"a": own})
    assert broken.violations == (f"Group a has 5 medians, not {int(case.clusters[[1, 4, 5]].mean())}.",)
    assert "3 groups, not 2" in pt.evaluate(problem, list("abcabc")).violations[0]


def test_a_sweep_marks_the_planted_number_and_is_saved_whole(tmp_path):
    result = pt.solve(pt.read_hcp(pt.generate_hcp(24, 12, 3, noise=0.05).table, "1-6"), "heuristic", iterations=6)
    assert (result.problem.groups, list(result.sweep)) == (3, [1, 2, 3, 4, 5, 6])
    assert result.details["pooled"]["objective"] == result.sweep[1].objective
    result.save(tmp_path)
    loaded = pt.load(tmp_path)
    assert [(r.objective, r.medians) for r in loaded.sweep.values()] == [
        (r.objective, r.medians) for r in result.sweep.values()
    ]
    assert loaded.summary().equals(result.summary())
    assert "elbow" in (tmp_path / "report.html").read_text()
    assert len(result.plot().child_axes) == 4
