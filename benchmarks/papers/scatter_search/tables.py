"""The paper's claims and its Tables 1 to 4 beside our figures, and our scatter search beside the published one."""

from collections.abc import Hashable, Mapping

import pandas as pd

from benchmarks.bench import markdown
from benchmarks.papers.experiments import Experiments
from benchmarks.papers.scatter_search.runs import compared, count, figure, fronts_of, of

MEASURES = {
    "points": "points",
    "k_distance_mean": "k-distance, mean",
    "k_distance_max": "k-distance, max",
    "space_covered": "space covered",
}
TABLES_1_AND_2 = {  # the means of the four measures, and then the coverage of each method in this order
    "sspmo": (10.82, 0.31, 0.56, 0.42, 0.0, 0.0),
    "ssmtdp": (14.36, 0.16, 0.44, 0.97, 0.9, 0.0),
}
TABLES_3_AND_4 = {
    "sspmo": (13, 0.20, 0.62, 0.38, 0.0, 0.0, 0.0),
    "nsga2": (4, None, None, 0.43, 0.15, 0.0, 0.0),
    "ssmtdp": (13, 0.13, 0.32, 0.97, 1.0, 1.0, 0.0),
}
NEARLY_ALL = 0.8  # the share of instances, or of points, at which a claim about all of them agrees


def scatter_claims(experiments: Experiments) -> str:
    runs = fronts_of(experiments, "comparison", "baselines", "large")
    usual, large, ssmtdp = runs[runs["size"] == 500], runs[runs["size"] == 1000], of(runs, "ssmtdp")
    counted = {
        "SSMTDP finds a valid front on every instance": ssmtdp["valid"],
        "It converges within 10 rounds": ssmtdp["converged"].astype(bool),
        "It covers more space than BGRASP-I": _covers_more_space(runs, "ssmtdp", "bgrasp"),
        "SSPMO finds a valid front on every instance of 500 units": of(usual, "sspmo")["valid"],
        "It finds one on 1,000 units": of(large, "sspmo")["valid"],
        "NSGA-II finds none (19 of 20)": ~of(runs, "nsga2")["valid"],
        "SSMTDP covers more space than SSPMO on 500 units": _covers_more_space(usual, "ssmtdp", "sspmo"),
        "It does on 1,000 units": _covers_more_space(large, "ssmtdp", "sspmo"),
    }
    claims = {claim: (count(flags), flags.mean()) for claim, flags in counted.items()}
    dominated = of(compared(usual, "ssmtdp", "sspmo"), "ssmtdp")["covers sspmo"].mean()
    claims["It dominates 90% of SSPMO's points"] = (f"{dominated:.0%}", dominated)
    return markdown(
        {"the paper": claim, "ours": ours, "verdict": "agrees" if share >= NEARLY_ALL else "**differs**"}
        for claim, (ours, share) in claims.items()
    )


def scatter_fronts(experiments: Experiments) -> str:
    return _beside_the_paper(fronts_of(experiments, "comparison"), TABLES_1_AND_2)


def scatter_baselines(experiments: Experiments) -> str:
    return _beside_the_paper(fronts_of(experiments, "comparison", "baselines"), TABLES_3_AND_4)


def scatter_variants(experiments: Experiments) -> str:
    variants = [method["label"] for method in experiments.settings("baselines")["methods"][1:]]
    runs = compared(fronts_of(experiments, "comparison", "baselines"), "sspmo", *variants, "ssmtdp")
    return markdown(
        _summary(method, own)
        | {"converged": count(own["converged"].astype(bool))}
        | {"C(ssmtdp, row)": figure(of(runs, "ssmtdp")[f"covers {method}"].mean())}
        for method, own in runs.groupby("method")
    )


def scatter_oracles(experiments: Experiments) -> str:
    published, ours, heuristic = (method["label"] for method in experiments.settings("oracles")["methods"])
    runs = compared(fronts_of(experiments, "oracles", "comparison"), published, ours, "ssmtdp", heuristic)
    table = markdown(
        _summary(method, own)
        | {"CPU seconds": figure(own["cpu_seconds"].mean(), ".1f")}
        | {f"C(row; {other})": figure(own[f"covers {other}"].mean()) for other in (published, ours)}
        for method, own in runs.groupby("method", sort=False)
    )
    solved, models = of(runs, ours)[["models_solved", "models"]].sum().astype(int)
    return f"{table}\n\nThe solver finished {solved} of the {models} allocation models within its nodes."


def _summary(method: Hashable, runs: pd.DataFrame) -> dict[str, Hashable]:
    means = {"iterations": figure(runs["iterations"].mean(), ".1f"), "points": figure(runs["points"].mean(), ".1f")}
    space = {"space covered": figure(runs["space_covered"].mean())}
    return {"method": method, "valid": count(runs["valid"]), **means, **space}


def _covers_more_space(runs: pd.DataFrame, method: str, other: str) -> pd.Series:
    space = compared(runs, method, other).pivot(index="instance", columns="method", values="space_covered")
    return space[method] > space[other]


def _beside_the_paper(runs: pd.DataFrame, papers: Mapping[str, tuple[float | None, ...]]) -> str:
    """Means over the instances, each with the paper's figure in brackets."""
    runs = compared(runs, *papers)
    columns = MEASURES | {f"covers {method}": f"C(row, {method})" for method in papers}
    return markdown(
        {"method": method, "valid": count(of(runs, method)["valid"])}
        | {
            name: f"{figure(of(runs, method)[column].mean())} ({figure(theirs)})"
            for (column, name), theirs in zip(columns.items(), figures, strict=True)
        }
        for method, figures in papers.items()
    )
