"""Writing files safely: whole or not at all, never over an input, and never over a file that is not Partita's."""

import os
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from pathlib import Path
from tempfile import TemporaryDirectory

from partita.core.errors import InputError, listing

IsOwn = Callable[[Path], bool]
"""Whether Partita wrote a file that is in the way. It is asked only about regular files that are not empty.

If it fails on what it finds there (`OSError`, `ValueError`, `LookupError`, `TypeError`), the file is not Partita's.
"""


def check_targets(folder: Path, names: Iterable[str], inputs: Iterable[str | Path], own: IsOwn | None = None) -> None:
    """Refuse, before the work begins, what `staged` would refuse at its end. Nothing is changed on disk.

    That is a folder that cannot be written, and a name that is taken by an input, a folder, a link, or a file that
    `own` does not recognise. Without `own`, every regular file of these names is taken to be Partita's.
    """
    names = list(names)
    with _writing_into(folder):
        with TemporaryDirectory(prefix=".writing-", dir=_nearest_folder(folder)) as scratch:
            # Only trying tells: permissions say nothing of a read-only disk, or of a name that is too long.
            for name in {*folder.parts[bool(folder.anchor) :], *names}:
                Path(scratch, name).mkdir(exist_ok=True)
        _check_names(folder, names, inputs, own)


@contextmanager
def staged(folder: Path, inputs: Iterable[str | Path] = (), own: IsOwn | None = None) -> Iterator[Path]:
    """A scratch folder whose files move into `folder` once all are written, if `check_targets` allows all of them.

    JSON files move last, since they say what the folder holds.
    """
    with _writing_into(folder):
        _nearest_folder(folder)
        folder.mkdir(parents=True, exist_ok=True)
        with TemporaryDirectory(prefix=".writing-", dir=folder) as scratch:
            yield Path(scratch)
            files = sorted(Path(scratch).iterdir(), key=lambda file: (file.suffix == ".json", file.name))
            _check_names(folder, [file.name for file in files], inputs, own)
            for file in files:
                file.replace(folder / file.name)


def remove_stale(folder: Path, names: Iterable[str], inputs: Iterable[str | Path] = ()) -> None:
    """Remove files that Partita wrote earlier, unless they are inputs, or a link or a folder has taken their name."""
    sources = _existing(inputs)
    with _writing_into(folder):
        for file in (folder / name for name in names):
            if file.is_file() and not file.is_symlink() and not any(map(file.samefile, sources)):
                file.unlink()


def _check_names(folder: Path, names: Iterable[str], inputs: Iterable[str | Path], own: IsOwn | None) -> None:
    sources = _existing(inputs)
    taken = [folder / name for name in names if os.path.lexists(folder / name)]
    for target in taken:
        if target.exists() and any(map(target.samefile, sources)):
            raise InputError(f"{target} is an input, and would be overwritten. Choose another place.")
        if target.is_symlink() or not target.is_file():
            kind = "a link" if target.is_symlink() else "a folder" if target.is_dir() else "a device or a pipe"
            raise InputError(f"{target} is {kind}, and cannot be replaced by a file. Choose another place.")
    if foreign := [target for target in taken if own and target.stat().st_size and not _recognised(target, own)]:
        them = "it" if len(foreign) == 1 else "them"
        raise InputError(
            f"{listing(foreign)} would be replaced, and nothing shows that Partita wrote {them}. "
            f"Choose another place, or move {them} away."
        )


def _recognised(file: Path, own: IsOwn) -> bool:
    try:
        return own(file)
    except (OSError, ValueError, LookupError, TypeError, RecursionError):
        return False


def _existing(paths: Iterable[str | Path]) -> list[str | Path]:
    return [path for path in paths if os.path.exists(path)]  # noqa: PTH110 (Path.exists raises on too long a name)


def _nearest_folder(folder: Path) -> Path:
    """`folder`, or else the folder above it in which it will be made."""
    present = next(place for place in (folder, *folder.absolute().parents) if os.path.lexists(place))
    if not present.is_dir():
        kind = "a file" if present.exists() else "a link that leads nowhere"
        raise InputError(f"{present} is {kind}, so {folder} cannot be the output folder. Choose another place.")
    return present


@contextmanager
def _writing_into(folder: Path) -> Iterator[None]:
    try:
        yield
    except OSError as error:
        raise InputError(
            f"{folder} cannot be written: {error.strerror or error}. Choose another place, or free some space."
        ) from error
