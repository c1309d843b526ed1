"""The settings in which results differ."""

from collections.abc import Iterator, Mapping, Sequence
from typing import Any

import pandas as pd

from partita.core.errors import listing
from partita.problems.base import Solution
from partita.problems.pmedian import PMedianProblem
from partita.problems.segment import SegmentProblem
from partita.report.comparison.data import rule_data, versions
from partita.report.words import number

_FINDINGS = ("bridges", "links", "kept", "crs", "default_graph")  # what a reader recorded, and was not told
_DIGITS = 10  # enough to tell apart any two numbers that somebody typed


def differing_settings(results: Sequence[Solution], names: Sequence[str]) -> pd.DataFrame:
    """A row for each setting that is not the same in all, as text. It is empty where a result has no such setting."""
    columns = [dict(_flat(_settings(result))) for result in results]
    units = [set(result.problem.roster.ids) for result in results]
    if all(own == units[0] for own in units):  # or else all data differs, which says nothing more
        data = [rule_data(result.problem) for result in results]
        for name in dict.fromkeys(name for own in data for name in own):
            having = [at for at, own in enumerate(data) if name in own]
            numbers = versions([data[at][name] for at in having])
            if max(numbers) > 1 or not name.startswith("values of"):  # other settings say who uses a column
                for at, version in zip(having, numbers, strict=True):
                    columns[at][name] = f"version {version}" if max(numbers) > 1 else "given"
    table = pd.DataFrame(columns, index=names, dtype=object).fillna("").T.rename_axis("setting")
    return table[table.nunique(axis=1) > 1]


def _settings(result: Solution) -> dict[str, Any]:
    problem = result.problem
    asked = problem.settings()
    if rules := asked.pop("demands", None):
        asked["most moved"] = rules["most_moved"]
    if isinstance(problem, SegmentProblem):
        del asked["terms"]
        asked["weight of"] = {term.name: round(term.weight, 4) for term in problem.terms}
        asked["transform"] = {term.name: term.transform for term in problem.terms}
    if isinstance(problem, PMedianProblem):
        asked["must_open"] = sorted(problem.sites[list(problem.must_open)])
    asked["sweep"] = list(result.sweep)
    source = {name: value for name, value in problem.roster.source.items() if name not in _FINDINGS}
    run = {"method": result.method, "seed": result.seed, **result.settings, "version": result.versions.get("partita")}
    return {"problem": problem.kind, "units": problem.n} | source | asked | run


def _flat(settings: Mapping[str, Any], prefix: str = "") -> Iterator[tuple[str, str]]:
    for key, value in settings.items():
        name = f"{prefix} {key}" if prefix else key.replace("_", " ")
        if isinstance(value, Mapping):
            yield from _flat(value, name)
        elif isinstance(value, list | tuple):
            yield name, listing(value, len(value))
        elif isinstance(value, bool):
            yield name, "yes" if value else "no"
        elif value is not None:
            yield name, number(value, _DIGITS) if isinstance(value, float) else str(value)
