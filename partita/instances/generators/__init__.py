"""Synthetic instances of any size, as the tables that the readers take."""
