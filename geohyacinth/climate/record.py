"""A weather record: the files of one place joined, and brought to one value a day."""

from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from geohyacinth.climate.readers.headings import QUANTITIES
from geohyacinth.climate.readers.readings import LongitudeLatitude, Readings, choose_place
from geohyacinth.climate.readers.table_files import read_weather_table
from geohyacinth.common import InputError, Warn
from geohyacinth.scenario.sections.climate import ClimateSection

_HOUR, _DAY = pd.Timedelta(hours=1), pd.Timedelta(days=1)


@dataclass(frozen=True)
class WeatherRecord:
    """All the days that the weather files give for one place."""

    label: str
    days: pd.DataFrame
    """By date, in °C, NaN where unknown: ``maximum``, and ``mean`` and ``dew_point`` if there are any."""
    dated: bool
    """False for a typical year, whose dates stand only for their months."""
    elevation_m: float | None


def dew_point_from(celsius: Any, humidity_pct: Any) -> Any:
    """The Magnus formula, with the constants of Alduchov and Eskridge (1996)."""
    gamma = np.log(humidity_pct / 100) + 17.625 * celsius / (243.04 + celsius)
    return 243.04 * gamma / (17.625 - gamma)


def _read_file(source: Any, climate: ClimateSection, site: LongitudeLatitude, warn: Warn) -> list[Readings]:
    start = b""
    if isinstance(source, Path) and source.is_file():
        try:
            with source.open("rb") as stream:
                start = stream.read(4)
        except OSError:
            pass  # the table reader says why
    if start == b"GRIB":
        raise InputError(f"{source.name} is in GRIB format. Download it again as NetCDF.")
    if start.startswith((b"CDF\x01", b"CDF\x02", b"CDF\x05", b"\x89HDF")):
        from geohyacinth.climate.readers.netcdf import read_netcdf

        return [read_netcdf(source, climate, site, warn)]
    return read_weather_table(source, climate, warn)


def _step(values: pd.Series) -> pd.Timedelta:
    times = values.index.unique().sort_values()
    return (times[1:] - times[:-1]).median() if len(times) > 1 else _DAY


def _without_repeats(values: pd.Series, label: str) -> pd.Series:
    groups = values.groupby(level=0)
    differing = (groups.max() - groups.min()) > 0.051
    # When summer time ends, an hourly record has one hour twice.
    if differing.mean() > (0.01 if _step(values) < _DAY / 2 else 0):
        when = differing.idxmax()
        raise InputError(
            f"There are different {QUANTITIES[str(values.name)]} for {when:%Y-%m-%d} in {label} "
            f"({differing.sum():,} such dates). Correct the dates, or keep only one place's rows."
        )
    return groups.mean()


