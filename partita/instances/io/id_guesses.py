"""Which column holds the ids, if the user names none."""

import re

from partita.instances.io.columns import Table, folded, worded
from partita.instances.io.guesses import Candidate, guess

_ID_NAMES = ("id", "geoid", "geoid20", "geoid10", "unit", "unit id", "customer id", "store id", "fips")
_ALSO_ATTRIBUTES = ("unit", "fips")  # of measure, and of the county that a row is in
_ID_LIKE = re.compile(r".* (id|no|number|code|key)|(customer|store|account|node|name|code|key|column 1)")


def guess_id_column(table: Table) -> str | None:
    columns = [str(name)] if (name := table.cells.index.name) is not None else plausible_ids(table)
    candidates = [Candidate(column, f'column "{column}"', f'--id "{column}"') for column in columns]
    return guess("Ids", candidates, table.name, table.reading)


def plausible_ids(table: Table) -> list[str]:
    """The first column with a usual name, or else with a likely name and distinct values; and its rivals.

    Any column of distinct values tells the rows apart. So a rival is one that claims the role as loudly, or that gives
    the same ids to other rows, which would join a second file wrongly.
    """
    usual = [column for name in _ID_NAMES if (column := table.find([name])) and not table.blanks(column).all()]
    likely = [column for column in table.columns if _ID_LIKE.fullmatch(worded(column))]
    if usual and folded(usual[0]) == "id":
        return usual[:1]
    texts = {column: table.texts(column) for column in [*usual, *likely]}
    distinct = [column for column, ids in texts.items() if len(set(ids) - {""}) == len(table)]
    claimed = [column for column in usual if column in distinct or folded(column) not in _ALSO_ATTRIBUTES]
    nearly = [column for column in usual if 2 * len(set(texts[column])) > len(table)]
    first = next(iter(claimed or distinct or nearly), None)
    if first is None or first not in distinct:
        return [first] if first else []
    loud = [column for column in (usual if first in usual else likely) if worded(column).endswith(" id")]
    return [first] + [
        column
        for column in distinct
        if (texts[column] != texts[first]).any()
        and ({first, column} <= set(loud) or 2 * len(set(texts[column]) & set(texts[first])) > len(table))
    ]
