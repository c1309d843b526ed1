"""A command per problem. Each turns its flags into a call of the problem's reader."""

from pathlib import Path
from typing import Annotated

from typer import Argument, Option

import partita
from partita.cli.flags import FileFlags, MapFlags, PlaceFlags, RunFlags
from partita.cli.running import run_command

ModelFile = Annotated[Path | None, Option(help="Also export the exact model.", metavar="FILE.lp|FILE.mps")]


def territory(
    *,
    file: Annotated[Path, Argument(help="A table, a map layer, a graph or a .dat file.")],
    p: Annotated[int | None, Option("-p", help="The number of territories.", metavar="N")] = None,
    objective: Annotated[str, Option(help="What to minimise.", metavar="median|inertia|center|diameter")] = "median",
    on_map: MapFlags,
    places: PlaceFlags,
    files: FileFlags,
    write_model: ModelFile = None,
    run: RunFlags,
) -> None:
    """Design connected, balanced and compact territories."""
    problem = partita.read_territory(file, p, objective=objective, **on_map.options(), **vars(places), **vars(files))
    run_command(problem, run, write_model)


def pmedian(
    *,
    file: Annotated[Path, Argument(help="An OR-Library file, a matrix of costs, or a table of points.")],
    p: Annotated[int | None, Option("-p", help="The number of medians.", metavar="N")] = None,
    weight: Annotated[str | None, Option(help="A column that weighs each point's distance.", metavar="COL")] = None,
    places: PlaceFlags,
    files: FileFlags,
    write_model: ModelFile = None,
    run: RunFlags,
) -> None:
    """Choose p medians that serve all units at least cost."""
    run_command(partita.read_pmedian(file, p, weight=weight, **vars(places), **vars(files)), run, write_model)
