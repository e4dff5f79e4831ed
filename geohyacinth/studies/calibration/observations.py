"""Reading observations: a dated table of cover, or dated rasters."""

import datetime
import re
from collections.abc import Mapping
from dataclasses import dataclass
from os import PathLike
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from geohyacinth.common import InputError, Warn
from geohyacinth.common.dates import date_argument, date_in_name
from geohyacinth.common.text import plain
from geohyacinth.geo.grid import Grid
from geohyacinth.geo.read.raster_files import is_raster
from geohyacinth.scenario.sections.base import Layer
from geohyacinth.scenario.sections.site import TimeSection
from geohyacinth.studies.calibration.cover import Observations, read_maps
from geohyacinth.tables import Column, ColumnSpec, read_table

_DATE = ColumnSpec("dates", ("date", "survey date", "observation date", "image date", "observed", "day", "time"))
_FILE = ColumnSpec("rasters", ("raster", "file", "path", "image"))
_UNITS = {
    "percent": {"%", "pct", "percent", "percentage"},
    "share": {"share", "fraction", "proportion"},
    "m²": {"m2", "sqm"},
    "ha": {"ha", "hectare", "hectares"},
    "km²": {"km2"},
}
_SQUARE_METRES = {"m²": 1, "ha": 1e4, "km²": 1e6}
_COVER_WORDS = {"cover", "coverage", "covered"}
_PLAIN_WORDS = _COVER_WORDS | {"weed", "hyacinth", "water", "mat", "observed", "area", "of", "the", "in"}


def _words(heading: str) -> set[str]:
    return set(re.findall(r"%|[a-z0-9]+", plain(re.sub(r"(?<=[a-z])(?=[A-Z])", " ", heading))))


def _rank_as_cover(heading: str) -> int | None:
    words = _words(heading)
    known = words <= _PLAIN_WORDS.union(*_UNITS.values())
    return 0 if known and (words & _COVER_WORDS or {"weed", "area"} <= words) else None


_COVER = ColumnSpec("cover", _rank_as_cover)


def _percent(column: Column, water_m2: float) -> np.ndarray:
    words = _words(column.heading)
    unit = next((unit for unit, names in _UNITS.items() if words & names), None)
    signs = any("%" in text for text in column.text())
    if (signs and unit not in (None, "percent")) or (unit is None and "area" in words):
        raise InputError(
            f'The unit of "{column.heading}" is unclear. Head it cover_pct, cover_share, cover_m2 or cover_ha.'
        )
    whole = water_m2 / _SQUARE_METRES[unit] if unit in _SQUARE_METRES else 1 if unit == "share" else 100
    values = column.numbers(limit=1.05 * whole)
    if whole == 100 and unit != "ha" and not signs and 0 < np.nanmax(values, initial=0) <= 1:
        raise InputError(
            f'No value under "{column.heading}" in {column.table.label} is above 1, so they may be shares, not percent '
            "(a spreadsheet stores 45% as 0.45). If so, head the column cover_share; if not, give cover_m2."
        )
    # A mapped mat can be a little larger than the outline of the water.
    if (wrong := np.flatnonzero((values < 0) | (values > (1.05 if unit in _SQUARE_METRES else 1) * whole))).size:
        raise column.fault(
            int(wrong[0]), f"is not possible: cover runs from 0 to {whole:,.6g} ({unit or 'percent'}). Correct it."
        )
    return np.asarray(np.minimum(100 * values / whole, 100))


def _date_of(raster: Path) -> datetime.date:
    if (date := date_in_name(raster)) is None:
        raise InputError(
            f"The name {raster.name} does not hold one date. Name it like cover-2027-03-01.tif, "
            "or list the rasters in a table with the columns date and raster."
        )
    return date


@dataclass(frozen=True)
class Sources:
    """What the user gave, sorted out before the site is read."""

    label: str
    dates: list[datetime.date]
    cover: Column | None
    rasters: list[Path]
    files: list[Path]


def _from_table(source: Path | pd.DataFrame, warn: Warn) -> Sources:
    if isinstance(source, pd.DataFrame) and isinstance(source.index, pd.DatetimeIndex):
        source = source.rename_axis("date").reset_index()
    table = read_table(source, [_DATE, _COVER, _FILE], warn)
    dates, cover = table.require(_DATE), table.find(_COVER)
    if (values := cover or table.find(_FILE)) is None:
        raise InputError(
            f"{table.label} has no column of cover; its columns are: {table.listing()}. "
            "Head one cover_pct, cover_share, cover_m2 or cover_ha; or raster, for a list of files."
        )
    days, texts = dates.dates().astype("datetime64[D]"), values.text()
    if undated := [row for row, text in enumerate(texts) if text and np.isnat(days[row])]:
        raise values.fault(undated[0], "has no date. Add it, or remove the row.")
    files = [source] if isinstance(source, Path) else []
    if cover is not None:
        return Sources(table.label, days.tolist(), cover, [], files)
    rows = [row for row, text in enumerate(texts) if text]
    rasters = [(files[0].parent if files else Path.cwd()) / texts[row].replace("\\", "/") for row in rows]
    return Sources(table.label, days[rows].tolist(), None, rasters, files + rasters)


def find_sources(observed: Any, warn: Warn) -> Sources:
    if isinstance(observed, pd.DataFrame):
        return _from_table(observed, warn)
    if isinstance(observed, Mapping):
        dates = [date_argument(date, "The rasters' dates cannot be read.") for date in observed]
        names = list(observed.values())
    else:
        dates, names = [], list(observed) if isinstance(observed, list | tuple) else [observed]
    if not names or not all(isinstance(name, str | PathLike) for name in names):
        raise InputError(
            "Give the observations as a table or its file, as raster files, or as dates with a raster each."
        )
    paths = [Path(name).expanduser().absolute() for name in names]
    if not dates and (tables := [path for path in paths if not is_raster(Layer(path=path))]):
        if len(paths) > 1:
            raise InputError(f"{tables[0].name} is not a raster. Give either one table, or rasters.")
        return _from_table(paths[0], warn)
    return Sources("the rasters", dates or [_date_of(path) for path in paths], None, paths, paths)


def read_observations(sources: Sources, grid: Grid, time: TimeSection, warn: Warn) -> Observations:
    cover = np.zeros(len(sources.dates)) if sources.cover is None else _percent(sources.cover, grid.mesh.area_m2)
    rows = np.flatnonzero(np.isfinite(cover))
    day = np.array([time.day_of(sources.dates[row]) for row in rows], int)
    inside, span = (day >= 0) & (day <= time.days), f"{time.start} to {time.date_of(time.days)}"
    if not inside.any():
        raise InputError(f"No observation in {sources.label} falls within the run ({span}). Correct them, or [time].")
    if not inside.all():
        warn(
            "left-out",
            f"{(~inside).sum()} of the {len(day)} observations fall outside the run ({span}) and are left out.",
        )
    order = np.flatnonzero(inside)[np.argsort(day[inside], kind="stable")]
    if sources.cover is not None:
        return Observations(day[order], cover[rows[order]])
    rasters = {int(day[i]): sources.rasters[rows[i]] for i in order}
    if len(rasters) < len(order):
        twice = time.date_of(int(np.bincount(day[order]).argmax()))
        raise InputError(f"Two rasters are dated {twice}. Merge them, or leave one out.")
    return read_maps(rasters, grid, warn)