def _by_day(values: pd.Series, statistic: str, label: str) -> pd.Series:
    step = _step(values)
    if step >= 28 * _DAY and values.index.to_period("M").is_unique:
        monthly = values.set_axis(values.index.to_period("M"))
        days = pd.date_range(monthly.index[0].start_time, monthly.index[-1].end_time.normalize())
        return monthly.reindex(days.to_period("M")).set_axis(days).dropna()
    if step > 6 * _HOUR:
        return values.groupby(values.index.normalize()).agg(statistic)
    # A day counts only if every part of it was seen: without its afternoon, it has no maximum.
    part = 3 * _HOUR if step <= 3 * _HOUR else 6 * _HOUR
    parts = values.groupby(values.index.floor(part)).agg(statistic)
    days = parts.groupby(parts.index.normalize())
    if (whole := days.agg(statistic)[days.size() == _DAY // part]).empty:
        raise InputError(f"No day in {label} has readings round the clock. Give whole days, or daily maxima.")
    return whole


def _daily_columns(parts: list[Readings], label: str, warn: Warn) -> pd.DataFrame:
    """Each file is brought to days by its own step, unless files of one step split a day between them."""
    columns: dict[str, list[pd.Series]] = {}
    by_step: dict[tuple[bool, bool], list[pd.DataFrame]] = {}
    for part in parts:
        step = _step(part.values.iloc[:, 0])
        by_step.setdefault((step <= 6 * _HOUR, step >= 28 * _DAY), []).append(part.values)
    for (hourly, _), frames in by_step.items():
        joined = pd.concat(frames)
        series = {name: _without_repeats(joined[name].dropna(), label) for name in joined if joined[name].notna().any()}
        if hourly and "mean" in series:
            series = {"maximum": series["mean"], "minimum": series["mean"]} | series
            if "humidity" in series and len(dew := dew_point_from(series["mean"], series["humidity"]).dropna()):
                series["dew_point_from_humidity"] = dew
            if (step := _step(series["mean"])) > 3 * _HOUR:
                warn(
                    "approximate",
                    f"The readings in {label} are {step / _HOUR:g} hours apart, so the daily maxima are too low.",
                )
        for name, values in series.items():
            statistic = "max" if name.endswith("maximum") else "min" if name.endswith("minimum") else "mean"
            columns.setdefault(name, []).append(_by_day(values, statistic, label))
    # Where an hourly and a daily file give the same day, the first file counts.
    return pd.DataFrame({name: pd.concat(days).groupby(level=0).first() for name, days in columns.items()})


def _maximum(days: pd.DataFrame, daily_range: float | None, label: str, warn: Warn) -> pd.Series:
    if daily_range is not None:
        if "mean" not in days:
            raise InputError(f"daily_range needs mean temperatures, and there are none in {label}. Remove it.")
        return days["mean"] + daily_range / 2
    if "maximum" in days:
        return days["maximum"]
    if "mean" not in days:
        raise InputError(
            f"There are no daily maximum temperatures in {label}. If a column holds them under another name, "
            "give it with columns.maximum under [climate]."
        )
    if "minimum" in days:
        warn(
            "approximate",
            f"There are no maxima in {label}. They are put as far above the daily mean as the minimum is below it.",
        )
        return 2 * days["mean"] - days["minimum"]
    raise InputError(
        f"The temperatures in {label} are means, or do not say what they are, and the model needs daily maxima. "
        "If they are maxima, name their column with columns.maximum under [climate]. If they are means, get a file "
        "with maxima or hourly readings, or add daily_range (the usual °C from minimum to maximum)."
    )


def _in_order(days: pd.DataFrame, label: str, warn: Warn) -> pd.DataFrame:
    """Without the days on which something lies above the maximum, which many such days make an error."""
    if "minimum" in days and (zeros := (days["maximum"] == 0) & (days["minimum"] == 0)).any():
        warn(
            "left-out",
            f"On {zeros.sum():,} days in {label}, from {zeros.idxmax():%Y-%m-%d}, both the maximum and the minimum "
            "are 0. They count as missing.",
        )
        days.loc[zeros] = np.nan
    for name in ("minimum", "mean", "dew_point"):
        if name in days and (above := days[name] > days["maximum"] + 0.5).any():
            fault = (
                f"On {above.sum():,} days in {label}, the {QUANTITIES[name]} are above the maxima; "
                f"the first is {above.idxmax():%Y-%m-%d}."
            )
            if above.sum() > 0.25 * days[[name, "maximum"]].notna().all(axis=1).sum():
                raise InputError(f"{fault} Check the columns' headings and units.")
            if name == "minimum":  # the others are often taken over other hours than the maximum
                warn("left-out", f"{fault} Both count as missing.")
                days.loc[above, ["minimum", "maximum"]] = np.nan
    return days


def _dew_point(days: pd.DataFrame, label: str, warn: Warn) -> pd.Series | None:
    """From the first source that covers most of the record: its own column, the humidity, the minimum."""
    sources: list[tuple[pd.Series | None, str | None]] = [(days.get("dew_point"), None)]
    from_humidity = f"The dew point is worked out from the humidity in {label}."
    sources.append((days.get("dew_point_from_humidity"), from_humidity))
    humidity = days.get("humidity")
    if humidity is None and {"humidity_maximum", "humidity_minimum"} <= set(days):
        humidity = (days["humidity_maximum"] + days["humidity_minimum"]) / 2
    if humidity is not None:
        if "mean" not in days:
            from_humidity += " It is too high, because there is only the daily maximum to work it out at."
        sources.append((dew_point_from(days.get("mean", days["maximum"]), humidity), from_humidity))
    from_minimum = (
        f"The daily minimum stands in for the dew point, which is not in {label}. "
        "In a dry climate that understates evaporation."
    )
    sources.append((days.get("minimum"), from_minimum))
    counts = [0 if values is None else values.count() for values, _ in sources]
    for (values, note), count in zip(sources, counts, strict=True):
        if count and 2 * count >= max(counts):
            if note:
                warn("assumed", note)
            return values
    return None


def read_record(climate: ClimateSection, site: LongitudeLatitude, warn: Warn) -> WeatherRecord:
    """All that ``climate.file`` holds for one place, whatever the dates of the run."""
    assert climate.file
    names = [file.name if isinstance(file, Path) else "the DataFrame" for file in climate.file]
    label = names[0] if len(names) == 1 else f"the {len(names)} weather files"
    found = [part for file in climate.file for part in _read_file(file, climate, site, warn)]
    if not (found := [part for part in found if part.values.notna().any(axis=None)]):
        raise InputError(f"Every temperature in {label} is missing. Choose another station or period.")
    parts = choose_place(found, climate.place, site, label, warn)
    if len({part.dated for part in parts}) > 1:
        raise InputError(f"Some of {label} have years and others do not. Give one kind only.")

    days = _daily_columns(parts, label, warn)
    days["maximum"] = _maximum(days, climate.daily_range, label, warn)
    if days["maximum"].isna().all():
        raise InputError(f"No day in {label} has both a mean and a minimum. Give a file with daily maxima.")
    days = _in_order(days, label, warn)
    if "minimum" in days:
        midway = (days["maximum"] + days["minimum"]) / 2
        days["mean"] = days["mean"].fillna(midway) if "mean" in days else midway
    if climate.dew_point is None and (dew_point := _dew_point(days, label, warn)) is not None:
        days["dew_point"] = dew_point
    heights = [part.place.elevation_m for part in parts if part.place.elevation_m is not None]
    kept = days[[name for name in ("maximum", "mean", "dew_point") if name in days]].sort_index()
    return WeatherRecord(label, kept, parts[0].dated, heights[-1] if heights else None)
