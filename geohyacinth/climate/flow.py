"""Records of the water's own movement: discharge by date, and velocities in NetCDF."""

import re
from typing import Any

import numpy as np
import pandas as pd
from pyproj import CRS
from scipy.spatial import KDTree

from geohyacinth.climate.readers.preamble import title_of
from geohyacinth.climate.readers.times import CLOCKS, with_clock
from geohyacinth.climate.weather import months
from geohyacinth.common import InputError, Warn, check_input, counted, listing
from geohyacinth.common.netcdf import open_dataset
from geohyacinth.common.text import plain
from geohyacinth.geo.crs.systems import parse_crs, transform_xy
from geohyacinth.scenario.sections.current import CurrentSection, DischargeColumns, DischargeTable, VelocityFile
from geohyacinth.scenario.sections.site import TimeSection
from geohyacinth.tables import Column, ColumnSpec, read_table
from geohyacinth.tables.date_columns import require_dates
from geohyacinth.tables.places import check_one_place

_PER = r" ?(/|per|\.)? ?"
_TO_M3_S = {
    "m³/s": (rf"m\^?3{_PER}s|cumec|\bcms\b|cubic met\w+ per s", 1.0),
    "cfs": (rf"cfs|cusec|\b00060\b|(ft\^?3|cubic ?f\w+){_PER}(s|\W*$)", 0.028316846592),
    "ML/day": (rf"\b(ml|megalit\w+){_PER}d", 1000 / 86400),
    "l/s": (rf"\b(l|lit\w+){_PER}s(ec\w*)?\b|\blps\b", 1e-3),
}
_OTHER_UNIT = re.compile(r"[(\[/]|\bper\b|\b(m3|[hkm]m3|mm|mgd|gpm|af|acre)")
_OF_A_DISCHARGE = re.compile(r"flag|qual|code|symbol|status|grade|unit|\bcd\b")
_MISSING = (-9, -99, -99.9, -999, -999.9, -9999)
_DISCHARGE = re.compile(r"discharge|flow|caudal|vazao|debit|abfluss|afvoer|cumec|^q(?![a-z])|\b00060\b")
"""The number is the USGS's code for discharge in cfs."""
_COMPONENTS = {"east": ("uo", "u", "ucx", "water_u", "u_east"), "north": ("vo", "v", "ucy", "water_v", "v_north")}
_TO_M_S = {"ms-1": 1, "m/s": 1, "metersecond-1": 1, "meters/second": 1, "cms-1": 0.01, "cm/s": 0.01}


def _rank_as_discharge(heading: str) -> int | None:
    words = plain(heading).replace("_", " ")
    return 0 if _DISCHARGE.search(words) and not _OF_A_DISCHARGE.search(words) else None


def _unit(column: Column) -> str | None:
    """By its heading; else by a column of units; else by the lines above the table."""
    table = column.table
    for texts, must_be_known in (([column.heading], True), (column.units_beside(), True), ([title_of(table)], False)):
        words = [plain(text).replace("_", " ") for text in texts]
        units = {unit for unit, (spelling, _) in _TO_M3_S.items() if any(re.search(spelling, one) for one in words)}
        if len(units) == 1:
            return units.pop()
        if must_be_known and (units or any(map(_OTHER_UNIT.search, words))):
            raise InputError(
                f'The unit of "{column.heading}" in {table.label} is not known. Give it in m3/s, l/s, cfs or ML/day.'
            )
    return None


def _cubic_metres_a_second(column: Column) -> tuple[np.ndarray, str]:
    """And the unit that they were read in."""
    unit, values = _unit(column), column.numbers(limit=1e6)
    values[np.isin(values, _MISSING)] = np.nan
    if (wrong := (values < 0) | (values > 1e6)).any():
        raise column.fault(int(wrong.argmax()), "is not a possible discharge. Correct it, or leave it blank.")
    return values * _TO_M3_S[unit or "m³/s"][1], unit or "m³/s, assumed"


def _recorded_discharge(source: DischargeTable, time: TimeSection, warn: Warn) -> np.ndarray:
    named = source.columns or DischargeColumns()
    when = ColumnSpec("dates", ("date",), named.date, "discharge.columns.date under [current]")
    key = "discharge.columns.discharge under [current]"
    what = ColumnSpec("discharges", _rank_as_discharge, named.discharge, key)
    table = read_table(source.path, [when, what], warn, sheet=source.layer, sheet_key="layer").where(source.where)
    column = table.require(what)
    dates, dated_by = require_dates(table, when, source.date_order, "discharge.date_order under [current]", warn)
    flows, unit = _cubic_metres_a_second(column)
    dates, used = dates.copy(), ~np.isnan(flows) & ~np.isnat(dates)
    dates[used] = with_clock(table.only(np.flatnonzero(used)), dates[used], ColumnSpec("times", CLOCKS))
    dates[~used] = np.datetime64("NaT")
    check_one_place(table, dates, [column.heading], source.where, "discharge.where under [current]", warn)
    if (undated := np.isnat(dates) & ~np.isnan(flows)).any():
        warn(
            "left-out", str(column.fault(int(undated.argmax()), f"has no date ({counted(undated.sum(), 'such row')})."))
        )
    values = pd.Series(flows, pd.DatetimeIndex(dates))[~np.isnat(dates)]
    if values.empty:
        raise InputError(f"{table.label} has no discharge on any date. Check that it is the right file.")
    if (repeats := values.groupby(level=0).nunique() > 1).any():
        raise InputError(
            f"{table.label} has different discharges for {repeats.idxmax():%Y-%m-%d}. If it holds several gauges, "
            "pick one with discharge.where under [current], such as \"station = 'A2H083'\"."
        )
    days = values.groupby(values.index.normalize()).mean()
    span = f"{days.index[0]:%Y-%m-%d} to {days.index[-1]:%Y-%m-%d}"
    taken = f'discharge from "{column.heading}" ({unit}); dates from {dated_by}'
    warn("read", f"{table.label}: {taken}, {span}; {days.min():.3g} to {days.max():.3g} m³/s.")
    run = pd.date_range(time.start, periods=time.days)
    normals = days.groupby(days.index.month).mean().reindex(run.month).fillna(days.mean()).to_numpy()
    inside = (run >= days.index[0]) & (run <= days.index[-1])
    if lacking := int((~run.isin(days.index)).sum()):
        warn(
            "filled",
            f"{table.label} ({span}) has no discharge for {counted(lacking, 'day')} of the run. Gaps are filled from "
            "the dates on either side, and days beyond the record with its monthly means.",
        )
    known, wanted = (index.to_numpy("datetime64[D]").astype(int) for index in (days.index, run))
    return np.asarray(np.where(inside, np.interp(wanted, known, days), normals))


