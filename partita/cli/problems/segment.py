"""`partita segment` and `partita assign`."""

from pathlib import Path
from typing import Annotated, Any

from typer import Argument, Option

import partita
from partita.cli.flags import (
    FileFlags,
    ModelFile,
    PlaceFlags,
    RunFlags,
    Text,
    Texts,
)
from partita.cli.generate import Out
from partita.cli.running import run_command
from partita.cli.tables import check_table, is_assigned, write_table
from partita.cli.terminal import tell

Volumes = Annotated[Path | None, Option(help="Volumes as rows of customer, product, volume.", metavar="FILE")]


def segment(
    *,
    file: Annotated[Path, Argument(help="A table with a row per customer.")],
    p: Annotated[str, Option("-p", help="The number of segments, or a range to compare.", metavar="N|A-B")],
    mix: Annotated[Texts, Option(help="The columns of volumes, one per product.", metavar="'GLOB'|COL,...")] = None,
    volumes: Volumes = None,
    volume: Annotated[Text, Option(help="The column of volumes in that file.", metavar="COL")] = None,
    category: Annotated[Texts, Option(help="Columns in which customers are alike or not.", metavar="COL,...")] = None,
    numeric: Annotated[Texts, Option(help="Columns of numbers.", metavar="COL,...")] = None,
    weights: Annotated[Texts, Option(help="Of location, mix or a column. [default: 1]", metavar="TERM=W,...")] = None,
    scale: Annotated[str, Option(help="Divide each term by its mean, or not.", metavar="mean|none")] = "mean",
    min_size: Annotated[int, Option(help="The fewest customers in a segment.", metavar="N")] = 1,
    max_size: Annotated[int | None, Option(help="The most customers in a segment.", metavar="N")] = None,
    places: PlaceFlags,
    files: FileFlags,
    write_model: ModelFile = None,
    run: RunFlags,
) -> None:
    """Segment customers by location, product mix, categories and numbers."""
    terms: dict[str, Any] = {"mix": mix, "volumes": volumes, "volume": volume, "category": category, "numeric": numeric}
    terms |= {"weights": ",".join(weights or []), "scale": scale}
    problem = partita.read_segment(
        file, p, min_size=min_size, max_size=max_size, **terms, **vars(places), **vars(files)
    )
    run_command(problem, run, write_model)


def assign(
    *,
    result: Annotated[Path, Argument(help="The folder that `partita segment --out` wrote.")],
    file: Annotated[Path, Argument(help="New customers, with the same columns.")],
    volumes: Volumes = None,
    id: Annotated[Text, Option("--id", help="The column of ids.", metavar="COL")] = None,
    files: FileFlags,
    out: Out = None,
) -> None:
    """Put new customers into the segments of a saved result."""
    from partita.instances.segment.assign import read_newcomers
    from partita.report.folder import FILES
    from partita.report.views import labelled

    saved = partita.load(result)
    new = read_newcomers(saved.problem, file, volumes, id, **vars(files))
    for warning in new.roster.warnings:
        tell(f"Warning: {warning}", "yellow")
    folder = result if result.is_dir() else result.parent
    own = is_assigned(new.roster.table.columns, saved.labels.dropna().unique())
    inputs = [*new.roster.inputs, *(str(folder / name) for name in FILES)]
    check_table(out, own, inputs)
    write_table(labelled(new.roster, new.segments(saved.labels)), out, own, inputs)
