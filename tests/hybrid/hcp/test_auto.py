import partita as pt


def test_a_noise_free_case_is_proven_at_once():
    result = pt.solve(pt.read_hcp(pt.generate_hcp(150, 18, 6, spread=2).table, 6), time_limit=60)
    assert (result.status, result.objective) == ("optimal", 0)


def test_a_noisy_panel_too_large_for_branching_is_proven():
    planted = pt.generate_hcp(90, 12, 3, noise=0.1, seed=2)
    problem = pt.read_hcp(planted.table, 3)
    result = pt.solve(problem, iterations=20)
    assert (result.status, result.objective) == ("optimal", pt.evaluate(problem, planted.truth).objective)
    assert result.objective > 0
