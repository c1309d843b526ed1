"""From a table of customers to a segmentation problem."""

from collections.abc import Iterable, Mapping
from dataclasses import replace
from typing import Any

import numpy as np
from scipy.sparse import csr_array

from partita.core.errors import InputError, assignments, count, group_numbers, listing, share, suggestion
from partita.instances.io.files import Reading
from partita.instances.io.locations import Axes, given_axes, locate, usual_axes
from partita.instances.io.matrices import distances_between
from partita.instances.io.rows import Rows, identify
from partita.instances.io.table import folded, read_table
from partita.instances.segment import attributes
from partita.problems.segment import LOCATION, SegmentProblem, Term
from partita.problems.space import Space

Columns = str | Iterable[str] | None
SCALES = ("mean", "none")
MOST_LOCATED = 300_000


def read_segment(
    source: Any,
    p: int | str | Iterable[int],
    *,
    mix: Columns = None,
    volumes: Any = None,
    volume: str | None = None,
    category: Columns = None,
    numeric: Columns = None,
    weights: Mapping[str, Any] | str | None = None,
    scale: str = "mean",
    min_size: int = 1,
    max_size: int | None = None,
    id: str | None = None,
    x: str | None = None,
    y: str | None = None,
    lat: str | None = None,
    lon: str | None = None,
    distances: Any = None,
    sheet: str | int | None = None,
    decimal: str | None = None,
    encoding: str | None = None,
) -> SegmentProblem:
    """Read customers from a file or a DataFrame. `p` is a number, or a range to compare such as "5-30".

    The product mix comes from the columns `mix` (names, or a pattern such as "btl_*"), or from a long table `volumes`
    of customer, product and `volume`. `weights` are by term: "location", "mix" or a column; one that is not named has
    weight 1. docs/segment.md gives the rules for gaps in the data.
    """
    if scale not in SCALES:
        raise InputError(f'There is no scale "{scale}". {suggestion(scale, SCALES)}')
    rows = identify(table := read_table(source, reading := Reading(sheet, decimal, encoding)), id)
    named = {} if weights is None else assignments("The weights", weights)
    given = {name: share(f'The weight of "{name}"', weight) for name, weight in named.items()}
    axes = given_axes(table, x, y, lat, lon) or usual_axes(table)
    if axes and given.get(LOCATION) == 0 and (table.blanks(axes.east) | table.blanks(axes.north)).any():
        axes = None
        given = {name: weight for name, weight in given.items() if name != LOCATION}
    space = _space(rows, axes, distances)
    columns = {"mix": mix, "category": category, "numeric": numeric}
    chosen = {kind: attributes.chosen_columns(table, names) for kind, names in columns.items()}
    terms = read_terms(rows, space is not None, chosen, volumes, volume)
    sizes = group_numbers("p", p, len(rows.active_ids), "customers")
    terms = [_scaled(term, space, scale, reading) for term in _weighted(terms, given)]
    _note_duplicates(terms, space, sizes[-1], reading)
    roster = rows.roster({**(axes.named() if axes else {}), **chosen, "volume": volume})
    return SegmentProblem(roster, sizes[-1], tuple(terms), space, scale, min_size, max_size, sizes if sizes[1:] else ())


def read_terms(
    rows: Rows, located: bool, columns: Mapping[str, list[str]], volumes: Any, volume: str | None
) -> list[Term]:
    if columns["mix"] and volumes is not None:
        raise InputError("The product mix is given twice. Give --mix or --volumes.")
    terms = [Term(LOCATION, LOCATION, csr_array((len(rows.active_ids), 0)))] * located
    terms += [attributes.wide_mix(rows, columns["mix"])] if columns["mix"] else []
    terms += [] if volumes is None else [attributes.long_mix(rows, volumes, volume)]
    terms += [attributes.category(rows, column) for column in columns["category"]]
    terms += [attributes.numeric(rows, column) for column in columns["numeric"]]
    if not terms:
        raise InputError(
            f"{rows.table.name}: there is nothing to segment by. Give --mix, --category, --numeric or a location. "
            f"The columns are {listing(rows.table.columns, 12)}."
        )
    names = [term.name for term in terms]
    if len(set(names)) < len(names):
        raise InputError(f'Two terms are named "{max(names, key=names.count)}". Use the column once, or rename it.')
    return terms


def _space(rows: Rows, axes: Axes | None, distances: Any) -> Space | None:
    if distances is not None and axes and (rows.active.blanks(axes.east) | rows.active.blanks(axes.north)).any():
        axes = None
    positions = locate(rows, axes) if axes else None
    if positions is not None and len(positions) > MOST_LOCATED:
        raise InputError(
            f"With a location, the limit is {MOST_LOCATED:,} customers, not {len(positions):,}. Segment a sample."
        )
    matrix = None if distances is None else distances_between(distances, rows.ids, rows.active_ids, rows.table.reading)
    return None if positions is None and matrix is None else Space(positions, bool(axes and axes.geographic), matrix)


def _weighted(terms: list[Term], given: Mapping[str, float]) -> list[Term]:
    weights = dict.fromkeys((term.name for term in terms), 1.0)
    names = {folded(term.name): term.name for term in terms}
    for name, weight in given.items():
        if name not in weights and folded(name) not in names:
            raise InputError(f'There is no term "{name}" to weigh. {suggestion(name, list(weights))}')
        weights[name if name in weights else names[folded(name)]] = weight
    if not (total := sum(weights.values())):
        raise InputError("All weights are 0. Give at least one term a weight above 0.")
    return [replace(term, weight=weights[term.name] / total) for term in terms]


def _scaled(term: Term, space: Space | None, scale: str, reading: Reading) -> Term:
    if not term.weight:
        return term
    if not term.sums(space, np.arange(term.values.shape[0]), np.zeros(1, int)).max() > 1e-14 * term.weight * (
        term.kind == "mix"
    ):
        reading.warnings.append(f'The term "{term.name}" is the same for everyone, so it adds nothing.')
        return term
    return replace(term, scale=term.mean(space) / term.weight) if scale == "mean" else term


def _note_duplicates(terms: list[Term], space: Space | None, p: int, reading: Reading) -> None:
    """Customers are told apart by a random projection of each term."""
    rng = np.random.default_rng(0)
    marks = [
        space.points if space is not None and term.kind == LOCATION else term.values @ rng.random(len(term.levels))
        for term in terms
        if term.weight
    ]
    if (distinct := len(np.unique(np.column_stack(marks), axis=0))) < p:
        reading.warnings.append(
            f"There are only {count(distinct, 'distinct customer')} for {p:,} segments, so equal ones are split up."
        )
