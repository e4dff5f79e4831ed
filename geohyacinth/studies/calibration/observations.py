"""Reading observations: a dated table of surveys, or dated rasters and scenes."""

import datetime
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any

import numpy as np

from geohyacinth.biology.agents import prefixed
from geohyacinth.biology.species_file import WEEVIL
from geohyacinth.common import InputError, Warn, listing
from geohyacinth.geo.grid import Grid
from geohyacinth.geo.read.raster_files import is_raster
from geohyacinth.geo.read.scenes import Picture, find_pictures
from geohyacinth.scenario.loading import load
from geohyacinth.scenario.sections.base import Layer
from geohyacinth.scenario.sections.site import TimeSection
from geohyacinth.studies.calibration.cover import Observations, Samples, read_maps
from geohyacinth.studies.calibration.observed import Observed, as_observed
from geohyacinth.studies.calibration.surveys import (
    COUNTS,
    SURVEY_DATES,
    SURVEYED,
    by_agent,
    dated_rows,
    read_surveys,
    survey_columns,
)
from geohyacinth.tables import Column, ColumnSpec, Table
from geohyacinth.tables.series import find_column, open_series
from geohyacinth.tables.times import date_spec, require_times

_RASTERS = ("raster", "file", "path", "image")


@dataclass(frozen=True)
class Sources:
    """What the user gave, sorted out before the site is read: either the columns of a table, or dated pictures."""

    label: str
    keys: Observed
    files: list[Path]
    columns: dict[str, Column] = field(default_factory=dict)
    """By the keys of their quantities, with the cover first."""
    pictures: list[Picture] = field(default_factory=list)


def _from_pictures(pictures: list[Picture], keys: Observed, files: list[Path], label: str = "the rasters") -> Sources:
    undated = [picture.label for picture in pictures if picture.date is None]
    if undated:
        raise InputError(
            f"The name {undated[0]} does not hold one date. Name it like cover-2027-03-01.tif, "
            "or list the rasters in a table with the columns date and raster."
        )
    bands = [band.path for picture in pictures for band in picture.bands]
    return Sources(label, keys, files + bands, {}, pictures)


def _dated(paths: list[Path], dates: list[datetime.date], keys: Observed) -> list[Picture]:
    pairs = zip(paths, dates, strict=True)
    return [replace(picture, date=date) for path, date in pairs for picture in find_pictures([path], keys)]


def _from_list(rasters: Column, keys: Observed, files: list[Path], warn: Warn) -> Sources:
    """Find the rasters that a table lists beside their dates."""
    rows = np.flatnonzero(~rasters.blanks())
    table = rasters.table.only(rows)
    times = require_times(table, date_spec(table.keys, SURVEY_DATES), warn, whole_dates=True)
    undated = np.isnat(times.moments)
    if undated.any():
        raise rasters.fault(int(rows[undated.argmax()]), "has no date. Add it, or remove the row.")
    names = rasters.text()
    paths = [load(Layer, {"path": names[row]}, folder=files[0].parent if files else None).path for row in rows]
    keys = keys.model_copy(update={"where": None, "layer": None})  # those were the table's
    dates = times.moments.astype("datetime64[D]").tolist()
    return _from_pictures(_dated(paths, dates, keys), keys, files, table.label)


def _from_samples(table: Table, keys: Observed, files: list[Path], warn: Warn) -> Sources:
    """Find the counts in a table that has no cover."""
    columns = survey_columns(table, None, warn)
    if not columns.keys() & set(SURVEYED):
        raise InputError(
            f"{table.label} has no column of counts or of cover; its columns are: {table.listing()}. Head one "
            '"adults per plant", "adults per m2", "adults counted" or "cover (%)", or name it, as with '
            f"{keys.key('columns.adults_per_plant')}."
        )
    return Sources(table.label, keys, files, columns)


