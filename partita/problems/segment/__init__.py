"""Customer segmentation: its terms, its data and its evaluator."""

from partita.problems.segment.data import SegmentProblem
from partita.problems.segment.terms import LOCATION, Term

__all__ = ["LOCATION", "SegmentProblem", "Term"]
