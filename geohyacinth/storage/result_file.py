"""What the results of all the models share: a NetCDF file that is read only when asked."""

from __future__ import annotations

import json
import os
import shutil
from functools import cached_property
from os import PathLike
from pathlib import Path
from typing import TYPE_CHECKING, Any, Self

import netCDF4
from pyproj import CRS

from geohyacinth.common.errors import InputError
from geohyacinth.common.files import check_netcdf, replacing
from geohyacinth.scenario.files import convert_leaves
from geohyacinth.storage.variables import FORMAT

if TYPE_CHECKING:
    import xarray as xr


def read_attributes(path: Path) -> dict[str, Any]:
    """The global attributes of a file that this version of geohyacinth can read."""
    if not path.is_file():
        raise InputError(f"There is no file {path}. Check its name and folder.")
    try:
        with netCDF4.Dataset(path) as file:
            attributes = dict(file.__dict__)
    except OSError:
        raise InputError(f"{path.name} is damaged or is not NetCDF. Give the .nc file that a run wrote.") from None
    if "geohyacinth_format" not in attributes:
        raise InputError(f"{path.name} was not written by geohyacinth. Give the .nc file that a run wrote.")
    if attributes["geohyacinth_format"] > FORMAT:
        version = attributes.get("geohyacinth_version")
        raise InputError(f"{path.name} was written by a newer geohyacinth ({version}). Upgrade to open it.")
    return attributes


def _stamp(path: Path) -> tuple[int, ...] | None:
    try:
        status = path.stat()
    except OSError:
        return None
    return status.st_ino, status.st_size, status.st_mtime_ns


class StoredResult:
    """Made from a path and its ``read_attributes``."""

    def __init__(self, path: Path, attributes: dict[str, Any]) -> None:
        self.path = path
        self.summary: dict[str, Any] = json.loads(attributes["geohyacinth_summary"])
        self.scenario: dict[str, Any] = json.loads(attributes["geohyacinth_scenario"])
        self._opened: list[xr.Dataset] = []
        self._stamp = _stamp(path)

    def _check_not_replaced(self) -> None:
        if _stamp(self.path) != self._stamp:
            raise InputError(
                f"{self.path.name} has been replaced or removed since this result was opened, so its maps and "
                "totals are gone. Give each run its own output, or open the file again with open_result."
            )

    def _open(self, group: str | None = None) -> xr.Dataset:
        import xarray as xr

        self._check_not_replaced()
        self._opened.append(dataset := xr.open_dataset(self.path, group=group, engine="netcdf4"))
        return dataset

    @cached_property
    def dataset(self) -> xr.Dataset:
        """The maps, and the series that go with them."""
        return self._open()

    @cached_property
    def crs(self) -> CRS:
        return CRS.from_wkt(self.dataset["crs"].attrs["crs_wkt"])

    def _files(self) -> list[Path]:
        """What nothing made from this result may replace: itself and the inputs of its run."""
        texts: list[Any] = []
        convert_leaves(self.scenario, lambda value, _: texts.append(value))
        return [self.path, *(Path(text) for text in texts if isinstance(text, str) and os.path.isfile(text))]  # noqa: PTH113

    def to_netcdf(self, path: str | PathLike[str]) -> None:
        """Save the whole result under this name."""
        self._check_not_replaced()
        target = Path(path).expanduser()
        if not (target.exists() and target.samefile(self.path)):
            check_netcdf(target, self._files())
            with replacing(target) as temporary:
                shutil.copyfile(self.path, temporary)

    def close(self) -> None:
        """Let go of the file. On Windows a new run cannot replace a file that is open."""
        for dataset in self._opened:
            dataset.close()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *exception: object) -> None:
        self.close()
