"""Exporting a result into a folder: which files there are, and what writes each."""

from collections.abc import Callable, Iterator, Sequence
from functools import partial
from pathlib import Path
from typing import Any

import xarray as xr

from geohyacinth.analysis.frames import check_field, frames_of, map_dates
from geohyacinth.analysis.phrases import footnote_text
from geohyacinth.analysis.window import checked_bounds, read_window
from geohyacinth.common import InputError, Progress, check_output, did_you_mean, log_warning, silent
from geohyacinth.export.geotiff import write_geotiff
from geohyacinth.export.gis_layers import write_layers
from geohyacinth.export.qgis_styles import write_raster_style
from geohyacinth.export.tables import daily_table, release_table, summary_table
from geohyacinth.plotting.animation import write_animation
from geohyacinth.plotting.chart_figure import plot_curves
from geohyacinth.plotting.map_figures import plot_dates, plot_map
from geohyacinth.plotting.overview import plot_overview
from geohyacinth.plotting.saving import save_figure
from geohyacinth.storage.result_file import StoredRun, protected_files
from geohyacinth.tables.writer import write_csv

FORMATS = ("geotiff", "gpkg", "csv", "png", "gif")
_OTHER_NAMES = {"tif": "geotiff", "tiff": "geotiff", "cog": "geotiff", "geopackage": "gpkg"}
_FILE_SUFFIXES = (".tif", ".tiff", ".gpkg", ".csv", ".png", ".gif")

Jobs = Iterator[tuple[str, Callable[[Path], None]]]
"""A file's name, and what writes it."""


def _names(given: Sequence[str]) -> list[str]:
    """From one name, a list, or names joined by commas."""
    return [name.strip().lower() for text in ([given] if isinstance(given, str) else given) for name in text.split(",")]


def _formats(given: Sequence[str]) -> set[str]:
    formats = {_OTHER_NAMES.get(name, name) for name in _names(given)}
    for name in sorted(formats - set(FORMATS)):
        raise InputError(f"There is no format {name!r}. {did_you_mean(name, FORMATS)}")
    return formats


def _map(
    result: StoredRun, field: str, frame: int | None, bounds: Sequence[float] | None
) -> tuple[xr.DataArray, float]:
    """The cells of one GeoTIFF, and their size."""
    if bounds is not None and field == "biomass" and frame is not None:
        return read_window(result, bounds, [frame])[0], result.summary["cell_size_m"]
    values = result.dataset[field] if frame is None else result.dataset[field][frame]
    size = float(values["x"][1] - values["x"][0])
    if bounds is not None:
        (west, south, east, north), reach = bounds, 0.4999 * size
        values = values.sel(x=slice(west - reach, east + reach), y=slice(north + reach, south - reach))
    return values, size


def _geotiffs(result: StoredRun, fields: list[str], frames: list[int], bounds: Sequence[float] | None) -> Jobs:
    def write(field: str, frame: int | None, path: Path) -> None:
        write_geotiff(*_map(result, field, frame, bounds), result.crs, path)
        write_raster_style(result, field, path.with_suffix(".qml"))

    dates, part = map_dates(result), "" if bounds is None else "window_"
    if bounds is None:
        yield "water_fraction.tif", partial(write, "water_fraction", None)
    for field in fields:
        for frame in frames:
            yield f"{part}{field}_{dates[frame]}.tif", partial(write, field, frame)


def _tables(result: StoredRun) -> Jobs:
    yield "daily.csv", partial(write_csv, daily_table(result))
    yield "releases.csv", partial(write_csv, release_table(result))
    yield "summary.csv", partial(write_csv, summary_table(result))


def _pictures(result: StoredRun, fields: list[str], dates: Any, bounds: Sequence[float] | None) -> Jobs:
    def saved(draw: Callable[[], Any]) -> Callable[[Path], None]:
        return lambda path: save_figure(draw(), path)

    stored, part = map_dates(result), "" if bounds is None else "window_"
    for field in fields:
        for date in dates or stored[-1:]:
            yield f"{part}{field}_{date}.png", saved(partial(plot_map, result, field, stored.index(date), bounds))
        yield f"{part}{field}_dates.png", saved(partial(plot_dates, result, field, None, bounds))
    if "cover" in result.dataset:
        yield "overview.png", saved(partial(plot_overview, result, footnote_text(result.summary)))
    yield "curves.png", saved(partial(plot_curves, result))


def export(
    result: StoredRun,
    folder: Path,
    formats: Sequence[str],
    dates: Any,
    fields: Sequence[str],
    bounds: Sequence[float] | None,
    progress: Progress = silent,
) -> list[Path]:
    """Every name is checked before the first file is written. Other files in the folder are left alone."""
    wanted, frames = _formats(formats), frames_of(result, dates)
    fields = [check_field(result, field) for field in _names(fields)]
    bounds = None if bounds is None else checked_bounds(result, bounds)
    if not folder.is_dir() and (folder.exists() or folder.suffix.lower() in _FILE_SUFFIXES):
        raise InputError(f"An export writes several files, so it needs a folder. Give one in place of {folder}.")
    jobs: dict[str, Callable[[Path], Any]] = {}
    if "csv" in wanted:
        jobs.update(_tables(result))
    if "gpkg" in wanted:
        jobs["features.gpkg"] = partial(write_layers, result, frames)
    if "geotiff" in wanted:
        jobs.update(_geotiffs(result, fields, frames, bounds))
    if "png" in wanted:
        jobs.update(_pictures(result, fields, dates is not None and [map_dates(result)[i] for i in frames], bounds))
    if "gif" in wanted:
        part = "" if bounds is None else "window_"
        jobs |= {f"{part}{field}.gif": partial(write_animation, result, field=field, bounds=bounds) for field in fields}
    inputs = protected_files(result)
    for name in jobs:
        check_output(folder / name, inputs)
        if name.endswith(".tif"):
            check_output((folder / name).with_suffix(".qml"), inputs)
    for number, (name, write) in enumerate(jobs.items()):
        progress(f"Writing {name}", number / len(jobs))
        write(folder / name)
    made = result.path.stat().st_mtime
    maps = [file for file in folder.glob("*_????-??-??.*") if file.suffix != ".qml"]
    if older := [file for file in maps if file.name not in jobs and file.stat().st_mtime < made]:
        log_warning(
            "stale-files",
            f"{folder} still holds maps of an earlier run, such as {min(older).name}. "
            "Remove them, or use a new folder.",
        )
    return [folder / name for name in jobs]
