"""Temperatures and humidity from a table or from NetCDF."""

import re
from collections.abc import Collection
from dataclasses import replace
from pathlib import Path

import numpy as np
import pandas as pd

from geohyacinth.climate.readers.files import RecordFile
from geohyacinth.climate.readers.readings import AbsentError, LongitudeLatitude, Place, Readings
from geohyacinth.climate.readers.stations import places_in, settled_headings
from geohyacinth.common import Warn
from geohyacinth.common.text import compact
from geohyacinth.scenario.sections.climate import ClimateSection
from geohyacinth.tables import Column, Table
from geohyacinth.tables.measuring import measure
from geohyacinth.tables.preamble import title_of
from geohyacinth.tables.quantities import LOOSE, QUANTITIES, WEATHER
from geohyacinth.tables.series import find_column, read_series
from geohyacinth.tables.table import unless_needed

_OTHER_TEMPERATURE = re.compile(r"(water|soil|surface|ground) temp\w*", re.I)


def needed_quantity(present: Collection[str], climate: ClimateSection) -> str | None:
    """Name the quantity from which the daily maxima will come, among those that are present."""
    order = ("maximum", "mean") if climate.daily_range is None else ("mean", "maximum")
    return next((name for name in order if name in present), None)


def _chief_first(present: Collection[str], climate: ClimateSection) -> tuple[list[str], list[str]]:
    """Put the quantities in the order of their worth. Return them with those in which a fault stops the run."""
    chief = needed_quantity(present, climate)
    ordered = sorted(present, key=lambda name: (name != chief, WEATHER.index(name)))
    return ordered, [chief] if chief else ordered


def _of_use(climate: ClimateSection) -> list[str]:
    """List the quantities that a typed dew point leaves a use for."""
    return [name for name in WEATHER if climate.dew_point is None or not name.startswith(("dew_point", "humidity"))]


def _mend_power_extremes(values: pd.DataFrame, table: Table, warn: Warn) -> pd.DataFrame:
    """Replace NASA POWER's monthly T2M_MAX, which is the month's hottest hour and not the mean of its days' maxima."""
    if {"mean", "range"} <= set(values):
        half = values["range"] / 2
        from_range = values.assign(maximum=values["mean"] + half, minimum=values["mean"] - half)
        # In some downloads T2M_RANGE runs from extreme to extreme, and then brings them no nearer to the mean.
        extremes = [name for name in ("maximum", "minimum") if name in values]
        nearer = sum((values[name] - values["mean"]).abs().mean() - half.mean() for name in extremes)
        if not extremes or nearer > 1:
            doubt = "" if len(extremes) == 2 else " They are too far apart if that is the range of the whole month."
            warn(
                "assumed",
                f"The daily maxima and minima of {table.label} are taken as T2M plus and minus half of "
                f"T2M_RANGE.{doubt}",
            )
            return from_range
    if "maximum" in values:
        warn(
            "approximate",
            f"In a monthly NASA POWER file such as {table.label}, the maximum is the month's hottest hour, several "
            "degrees above the mean daily maximum that the model needs. Download the daily file instead, "
            "or set daily_range under [climate] to work from T2M.",
        )
    return values


def _find_columns(table: Table, climate: ClimateSection, warn: Warn) -> dict[str, Column]:
    """Find the filled column of each quantity. Loose fits count only where no heading is surely that of the maxima."""
    columns: dict[str, Column] = {}
    has_sure_maximum = False
    for name in _of_use(climate):
        spec = QUANTITIES[name].column_spec(table.keys)
        fits = {heading: spec.rank(heading) for heading in table.headings}
        rank, heading = min(((rank, heading) for heading, rank in fits.items() if rank is not None), default=(0, ""))
        if rank >= LOOSE and has_sure_maximum:
            if name == "minimum":
                warn(
                    "unused",
                    f'"{heading:.80}" in {table.label} is not wholly understood, and is not used. '
                    f"If it holds the {spec.what} of the air, name it with {spec.key}.",
                )
            continue
        is_needed = needed_quantity([*columns, name], climate) in (None, name) or spec.named is not None
        with unless_needed(spec.what, warn, needed=is_needed):
            column = find_column(table, name)
            if column is not None and not column.blanks().all():
                columns[name] = column
                has_sure_maximum |= name == "maximum" and rank < LOOSE
    if "maximum" not in columns and "minimum" in columns and compact(columns["minimum"].heading) in ("min", "mn"):
        del columns["minimum"]  # minutes
    return columns


