"""Weather from a table: NASA POWER, Open-Meteo, NOAA's files, or a spreadsheet of one's own."""

import re
from dataclasses import replace
from pathlib import Path

import numpy as np
import pandas as pd

from geohyacinth.climate.readers.headings import unit_in, wanted_quantities
from geohyacinth.climate.readers.layouts import places_in
from geohyacinth.climate.readers.preamble import title_of
from geohyacinth.climate.readers.readings import Place, Readings
from geohyacinth.climate.readers.times import read_times
from geohyacinth.climate.readers.units import converted
from geohyacinth.common import InputError, Warn
from geohyacinth.common.text import compact
from geohyacinth.scenario.sections.climate import ClimateSection, WeatherColumns
from geohyacinth.tables import Column, ColumnSpec, Table
from geohyacinth.tables.numbers import unit_of

_LARGEST_READING = 500


def _stated_unit(column: Column) -> str | None:
    table, headings = column.table, [heading.upper() for heading in column.table.headings]
    in_cells = {unit_of(cell).upper() for cell in set(column.cells) if isinstance(cell, str)} & {"C", "F", "K"}
    if len(in_cells) > 1:
        raise InputError(f'"{column.heading}" in {table.label} mixes units. Convert it all to one.')
    if unit := next(iter(in_cells), None) or unit_in(column.heading):
        return unit
    if "FRSHTT" in headings or {"STATION", "TEMP", "DEWP", "MAX"} <= set(headings):  # GSOD
        return "F"
    title = title_of(table)
    if listed := re.search(rf"^\W*{re.escape(column.heading)}\s.*\(([CFK])\)", title, re.M):  # as NASA POWER does
        return listed[1]
    stated = re.findall(r"(?<![\d.,] )(?<!\d)(?:[°º] ?|deg(?:rees?)? ?)[CF]\b|celsius|fahrenheit|kelvin", title, re.I)
    return unit_in(" ".join(stated))


def _without_failed_checks(column: Column) -> np.ndarray:
    """GHCN's attributes are a measurement flag, a quality flag and a source."""
    values = column.numbers(limit=_LARGEST_READING)
    if flags := column.table.find(ColumnSpec("flags", (f"{column.heading} attributes",))):
        values[[bool(re.match(r"[^,]*,[A-Z],", text)) for text in flags.text()]] = np.nan
    return values


def _is_ghcn(table: Table) -> bool:
    """Such a file is in tenths of a °C, whole °F or °C, depending on where it was ordered, and does not say which."""
    codes = table.column(table.headings.index("STATION")).text() if "STATION" in table.headings else [""]
    return bool(re.fullmatch(r"(GHCND:)?[A-Z]{2}[\w-]{9}", codes[0])) and "TMAX" in table.headings


def _mend_power_extremes(values: pd.DataFrame, table: Table, warn: Warn) -> pd.DataFrame:
    """By month, NASA POWER's T2M_MAX is the hottest hour of the month, not the mean of its days' maxima."""
    if {"mean", "range"} <= set(values):
        spread = values["maximum"] - values["minimum"] if {"maximum", "minimum"} <= set(values) else np.inf
        if (spread - values["range"]).mean() > 1 and np.isfinite(spread).all():  # else it is the range of extremes
            warn(
                "assumed",
                f"The daily maxima and minima of {table.label} are taken as T2M plus and minus half of T2M_RANGE.",
            )
            half = values["range"] / 2
            return values.assign(maximum=values["mean"] + half, minimum=values["mean"] - half)
    if "maximum" in values:
        warn(
            "approximate",
            f"In a monthly NASA POWER file such as {table.label}, the maximum is the month's hottest hour, several "
            "degrees above the mean daily maximum that the model needs. Download the daily file instead, "
            "or set daily_range under [climate] to work from T2M.",
        )
    return values


def _read_place(table: Table, place: Place, climate: ClimateSection, warn: Warn) -> Readings | None:
    wanted = wanted_quantities(climate.columns or WeatherColumns())
    columns = {name: column for name, quantity in wanted.items() if (column := table.find(quantity))}
    if "maximum" not in columns and "minimum" in columns and compact(columns["minimum"].heading) in ("min", "mn"):
        del columns["minimum"]  # minutes
    if not columns:
        table.require(wanted["maximum"])
    filled = np.flatnonzero(~np.all([column.blanks() for column in columns.values()], axis=0))
    if not len(filled):
        return None
    if len(filled) < len(table.rows):
        return _read_place(table.only(filled), place, climate, warn)
    times, dated = read_times(table, climate)
    raw = pd.DataFrame({name: _without_failed_checks(column) for name, column in columns.items()}, times)
    units = {name: climate.units or _stated_unit(column) for name, column in columns.items()}
    part = Readings(table.label, place, raw, dated, taken={name: column.heading for name, column in columns.items()})
    return converted(part, units, warn, ghcn=_is_ghcn(table))


def read_weather_table(source: Path | pd.DataFrame, climate: ClimateSection, warn: Warn) -> list[Readings]:
    """The readings of each place in it."""
    wanted = wanted_quantities(climate.columns or WeatherColumns())
    found = []
    for place, rows in places_in(source, climate, list(wanted.values()), warn):
        if part := _read_place(rows, place, climate, warn):
            power_monthly = rows.headings[0] == "month" and "T2M_MAX" in rows.headings
            if power_monthly and climate.daily_range is None and not wanted["maximum"].named:
                part = replace(part, values=_mend_power_extremes(part.values, rows, warn))
            found.append(part)
    return found
