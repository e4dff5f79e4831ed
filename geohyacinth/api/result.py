"""``Result``: a finished run, and all that can be made from it."""

from __future__ import annotations

from collections.abc import Sequence
from os import PathLike
from pathlib import Path
from typing import TYPE_CHECKING, Any

from geohyacinth.analysis.frames import check_field, frame_of
from geohyacinth.analysis.summary_text import describe
from geohyacinth.analysis.window import read_window
from geohyacinth.common import InputError
from geohyacinth.common.home import expand_home
from geohyacinth.storage.result_file import StoredRun, read_attributes

if TYPE_CHECKING:
    import xarray as xr
    from matplotlib.figure import Figure


class Result(StoredRun):
    """A finished run. Get one from ``simulate`` or ``open_result``; maps are read only when asked for.

    ``summary`` holds the main figures and the warnings, ``scenario`` every key as it was resolved, and
    ``path`` the file.
    """

    def window(self, bounds: Sequence[float]) -> xr.DataArray:
        """Biomass ``(time, y, x)`` at the model's own cells, within ``(west, south, east, north)`` in ``crs``.

        Where the maps are coarser than the model and no weevil bred, the mean of the rest of the coarse cell stands in.
        """
        return read_window(self, bounds, range(self.dataset.sizes["time"]))

    def plot(
        self, date: Any = None, *, field: str = "biomass", bounds: Sequence[float] | None = None, close_ups: bool = True
    ) -> Figure:
        """A map on the date nearest this one that has a map; by default the last.

        Args:
            field: ``biomass``, ``young_larvae``, ``old_larvae`` or ``adults``.
            bounds: Show only ``(west, south, east, north)``, in ``crs``.
            close_ups: On a big water, add close-ups of the places where control acts.
        """
        from geohyacinth.plotting.map_figures import plot_map

        return plot_map(self, check_field(self, field), frame_of(self, date), bounds, close_ups)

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

        return plot_dates(self, check_field(self, field), dates, bounds, close_ups)

    def plot_curves(self) -> Figure:
        """The daily totals: weed with and without control, insects, releases, treatments, temperature and water."""
        from geohyacinth.plotting.chart_figure import plot_curves

        return plot_curves(self)

    def animate(
        self, path: str | PathLike[str], *, field: str = "biomass", bounds: Sequence[float] | None = None
    ) -> Path:
        """Write the map through time as a GIF of up to 100 frames, and return its path."""
        from geohyacinth.plotting.animation import write_animation

        file = expand_home(path)
        write_animation(self, file, check_field(self, field), bounds)
        return file

    def report(self, path: str | PathLike[str]) -> Path:
        """Write one HTML file that works offline, and return its path."""
        from geohyacinth.report.run_report import write_report

        write_report(self, file := expand_home(path))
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

        return export(self, expand_home(folder), formats, dates, fields, bounds)

    def explore(self, date: Any = None, *, field: str = "biomass", tiles: str | None = "OpenStreetMap") -> Any:
        """An interactive folium map, for Jupyter. ``tiles`` is the base map; None leaves it out."""
        from geohyacinth.report.web_map import explore_result

        return explore_result(self, check_field(self, field), frame_of(self, date), tiles)

    def __repr__(self) -> str:
        return describe(self.summary)

    def _repr_html_(self) -> str:
        from geohyacinth.report.notebook_cards import result_html

        return result_html(self)


def open_result(path: str | PathLike[str]) -> Result:
    """Open a result file that ``simulate`` or ``geohyacinth run`` wrote."""
    attributes = read_attributes(file := expand_home(path).absolute())
    if (kind := attributes.get("geohyacinth_kind")) != "hyacinth":
        raise InputError(f"{file.name} holds {kind} maps, not a hyacinth run. Open it with xarray or in QGIS.")
    return Result(file, attributes)
