"""Writing files safely: whole or not at all, and never over an input."""

import os
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from pathlib import Path
from tempfile import TemporaryDirectory

from partita.problems.errors import InputError


def check_targets(folder: Path, names: Iterable[str], inputs: Iterable[str | Path]) -> None:
    """Refuse a folder that cannot be written, or in which one of `names` is an input."""
    present = next(place for place in (folder, *folder.absolute().parents) if place.exists())
    if not present.is_dir():
        raise InputError(f"{present} is a file, so {folder} cannot be the output folder. Choose another with --out.")
    if not os.access(present, os.W_OK | os.X_OK):
        raise InputError(f"{present} is not writable. Choose another place with --out.")
    sources = [Path(source) for source in inputs if Path(source).exists()]
    for target in (folder / name for name in names):
        if target.is_dir():
            raise InputError(
                f"{target} is a folder, and cannot be replaced by a file. Choose another place with --out."
            )
        if target.exists() and any(target.samefile(source) for source in sources):
            raise InputError(f"{target} is an input, and would be overwritten. Choose another place with --out.")


@contextmanager
def staged(folder: Path, inputs: Iterable[str | Path] = ()) -> Iterator[Path]:
    """A scratch folder whose files move into `folder` once all are written. JSON files move last."""
    check_targets(folder, (), ())
    try:
        folder.mkdir(parents=True, exist_ok=True)
        with TemporaryDirectory(prefix=".writing-", dir=folder) as scratch:
            yield Path(scratch)
            files = sorted(Path(scratch).iterdir(), key=lambda file: file.suffix == ".json")
            check_targets(folder, [file.name for file in files], inputs)
            for file in files:
                file.replace(folder / file.name)
    except OSError as error:
        raise InputError(
            f"{folder} cannot be written: {error.strerror or error}. Free some space, or choose another place."
        ) from error
