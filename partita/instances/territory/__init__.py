"""Reading a territory problem from tables, benchmark files, graphs and map layers."""

from partita.instances.territory.reader import read_territory

__all__ = ["read_territory"]
