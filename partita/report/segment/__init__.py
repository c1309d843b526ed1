"""How segments are shown: who is in each, what sets it apart, and how firmly each customer belongs."""

from partita.report.segment.view import SegmentView

__all__ = ["SegmentView"]
