"""A command per problem. Each turns its flags into a call of the problem's reader."""

from pathlib import Path
from typing import Annotated, Any

from typer import Argument, Option

import partita
from partita.cli.flags import FileFlags, MapFlags, PlaceFlags, RunFlags, SideConstraintFlags, Text, Texts
from partita.cli.generate import Out
from partita.cli.running import answer, finish, introduce, run_command
from partita.cli.tables import check_table, is_assigned, write_table
from partita.cli.terminal import tell
from partita.core.errors import InputError

Volumes = Annotated[Path | None, Option(help="Volumes as rows of customer, product, volume.", metavar="FILE")]
ModelFile = Annotated[Path | None, Option(help="Also export the exact model.", metavar="FILE.lp|FILE.mps")]


def territory(
    *,
    file: Annotated[Path, Argument(help="A table, a map layer, a graph or a .dat file.")],
    p: Annotated[int | None, Option("-p", help="The number of territories.", metavar="N")] = None,
    objective: Annotated[str, Option(help="What to minimise.", metavar="median|inertia|center|diameter")] = "median",
    on_map: MapFlags,
    rules: SideConstraintFlags,
    places: PlaceFlags,
    files: FileFlags,
    write_model: ModelFile = None,
    run: RunFlags,
) -> None:
    """Design connected, balanced and compact territories."""
    options = on_map.options() | vars(rules) | vars(places) | vars(files)
    problem = partita.read_territory(file, p, objective=objective, **options)
    run_command(problem, run, write_model)


def front(
    *,
    file: Annotated[Path, Argument(help="A table, a map layer, a graph or a .dat file.")],
    p: Annotated[int | None, Option("-p", help="The number of territories.", metavar="N")] = None,
    equalize: Annotated[str, Option(help="The activity whose imbalance is traded against dispersion.", metavar="COL")],
    pick: Annotated[Text, Option(help="Give this one plan, as a territory result.", metavar="knee|INDEX")] = None,
    on_map: MapFlags,
    places: PlaceFlags,
    files: FileFlags,
    run: RunFlags,
) -> None:
    """Find the plans that trade compactness against the balance of one activity."""
    if pick not in (None, "knee") and not str(pick).removeprefix("-").isdecimal():
        raise InputError(f'--pick is "{pick}". Give knee, or the index of a point.')
    problem = partita.read_front(file, p, equalize=equalize, **on_map.options() | vars(places) | vars(files))
    introduce(problem, run)
    found: Any = answer(problem, run)
    try:
        found = found.pick(pick) if pick is not None and found.points else found
    except InputError:
        if run.out:
            found.save(run.out, xlsx=run.xlsx)
            tell(f"The whole front is in {run.out}.")
        raise
    finish(found, run)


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


def hcp(
    *,
    file: Annotated[
        list[Path], Argument(help="Card sorts or stacked matrices; or a matrix per person, or their folder.")
    ],
    groups: Annotated[str, Option(help="The number of groups, or a range to compare.", metavar="G|A-B")],
    dissimilarity: Annotated[
        str, Option(help="Between cards in different piles.", metavar="binary|pile-size")
    ] = "binary",
    clusters: Annotated[
        Text, Option(help="How many each person expects. [default: their piles]", metavar="N|COL|FILE")
    ] = None,
    layout: Annotated[
        Text, Option(help="wide, wide-by-person, long, piles or stacked. [default: detected]", metavar="NAME")
    ] = None,
    id: Annotated[Text, Option("--id", help="The column of people.", metavar="COL")] = None,
    card: Annotated[Text, Option(help="The column of cards, in a long sort.", metavar="COL")] = None,
    pile: Annotated[Text, Option(help="The column of piles, in a long sort.", metavar="COL")] = None,
    names: Annotated[Path | None, Option(help="The names of numbered cards, one per line.", metavar="FILE")] = None,
    files: FileFlags,
    write_model: ModelFile = None,
    run: RunFlags,
) -> None:
    """Group people who see objects alike, and cluster the objects for each group."""
    options = {"dissimilarity": dissimilarity, "clusters": clusters, "layout": layout, "names": names, **vars(files)}
    problem = partita.read_hcp(file[0] if len(file) == 1 else file, groups, id=id, card=card, pile=pile, **options)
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
