"""Reading customers: their `attributes` become terms, which `weighting` weighs. `assign` reads new ones alike.

The terms come from `mix`, with its `orders` and their `order_columns`, and from `numbers`, with its `dates`.
"""

from partita.instances.segment.reader import read_segment

__all__ = ["read_segment"]
