"""Going through a record's files, and through the NetCDF files in a zip, which is how ERA5 is delivered."""

import shutil
import tempfile
import zipfile
import zlib
from collections.abc import Callable
from pathlib import Path, PurePosixPath
from typing import Any

from geohyacinth.climate.readers.readings import AbsentError, Readings
from geohyacinth.common import InputError, bytes_text
from geohyacinth.scenario.sections.climate import RecordSection

_MAX_UNPACKED_BYTES = 2_000_000_000


def _unpacked(source: Any, folder: Path) -> list[Any]:
    """The NetCDF files of a zip, written into ``folder``. Any other source stands for itself."""
    if not isinstance(source, Path) or not zipfile.is_zipfile(source):
        return [source]
    try:
        with zipfile.ZipFile(source) as archive:
            members = [part for part in archive.infolist() if part.filename.lower().endswith((".nc", ".nc4"))]
            members = [part for part in members if not PurePosixPath(part.filename).name.startswith(".")]
            if sum(part.file_size for part in members) > _MAX_UNPACKED_BYTES:
                raise InputError(f"{source.name} holds over {bytes_text(_MAX_UNPACKED_BYTES)}. Unzip it first.")
            files = []
            for number, part in enumerate(members):
                # Messages call a file by its name, and a daily statistic is known by it.
                name = PurePosixPath(part.filename.replace("\\", "/").replace(":", "/")).name
                files.append(folder / str(number) / f"{name[-100:]} in {source.name[-60:]}")
                files[-1].parent.mkdir()
                with archive.open(part) as packed, files[-1].open("wb") as unpacked:
                    shutil.copyfileobj(packed, unpacked)
    except (zipfile.BadZipFile, zlib.error, EOFError, RuntimeError, OSError) as error:
        raise InputError(f"{source.name} cannot be unzipped ({error!s:.100}). Unzip or download it again.") from None
    return files or [source]


def read_each(section: RecordSection, read: Callable[[Any], list[Readings]]) -> tuple[list[Readings], list[str]]:
    """The readings of all its files, and the names of those that hold other quantities. Not all of them may."""
    found: list[Readings] = []
    absent: dict[str, AbsentError] = {}
    for source in section.file or ():
        with tempfile.TemporaryDirectory(prefix="geohyacinth-", ignore_cleanup_errors=True) as folder:
            for file in _unpacked(source, Path(folder)):
                try:
                    found += read(file)
                except AbsentError as error:
                    absent[file.name if isinstance(file, Path) else "a DataFrame"] = error
    if absent and not found:
        raise next(iter(absent.values()))
    return [part for part in found if part.values.notna().any(axis=None)], list(absent)
