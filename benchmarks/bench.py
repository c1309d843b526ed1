"""What the tables share: the data folder, running a study, and Markdown."""

import re
import sys
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import pandas as pd

import partita as pt
from partita.study.known import options_of
from partita.study.results import VALID

THREADS = 2
DU = {"balance": "w1,w2", "tolerance": 0.05}


@dataclass(frozen=True)
class Bench:
    data: Path
    folder: Path

    def references(self, problem: str, containing: str = "") -> list[dict[str, Any]]:
        """As instances: the rows of reference.csv for a problem whose file and options together match a pattern."""
        rows = pd.read_csv(self.data / "reference.csv", keep_default_na=False)
        names = (rows["file"] + " " + rows["options"]).str.strip()
        chosen = rows.assign(name=names)[(rows["problem"] == problem) & names.str.contains(containing)]
        self.folder.mkdir(parents=True, exist_ok=True)
        rows.assign(instance=names)[["instance", "value", "kind"]].to_csv(self.folder / "known.csv", index=False)
        return [self.file(row.file, row.name, **options_of(row.options)) for row in chosen.itertuples()]

    def file(self, path: str, name: str = "", **options: Any) -> dict[str, Any]:
        files = {key: str(self.data / options[key]) for key in options.keys() & {"distances", "edges"}}
        return {"file": self.data / path, "name": name or path, "options": options | files}

    def du(self, n: int, number: int, **options: Any) -> dict[str, Any]:
        name = " ".join(map(str, (f"DU{n}-{number}", *options.values())))
        return self.file(f"territory/du/{'2' * (n < 150)}DU{n}-05-{number}.dat", name, **DU | options)

    def study(self, problem: str, instances: Any, methods: Any, part: str = "study", **settings: Any) -> pd.DataFrame:
        """The runs of a study, each with its `trace`, whether it is `valid`, and its `known` value."""
        known = {"known": str(self.folder / "known.csv")} if (self.folder / "known.csv").exists() else {}
        design = {
            "problem": problem,
            "instances": instances,
            "methods": methods,
            "threads": THREADS,
            **known,
            **settings,
        }
        return runs_of(pt.study.run(design, self.folder / part, progress=tell))


def runs_of(study: pt.study.Study) -> pd.DataFrame:
    runs, cases = study.runs, study.index["instances"]
    known = pd.Series([(cases[name]["known"] or {}).get("value") for name in runs["instance"]], dtype=float)
    return runs.assign(
        trace=study.traces, valid=runs["status"].isin(VALID), proven=runs["status"] == "optimal", known=known
    )


def seconds_to(run: Any, value: float = float("inf")) -> float:
    """When a run first held a valid answer of at most `value`."""
    return min((at for at, objective in run.trace if objective <= value), default=float("nan"))


def listed(values: Iterable[float], form: str) -> str:
    return ", ".join(format(value, form) for value in values).replace("nan", "never")


def markdown(rows: Iterable[Mapping[str, Any]]) -> str:
    table = pd.DataFrame(list(rows), dtype=object).fillna("")
    lines = [list(table.columns), ["---"] * table.shape[1], *table.astype(str).to_numpy().tolist()]
    return "\n".join(f"| {' | '.join(line)} |" for line in lines)


def publish(page: Path, name: str, table: str) -> None:
    text = page.read_text(encoding="utf-8")
    block = f"<!-- {name} -->\n{table}\n<!-- end -->"
    text, found = re.subn(rf"<!-- {name} -->.*?<!-- end -->", lambda _: block, text, flags=re.DOTALL)
    page.write_text(text if found else f"{text}\n{block}\n", encoding="utf-8")


def tell(done: int, total: int, run: dict[str, Any]) -> None:
    print(f"[{done}/{total}]", *run.values(), file=sys.stderr)
