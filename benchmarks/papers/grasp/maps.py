"""Generated maps with as few edges as the authors' own.

Their public DU files have under two edges to a unit. The Delaunay triangulation has three, and long ones along
the rim. Its Gabriel graph (Gabriel and Sokal, 1969) has under two, and is still connected.
"""

from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd
from scipy.spatial import KDTree

import partita as pt
from benchmarks.papers.experiments import Experiments
from partita.study.design import combinations, described


def on_gabriel_graphs(experiments: Experiments) -> Experiments:
    """The same studies, in which each generated map has the edges of its Gabriel graph."""
    return _OnGabrielGraphs(**vars(replace(experiments, runs=experiments.runs / "gabriel")))


def gabriel_edges(units: pd.DataFrame) -> pd.DataFrame:
    """The pairs of ids for which the circle that has the two as its diameter holds no other unit."""
    places = units[["x", "y"]].to_numpy()
    edges = pt.read_territory(units, 1, balance="customers", adjacency="delaunay").edges
    nearest_to_middle = KDTree(places).query(places[edges].mean(axis=1))[1]
    kept = np.any(edges == nearest_to_middle[:, None], axis=1)
    return pd.DataFrame(units["id"].to_numpy()[edges[kept]], columns=["from", "to"])


class _OnGabrielGraphs(Experiments):
    def settings(self, name: str) -> dict[str, Any]:
        settings = super().settings(name)
        choices = [choice for entry in settings["instances"] for choice in combinations(entry["generate"])]
        return settings | {"instances": [_instance(choice) for choice in choices]}


def _instance(choice: dict[str, Any]) -> dict[str, Any]:
    units = pt.generate_territory(**choice)
    return {"file": units, "name": described("generated", choice), "options": {"edges": gabriel_edges(units)}}
