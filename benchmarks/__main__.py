"""Run the benchmarks, and write each table between its markers in docs/benchmarks.md."""

import argparse
import shutil
from importlib import import_module
from pathlib import Path

from benchmarks.bench import Bench, publish

MODULES = (
    "territory", "compilation", "census", "hybrid", "proofs", "adjacency", "planning", "tidy", "roads", "front",
    "pmedian", "segment", "hcp", "numbers", "reading", "report", "studies",
)  # fmt: skip
TABLES = {table.__name__: table for name in MODULES for table in import_module(f"benchmarks.{name}").TABLES}
PAGE = Path(__file__).parents[1] / "docs" / "benchmarks.md"


def main() -> None:
    parser = argparse.ArgumentParser(prog="python -m benchmarks", description=__doc__)
    parser.add_argument("tables", nargs="*", metavar="TABLE", help=f"any of: {', '.join(TABLES)} (default: all)")
    parser.add_argument("--data", type=Path, required=True, help="the folder that holds reference.csv")
    parser.add_argument("--resume", action="store_true", help="keep the runs that an earlier call finished")
    parser.add_argument("--page", type=Path, default=PAGE, help="the Markdown file to update")
    options = parser.parse_args()
    if unknown := set(options.tables) - set(TABLES):
        parser.error(f"there is no table {unknown.pop()}")
    if not (options.data / "reference.csv").is_file():
        parser.error(f"{options.data} has no reference.csv: name the data folder with DATA=... or --data")
    for name in options.tables or TABLES:
        folder = Path(__file__).parent / "runs" / name
        if not options.resume:
            shutil.rmtree(folder, ignore_errors=True)
        table = TABLES[name](Bench(options.data.resolve(), folder))
        print(f"\n{name}\n{table}\n", flush=True)
        publish(options.page, name, table)


if __name__ == "__main__":
    main()
