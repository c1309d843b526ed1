"""Each claim of the paper beside our figure. The claim's own words are the rule for its verdict."""

from collections.abc import Iterator

import pandas as pd
from scipy import stats

from benchmarks.bench import markdown
from benchmarks.papers.experiments import Experiments
from benchmarks.papers.heterogeneous_clustering.runs import DESCENTS, OWN_HPM, figures, improved, increments, verdict
from partita.study.statistics import statistics

_SIGNIFICANT = 0.05
Claim = tuple[str, str, str, bool]
"""Its words, the paper's figure, ours, and whether it holds for ours."""


def hcp_claims(experiments: Experiments) -> str:
    study = experiments.study("methods")
    found = figures(study)
    claims = [*_objectives(found["objective"]), *_recovery(found), *_factors(statistics(study))]
    return markdown(
        {"claim": words, "paper": theirs, "ours": ours, "": verdict(holds)} for words, theirs, ours, holds in claims
    )


def _objectives(objectives: pd.DataFrame) -> Iterator[Claim]:
    """Tables 3 and 4."""
    better, gains = improved(objectives), increments(objectives).mean()
    cases, third = len(better), better[DESCENTS[2]] - better["vns"]
    helps, hurts = int((third > 0).sum()), int((third < 0).sum())
    yield (
        "`vns` improves on `constructive` in most cases",
        "18 of 27",
        f"{cases} of {len(objectives)}",
        2 * cases > len(objectives),
    )
    both = "2.83%, 0.58%, 0.09%", ", ".join(f"{gain:.2%}" for gain in gains)
    yield "Each further descent gains, on average", *both, (gains > 0).all()
    yield "Each gains less than the one before", *both, gains.is_monotonic_decreasing
    ours = f"{helps} of {cases}, and hurts in {hurts}"
    yield "Descent 3 helps in most improved cases", "11 of 18, and hurts in 2", ours, 2 * helps > cases


def _recovery(found: pd.DataFrame) -> Iterator[Claim]:
    """Table 5, where HPM is judged by its own medians."""
    for what, means, p_value, significant in (
        ("objects", "0.952, 0.801", "p < 0.01", True),
        ("groups", "0.893, 0.851", "p = 0.25", False),
    ):
        ours, baseline = (found[f"recovery_{what}", method] for method in ("vns", OWN_HPM))
        both, p = f"{ours.mean():.3f}, {baseline.mean():.3f}", stats.ttest_rel(ours, baseline).pvalue
        yield f"`vns` recovers the {what} better than `hpm`", means, both, ours.mean() > baseline.mean()
        words = f"That difference is {'' if significant else 'not '}significant (paired t)"
        yield words, p_value, f"p = {p:.2g}", (p < _SIGNIFICANT) == significant


def _factors(tests: dict[str, pd.DataFrame]) -> Iterator[Claim]:
    """Table 6: the effect of a level on the recovery of the objects, against the factor's first."""
    effects = tests["recovery of objects by factor"].set_index(["method", "level"])
    for words, method, level, sign in (
        ("Noise in the dissimilarities does not matter to `vns`", "vns", "noise = 0.1", 0),
        ("More objects help `vns`", "vns", "n = 30", 1),
        ("Ten groups hinder `vns`", "vns", "groups = 10", -1),
        ("Noise in the dissimilarities hinders `hpm`", "hpm", "noise = 0.1", -1),
        ("Noise in the clusters expected hinders `hpm`", "hpm", "cluster_noise = 1.0", -1),
        ("Uneven clusters hinder `hpm`", "hpm", "largest = 0.6", -1),
    ):
        effect, p = effects.loc[(method, level), ["effect", "p_value"]]
        holds = p < _SIGNIFICANT and sign * effect > 0 if sign else p >= _SIGNIFICANT
        yield words, "significant" if sign else "not significant", f"{effect:+.3f}, p = {p:.2g}", holds
