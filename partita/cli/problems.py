"""A command per problem. Each turns its flags into a call of the problem's reader."""

from pathlib import Path
from typing import Annotated

from typer import Argument, Option

import partita
from partita.cli.flags import FileFlags, MapFlags, PlaceFlags, RunFlags
from partita.cli.running import run_command


def territory(
    *,
    file: Annotated[Path, Argument(help="A table, a map layer, a graph or a .dat file.")],
    p: Annotated[int | None, Option("-p", help="The number of territories.", metavar="N")] = None,
    objective: Annotated[str, Option(help="What to minimise.", metavar="median|inertia|center|diameter")] = "median",
    on_map: MapFlags,
    places: PlaceFlags,
    files: FileFlags,
    run: RunFlags,
) -> None:
    """Design connected, balanced and compact territories."""
    options = on_map.options() | vars(places) | vars(files)
    run_command(partita.read_territory(file, p, objective=objective, **options), run)
