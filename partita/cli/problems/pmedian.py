"""`partita pmedian`."""

from pathlib import Path
from typing import Annotated

from typer import Argument, Option

import partita
from partita.cli.flags import (
    FileFlags,
    ModelFile,
    PlaceFlags,
    RunFlags,
)
from partita.cli.running import run_command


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
