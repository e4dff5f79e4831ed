"""Wind from a table or from NetCDF, as metres a second towards the east and the north, 10 m above the ground."""

from collections.abc import Collection, Mapping
from dataclasses import replace
from pathlib import Path

import numpy as np
import pandas as pd

from geohyacinth.climate.readers.files import RecordFile
from geohyacinth.climate.readers.readings import AbsentError, LongitudeLatitude, Place, Readings
from geohyacinth.climate.readers.stations import places_in, settled_headings
from geohyacinth.common import InputError, Warn, counted
from geohyacinth.scenario.sections.wind import WindSection
from geohyacinth.tables import Table
from geohyacinth.tables.meanings import meaning_of
from geohyacinth.tables.measuring import Measured, measure
from geohyacinth.tables.preamble import legend_of
from geohyacinth.tables.quantities import QUANTITIES, WIND
from geohyacinth.tables.series import read_series
from geohyacinth.tables.table import unless_needed

STANDARD_HEIGHT_M = 10.0
_PAIRS = (("u", "v"), ("speed", "direction"))
_LOWEST_M = 0.5
_FASTEST_VARIABLE_M_S = 3.1
"""6 knots. An airport reports a wind as variable, with no direction, only up to this speed."""
_NO_DIRECTION = -1.0
"""Stands among the directions for a wind that was calm or variable."""
_RANKS_AT_ONE_HEIGHT = 64


def to_ten_metres(height_m: float) -> float:
    """Give the factor that brings a speed to 10 m: equation 47 of FAO Irrigation and Drainage Paper 56."""
    return float(np.log(67.8 * STANDARD_HEIGHT_M - 5.42) / np.log(67.8 * height_m - 5.42))


def towards(speed: np.ndarray, from_degrees: np.ndarray) -> np.ndarray:
    """Turn speeds, and the directions that they blow from, into (n, 2) components to the east and the north."""
    angle = np.radians(from_degrees)
    return -np.column_stack([speed * np.sin(angle), speed * np.cos(angle)])


