"""Reading a result file, whichever model wrote it."""

from __future__ import annotations

import json
import os
import shutil
from collections.abc import Iterable
from functools import cached_property
from os import PathLike
from pathlib import Path
from typing import TYPE_CHECKING, Any, Self

import geopandas
import numpy as np
import pandas as pd
import shapely
from pyproj import CRS

from geohyacinth.common import InputError, replacing, result_path
from geohyacinth.common.home import expand_home
from geohyacinth.common.netcdf import LOCK, LockedFile, check_not_replaced, open_dataset, stamp_of
from geohyacinth.scenario.files import leaves
from geohyacinth.storage.variables import FORMAT, RELEASES, daily_variables, stocks_of

if TYPE_CHECKING:
    import xarray as xr


def read_attributes(path: Path) -> dict[str, Any]:
    """Return a result file's global attributes, or raise an InputError if this version cannot read the file."""
    if not path.is_file():
        raise InputError(f"There is no file {path}. Check its name and folder.")
    try:
        with LOCK, LockedFile(path) as file:
            attributes = dict(file.__dict__)
    except PermissionError:
        raise InputError(f"Cannot read {path}. Close any program that has it open, or copy it elsewhere.") from None
    except OSError:
        raise InputError(f"{path.name} is damaged or is not NetCDF. Give the .nc file that a run wrote.") from None
    if "geohyacinth_format" not in attributes:
        raise InputError(f"{path.name} was not written by geohyacinth. Give the .nc file that a run wrote.")
    if attributes["geohyacinth_format"] > FORMAT:
        version = attributes.get("geohyacinth_version")
        raise InputError(f"{path.name} was written by a newer geohyacinth ({version}). Upgrade to open it.")
    return attributes


class StoredResult:
    """The result file of any model. ``summary`` and ``scenario`` are read at once, and the rest when asked for."""

    def __init__(self, path: Path, attributes: dict[str, Any] | None = None) -> None:
        self.path = path
        attributes = attributes or read_attributes(path)
        self.summary: dict[str, Any] = json.loads(attributes["geohyacinth_summary"])
        self.scenario: dict[str, Any] = json.loads(attributes["geohyacinth_scenario"])
        self._opened: dict[str | None, xr.Dataset] = {}
        self._stamp = stamp_of(path)

    def _open(self, group: str | None = None) -> xr.Dataset:
        if group not in self._opened:
            check_not_replaced(self.path, self._stamp)
            self._opened[group] = open_dataset(self.path, group)
        return self._opened[group]

    @cached_property
    def dataset(self) -> xr.Dataset:
        """The maps, and the series that go with them."""
        return self._open()

    @cached_property
    def crs(self) -> CRS:
        """The coordinate system of the maps and shapes, whose unit is the metre."""
        return CRS.from_wkt(self.dataset["crs"].attrs["crs_wkt"])

    def to_netcdf(self, path: str | PathLike[str]) -> None:
        """Save a copy of the whole result as the file ``path``, which must not be an input of the run."""
        check_not_replaced(self.path, self._stamp)
        target = expand_home(path)
        if not (target.exists() and target.samefile(self.path)):
            with replacing(result_path(target, protected_files(self))) as temporary:
                shutil.copyfile(self.path, temporary)

    def close(self) -> None:
        """Let go of the file. On Windows no other program can replace a file that is open."""
        for dataset in self._opened.values():
            dataset.close()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *exception: object) -> None:
        self.close()


def protected_files(result: StoredResult) -> list[Path]:
    """Return the files that nothing made from a result may replace: the result, and the inputs of its run."""
    texts = [leaf for leaf in leaves(result.scenario) if isinstance(leaf, str)]
    return [result.path, *(Path(text) for text in texts if os.path.isfile(text))]  # noqa: PTH113 (never raises)


def stored_details(result: StoredResult, name: str) -> xr.Dataset | None:
    """Open the group ``shapes`` or ``patches`` of a result, or return None if the file lacks it."""
    try:
        return result._open(f"details/{name}")  # noqa: SLF001 (this module's own)
    except OSError:
        return None


def stored_series(result: StoredResult, names: Iterable[Any]) -> pd.DataFrame:
    """Return a table by date, with a column for each of the names that is a daily series of the result."""
    data = result.dataset
    series = {name: data[name].to_numpy() for name in names if name in data and data[name].dims == ("day",)}
    return pd.DataFrame(series, index=pd.DatetimeIndex(data["day"].to_numpy(), name="date"))


def stored_shapes(result: StoredResult) -> dict[str, shapely.Geometry]:
    """Return a result's shapes by name, in its coordinate system. If it has lost them, raise an InputError."""
    group = stored_details(result, "shapes")
    if group is None:
        advice = "Give the file that the run wrote, not a copy saved by another program."
        raise InputError(f"{result.path.name} has lost the outline of its water. {advice}")
    return {str(name): shapely.from_wkb(data.to_numpy().tobytes()) for name, data in group.items()}


class StoredRun(StoredResult):
    """The result file of a hyacinth run, by any engine."""

    def __init__(self, path: Path, attributes: dict[str, Any] | None = None) -> None:
        super().__init__(path, attributes)
        # Version 0.2 did not store whether a crew followed the mats. It did unless these two keys were typed, and
        # the stored values tell that, except where they were typed at their defaults.
        sections = self.scenario["releases"] if "drift" in self.scenario else ()
        for section in sections:
            section.setdefault("follow_mats", (section["when_bare"], section["reach"]) == ("inward", 100))

    @cached_property
    def daily(self) -> pd.DataFrame:
        """The totals for the whole water, one row a day."""
        return stored_series(self, daily_variables(stocks_of(self.summary)))

    @cached_property
    def releases(self) -> geopandas.GeoDataFrame:
        """A row for each release that was made, with the place where it was made."""
        stored = [name for name in ("time", *RELEASES) if f"release_{name}" in self.dataset.variables]
        columns = {name: self.dataset[f"release_{name}"].to_numpy() for name in stored}
        agents = np.array(list(dict.fromkeys(stock.agent for stock in stocks_of(self.summary))))
        columns["agent"] = agents[columns.get("agent", np.zeros(len(columns["x"]), int))]
        places = shapely.points(columns.pop("x"), columns.pop("y"))
        table = pd.DataFrame(columns).rename(columns={"time": "date", "moved": "moved_m"})
        return geopandas.GeoDataFrame(table, geometry=places, crs=self.crs)

    @cached_property
    def shapes(self) -> geopandas.GeoSeries:
        """The ``water``, and the ``accessible_shore``, ``release_points`` and ``treated`` areas of the plan."""
        return geopandas.GeoSeries(stored_shapes(self), crs=self.crs)
