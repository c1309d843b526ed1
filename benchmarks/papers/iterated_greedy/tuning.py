"""Tables 1 and 2: the choice of the strategy and β, and of D."""

from benchmarks.bench import markdown
from benchmarks.papers.experiments import Experiments
from benchmarks.papers.iterated_greedy.runs import SHARES, beside, deviation, papers_best, verdict, weighted_runs

TABLE_1 = {  # the strategy that the paper chooses, and its gaps at β = 0, 0.2 and 1
    "equal": ("1", 8.11, 0.42, 5.30),
    "commercial": ("1", 13.22, 1.74, 3.89),
    "location": ("1", 4.28, 0.64, 2.53),
    "mix": ("1", 19.26, 2.37, 2.52),
    "contract": ("2", 3260.86, 0.00, 47603.09),
    "store": ("2", 655.89, 0.00, 126.62),
}
TABLE_2 = {
    "equal": (0.27, 0.22, 0.17, 0.14),
    "commercial": (0.09, 0.19, 0.15, 0.10),
    "location": (0.38, 0.39, 0.33, 0.30),
    "mix": (0.28, 0.20, 0.17, 0.12),
    "contract": (0.09, 0.13, 0.42, 0.58),
    "store": (3.13, 0.83, 1.67, 0.56),
    "mean": (0.71, 0.33, 0.49, 0.30),
}
_BETAS = (0, 0.2, 1)


def mpm_strategies(experiments: Experiments) -> str:
    """It agrees where the paper's strategy has the least mean gap over all β, to the two decimals shown."""
    study = experiments.study("starts")
    runs = weighted_runs(study)
    for name in ("strategy", "beta"):
        runs[name] = [study.index["methods"][method]["parameters"][name] for method in runs["method"]]
    rows = []
    for weights, own in runs.groupby("weights", observed=True):
        gaps = 100 * own.pivot_table("gap_to_best", "strategy", "beta")
        strategy, *theirs = TABLE_1[weights]
        means = gaps.mean(axis=1).round(2)
        rows.append(
            {"weights": weights, "paper's strategy": strategy}
            | {f"β = {beta}": beside(gaps.at[strategy, beta], gap) for beta, gap in zip(_BETAS, theirs, strict=True)}
            | {"strategies 1, 2, 3": " / ".join(f"{mean:,.2f}" for mean in means)}
            | {"verdict": verdict(means[strategy] == means.min())}
        )
    return markdown(rows)


def igacs_destruction(experiments: Experiments) -> str:
    """It agrees if D = 20% has the least mean gap."""
    runs = weighted_runs(experiments.study("rounds"))
    runs["gap"] = deviation(runs["objective"], papers_best(runs))
    gaps = runs.pivot_table("gap", "weights", "method", observed=True)[list(SHARES)].rename(index=str)
    gaps.loc["mean"] = gaps.mean()
    return markdown(
        {"weights": weights}
        | {f"D = {share}": beside(own[share], gap) for share, gap in zip(SHARES, TABLE_2[weights], strict=True)}
        | ({"verdict": verdict(own.idxmin() == SHARES[-1])} if weights == "mean" else {})
        for weights, own in gaps.iterrows()
    )
