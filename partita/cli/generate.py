"""`partita generate`: synthetic instances as CSV files."""

from __future__ import annotations

import sys
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

from typer import Option, Typer

import partita
from partita.cli.terminal import tell

if TYPE_CHECKING:
    import pandas as pd

app = Typer(no_args_is_help=True, help="Write a synthetic instance.", rich_markup_mode=None)

Seed = Annotated[int, Option(help="The same seed gives the same instance.", metavar="N")]
Out = Annotated[Path | None, Option("--out", "-o", help="[default: standard output]", metavar="FILE.csv")]


@app.command()
def territory(
    n: Annotated[int, Option("-n", "--n", "--units", help="The number of units.", metavar="N")] = 1000,
    layout: Annotated[str, Option(help="How they lie.", metavar="uniform|clustered|city")] = "uniform",
    seed: Seed = 0,
    out: Out = None,
) -> None:
    """Units with x, y and three activities: customers, sales and workload."""
    write(partita.generate_territory(n, layout=layout, seed=seed), out)


def write(table: pd.DataFrame, out: Path | None) -> None:
    from partita.problems.files import staged
    from partita.report.spreadsheets import write_csv

    if out is None:
        table.to_csv(sys.stdout, index=False, lineterminator="\n")
        return
    with staged(out.parent) as stage:
        write_csv(table, stage / out.name)
    tell(f"Wrote {len(table):,} rows to {out}.")
