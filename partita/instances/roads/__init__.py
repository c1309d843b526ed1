"""`--roads`: driving minutes and adjacency from an OpenStreetMap extract.

`osm` reads the file into a `network`, with the tags understood as `profile` says. `snapping` puts the units on it,
`driving` finds the times between them, and `voronoi` who borders whom.
"""

from partita.instances.roads.driving import Roads, read_roads

__all__ = ["Roads", "read_roads"]
