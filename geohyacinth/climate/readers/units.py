"""From a file's numbers to °C and per cent, without its codes for missing values."""

from dataclasses import replace

import numpy as np
import pandas as pd

from geohyacinth.climate.readers.headings import QUANTITIES, TEMPERATURES
from geohyacinth.climate.readers.readings import Readings
from geohyacinth.common import InputError, Warn

_UNITS = {
    # name, the reading at 0 °C, readings to a degree
    "C": ("°C", 0.0, 1.0),
    "F": ("°F", 32.0, 1.8),
    "K": ("kelvin", 273.15, 1.0),
    "tenths": ("tenths of a °C", 0.0, 10.0),
}
_CODES = (-99, -99.9, -99.99, -88.8, -77.7)
_HOT_CODES = (99, 99.9, 99.99, 88.8)
"""Missing values in °C, but ordinary ones in °F."""
_POSSIBLE_CELSIUS = (-75, 58)
_SET_UNITS = 'Set units under [climate] to "C", "F", "K" or "tenths" (of a °C).'


def _without_codes(values: np.ndarray, unit: str | None) -> np.ndarray:
    codes = () if unit == "tenths" else _CODES + _HOT_CODES if unit == "C" else _CODES
    return np.where((np.abs(values) >= 888) | np.isin(values.round(2), codes), np.nan, values)


def _guess(values: np.ndarray, label: str, warn: Warn, *, ghcn: bool) -> str:
    """The one unit in which these temperatures are possible."""
    values = values[~np.isnan(values := _without_codes(values, "C"))]
    if not len(values):
        return "C"
    low, middle, high = np.percentile(values, [10, 50, 90], method="nearest")
    whole = (values % 1 == 0).all()
    if middle <= 46 and high <= 52:
        if not (ghcn and whole and len(values) > 3):  # NOAA writes °C with a decimal
            return "C"
        unit = None
    elif high <= 130:
        unit = "F"
    elif whole:
        unit = "tenths" if ghcn else None  # 300 is 30 °C in tenths, and 27 °C in kelvin
    else:
        unit = "K" if low > 220 and high < 330 else None
    if unit is None:
        raise InputError(f"The unit of the temperatures in {label} ({low:g} to {high:g}) cannot be told. {_SET_UNITS}")
    warn(
        "assumed",
        f"{label} names no unit. Its temperatures were read as {_UNITS[unit][0]}; if wrongly, set units in [climate].",
    )
    return unit


def _possible(
    values: np.ndarray, raw: pd.Series, limits: tuple[float, float], unit: str, label: str, warn: Warn
) -> np.ndarray:
    wrong = (values < limits[0]) | (values > limits[1])
    if wrong.any():
        what, first = QUANTITIES[str(raw.name)], f"{raw[wrong].iloc[0]:g} {unit}"
        if wrong.sum() > max(1, 0.1 * np.isfinite(values).sum()):
            repair = "Check that column." if unit == "%" else _SET_UNITS
            raise InputError(f"{wrong.sum():,} of the {what} in {label} are impossible, such as {first}. {repair}")
        warn(
            "left-out",
            f"{wrong.sum():,} of the {what} in {label} cannot be right, and count as missing. "
            f"The first is {first}, on {raw.index[wrong][0]:%Y-%m-%d}.",
        )
    return np.where(wrong, np.nan, values)


def converted(part: Readings, units: dict[str, str | None], warn: Warn, *, ghcn: bool = False) -> Readings:
    """``units`` are those that the file or the user states. A column without one takes that of the others."""
    raw, label = part.values, part.label
    temperatures = [name for name in TEMPERATURES if name in raw and raw[name].notna().any()]
    shared = next((units[name] for name in temperatures if units.get(name)), None)
    if shared is None and temperatures:
        shared = _guess(raw[temperatures[0]].to_numpy(float), label, warn, ghcn=ghcn)
    columns, taken = {}, {}
    for name in raw:
        values = raw[name].to_numpy(float)
        if name.startswith("humidity"):
            values = _without_codes(values, None)
            percent = values * (1 if (values > 1.5).any() else 100)
            columns[name] = _possible(percent, raw[name], (0.1, 105), "%", label, warn).clip(max=100)
            taken[name] = f'"{part.taken[name]}" (%)'
            continue
        unit = units.get(name) or shared or "C"
        unit_name, zero, size = _UNITS[unit]
        celsius = (_without_codes(values, unit) - zero * (name != "range")) / size
        columns[name] = _possible(celsius, raw[name], _POSSIBLE_CELSIUS, unit_name, label, warn)
        taken[name] = f'"{part.taken[name]}" ({unit_name})'
    return replace(part, values=pd.DataFrame(columns, raw.index), taken=taken)
