"""Reading customers: their `attributes` become terms, which `weighting` weighs. `assign` reads new ones alike."""

from partita.instances.segment.reader import read_segment

__all__ = ["read_segment"]