def _choices(ranks: Mapping[str, int], file: RecordFile, section: WindSection, names: str) -> list[tuple[str, ...]]:
    """List the sets of quantities that could be read from a file, best first.

    Args:
        ranks: How well the file's best heading fits each quantity.
        file: The file. NetCDF among other files may hold half of a pair.
        section: The user's keys.
        names: The file's headings, for a message.

    Raises:
        AbsentError: If it holds no wind that can be used.
    """
    pairs: list[tuple[str, ...]] = [pair for pair in _PAIRS if set(pair) <= set(ranks)]
    if not pairs and ranks and file.is_netcdf and not file.is_alone:
        return [tuple(ranks)]
    if not pairs:
        fault = "wind speeds but no directions" if "speed" in ranks else "no wind"
        raise AbsentError(
            f"{file.label} has {fault}; it holds: {names}. "
            "Name the speed and the direction, or u and v, with columns under [wind]."
            + ("" if file.is_netcdf else " If those are not its headings, set heading_row.")
        )
    named = section.table_keys().columns
    # At one height, however plainly each is named, u and v come first: their daily means are the vector mean.
    return sorted(pairs, key=lambda pair: (set(pair).isdisjoint(named), ranks[pair[0]] // _RANKS_AT_ONE_HEIGHT))


def _at_ten_metres(speeds: Measured, legend: str, section: WindSection, label: str) -> tuple[np.ndarray, str]:
    """Bring speeds to the mean wind at 10 m, and say how. ``legend`` is all else that the file says of them."""
    meaning = meaning_of(speeds.heading)
    if "maximum" in meaning.ideas and section.factor is None:
        raise InputError(
            f'"{speeds.heading}" in {label} holds the highest speeds, and mats drift with the mean. Get mean or hourly '
            "speeds, or set factor under [wind] to the mean's share of the maximum, such as 0.6."
        )
    stated = (height for height in (meaning.height_m, meaning_of(legend).height_m) if height and height >= _LOWEST_M)
    height_m = section.height or next(stated, STANDARD_HEIGHT_M)
    how = f" at {height_m:g} m" * (height_m != STANDARD_HEIGHT_M)
    how += f", times {section.factor:g}" if section.factor else ""
    return speeds.values * to_ten_metres(height_m) * (section.factor or 1), f"{speeds.account[:-1]}{how})"


def _blowing_from(directions: Measured, legend: str, section: WindSection, label: str) -> tuple[np.ndarray, str]:
    """Give the degrees that the wind blows from, and say how they were taken."""
    senses = meaning_of(directions.heading).ideas & {"from", "towards"}
    senses = senses or meaning_of(legend).ideas & {"from", "towards"}
    if len(senses) > 1 and section.blowing is None:
        raise InputError(
            f'It is unclear whether "{directions.heading}" in {label} gives where the wind comes from or goes to. '
            'Set blowing under [wind] to "from" or "towards".'
        )
    sense = section.blowing or min(senses, default="from")
    degrees = directions.values if sense == "from" else (directions.values + 180) % 360
    return degrees, f"{directions.account[:-1]}, blowing {sense})"


def _standardised(
    part: Readings, measured: Mapping[str, Measured], legends: Mapping[str, str], section: WindSection
) -> Readings:
    """Bring the speeds to 10 m, and turn the directions to where the wind blows from."""
    values = {}
    taken = {}
    for key, one in measured.items():
        convert = _blowing_from if key == "direction" else _at_ten_metres
        values[key], taken[key] = convert(one, legends[key], section, part.label)
    return replace(part, values=pd.DataFrame(values, part.values.index), taken=taken)


def _with_variable_winds(values: pd.DataFrame, label: str, warn: Warn) -> pd.Series:
    """Give the directions, with a light wind that has none marked as variable, on days when the vane did work."""
    has_directions = values["direction"].notna().groupby(values.index.normalize()).transform("any")
    is_light = (values["speed"] > 0) & (values["speed"] <= _FASTEST_VARIABLE_M_S)
    is_variable = values["direction"].isna() & is_light & has_directions
    if is_variable.any():
        warn(
            "assumed",
            f"{label} has {counted(is_variable.sum(), 'light wind')} with a speed but no direction. "
            "They are taken as variable, and add no drift.",
        )
    return values["direction"].mask(is_variable, _NO_DIRECTION)


def as_vectors(part: Readings, warn: Warn) -> Readings:
    """Turn readings that hold a whole pair of quantities into the columns ``u`` and ``v``, without gaps."""
    values = part.values
    if {"u", "v"} <= set(values):
        return replace(part, values=values[["u", "v"]].dropna())
    speed = values["speed"].to_numpy()
    degrees = _with_variable_winds(values, part.label, warn).to_numpy()
    vectors = towards(speed, degrees)
    vectors[(speed == 0) | ((degrees == _NO_DIRECTION) & (speed > 0))] = 0
    is_lost = np.isnan(degrees) & (speed > 0)
    if is_lost.any():
        warn("left-out", f"{part.label} has {counted(is_lost.sum(), 'speed')} without a direction, left out as gaps.")
    return replace(part, values=pd.DataFrame(vectors, values.index, ["u", "v"]).dropna())


def _read_pair(table: Table, place: Place, pair: Collection[str], section: WindSection, warn: Warn) -> Readings | None:
    columns = {key: table.require(QUANTITIES[key].column_spec(table.keys)) for key in pair}
    series = read_series(columns, pair, warn, settled=settled_headings(table))
    if series is None or next(iter(pair)) not in series.measured:
        return None
    part = Readings.of(table.label, place, series.times.moments, series.measured, dated=series.times.has_years)
    part = _standardised(part, series.measured, {key: legend_of(column) for key, column in columns.items()}, section)
    values = part.values.reindex(columns=list(pair))
    if "direction" in pair:
        values["direction"] = values["direction"].mask(series.has_no_direction, _NO_DIRECTION)
    return as_vectors(replace(part, values=values), warn)


def _read_place(table: Table, place: Place, file: RecordFile, section: WindSection, warn: Warn) -> Readings | None:
    ranks = {}
    for key in WIND:
        spec = QUANTITIES[key].column_spec(table.keys)
        fits = [0] if spec.named else [rank for rank in map(spec.rank, table.headings) if rank is not None]
        if fits:
            ranks[key] = min(fits)
    pairs = _choices(ranks, file, section, table.listing())
    for pair in pairs:
        is_needed = pair == pairs[-1] or any(map(table.keys.named, pair))
        with unless_needed(" and ".join(QUANTITIES[key].what for key in pair), warn, needed=is_needed):
            part = _read_pair(table, place, pair, section, warn)
            if is_needed or (part and len(part.values)):
                return part
    return None


def _read_netcdf(path: Path, file: RecordFile, section: WindSection, site: LongitudeLatitude, warn: Warn) -> Readings:
    from geohyacinth.climate.readers.netcdf import open_point

    with open_point(path, file.label, section, site) as data:
        ranked = data.ranked_variables(WIND)
        chosen = _choices({key: rank for key, (rank, _) in ranked.items()}, file, section, data.listing())[0]
        point = data.read({key: ranked[key][1] for key in chosen}, chosen, warn)
    try:
        measured = measure(point.written, chosen, file.label, section.table_keys(), warn)
        legends = {
            key: f"{told.get('standard_name', '')}; {told.get('long_name', '')}"
            for key, told in point.attributes.items()
        }
        for key, height_m in point.heights_m.items():
            legends[key] = f"{height_m:g} m; {legends[key]}"
        part = _standardised(point.readings(measured), measured, legends, section)
    except InputError as error:
        if chosen in _PAIRS:
            raise
        raise AbsentError(str(error)) from None  # half a pair is of no use unless another file has the rest
    if chosen == ("u", "v") and point.turn_degrees:
        turned = (part.values["u"] + 1j * part.values["v"]).to_numpy() * np.exp(1j * np.radians(point.turn_degrees))
        part = replace(part, values=part.values.assign(u=turned.real, v=turned.imag))
    elif point.turn_degrees:
        raise InputError(f"The wind in {file.label} runs along its grid's axes. Put both components in one file.")
    return as_vectors(part, warn) if chosen in _PAIRS else part


def read_wind_file(file: RecordFile, section: WindSection, site: LongitudeLatitude, warn: Warn) -> list[Readings]:
    """Read the wind of each place in a file.

    Returns:
        Readings with the columns ``u`` and ``v``; or, from NetCDF, with half a pair for ``with_halves_joined``.
    """
    if isinstance(file.source, Path) and file.is_netcdf:
        return [_read_netcdf(file.source, file, section, site, warn)]
    places = places_in(file.source, section, WIND, warn)
    parts = (_read_place(rows, place, file, section, warn) for place, rows in places)
    return [part for part in parts if part is not None]


def with_halves_joined(parts: list[Readings], warn: Warn) -> list[Readings]:
    """Join the files that hold one variable each, as ERA5 is often downloaded. Halves without a partner are dropped."""
    whole = [part for part in parts if {"u", "v"} <= set(part.values)]
    halves = [part for part in parts if not {"u", "v"} <= set(part.values)]
    for pair in _PAIRS:
        sides = [[part for part in halves if key in part.values] for key in pair]
        if not all(sides):
            continue
        columns = {}
        for key, side in zip(pair, sides, strict=True):
            values = pd.concat([part.values[key] for part in side]).dropna()
            columns[key] = values[~values.index.duplicated()]
        first, second = (side[0] for side in sides)
        values = pd.DataFrame({pair[0]: columns[pair[0]], pair[1]: columns[pair[1]].reindex(columns[pair[0]].index)})
        label = f"{first.label} and {second.label}{' and others' * (len(sides[0]) + len(sides[1]) > 2)}"
        joined = as_vectors(replace(first, label=label, values=values, taken=first.taken | second.taken), warn)
        if joined.values.empty:
            raise InputError(f"{label} have no times in common. Download both variables for the same period.")
        return [*whole, joined]
    return whole