def _from_table(source: Any, keys: Observed, warn: Warn, needs_cover: bool) -> Sources:
    listed = ColumnSpec("rasters", _RASTERS, keys.columns.raster, keys.key("columns.raster"))
    table = open_series(source, SURVEYED, keys.table_keys(), warn, dates=SURVEY_DATES, also=[listed])
    files = [source] if isinstance(source, Path) else []
    cover = find_column(table, "cover")
    if listed.named or cover is None:
        rasters = table.find(listed)
        if rasters is None or rasters.blanks().all():
            if not needs_cover and not listed.named:
                return _from_samples(table, keys, files, warn)
            raise InputError(
                f"{table.label} has no column of cover; its columns are: {table.listing()}. Name it with "
                f"{keys.key('columns.cover')}, or head it cover_pct, cover_share, cover_m2 or cover_ha; "
                f"or raster, for a list of files. If those are not its headings, set {keys.key('heading_row')}."
            )
        return _from_list(rasters, keys, files, warn)
    if keys.raster_keys:
        raise InputError(f"{keys.raster_keys[0]} is for rasters, and {table.label} is a table of cover. Remove it.")
    return Sources(table.label, keys, files, survey_columns(table, cover, warn))


def find_sources(observed: Any, warn: Warn, *, needs_cover: bool = True) -> Sources:
    """Sort out the observations, given in any of the forms that ``calibrate`` takes.

    Args:
        observed: What the user gave.
        warn: Is told of every assumption.
        needs_cover: Whether a table of counts alone is refused.

    Raises:
        InputError: If they are neither one table nor dated rasters.
    """
    keys = as_observed(observed)
    if keys.path is not None:
        return _from_table(keys.path, keys, warn, needs_cover)
    tables = [] if keys.dates else [path for path in keys.files if not (path.is_dir() or is_raster(Layer(path=path)))]
    if tables:
        if len(keys.files) > 1:
            raise InputError(f"{tables[0].name} is not a raster. Give either one table, or rasters.")
        return _from_table(tables[0], keys, warn, needs_cover)
    if keys.keys_for_tables:
        raise InputError(f"{keys.keys_for_tables[0]} is for a table, and the observations are rasters. Remove it.")
    pictures = _dated(keys.files, keys.dates, keys) if keys.dates else find_pictures(keys.files, keys)
    return _from_pictures(pictures, keys, [])


def _days_of(dates: list[datetime.date], time: TimeSection) -> np.ndarray:
    return np.array([time.day_of(date) for date in dates], int)


def _within_run(day: np.ndarray, time: TimeSection) -> np.ndarray:
    """Return the indices of the days that fall within the run, in order of day."""
    inside = np.flatnonzero((day >= 0) & (day <= time.days))
    return inside[np.argsort(day[inside], kind="stable")]


def _check_within_run(day: np.ndarray, label: str, time: TimeSection, warn: Warn) -> None:
    """Refuse observations of which none falls within the run, and warn if some do not."""
    outside = len(day) - len(_within_run(day, time))
    span = f"{time.start} to {time.date_of(time.days)}"
    if outside == len(day):
        raise InputError(f"No observation in {label} falls within the run ({span}). Correct them, or [time].")
    if outside:
        repair = " To use the latest, raise days under [time]." if day.max() > time.days else ""
        warn(
            "left-out",
            f"{outside} of the {len(day)} observations fall outside the run ({span}) and are left out.{repair}",
        )


def _joined(earlier: Samples | None, later: Samples) -> Samples:
    """Join the cover, or the weight of the weed, from the rows of two agents."""
    if earlier is None:
        return later
    day = np.r_[earlier.day, later.day]
    order = np.argsort(day, kind="stable")
    return replace(later, day=day[order], value=np.r_[earlier.value, later.value][order])