def _warn_of_other_temperature(table: Table, warn: Warn) -> None:
    above = title_of(table).strip().rpartition("\n")[2]
    other = _OTHER_TEMPERATURE.search(above)
    if other and "air" not in above.lower() and not table.keys.named("maximum"):
        warn(
            "suspect",
            f'{table.label} is headed "{other[0]}", but the model needs the temperature of the air. Check its columns.',
        )


def _read_place(table: Table, place: Place, climate: ClimateSection, warn: Warn) -> Readings | None:
    columns = _find_columns(table, climate, warn)
    if not columns and not any(find_column(table, name) for name in WEATHER):
        table.require(QUANTITIES["maximum"].column_spec(table.keys))
    _warn_of_other_temperature(table, warn)
    ordered, needed = _chief_first(columns, climate)
    series = read_series({name: columns[name] for name in ordered}, needed, warn, settled=settled_headings(table))
    if series is None:
        return None
    part = Readings.of(table.label, place, series.times.moments, series.measured, dated=series.times.has_years)
    is_power_by_month = table.headings[0] == "month" and not {"T2M_MAX", "T2M_RANGE"}.isdisjoint(table.headings)
    if is_power_by_month and climate.daily_range is None and not table.keys.named("maximum"):
        return replace(part, values=_mend_power_extremes(part.values, table, warn))
    return part


def _read_netcdf(path: Path, label: str, climate: ClimateSection, site: LongitudeLatitude, warn: Warn) -> Readings:
    from geohyacinth.climate.readers.netcdf import open_point

    keys = climate.table_keys()
    with open_point(path, label, climate, site) as file:
        variables = file.variables_for(_of_use(climate))
        if not variables:
            raise AbsentError(
                f"{label} has no air temperature; its variables are: {file.listing()}. "
                f"If one of them is, name it with {keys.key('columns.maximum')}."
            )
        ordered, needed = _chief_first(variables, climate)
        point = file.read({name: variables[name] for name in ordered}, needed, warn)
    part = point.readings(measure(point.written, needed, label, keys, warn))
    is_daily = len(part.values) > 1 and np.diff(part.values.index).min() >= np.timedelta64(1, "D")
    told = str(point.attributes.get("maximum", {}).get("cell_methods", "")) + label.lower()
    is_of_hours = variables.get("maximum") == "mx2t" and not keys.named("maximum")
    if is_daily and is_of_hours and not re.search(r"(time:|daily).?max", told):
        warn(
            "suspect",
            f"{label} does not say which daily statistic of mx2t it holds. It is taken for the maximum, but ERA5's "
            'default is the mean, which is far cooler. If it is the maximum, set columns.maximum = "mx2t".',
        )
    return part


def read_weather_file(file: RecordFile, climate: ClimateSection, site: LongitudeLatitude, warn: Warn) -> list[Readings]:
    """Read the temperatures and humidity of each place in a file; of NetCDF, only the place that is wanted."""
    if isinstance(file.source, Path) and file.is_netcdf:
        return [_read_netcdf(file.source, file.label, climate, site, warn)]
    parts = (_read_place(rows, place, climate, warn) for place, rows in places_in(file.source, climate, WEATHER, warn))
    return [part for part in parts if part is not None]


def doubt_celsius(part: Readings, latitude: float, warn: Warn) -> None:
    """Warn of cool days in °F that may have passed for hot ones in °C. The limits are rules of thumb."""
    name = next((name for name in ("maximum", "mean") if name in part.values), None)
    if name is None or name not in part.celsius_assumed:
        return
    values = part.values[name].dropna()
    winter = np.isin(values.index.month, (12, 1, 2) if latitude > 0 else (6, 7, 8))
    hot = 36 - winter * np.clip(0.8 * (abs(latitude) - 22), 0, 20)
    if len(values) and (values > hot).mean() > 0.5:
        warn(
            "suspect",
            f"{part.label} names no unit, and was read as °C. Around {values.median():.0f} °C is very hot for the "
            'place and season. If it is in °F, set units = "F" under [climate]; if not, units = "C".',
        )
