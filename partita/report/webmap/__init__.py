"""The report's web map: the data that its scripts, in templates/map, draw with Leaflet."""

from partita.report.webmap.data import Colouring, web_map

__all__ = ["Colouring", "web_map"]