def _observations_in_table(
    sources: Sources, grid: Grid, time: TimeSection, agents: Sequence[str], warn: Warn, needs_cover: bool
) -> Observations:
    columns = sources.columns if needs_cover else dated_rows(sources.columns, warn)
    found: dict[str, Samples] = {}
    all_days = [np.empty(0, int)]
    for agent, own_columns in by_agent(columns, agents, warn).items():
        surveys = read_surveys(own_columns, grid.mesh.area_m2, warn)
        if surveys is None:
            continue
        all_days.append(_days_of(surveys.times.moments.astype("datetime64[D]").tolist(), time))
        rows = _within_run(all_days[-1], time)
        day = all_days[-1][rows]
        measured = dict(surveys.measured)
        plants = measured.pop("plants").values[rows] if "plants" in measured else np.full(len(rows), np.nan)
        accounts = []
        for key, one in measured.items():
            values = one.values[rows]
            filled = np.isfinite(values)
            if not filled.any():
                continue
            if key in COUNTS:
                found[prefixed(agent, key)] = Samples(day[filled], values[filled], key, agent, plants[filled])
            else:
                found[key] = _joined(found.get(key), Samples(day[filled], values[filled], key))
            what = "% of the water" if key == "cover" else f" {one.quantity.what}"
            accounts.append(f"{one.account}, {np.nanmin(values):.4g} to {np.nanmax(values):.4g}{what}")
        if accounts:
            whose = f" of the {agent}" if len(agents) > 1 else ""
            dates = f"dates from {surveys.times.source}, {time.date_of(day[0])} to {time.date_of(day[-1])}"
            warn("read", f"{sources.label}: {len(rows):,} rows{whose}; {dates}; {'; '.join(accounts)}.")

    chief = next(iter(columns.values()))
    if len(all_days) == 1 and not needs_cover:
        raise InputError(f"No survey in {sources.label} is filled in. Add a date, with a count or a cover.")
    if len(all_days) == 1 or (needs_cover and chief.blanks().all()):
        raise InputError(
            f'"{chief.heading}" in {sources.label} is empty. '
            f"Fill it in, or name another column with {chief.table.keys.key('columns.cover')}."
        )
    _check_within_run(np.concatenate(all_days), sources.label, time, warn)
    if needs_cover and "cover" not in found:
        raise InputError(f"No cover in {sources.label} falls within the run. Correct its dates, or [time].")
    cover = found.pop("cover", Samples(np.empty(0, int), np.empty(0), "cover"))
    return Observations(cover.day, cover.value, samples=found)


def read_observations(
    sources: Sources,
    grid: Grid,
    time: TimeSection,
    warn: Warn,
    *,
    drifting: bool = False,
    agents: Sequence[str] = (),
    needs_cover: bool = True,
) -> Observations:
    """Read the observations that fall within a run.

    Args:
        sources: What ``find_sources`` gave.
        grid: The water's cells.
        time: The dates of the run.
        warn: Is told of every assumption.
        drifting: Whether maps count only for their whole cover. Where drifting mats lie on a day is mostly chance,
            and fitting that would favour too little weed.
        agents: The names of the run's agents; by default the weevil.
        needs_cover: Whether a table must have cover, and a date in every row.
    """
    if sources.columns:
        return _observations_in_table(sources, grid, time, agents or [WEEVIL], warn, needs_cover)
    all_days = _days_of([one.date for one in sources.pictures if one.date], time)
    _check_within_run(all_days, sources.label, time, warn)
    rows = _within_run(all_days, time)
    days = all_days[rows]
    pictures = {int(day): sources.pictures[row] for row, day in zip(rows, days, strict=True)}
    if len(pictures) < len(rows):
        twice = time.date_of(int(np.bincount(days).argmax()))
        names = listing(picture.label for picture in sources.pictures if picture.date == twice)
        raise InputError(f"Two rasters are dated {twice}: {names}. Merge them, or leave one out.")
    return read_maps(pictures, sources.keys, grid, warn, by_place=not drifting)
