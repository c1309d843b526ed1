"""The result folder: what `Result.save` writes and `load` reads. docs/results.md describes format 1."""

import json
import math
import zipfile
from collections.abc import Mapping
from contextlib import suppress
from os import PathLike
from pathlib import Path
from pkgutil import resolve_name
from typing import Any

import numpy as np
import pandas as pd

from partita.problems.base import Problem, Roster
from partita.problems.errors import InputError
from partita.problems.files import staged
from partita.problems.result import Result
from partita.report.layers import write_layer
from partita.report.page import page
from partita.report.spreadsheets import write_csv, write_workbook
from partita.report.views import VIEWS, View, view_of

FORMAT = 1
FILES = (
    "result.json",
    "problem.npz",
    "report.html",
    "assignment.csv",
    "summary.csv",
    "edges.csv",
    "clusters.csv",
    "profile.csv",
    "sweep.csv",
    "plans.csv",
    "moves.csv",
    "comparison.csv",
    "assignment.gpkg",
    "result.xlsx",
)
_PLAIN_FIELDS = (
    "method",
    "status",
    "objective",
    "bound",
    "seconds",
    "seed",
    "reason",
    "interrupted",
    "versions",
    "details",
)
_MOST_UNPACKED_BYTES = 4 * 2**30


def result_json(result: Result, view: View[Any] | None = None, files: tuple[str, ...] = ()) -> str:
    roster = result.problem.roster
    view = view or view_of(result)
    record = {
        "format": FORMAT,
        "problem": result.problem.kind,
        **_figures(result),
        "settings": {"problem": result.problem.settings(), "input": roster.source, "run": result.settings},
        "notes": roster.notes,
        "warnings": roster.warnings,
        "files": files,
        **view.answer(),
    }
    if result.sweep:
        rows = zip(result.sweep.items(), view.sweep["improvement"], view.sweep["elbow"], strict=True)
        record["sweep"] = [
            {"groups": groups, "improvement": saved, "elbow": elbow, **_figures(other), **view_of(other).answer()}
            for (groups, other), saved, elbow in rows
        ]
    return json.dumps(plain(record), indent=1, allow_nan=False) + "\n"


def _figures(result: Result) -> dict[str, Any]:
    return {name: getattr(result, name) for name in (*_PLAIN_FIELDS[:4], "gap", "violations", *_PLAIN_FIELDS[4:])}


def plain(value: Any) -> Any:
    """`value` in the types of JSON. What is not finite becomes null."""
    if isinstance(value, Mapping):
        return {str(key): plain(item) for key, item in value.items()}
    if isinstance(value, list | tuple | np.ndarray):
        return [plain(item) for item in value]
    value = value.item() if isinstance(value, np.generic) else value
    return None if isinstance(value, float) and not math.isfinite(value) else value


def save(result: Result, folder: str | PathLike[str], xlsx: bool = False) -> None:
    """Write all files, and then remove those that only an earlier result in the folder had."""
    view, folder = view_of(result), Path(folder)
    earlier = _listed_files(folder)
    with staged(folder, result.problem.roster.inputs) as stage:
        for stem, table in (tables := view.tables()).items():
            write_csv(table, stage / f"{stem}.csv")
        if xlsx:
            write_workbook(tables, result.problem.roster.ids.name, stage / "result.xlsx")
        if (layer := view.layer()) is not None:
            write_layer(layer, stage / "assignment.gpkg")
        (stage / "report.html").write_text(page(view), encoding="utf-8", errors="replace")
        _save_problem(result.problem, stage / "problem.npz")
        files = tuple(sorted(file.name for file in stage.iterdir()))
        (stage / "result.json").write_text(result_json(result, view, files), encoding="utf-8")
    for name in earlier.intersection(FILES).difference(files):
        if str((folder / name).resolve()) not in result.problem.roster.inputs:
            (folder / name).unlink(missing_ok=True)


def load(folder: str | PathLike[str]) -> Result:
    """The result that was saved in `folder`, with its problem. Only data is read: loading runs no code."""
    folder = Path(folder).parent if Path(folder).name == "result.json" else Path(folder)
    if missing := [name for name in FILES[:2] if not (folder / name).is_file()]:
        raise InputError(f"{folder} has no {missing[0]}. Name a folder that --out or Result.save wrote.")
    try:
        record = json.loads((folder / "result.json").read_text(encoding="utf-8-sig"))
        if record["format"] != FORMAT:
            raise InputError(
                f"{folder} has format {record['format']}, and this version reads {FORMAT}. Upgrade Partita."
            )
        kind = resolve_name(VIEWS[record["problem"]]).problem_class
        return restore(_load_problem(kind, record, folder / "problem.npz"), record)
    except InputError:
        raise
    except (
        OSError,
        ValueError,
        LookupError,
        TypeError,
        EOFError,
        RecursionError,
        MemoryError,
        zipfile.BadZipFile,
    ) as error:
        raise InputError(
            f"{folder} is damaged ({type(error).__name__}: {error}). Get a new copy, or solve again."
        ) from error


def restore(problem: Problem, record: Mapping[str, Any]) -> Result:
    """The Result for `problem` that `result_json` has made this record of."""

    def of_part(problem: Problem, part: Mapping[str, Any], **more: Any) -> Result:
        fields = {name: part[name] for name in _PLAIN_FIELDS} | {"violations": tuple(part["violations"])}
        view = resolve_name(VIEWS[problem.kind])
        return view.restore(problem, part, settings=record["settings"]["run"], **fields, **more)

    sweep = {part["groups"]: of_part(problem.resized(part["groups"]), part) for part in record.get("sweep", ())}
    return of_part(problem, record, sweep=sweep)


def _listed_files(folder: Path) -> set[str]:
    with suppress(OSError, ValueError, LookupError, TypeError):
        return set(json.loads((folder / "result.json").read_text(encoding="utf-8"))["files"])
    return set()


def _save_problem(problem: Problem, path: Path) -> None:
    """The problem's arrays, and the user's table as lines of JSON: the ids, and then each column."""
    table = problem.roster.table
    columns = [(table.index.name, table.index), *table.items()]
    lines = (json.dumps([name, _cells(cells)], default=str, separators=(",", ":")) for name, cells in columns)
    arrays = {"table": np.frombuffer("\n".join(lines).encode(), dtype=np.uint8), **problem.arrays()}
    with zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as archive:
        for name, array in arrays.items():
            with archive.open(f"{name}.npy", "w", force_zip64=True) as member:
                np.lib.format.write_array(member, np.asarray(array), allow_pickle=False)


def _cells(column: pd.Series | pd.Index) -> list[Any]:
    cells = column.to_numpy(dtype=object, copy=True)
    cells[pd.isna(cells)] = None
    return cells.tolist()


def _load_problem(kind: type[Problem], record: Mapping[str, Any], path: Path) -> Problem:
    with zipfile.ZipFile(path) as archive:
        if sum(member.file_size for member in archive.infolist()) > _MOST_UNPACKED_BYTES:
            raise InputError(f"{path} unpacks to more than any problem within the limits. Get a new copy.")
    with np.load(path, allow_pickle=False) as stored:
        arrays = dict(stored)
    (id_name, ids), *columns = map(json.loads, arrays.pop("table").tobytes().split(b"\n"))
    table = pd.DataFrame(dict(columns), index=pd.Index(ids, dtype=object, name=id_name))
    notes = tuple(record["notes"])
    warnings = tuple(record["warnings"])
    roster = Roster(table, record.get("unassigned", {}), record["settings"]["input"], notes, warnings)
    return kind.restore(roster, record["settings"]["problem"], arrays)
