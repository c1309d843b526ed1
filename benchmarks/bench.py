"""Running the `partita` command as a user would, one process per run, and setting figures as Markdown."""

import hashlib
import json
import os
import shlex
import subprocess
import sys
import time
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import pandas as pd

THREADS = 2
Record = dict[str, Any]

# A child's peak memory starts at its parent's, so a small process stands in between.
_MEASURED = """
import resource, subprocess, sys
code = subprocess.call(sys.argv[1:])
print(resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss, file=sys.stderr)
sys.exit(code)
"""


@dataclass(frozen=True)
class Bench:
    data: Path
    runs: Path
    resume: bool

    def references(self, problem: str, containing: str = "") -> list[Any]:
        """The rows of reference.csv for a problem, whose file and options together contain some text."""
        rows = pd.read_csv(self.data / "reference.csv", keep_default_na=False)
        chosen = (rows["problem"] == problem) & (rows["file"] + " " + rows["options"]).str.contains(containing)
        return list(rows[chosen].itertuples())

    def scratch(self, name: str) -> Path:
        self.runs.mkdir(parents=True, exist_ok=True)
        return self.runs.resolve() / name

    def run(self, command: str, environment: Mapping[str, str] | None = None) -> Record:
        """result.json of a command that is run in the data folder, with the process's `wall` time and `peak_mb`."""
        return self.once(f"{command} {environment or ''}", lambda: self._process(command, environment or {}))

    def once(self, key: str, measure: Callable[[], Record]) -> Record:
        """Take a measurement and store it, or when resuming use the stored one."""
        stored = self.scratch(hashlib.sha256(key.encode()).hexdigest()[:16] + ".json")
        if not (self.resume and stored.exists()):
            record = measure()
            stored.write_text(json.dumps(record | {"key": key}))
            print(key, *(record.get(name) for name in ("status", "objective", "bound", "seconds")), file=sys.stderr)
        return json.loads(stored.read_text())

    def _process(self, command: str, environment: Mapping[str, str]) -> Record:
        arguments = [sys.executable, "-m", "partita", *shlex.split(command), "--threads", str(THREADS), "--json"]
        output, errors = self.scratch("output"), self.scratch("errors")
        started = time.perf_counter()
        with output.open("w") as out, errors.open("w") as err:
            command_line = [sys.executable, "-c", _MEASURED, *arguments]
            process = subprocess.run(
                command_line, cwd=self.data, env={**os.environ, **environment}, stdout=out, stderr=err
            )
        if process.returncode not in (0, 3):
            raise RuntimeError(f"partita {command} failed:\n{errors.read_text()}")
        measured = {"wall": time.perf_counter() - started, "peak_mb": int(errors.read_text().split()[-1]) / 1024}
        return json.loads(output.read_text()) | measured


def is_valid(record: Record) -> bool:
    return record["status"] in ("optimal", "feasible")


def seconds_to(record: Record, value: float = float("inf")) -> float:
    """When the run first held a valid answer of at most `value`."""
    steps = record["details"]["history"]
    return min((at for at, objective, _ in steps if objective is not None and objective <= value), default=float("nan"))


def markdown(rows: Iterable[Mapping[str, Any]]) -> str:
    table = pd.DataFrame(list(rows), dtype=object).fillna("")
    lines = [list(table.columns), ["---"] * table.shape[1], *table.astype(str).to_numpy().tolist()]
    return "\n".join(f"| {' | '.join(line)} |" for line in lines)
