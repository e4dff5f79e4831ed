"""A result file, opened."""

from __future__ import annotations

import json
import math
import shutil
from collections.abc import Sequence
from functools import cached_property
from os import PathLike
from pathlib import Path
from typing import TYPE_CHECKING, Any, Self

import geopandas
import netCDF4
import numpy as np
import pandas as pd
import shapely
from pyproj import CRS

from .._errors import InputError
from .._files import check_output, replacing
from .fields import DAILY, FORMAT, RELEASES
from .summary import describe

if TYPE_CHECKING:
    import xarray as xr
    from matplotlib.figure import Figure

_MOST_WINDOW_VALUES = 5e8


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


class Result:
    """A finished run. Get one from ``simulate`` or ``open_result``; maps are read only when asked for.

    ``summary`` holds the main figures and the warnings, ``scenario`` every key as it was resolved, and
    ``path`` the file.
    """

    def __init__(self, path: Path, attributes: dict[str, Any]) -> None:
        self.path = path
        self.summary: dict[str, Any] = json.loads(attributes["geohyacinth_summary"])
        self.scenario: dict[str, Any] = json.loads(attributes["geohyacinth_scenario"])
        self._opened: list[xr.Dataset] = []

    def _open(self, group: str | None = None) -> xr.Dataset:
        import xarray as xr

        self._opened.append(dataset := xr.open_dataset(self.path, group=group, engine="netcdf4"))
        return dataset

    @cached_property
    def dataset(self) -> xr.Dataset:
        """The maps, the daily totals and the releases."""
        return self._open()

    @cached_property
    def crs(self) -> CRS:
        return CRS.from_wkt(self.dataset["crs"].attrs["crs_wkt"])

    @cached_property
    def daily(self) -> pd.DataFrame:
        """The totals for the whole water, one row a day."""
        series = {name: self.dataset[name].to_numpy() for name in DAILY if name in self.dataset}
        return pd.DataFrame(series, index=pd.DatetimeIndex(self.dataset["day"].to_numpy(), name="date"))

    @cached_property
    def releases(self) -> geopandas.GeoDataFrame:
        """Every release that was made, where it was made."""
        columns = {name: self.dataset[f"release_{name}"].to_numpy() for name in ("time", *RELEASES)}
        places = shapely.points(columns.pop("x"), columns.pop("y"))
        table = pd.DataFrame(columns).rename(columns={"time": "date", "moved": "moved_m"})
        return geopandas.GeoDataFrame(table, geometry=places, crs=self.crs)

    @cached_property
    def shapes(self) -> geopandas.GeoSeries:
        """The ``water``, and the ``accessible_shore``, ``release_points`` and ``treated`` areas of the plan."""
        group = self._open("shapes")
        shapes = {name: shapely.from_wkb(data.to_numpy().tobytes()) for name, data in group.items()}
        return geopandas.GeoSeries(shapes, crs=self.crs)

    @cached_property
    def _patches(self) -> xr.Dataset | None:
        try:
            return self._open("patches")
        except OSError:  # the maps are at the model's own cells, or no weevil bred
            return None

    def window(self, bounds: Sequence[float]) -> xr.DataArray:
        """Biomass ``(time, y, x)`` at the model's own cells, within ``(west, south, east, north)`` in ``crs``.

        Where the maps are coarser than the model and no weevil bred, the coarse value stands in.
        """
        from .window import read_window

        size = self.summary["cell_size_m"]
        if len(bounds) != 4 or not (np.isfinite(bounds).all() and bounds[0] < bounds[2] and bounds[1] < bounds[3]):
            raise InputError(f"{bounds} is not a window. Give (west, south, east, north) in {self.crs.name}.")
        water = self.shapes["water"]
        if not shapely.box(*bounds).intersects(water.envelope):
            around = ", ".join(f"{edge:.0f}" for edge in water.bounds)
            raise InputError(f"That window misses the water, which lies within ({around}) in {self.crs.name}.")
        west, south = (math.floor(edge / size + 1e-6) for edge in np.maximum(bounds[:2], water.bounds[:2]))
        east, north = (math.ceil(edge / size - 1e-6) for edge in np.minimum(bounds[2:], water.bounds[2:]))
        if (east - west) * (north - south) * self.dataset.sizes["time"] > _MOST_WINDOW_VALUES:
            raise InputError("That window is too large to hold at the model's cells. Ask for a smaller one.")
        return read_window(self.dataset, self._patches, water, size, (west, south, east, north))

    def plot(self, date: Any = None) -> Figure:
        """A map of the weed on the frame nearest this date; by default the last."""
        from .maps import plot_map

        return plot_map(self, date)

    def to_netcdf(self, path: str | PathLike[str]) -> None:
        """Save the whole result under this name."""
        target = Path(path)
        if not (target.exists() and target.samefile(self.path)):
            check_output(target)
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

    def __repr__(self) -> str:
        return describe(self.summary)


def open_result(path: str | PathLike[str]) -> Result:
    """Open a result file that ``simulate`` or ``geohyacinth run`` wrote."""
    attributes = read_attributes(file := Path(path).absolute())
    if (kind := attributes.get("geohyacinth_kind")) != "hyacinth":
        raise InputError(f"{file.name} holds {kind} maps, not a hyacinth run. Open it with xarray or in QGIS.")
    return Result(file, attributes)
