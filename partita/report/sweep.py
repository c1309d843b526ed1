"""How a range of numbers of groups is shown."""

import re
from functools import cached_property
from typing import Any

import pandas as pd

from partita.problems.base import Solution
from partita.report.curve import Curve


class Sweep:
    """The results for each number, and the one that stands for them."""

    def __init__(self, result: Solution) -> None:
        self.result = result

    @cached_property
    def table(self) -> pd.DataFrame:
        """A row per number of groups, with the share of the objective that it saves over the one before."""
        results = self.result.sweep
        table = pd.DataFrame({re.sub("y$", "ie", self.result.problem.label_column) + "s": list(results)})
        for name in ("status", "objective", "bound", "gap"):
            table[name] = [getattr(result, name) for result in results.values()]
        if any(valid := [result.valid for result in results.values()]):  # an invalid answer's value compares with none
            table["objective"] = table["objective"].where(valid)
        table.insert(3, "improvement", 1 - table["objective"] / table["objective"].shift().replace(0, None))
        return table.assign(
            elbow=[result.labels.nunique() == self.result.labels.nunique() for result in results.values()]
        )

    def records(self) -> list[dict[str, Any]]:
        """What result.json says of each number, beside its figures and its answer."""
        return self.table[["improvement", "elbow"]].to_dict("records")

    def sentences(self) -> list[str]:
        """What the terminal says between this table and that of the answer."""
        return ["The answer at the elbow:" if self.result.valid else "The closest attempt:"]

    @cached_property
    def curve(self) -> Curve | None:
        table = self.table.dropna(subset="objective")
        if not table["elbow"].any() or not self.result.valid:
            return None
        sizes = table.iloc[:, 0].tolist()
        values = table["objective"].tolist()
        return Curve(table.columns[0], "objective", sizes, values, int(table["elbow"].argmax()), "elbow")
