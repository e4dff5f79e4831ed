"""Going through a record's files, and through the NetCDF files in a zip, which is how ERA5 is delivered."""

from collections.abc import Callable, Iterator
from contextlib import closing
from dataclasses import dataclass
from pathlib import Path

import pandas as pd

from geohyacinth.climate.readers.readings import AbsentError, Readings
from geohyacinth.common import InputError
from geohyacinth.common.archives import member_sizes, unpacked
from geohyacinth.scenario.sections.climate import RecordSection

_NETCDF = (".nc", ".nc4")
_SIGNATURES = (b"CDF\x01", b"CDF\x02", b"CDF\x05", b"\x89HDF")


@dataclass(frozen=True)
class RecordFile:
    """One of the files of a record."""

    source: Path | pd.DataFrame
    label: str
    """What messages call it. ERA5's daily statistics are known by it."""
    is_alone: bool
    """Whether it is the record's only file."""

    @property
    def is_netcdf(self) -> bool:
        """Whether its content is NetCDF, whatever its name."""
        if not isinstance(self.source, Path) or not self.source.is_file():
            return False
        try:
            with self.source.open("rb") as stream:
                start = stream.read(4)
        except OSError:
            return False  # the table reader says why
        if start == b"GRIB":
            raise InputError(f"{self.label} is in GRIB format. Download it again as NetCDF.")
        return start.startswith(_SIGNATURES)


def _files_of(section: RecordSection) -> Iterator[RecordFile]:
    sources = section.file or []
    for source in sources:
        if not isinstance(source, Path):
            yield RecordFile(source, "the DataFrame", len(sources) == 1)
        elif source.is_file() and any(name.lower().endswith(_NETCDF) for name in member_sizes(source)):
            with unpacked(source) as files:
                members = [file for file in files if file.suffix.lower() in _NETCDF]
                for file in members:
                    yield RecordFile(file, f"{file.name} in {source.name}", len(sources) == len(members) == 1)
        else:
            yield RecordFile(source, source.name, len(sources) == 1)


def _refuse_unfound_names(found: list[Readings], absent: list[AbsentError], section: RecordSection) -> None:
    """Refuse a variable that the user named and that no file has. Each file may hold only some of them."""
    for quantity, name in section.table_keys().columns.items():
        if quantity not in ("date", "time") and all(quantity in part.lacks for part in found):
            raise InputError(
                f'{found[0].label} has no variable "{name}", nor has any other file. '
                f"Correct {section.key(f'columns.{quantity}')}. {absent[0] if absent else ''}".strip()
            )


def read_each(section: RecordSection, read: Callable[[RecordFile], list[Readings]]) -> tuple[list[Readings], list[str]]:
    """Read all the files of a record.

    Args:
        section: Names the files.
        read: Reads one. It raises AbsentError for a file that holds other quantities.

    Returns:
        The readings that hold any value, and the names of the files that hold other quantities.

    Raises:
        AbsentError: If all the files hold other quantities.
    """
    found: list[Readings] = []
    absent: dict[str, AbsentError] = {}
    with closing(_files_of(section)) as files:  # type: ignore[type-var]
        for file in files:
            try:
                found += read(file)
            except AbsentError as error:
                absent[file.label] = error
    if absent and not found:
        raise next(iter(absent.values()))
    if found:
        _refuse_unfound_names(found, list(absent.values()), section)
    return [part for part in found if part.values.notna().any(axis=None)], list(absent)
