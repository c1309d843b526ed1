"""Running one paper's study files, at the default size or the paper's own."""

import tomllib
from contextlib import chdir
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import partita as pt
from benchmarks.bench import tell


@dataclass(frozen=True)
class Experiments:
    """The studies of a paper. Their finished runs are kept, so a second call does only what is missing."""

    paper: Path
    """The folder of study files. Its `full.toml` has a table per study, with the keys that differ at full size."""
    data: Path
    """What the paths in a study file start from."""
    runs: Path
    full: bool = False
    workers: int | None = None
    scheduler: str | None = None

    def settings(self, name: str) -> dict[str, Any]:
        """The study file NAME.toml, at the size that was asked for."""
        return self._read(name) | (self._read("full").get(name, {}) if self.full else {})

    def study(self, name: str) -> pt.study.Study:
        with chdir(self.data):
            return pt.study.run(
                self.settings(name), self.runs / name, workers=self.workers, scheduler=self.scheduler, progress=tell
            )

    def _read(self, name: str) -> dict[str, Any]:
        return tomllib.loads((self.paper / f"{name}.toml").read_text(encoding="utf-8"))
