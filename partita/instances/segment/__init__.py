"""Reading customers."""

from partita.instances.segment.reader import read_segment

__all__ = ["read_segment"]
