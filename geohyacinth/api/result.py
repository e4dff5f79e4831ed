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
    """A finished run. Get one from ``simulate`` or ``open_result``.

    ``summary`` holds the main figures and the warnings, ``scenario`` every key as it was resolved, and ``path`` the
    file. The maps stay on disk until they are asked for. Use the result in a ``with`` block, or call ``close``, to let
    go of the file.

    Example:
        In the folder that geohyacinth came in:

        >>> import geohyacinth as gh
        >>> result = gh.simulate(gh.Scenario.from_file("data/pond/scenario.toml", {"time.days": 10}))
        >>> len(result.daily)  # day 0, and each day after it
        11
        >>> [file.name for file in result.export("exported", formats=["csv"])]
        ['daily.csv', 'releases.csv', 'summary.csv']
    """

    def window(self, bounds: Sequence[float]) -> xr.DataArray:
        """Return the biomass in a part of the water, at the model's own cells.

        The maps of a big water are stored at coarser cells, with full detail only where insects bred. Elsewhere, the
        mean of the rest of the coarse cell stands in.

        Args:
            bounds: The ``(west, south, east, north)`` edges, in metres in ``crs``.

        Returns:
            The biomass in kg/m², with the dimensions ``(time, y, x)``, and NaN on land.
        """
        return read_window(self, bounds, range(self.dataset.sizes["time"]))

    def plot(
        self, date: Any = None, *, field: str = "biomass", bounds: Sequence[float] | None = None, close_ups: bool = True
    ) -> Figure:
        """Draw the map of one date.

        Args:
            date: A date, or text such as "2028-03-01". The stored map nearest to it is drawn; by default the last.
            field: ``biomass``; ``cover``, for drifting mats; or a stage of one of the run's agents, such as ``adults``
                or ``old_larvae`` for the weevil, or ``planthopper_nymphs``.
            bounds: Show only ``(west, south, east, north)``, in metres in ``crs``.
            close_ups: Whether to add close-ups of what a map of a big water is too small to show.

        Returns:
            A Matplotlib figure. Keep it with its ``savefig``.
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
        """Draw small maps of several dates on one sheet.

        Args:
            dates: Up to 24 dates. By default there are six, from the first to the last.
            field: What to map, as in ``plot``.
            bounds: Show only ``(west, south, east, north)``, in metres in ``crs``.
            close_ups: Whether to add close-ups beneath each map, as in ``plot``.

        Returns:
            A Matplotlib figure.
        """
        from geohyacinth.plotting.map_figures import plot_dates

        return plot_dates(self, check_field(self, field), dates, bounds, close_ups)

    def plot_curves(self) -> Figure:
        """Draw the daily totals: the weed with and without control, each agent, the plan and the temperature.

        Returns:
            A Matplotlib figure, with a chart for each total that the scenario gives rise to.
        """
        from geohyacinth.plotting.chart_figure import plot_curves

        return plot_curves(self)

    def animate(
        self, path: str | PathLike[str], *, field: str = "biomass", bounds: Sequence[float] | None = None
    ) -> Path:
        """Write the map through time as a GIF of up to 100 frames. Drifting mats get their curve of cover beneath it.

        Args:
            path: The GIF file to write.
            field: What to map, as in ``plot``.
            bounds: Show only ``(west, south, east, north)``, in metres in ``crs``.

        Returns:
            The path of the file.
        """
        from geohyacinth.plotting.animation import write_animation

        file = expand_home(path)
        write_animation(self, file, check_field(self, field), bounds)
        return file

    def report(self, path: str | PathLike[str]) -> Path:
        """Write the report: one page that opens offline, with the answer, maps, curves, inputs and limits.

        Args:
            path: The HTML file to write.

        Returns:
            The path of the file.
        """
        from geohyacinth.report.run_report import write_report

        file = expand_home(path)
        write_report(self, file)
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
        """Write files for a GIS or a spreadsheet into a folder.

        Args:
            folder: Where to write. It is made if need be, and files of the same names are replaced.
            formats: Any of ``geotiff``, ``gpkg``, ``csv``, ``png`` and ``gif``.
            dates: Export only the maps nearest to these dates.
            fields: Which fields get GeoTIFFs and pictures. They are named as in ``plot``.
            bounds: Cut GeoTIFFs and pictures to ``(west, south, east, north)``, in metres in ``crs``. The biomass is
                then at the model's own cells.

        Returns:
            The paths of the files.
        """
        from geohyacinth.export.folder import export

        return export(self, expand_home(folder), formats, dates, fields, bounds)

    def explore(self, date: Any = None, *, field: str = "biomass", tiles: str | None = "OpenStreetMap") -> Any:
        """Make a map to pan and zoom in Jupyter.

        Args:
            date: The date to show, as in ``plot``.
            field: What to map, as in ``plot``.
            tiles: folium's name for the base map, which the browser fetches from the internet. None leaves it out.

        Returns:
            A ``folium.Map``.
        """
        from geohyacinth.report.web_map import explore_result

        return explore_result(self, check_field(self, field), frame_of(self, date), tiles)

    def __repr__(self) -> str:
        return describe(self.summary)

    def _repr_html_(self) -> str:
        from geohyacinth.report.notebook_cards import result_html

        return result_html(self)


def open_result(path: str | PathLike[str]) -> Result:
    """Open a result file that ``simulate`` or ``geohyacinth run`` wrote, with this version or an earlier one.

    Args:
        path: The NetCDF file.

    Returns:
        The ``Result``.

    Raises:
        InputError: If the file is missing, damaged, from a newer version, or not a hyacinth run.
    """
    file = expand_home(path).absolute()
    attributes = read_attributes(file)
    kind = attributes.get("geohyacinth_kind")
    if kind != "hyacinth":
        raise InputError(f"{file.name} holds {kind} maps, not a hyacinth run. Open it with xarray or in QGIS.")
    return Result(file, attributes)
