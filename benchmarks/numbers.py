"""How often a range gives the planted number of groups, and how often it claims one for noise."""

import warnings

import numpy as np

import partita as pt
from benchmarks.bench import Bench, markdown
from benchmarks.planted import FAMILIES
from partita.core.errors import InputWarning
from partita.core.knee import knee

SETS = 8


def number_of_groups(_: Bench) -> str:
    rows = []
    for family, (name, draw) in enumerate(FAMILIES.items()):
        with warnings.catch_warnings(action="ignore", category=InputWarning):
            problems, planted = zip(*(draw(np.random.default_rng([family, seed])) for seed in range(SETS)), strict=True)
        results = [pt.solve(problem, "heuristic", iterations=1, threads=1) for problem in problems]
        records = [result.details["number"] for result in results]
        row = {
            "data": name,
            "sets": SETS,
            "called clear": sum(record["clear"] for record in records),
            "with no caveat": sum(not record["caveats"] for record in records),
        }
        if planted[0] is not None:
            row["right"] = sum(record["chosen"] == number for record, number in zip(records, planted, strict=True))
            row["right by the elbow"] = sum(
                _elbow(result) == number for result, number in zip(results, planted, strict=True)
            )
        rows.append(row)
    return markdown(rows)


def _elbow(result: pt.Result) -> int:
    numbers = list(result.sweep)
    return numbers[knee(numbers, [one.objective or 0.0 for one in result.sweep.values()])]


TABLES = (number_of_groups,)
