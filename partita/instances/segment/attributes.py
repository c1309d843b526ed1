"""What a table says about its customers: product mix, categories and numbers."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, replace
from fnmatch import fnmatchcase
from typing import Any

import numpy as np
import pandas as pd
from scipy.sparse import csr_array, vstack

from partita.core.errors import InputError, count, listing, suggestion
from partita.instances.io.columns import Table, folded, warn_of_lookalikes
from partita.instances.io.rows import Rows
from partita.instances.io.table import read_table
from partita.problems.segment import LOCATION, Term

Columns = str | Iterable[str] | None
EMPTY = "(empty)"


@dataclass(frozen=True)
class AttributeOptions:
    """What the user wants customers told apart by, beside their location."""

    mix: Columns = None
    category: Columns = None
    numeric: Columns = None
    volumes: Any = None
    volume: str | None = None

    def columns(self, table: Table) -> dict[str, list[str]]:
        """The table's columns for each kind of term."""
        return {kind: _chosen_columns(table, getattr(self, kind)) for kind in ("mix", "category", "numeric")}


def read_terms(rows: Rows, located: bool, columns: Mapping[str, list[str]], options: AttributeOptions) -> list[Term]:
    """The terms of the active rows, not yet weighted or scaled."""
    if columns["mix"] and options.volumes is not None:
        raise InputError("The product mix is given twice. Give --mix or --volumes.")
    terms = [Term(LOCATION, LOCATION, csr_array((len(rows.active_ids), 0)))] * located
    terms += [_wide_mix(rows, columns["mix"])] if columns["mix"] else []
    terms += [] if options.volumes is None else [_long_mix(rows, options.volumes, options.volume)]
    terms += [_category(rows, column) for column in columns["category"]]
    terms += [_numeric(rows, column) for column in columns["numeric"]]
    if not terms:
        raise InputError(
            f"{rows.table.name}: there is nothing to segment by. Give --mix, --category, --numeric or a location. "
            f"The columns are {listing(rows.table.columns, 12)}."
        )
    names = [term.name for term in terms]
    if len(set(names)) < len(names):
        raise InputError(f'Two terms are named "{max(names, key=names.count)}". Use the column once, or rename it.')
    return terms


def _chosen_columns(table: Table, names: str | Iterable[Any] | None) -> list[str]:
    """Columns by name or by a pattern such as btl_*. Text may hold several, with commas between."""
    columns = []
    for given in [names] if isinstance(names, str) else map(str, () if names is None else names):
        for name in [given] if table.find([given]) else filter(None, map(str.strip, given.split(","))):
            if table.find([name]) or not set(name) & set("*?["):
                columns.append(table.column(name))
            elif found := [column for column in table.columns if fnmatchcase(folded(column), folded(name))]:
                columns += found
            else:
                raise InputError(f'{table.name}: no column matches "{name}". {suggestion(name, table.columns)}')
    return list(dict.fromkeys(columns))


def _wide_mix(rows: Rows, columns: list[str]) -> Term:
    """An empty cell is a volume of 0."""
    table = rows.active
    volumes = vstack([csr_array(table.numbers(column, blank=0.0)[None]) for column in columns])
    return _shares(rows, csr_array(volumes.T), columns)


def _long_mix(rows: Rows, source: Any, volume: str | None) -> Term:
    """From rows of customer, product and volume. Repeated pairs add up."""
    reading = rows.table.reading
    table = read_table(source, replace(reading, sheet=None))
    customer = table.find([str(rows.ids.name), "customer", "id"]) or table.columns[0]
    amount = table.column(volume) if volume else table.find(["volume", "quantity", "qty"])
    others = [column for column in table.columns if column not in (customer, amount)]
    product = table.find(name for name in ("product", "sku", "item") if name != customer) or next(iter(others), None)
    amount = amount or next((column for column in others if column != product), None)
    if product is None or amount is None:
        raise InputError(f"{table.name} needs three columns: the customer, the product and the volume.")
    reading.notes.append(f'Volumes: "{amount}" by "{customer}" and "{product}". --volume names another column.')
    names = pd.Index(table.texts(customer))
    amounts = table.numbers(amount, blank=0.0)
    if (unknown := ~names.isin(rows.ids)).all():
        raise InputError(f'{table.name}, column "{customer}": none of these ids is a customer. Name theirs with --id.')
    if unknown.any():
        lines = count(int(unknown.sum()), "row")
        reading.warnings.append(
            f"{table.name}: {lines} with unknown customers did not count: {listing(names[unknown].unique())}."
        )
    row = rows.active_ids.get_indexer(names)
    column, products = pd.factorize(table.texts(product)[row >= 0])
    volumes = csr_array((amounts[row >= 0], (row[row >= 0], column)), shape=(len(rows.active_ids), len(products)))
    return _shares(rows, volumes, products)


def _shares(rows: Rows, volumes: csr_array, products: Iterable[str]) -> Term:
    warnings = rows.table.reading.warnings
    if len(returns := np.flatnonzero(volumes.data < 0)):
        owners = rows.active_ids[np.unique(np.searchsorted(volumes.indptr, returns, side="right") - 1)]
        warnings.append(f"{count(len(returns), 'negative volume')} (net returns) counted as 0, for: {listing(owners)}.")
        volumes.data[returns] = 0
    volumes.eliminate_zeros()
    totals = volumes.sum(axis=1)
    if len(idle := rows.active_ids[totals == 0]):
        warnings.append(f"{count(len(idle), 'customer')} bought nothing, so all their shares are 0: {listing(idle)}.")
    shares = csr_array(
        (volumes.data / np.repeat(totals, np.diff(volumes.indptr)), volumes.indices, volumes.indptr), volumes.shape
    )
    return Term("mix", "mix", shares, tuple(products))


def _category(rows: Rows, column: str) -> Term:
    texts = rows.active.texts(column)
    if empty := int((texts == "").sum()):
        warning = f'Column "{column}" is empty for {count(empty, "customer")}, who form a category of their own.'
        rows.table.reading.warnings.append(warning)
    warn_of_lookalikes(texts, f'values of "{column}"', rows.table.reading)
    codes, levels = pd.factorize(np.where(texts == "", EMPTY, texts), sort=True)
    return Term(column, "category", csr_array((np.ones(len(codes)), (np.arange(len(codes)), codes))), tuple(levels))


def _numeric(rows: Rows, column: str) -> Term:
    return Term(column, "numeric", csr_array(rows.active.numbers(column)[:, None]), (column,))
