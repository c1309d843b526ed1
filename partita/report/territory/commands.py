"""The commands that take up a plan that was edited on the map."""

import shlex
from typing import Any

from partita.problems.territory import TerritoryProblem

EDITED_PLAN = "edited-plan.csv"
_UNKNOWN = "FILE"  # stands for what came from Python and not from a file
_OWN = ("source", "p", "balance", "tolerance", "equalize", "objective")  # these are told by the problem itself


def commands(problem: TerritoryProblem) -> dict[str, Any]:
    """`evaluate` scores the file, and `resolve` solves again with the edits as pins.

    They are `whole` unless the problem was read from objects in Python, or by a release that kept no arguments.
    """
    source = problem.roster.source
    given = source.get("arguments", {"source": next(iter(source.get("files", ())), None)})
    balance = ",".join(f"{activity.name}:{activity.tolerance!r}" for activity in problem.activities)
    options = {"balance": balance} if balance else {}
    options |= {"objective": problem.objective} if problem.objective != "median" else {}
    options |= {name: value for name, value in given.items() if name not in _OWN}
    command = ["partita", "territory", given["source"] or _UNKNOWN, "-p", str(problem.p)]
    around = {"start": EDITED_PLAN} | options | {"pin": EDITED_PLAN, "out": "replanned"}
    return {
        "evaluate": shlex.join(command + _flags(options | {"evaluate": EDITED_PLAN})),
        "resolve": shlex.join(command + _flags(around)),
        "whole": "arguments" in source and None not in given.values(),
    }


def _flags(options: dict[str, Any]) -> list[str]:
    words = []
    for name, value in options.items():
        flag = name.replace("_", "-")
        if isinstance(value, bool):
            words.append(f"--{flag}" if value else f"--no-{flag}")
        else:
            words += [f"--{flag}", _UNKNOWN if value is None else str(value)]
    return words
