"""Exporting a result into a folder: which files there are, and what writes each."""

from collections.abc import Callable, Collection, Iterator, Sequence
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
    """Return the names in one name, a list of names, or names joined by commas, in lower case."""
    return [name.strip().lower() for text in ([given] if isinstance(given, str) else given) for name in text.split(",")]


def _formats(given: Sequence[str]) -> set[str]:
    formats = {_OTHER_NAMES.get(name, name) for name in _names(given)}
    unknown = sorted(formats - set(FORMATS))
    if unknown:
        raise InputError(f"There is no format {unknown[0]!r}. {did_you_mean(unknown[0], FORMATS)}")
    return formats


def _map(
    result: StoredRun, field: str, frame: int | None, bounds: Sequence[float] | None
) -> tuple[xr.DataArray, float]:
    """Return the cells of one GeoTIFF, and their size in metres. A field without dates has None as its frame."""
    if bounds is not None and field == "biomass" and frame is not None:
        return read_window(result, bounds, [frame])[0], result.summary["cell_size_m"]
    values = result.dataset[field] if frame is None else result.dataset[field][frame]
    size = float(values["x"][1] - values["x"][0])
    if bounds is not None:
        west, south, east, north = bounds
        reach = 0.4999 * size  # takes each cell that overlaps the window, but none that only touches it
        values = values.sel(x=slice(west - reach, east + reach), y=slice(north + reach, south - reach))
    return values, size


def _geotiffs(result: StoredRun, fields: list[str], frames: list[int], bounds: Sequence[float] | None) -> Jobs:
    def write(field: str, frame: int | None, path: Path) -> None:
        write_geotiff(*_map(result, field, frame, bounds), result.crs, path)
        write_raster_style(result, field, path.with_suffix(".qml"))

    dates = map_dates(result)
    part = "" if bounds is None else "window_"
    if bounds is None:
        yield "water_fraction.tif", partial(write, "water_fraction", None)
    for field in fields:
        for frame in frames:
            yield f"{part}{field}_{dates[frame]}.tif", partial(write, field, frame)


def _tables(result: StoredRun) -> Jobs:
    yield "daily.csv", partial(write_csv, daily_table(result))
    yield "releases.csv", partial(write_csv, release_table(result))
    yield "summary.csv", partial(write_csv, summary_table(result))


def _pictures(result: StoredRun, fields: list[str], frames: list[int], bounds: Sequence[float] | None) -> Jobs:
    def saved(draw: Callable[[], Any]) -> Callable[[Path], None]:
        return lambda path: save_figure(draw(), path)

    stored = map_dates(result)
    part = "" if bounds is None else "window_"
    for field in fields:
        for frame in frames:
            yield f"{part}{field}_{stored[frame]}.png", saved(partial(plot_map, result, field, frame, bounds))
        yield f"{part}{field}_dates.png", saved(partial(plot_dates, result, field, None, bounds))
    if "cover" in result.dataset:
        yield "overview.png", saved(partial(plot_overview, result, footnote_text(result.summary)))
    yield "curves.png", saved(partial(plot_curves, result))


def _warn_of_older_maps(result: StoredRun, folder: Path, written: Collection[str]) -> None:
    """Warn of dated maps in the folder that are older than the result, and were not written again."""
    made = result.path.stat().st_mtime
    maps = [file for file in folder.glob("*_????-??-??.*") if file.suffix != ".qml"]
    older = [file for file in maps if file.name not in written and file.stat().st_mtime < made]
    if older:
        log_warning(
            "stale-files",
            f"{folder} still holds maps of an earlier run, such as {min(older).name}. "
            "Remove them, or use a new folder.",
        )


def export(
    result: StoredRun,
    folder: Path,
    formats: Sequence[str],
    dates: Any,
    fields: Sequence[str],
    bounds: Sequence[float] | None,
    progress: Progress = silent,
) -> list[Path]:
    """Write a result's files into a folder. Other files in the folder are left alone.

    Every name is checked before the first file is written, so that a refusal leaves no half of an export.

    Args:
        result: The run.
        folder: Where to write.
        formats: Any of ``FORMATS``.
        dates: The dates whose maps to export, or None for all.
        fields: The mapped variables that get GeoTIFFs and pictures.
        bounds: The west, south, east and north edges to cut those to, in metres; or None.
        progress: Is told of each file.

    Returns:
        The paths of the files, without the styles that go beside the GeoTIFFs.
    """
    wanted = _formats(formats)
    frames = frames_of(result, dates)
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
        jobs.update(_pictures(result, fields, frames[-1:] if dates is None else frames, bounds))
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
    _warn_of_older_maps(result, folder, jobs)
    return [folder / name for name in jobs]
