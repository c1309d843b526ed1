"""Zip archives and KMZ: the one map file within, in whatever folder."""

from io import BytesIO
from pathlib import Path, PurePosixPath
from zipfile import ZipFile

from partita.core.errors import InputError, listing
from partita.instances.io.files import Reading, read_bytes, unreadable_as
from partita.instances.io.sheets import guess_part, named_part, narrowed
from partita.instances.territory.formats import kml, maps
from partita.instances.territory.layer import Layer


def read_archive(path: Path, reading: Reading) -> Layer:
    """Several map files are the archive's layers."""
    with unreadable_as(path, "a zip archive"), ZipFile(BytesIO(read_bytes(path, reading))) as archive:
        files = {PurePosixPath(name.replace("\\", "/")): name for name in archive.namelist()}
        members = [
            file for file in files if file.suffix.lower() in (*maps.ENDINGS, ".kml") and not file.name.startswith("._")
        ]
        members = [file for file in members if file.suffix.lower() != ".json"] or members  # that is often metadata
        if not members:
            raise InputError(f"{path} holds no map layer, only {listing(files) or 'nothing'}. Unpack it, and name one.")
        short = len({file.stem for file in members}) == len(members)
        names = {file.stem if short else str(file): file for file in members}

        def read(name: str, reading: Reading) -> Layer:
            member = names[name]
            beside = (file for file in files if file.with_suffix("") == member.with_suffix(""))
            parts = {file.suffix.lower(): archive.read(files[file]) for file in beside}
            if member.suffix.lower() == ".kml":
                return kml.layer_of_kml(parts[".kml"], path, reading)
            return maps.layer_of_parts(member.suffix.lower(), parts, member.stem, path, reading)

        if len(names) == 1:
            return read(next(iter(names)), reading)
        if reading.sheet is not None:
            return read(named_part("layer", list(names), path, reading.sheet), reading.beside(reading.suits))
        suits, trial = reading.suits, Reading(encoding=reading.encoding)
        fitting = narrowed(names, lambda name: suits and suits(read(name, trial).table))
        return read(guess_part("layer", fitting, list(names), path, reading), reading)