def daily_discharge(section: CurrentSection, time: TimeSection, warn: Warn) -> np.ndarray:
    """m³/s on each day of the run; 0 if the section gives none."""
    if section.discharge_table is not None:
        return _recorded_discharge(section.discharge_table, time, warn)
    return np.asarray(np.array(section.discharge or [0.0] * 12)[months(time) % 12])


def _component(data: Any, source: VelocityFile, towards: str) -> Any:
    """In m/s, at the surface, as a mean over time."""
    named, names = getattr(source, towards), listing(data.data_vars)
    usual = (
        name
        for name, variable in data.data_vars.items()
        if name.lower() in _COMPONENTS[towards]
        or re.fullmatch(f".*{towards}ward.*water_velocity", variable.attrs.get("standard_name", ""))
    )
    if (name := named or next(usual, None)) not in data.data_vars:
        raise InputError(f"{source.label} has no velocity to the {towards}. Set file.{towards} to one of: {names}.")
    variable = data[name]
    if (factor := _TO_M_S.get(re.sub(r"[\s*^.]", "", variable.attrs.get("units", "")).lower())) is None:
        raise InputError(f'The units of {name} in {source.label} are not known. Give it units of "m s-1" or "cm s-1".')
    levels = {axis: int(abs(data[axis]).argmin(axis)) for axis in variable.dims if re.match("depth|lev|z$", axis)}
    times = [axis for axis in variable.dims if "time" in axis.lower()]
    return factor * variable.isel(levels).mean(times)


def _places(data: Any, variable: Any, source: VelocityFile, crs: CRS) -> np.ndarray:
    """(values, 2) in ``crs``."""
    by_name = {str(name).lower(): name for name in data.variables if set(data[name].dims) <= set(variable.dims)}
    by_name |= {data[name].attrs.get("standard_name"): name for name in by_name.values()}
    for x, y in (
        ("longitude", "latitude"),
        ("lon", "lat"),
        ("projection_x_coordinate", "projection_y_coordinate"),
        ("x", "y"),
    ):
        if x in by_name and y in by_name:
            east, north = (data[by_name[axis]].broadcast_like(variable).transpose(*variable.dims) for axis in (x, y))
            mappings = [other.attrs for other in data.variables.values() if "grid_mapping_name" in other.attrs]
            own = "EPSG:4326" if x.startswith("lon") else source.crs or (mappings and CRS.from_cf(mappings[0]))
            if own and east.size == variable.size:
                return np.c_[transform_xy(east.to_numpy().ravel(), north.to_numpy().ravel(), parse_crs(own), crs)]
    raise InputError(
        f"{source.label} has no longitude and latitude. For x and y, {source.how_to_set('crs', 'EPSG:32734')}."
    )


def velocity_in_netcdf(source: VelocityFile, xy: np.ndarray, crs: CRS, warn: Warn) -> np.ndarray:
    """(places, 2) m/s to the east and the north, from the nearest value; NaN where the file has none near."""
    check_input(source.path)
    try:
        with open_dataset(source.path, decode_times=False) as data:
            east, north = (_component(data, source, towards) for towards in _COMPONENTS)
            if east.sizes != north.sizes:
                raise InputError(f"The two velocities in {source.label} lie on different grids. Put them on one.")
            places = _places(data, east, source, crs)
            values = np.c_[east.to_numpy().ravel(), north.transpose(*east.dims).to_numpy().ravel()]
            if any("time" in str(axis).lower() and size > 1 for axis, size in data.sizes.items()):
                warn("approximate", f"The current is the mean over the times in {source.label}, the same on every day.")
    except (OSError, RuntimeError):
        raise InputError(f"{source.label} is damaged or is not NetCDF. Get a fresh copy.") from None
    placed, known = np.isfinite(places).all(axis=1), np.isfinite(np.c_[places, values]).all(axis=1)
    if known.sum() < 2:
        return np.full_like(xy, np.nan)
    distance, nearest = KDTree(places[known]).query(xy)
    spacing = KDTree(places[placed]).query(places[known][nearest], [min(3, placed.sum())])[0][:, 0]
    return np.asarray(np.where((distance <= 1.5 * spacing)[:, None], values[known][nearest], np.nan))
