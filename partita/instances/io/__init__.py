"""Reading, one way: bytes, a table, its columns."""
