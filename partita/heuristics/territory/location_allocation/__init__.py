"""A search over centres alone: `transportation` values a set of them, and `center_search` moves them."""
