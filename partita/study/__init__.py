"""Gap studies: many methods on many instances, with tables, plots and statistics. docs/studies.md describes them."""

from partita.study.fronts import coverage, front_metrics
from partita.study.results import Study, load
from partita.study.running import run
from partita.study.spreading import spread
from partita.study.tuning import Tuning, tune

__all__ = ["Study", "Tuning", "coverage", "front_metrics", "load", "run", "spread", "tune"]
