"""A study folder: study.json says what belongs to the study, and runs/ holds a file per finished run."""

import json
from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property
from os import PathLike
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from partita.core.errors import BrokenProofError, InputError
from partita.core.files import staged
from partita.core.proof import is_proof
from partita.report.folder import plain
from partita.study.fronts import front_metrics
from partita.study.jobs import Record

FORMAT = 1
VALID = ("optimal", "feasible")
FAILED = ("crashed", "hung", "refused")
_TOLERANCE = 1e-6
_FIGURES = ("status", "objective", "bound", "seconds")
_EXTRAS = ("peak_mb", "recovery_objects", "recovery_groups", "error")


@dataclass(frozen=True, eq=False, repr=False)
class Study:
    """The runs of a study that have finished."""

    folder: Path
    index: Mapping[str, Any]
    """The content of study.json."""

    def __repr__(self) -> str:
        return f"Study({self.index['problem']}, {len(self.runs)} of {len(self.index['runs'])} runs, in {self.folder})"

    @cached_property
    def runs(self) -> pd.DataFrame:
        """A row per run, as in runs.csv."""
        runs = self._stored.drop(columns="trace")
        standings = {
            name: standing(name, self.index["instances"][name]["known"], own) for name, own in runs.groupby("instance")
        }
        best = pd.DataFrame([standings[name] for name in runs["instance"]], columns=["best", "best_bound", "proven"])
        value = runs["objective"].where(runs["status"].isin(VALID) & (self.index["problem"] != "front"))
        runs.insert(7, "gap_to_best", _excess(value, best["best"].astype(float)))
        runs.insert(8, "gap_to_bound", 1 - 1 / (1 + _excess(value, best["best_bound"].astype(float))))
        runs.insert(9, "best_is_proven", best["proven"].astype(bool))
        runs.insert(10, "best", best["best"].astype(float))
        runs.insert(11, "size", [self.index["instances"][name]["size"] for name in runs["instance"]])
        unused = [column for column in _EXTRAS if runs[column].isna().all()]
        return runs.drop(columns=unused).join(self._front_figures(runs))

    @property
    def traces(self) -> pd.Series:
        """By the rows of `runs`: its steps of [seconds, objective], or for a front its points."""
        return self._stored["trace"]

    def solution(self, instance: str, method: str, seed: int = 0) -> Record:
        """A run's answer and details, as result.json holds them."""
        for entry in self.index["runs"]:
            wanted = (entry["instance"], entry["method"], entry["seed"]) == (instance, method, seed)
            if wanted and (record := stored(self.folder, entry["key"])):
                return record
        raise InputError(f"The study has no finished run of {method} on {instance} with seed {seed}. See its runs.")

    def tables(self) -> dict[str, pd.DataFrame]:
        """The tables of the report, by name."""
        from partita.study.tables import tables

        return tables(self)

    @cached_property
    def _stored(self) -> pd.DataFrame:
        rows = [entry | _row(record) for entry in self.index["runs"] if (record := stored(self.folder, entry["key"]))]
        runs = pd.DataFrame(rows, columns=["instance", "method", "seed", *_FIGURES, *_EXTRAS, "key", "trace"])
        return runs.astype(dict.fromkeys(("objective", "bound", "seconds", *_EXTRAS[:3]), float))

    def _front_figures(self, runs: pd.DataFrame) -> pd.DataFrame:
        if self.index["problem"] != "front" or runs.empty:
            return pd.DataFrame(index=runs.index)
        return pd.concat(front_metrics(dict(own)) for _, own in self.traces.groupby(runs["instance"]))


def load(folder: str | PathLike[str]) -> Study:
    """The study in `folder`, finished or not. Only data is read."""
    path = Path(folder) / "study.json"
    try:
        index = json.loads(path.read_text(encoding="utf-8"))
        if index["format"] != FORMAT:
            raise InputError(
                f"{folder} has format {index['format']}, and this version reads {FORMAT}. Upgrade Partita."
            )
        (study := Study(Path(folder), index)).runs  # noqa: B018
    except InputError:
        raise
    except (OSError, ValueError, LookupError, TypeError, AttributeError) as error:
        raise InputError(
            f"{folder} holds no readable study ({error}). Name a folder that `partita study` wrote."
        ) from error
    return study


def stored(folder: Path, key: str) -> Record | None:
    """A finished run. A damaged file counts as none, and the run is repeated."""
    try:
        record = json.loads((folder / "runs" / f"{Path(key).name}.json").read_text(encoding="utf-8"))
    except (OSError, ValueError):
        return None
    return record if isinstance(record, dict) and "status" in record else None


def store(path: Path, content: Mapping[str, Any]) -> None:
    with staged(path.parent) as stage:
        (stage / path.name).write_text(json.dumps(plain(content), default=str), encoding="utf-8")


def standing(name: str, known: Mapping[str, Any] | None, runs: pd.DataFrame) -> tuple[float, float, bool]:
    """An instance's best value, its best bound, and whether they meet. A contradiction among them is an error."""
    valid = runs[runs["status"].isin(VALID)]
    bounds = runs["bound"].mask(runs["status"] == "infeasible", np.inf).dropna()
    found, bound = valid["objective"].min(), bounds.max()
    if (bound == np.inf and len(valid)) or found < bound - _TOLERANCE * abs(bound):
        raise BrokenProofError(
            f"On {name}, {_who(runs, valid['objective'].idxmin())} has a valid answer of {found:.10g}, below the bound "
            f"{bound:.10g} that {_who(runs, bounds.idxmax())} proved. That is a bug."
        )
    if known:
        slack = known["rounding"] + _TOLERANCE * abs(known["value"])
        if (known["optimal"] and found < known["value"] - slack) or known["value"] < bound - slack:
            raise BrokenProofError(
                f"On {name}, the known value {known['value']:.10g} contradicts the runs, whose best answer is "
                f"{found:.10g} and whose best proven bound is {bound:.10g}. That is a bug, or the known value is for "
                "another problem."
            )
        found = found if found <= known["value"] + known["rounding"] else known["value"]
        bound = found if known["optimal"] else min(bound, found)
    return found, np.nan if bound == np.inf else bound, is_proof(found, bound)


def _who(runs: pd.DataFrame, row: Any) -> str:
    return f"{runs.at[row, 'method']} (seed {runs.at[row, 'seed']})"


def _row(record: Record) -> dict[str, Any]:
    steps = [step[:2] for step in record.get("details", {}).get("history", ()) if step[1] is not None]
    if record["status"] in VALID:
        steps.append([record["seconds"], record["objective"]])
    points = [[point["dispersion"], point["imbalance"]] for point in record.get("points", ())]
    return {name: record.get(name) for name in (*_FIGURES, *_EXTRAS)} | {
        "trace": points if "points" in record else steps
    }


def _excess(value: pd.Series, base: pd.Series) -> pd.Series:
    """value / base − 1, which is 0 where they are equal but for rounding, and infinite above a base of 0."""
    return (value / base - 1).mask((value - base).abs() <= 1e-12 * base.abs(), 0.0)
