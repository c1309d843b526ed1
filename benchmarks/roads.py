"""Driving times: what a plan gains from them in the mountains, and how routing copes with a large network."""

import json
import subprocess
import sys
import warnings
from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np
import osmium
import pandas as pd

import partita as pt
from benchmarks.bench import THREADS, Bench, markdown
from benchmarks.process import figures, whole_command
from partita.core.arrays import Floats
from partita.instances.io.files import Reading
from partita.instances.roads.osm import read_network

_SIDE = 708  # junctions, which gives 1,001,112 edges
_BLOCK = 0.001  # degrees
_READ = """
import json, sys, time, partita
started = time.process_time()
partita.read_territory(sys.argv[1], 10, roads=sys.argv[2])
peak = next(line.split()[1] for line in open("/proc/self/status") if line.startswith("VmHWM"))
print(json.dumps([time.process_time() - started, int(peak) / 1024]))
"""


def _stops(positions: Floats, rng: np.random.Generator) -> pd.DataFrame:
    table = pd.DataFrame(positions.round(6), columns=["lon", "lat"]).rename_axis("id").reset_index()
    return table.assign(sales=rng.lognormal(3, 0.6, len(table)).round())


def stops_along(extract: Path, n: int) -> pd.DataFrame:
    """Some 30 m from random bends of the roads, tunnels apart."""
    rng, network = np.random.default_rng(0), read_network(extract, Reading())
    x, y, z = (network.points[rng.choice(network.ends[network.can_stop, 0], n)] + rng.normal(0, 0.03, (n, 3))).T
    return _stops(np.degrees([np.arctan2(y, x), np.arctan2(z, np.hypot(x, y))]).T, rng)


def driving(bench: Bench) -> str:
    """The straight-line plan is driven from each territory's best centre by road, which flatters it."""
    extract = bench.data / "roads" / "andorra.osm.pbf"
    with TemporaryDirectory() as folder, warnings.catch_warnings(action="ignore", category=pt.InputWarning):
        stops_along(extract, 1000).to_csv(file := Path(folder) / "stops.csv", index=False)
        run = whole_command("territory", file, "-p", 10, "--balance", "sales", "--roads", extract)
        straight = pt.solve(pt.read_territory(file, 10, balance="sales"), time_limit=5, threads=THREADS)
        driven = pt.evaluate(pt.read_territory(file, 10, balance="sales", roads=extract), straight.labels)
    assert driven.objective is not None
    comparison = {
        "minutes per stop": f"{run['objective'] / 1000:.2f}",
        "the straight-line plan": f"{driven.objective / run['objective'] - 1:+.1%}",
        "its territories in pieces by road": int((~driven.summary()["connected"]).sum()),
    }
    return markdown([{"input": "Andorra, 1,000 stops, p = 10"} | figures(run) | comparison])


def write_grid(path: Path, side: int) -> None:
    """Crooked streets of which every third is one-way, with a secondary road every 10 and a primary one every 50.

    Every node is a junction, so no edge goes with a bend or a dead end, as most do in a real extract.
    """
    ids = 1 + np.arange(side**2).reshape(side, side)
    positions = _BLOCK * (np.column_stack(np.divmod(ids.ravel() - 1, side)) + 1000.0)
    positions += np.random.default_rng(0).uniform(-_BLOCK / 3, _BLOCK / 3, positions.shape)
    with osmium.SimpleWriter(path) as writer:
        for at, position in enumerate(positions.tolist(), 1):
            writer.add_node(osmium.osm.mutable.Node(id=at, location=tuple(position)))
        for at, nodes in enumerate([*ids.tolist(), *ids.T.tolist()]):
            kind = "residential" if at % 10 else "secondary" if at % 50 else "primary"
            tags = {"highway": kind, "oneway": {1: "yes", 4: "-1"}.get(at % 6, "no")}
            writer.add_way(osmium.osm.mutable.Way(id=at + 1, nodes=nodes, tags=tags))


def routing(_: Bench) -> str:
    """From the file to the problem, in a process of its own."""
    rng = np.random.default_rng(0)
    with TemporaryDirectory() as folder:
        write_grid(extract := Path(folder) / "grid.osm.pbf", _SIDE)
        stops = _stops(_BLOCK * rng.uniform(1000, 1000 + _SIDE - 1, (2000, 2)), rng)
        stops.to_csv(file := Path(folder) / "stops.csv", index=False)
        seconds, peak = json.loads(
            subprocess.check_output([sys.executable, "-W", "ignore", "-c", _READ, file, extract])
        )
    sizes = {"edges": f"{2 * _SIDE * (_SIDE - 1):,}", "stops": f"{len(stops):,}"}
    return markdown([sizes | {"reading and routing (CPU s)": f"{seconds:.0f}", "peak memory (MB)": f"{peak:,.0f}"}])


TABLES = (driving, routing)
