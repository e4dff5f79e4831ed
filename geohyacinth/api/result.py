"""A result file, opened."""

from __future__ import annotations

import math
from collections.abc import Sequence
from functools import cached_property
from os import PathLike
from pathlib import Path
from typing import TYPE_CHECKING, Any

import geopandas
import numpy as np
import pandas as pd
import shapely

from geohyacinth.analysis.frames import check_field, frame_of, frames_of
from geohyacinth.analysis.summary import describe
from geohyacinth.common.errors import InputError
from geohyacinth.storage.result_file import StoredResult, read_attributes
from geohyacinth.storage.variables import DAILY, RELEASES

if TYPE_CHECKING:
    import xarray as xr
    from matplotlib.figure import Figure

_MOST_WINDOW_VALUES = 5e8


class Result(StoredResult):
    """A finished run. Get one from ``simulate`` or ``open_result``; maps are read only when asked for.

    ``summary`` holds the main figures and the warnings, ``scenario`` every key as it was resolved, and
    ``path`` the file.
    """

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
        try:
            group = self._open("details/shapes")
        except OSError:
            advice = "Give the file that the run wrote, not a copy saved by another program."
            raise InputError(f"{self.path.name} has lost the outline of its water. {advice}") from None
        shapes = {name: shapely.from_wkb(data.to_numpy().tobytes()) for name, data in group.items()}
        return geopandas.GeoSeries(shapes, crs=self.crs)

    @cached_property
    def _patches(self) -> xr.Dataset | None:
        try:
            return self._open("details/patches")
        except OSError:  # the maps are at the model's own cells, or no weevil bred
            return None

    def window(self, bounds: Sequence[float]) -> xr.DataArray:
        """Biomass ``(time, y, x)`` at the model's own cells, within ``(west, south, east, north)`` in ``crs``.

        Where the maps are coarser than the model and no weevil bred, the mean of the rest of the coarse cell stands in.
        """
        return self._window(bounds, range(self.dataset.sizes["time"]))

    def _checked_bounds(self, bounds: Sequence[float]) -> tuple[float, float, float, float]:
        try:
            west, south, east, north = (float(edge) for edge in bounds)
        except (TypeError, ValueError):
            west = south = east = north = math.nan
        if not (0 < east - west < math.inf and 0 < north - south < math.inf):
            raise InputError(f"{bounds} is not a window. Give (west, south, east, north) in {self.crs.name}.")
        water = self.shapes["water"]
        if not shapely.box(west, south, east, north).intersection(water.envelope).area > 1e-6:
            around = ", ".join(f"{edge:.0f}" for edge in water.bounds)
            raise InputError(f"That window misses the water, which lies within ({around}) in {self.crs.name}.")
        return west, south, east, north

    def _window(self, bounds: Sequence[float], frames: Sequence[int]) -> xr.DataArray:
        from geohyacinth.analysis.window import read_window

        size, water, bounds = self.summary["cell_size_m"], self.shapes["water"], self._checked_bounds(bounds)
        west, south = (math.floor(edge / size + 1e-6) for edge in np.maximum(bounds[:2], water.bounds[:2]))
        east, north = (math.ceil(edge / size - 1e-6) for edge in np.minimum(bounds[2:], water.bounds[2:]))
        if (east - west) * (north - south) * len(frames) > _MOST_WINDOW_VALUES:
            raise InputError("That window is too large to hold at the model's cells. Ask for a smaller one.")
        patches = None if self._patches is None else self._patches.isel(frame=list(frames))
        return read_window(self.dataset.isel(time=list(frames)), patches, water, size, (west, south, east, north))

    @cached_property
    def _active_places(self) -> list[tuple[float, float, float, float]]:
        from geohyacinth.plotting.close_ups import active_places

        return active_places(self)

    def plot(
        self, date: Any = None, *, field: str = "biomass", bounds: Sequence[float] | None = None, close_ups: bool = True
    ) -> Figure:
        """A map on the date nearest this one that has a map; by default the last.

        Args:
            field: ``biomass``, ``young_larvae``, ``old_larvae`` or ``adults``.
            bounds: Show only ``(west, south, east, north)``, in ``crs``.
            close_ups: On a big water, add close-ups of the places where control acts.
        """
        from geohyacinth.plotting.map_figures import map_sheet

        return map_sheet(self, check_field(field), [frame_of(self, date)], bounds, close_ups)[0].figure

    def plot_dates(
        self,
        dates: Any = None,
        *,
        field: str = "biomass",
        bounds: Sequence[float] | None = None,
        close_ups: bool = True,
    ) -> Figure:
        """Small maps of these dates; by default of six, from the first to the last. The options are ``plot``'s."""
        from geohyacinth.plotting.map_figures import plot_dates

        return plot_dates(self, check_field(field), frames_of(self, dates, 6), bounds, close_ups)

    def plot_curves(self) -> Figure:
        """The daily totals: weed with and without control, insects, releases, treatments, temperature and water."""
        from geohyacinth.plotting.chart_figure import plot_curves

        return plot_curves(self)

    def animate(
        self, path: str | PathLike[str], *, field: str = "biomass", bounds: Sequence[float] | None = None
    ) -> Path:
        """Write the map through time as a GIF of up to 100 frames, and return its path."""
        from geohyacinth.plotting.animation import MOST_FRAMES, write_animation

        file = Path(path).expanduser()
        write_animation(self, file, check_field(field), frames_of(self, None, MOST_FRAMES), bounds)
        return file

    def report(self, path: str | PathLike[str]) -> Path:
        """Write one HTML file that works offline, and return its path."""
        from geohyacinth.report.run_report import write_report

        write_report(self, file := Path(path).expanduser())
        return file

    def export(
        self,
        folder: str | PathLike[str],
        *,
        formats: Sequence[str] = ("geotiff", "gpkg", "csv"),
        dates: Any = None,
        fields: Sequence[str] = ("biomass",),
        bounds: Sequence[float] | None = None,
    ) -> list[Path]:
        """Write files for a GIS or a spreadsheet into a folder, and return their paths.

        Args:
            formats: Any of ``geotiff``, ``gpkg``, ``csv``, ``png`` and ``gif``.
            dates: Only the maps of these dates.
            fields: Which fields get GeoTIFFs and pictures.
            bounds: Cut GeoTIFFs and pictures to ``(west, south, east, north)``, with biomass at the model's cells.
        """
        from geohyacinth.export.folder import export

        return export(self, Path(folder).expanduser(), formats, dates, fields, bounds)

    def explore(self, date: Any = None, *, field: str = "biomass", tiles: str | None = "OpenStreetMap") -> Any:
        """An interactive folium map, for Jupyter. ``tiles`` is the base map; None leaves it out."""
        from geohyacinth.report.web_map import explore_result

        return explore_result(self, check_field(field), frame_of(self, date), tiles)

    def __repr__(self) -> str:
        return describe(self.summary)

    def _repr_html_(self) -> str:
        from geohyacinth.report.notebook_cards import result_html

        return result_html(self)


def open_result(path: str | PathLike[str]) -> Result:
    """Open a result file that ``simulate`` or ``geohyacinth run`` wrote."""
    attributes = read_attributes(file := Path(path).absolute())
    if (kind := attributes.get("geohyacinth_kind")) != "hyacinth":
        raise InputError(f"{file.name} holds {kind} maps, not a hyacinth run. Open it with xarray or in QGIS.")
    return Result(file, attributes)
