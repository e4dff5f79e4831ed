"""A weather record: the files of one place joined, and brought to one value a day."""

from collections.abc import Collection
from contextlib import AbstractContextManager
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pandas as pd

from geohyacinth.climate.days import HOUR, by_day, grouped_by_step, side_by_side, step_of, without_repeats
from geohyacinth.climate.readers.files import read_each
from geohyacinth.climate.readers.readings import LongitudeLatitude, Readings, account, label_of, one_place
from geohyacinth.climate.readers.weather_files import doubt_celsius, needed_quantity, read_weather_file
from geohyacinth.common import InputError, Warn, listing
from geohyacinth.scenario.sections.climate import ClimateSection
from geohyacinth.tables.quantities import QUANTITIES, WEATHER
from geohyacinth.tables.table import unless_needed

_HOTTEST_MEDIAN = 45
"""°C. A column that is hotter on most days cannot hold the maxima."""


@dataclass(frozen=True)
class WeatherRecord:
    """All the days that the weather files give for one place."""

    label: str
    days: pd.DataFrame
    """By date, in °C, NaN where unknown: ``maximum``, and ``mean``, ``minimum`` and ``dew_point`` if there are any."""
    dated: bool
    """False for a typical year, whose dates stand only for their months."""
    elevation_m: float | None


def dew_point_from(celsius: Any, humidity_pct: Any) -> Any:
    """Work out the dew point in °C by the Magnus formula, with the constants of Alduchov and Eskridge (1996)."""
    gamma = np.log(humidity_pct / 100) + 17.625 * celsius / (243.04 + celsius)
    return 243.04 * gamma / (17.625 - gamma)


def _unless_spare(name: str, needed: str | None, climate: ClimateSection, warn: Warn) -> AbstractContextManager[None]:
    """Leave out a faulty quantity, unless it is the one that is needed or the user named its column."""
    is_needed = needed in (None, name) or bool(getattr(climate.columns, name, None))
    return unless_needed(QUANTITIES[name].what, warn, needed=is_needed)


def _with_hourly_extremes(series: dict[str, pd.Series], label: str, warn: Warn) -> dict[str, pd.Series]:
    """Let hourly temperatures give the maxima, the minima and the dew points that have no column of their own."""
    series = {"maximum": series["mean"], "minimum": series["mean"]} | series
    if "humidity" in series:
        dew_points = dew_point_from(series["mean"], series["humidity"].reindex(series["mean"].index)).dropna()
        if len(dew_points):
            series["dew_point_from_humidity"] = dew_points
    step = step_of(series["mean"])
    if step > 3 * HOUR:
        warn(
            "approximate",
            f"The readings in {label} are {step / HOUR:g} hours apart, so the daily maxima are too low, "
            "and the minima too high.",
        )
    return series


def _daily_columns(parts: list[Readings], climate: ClimateSection, warn: Warn) -> pd.DataFrame:
    """Join the files, and reduce each quantity to one value a day."""
    label = label_of(climate)
    columns: dict[str, list[pd.Series]] = {}
    for hourly, joined in grouped_by_step(parts):
        filled = joined.dropna(axis="columns", how="all")
        needed = needed_quantity(filled.columns, climate)
        series = {}
        for name in filled:
            with _unless_spare(name, needed, climate, warn):
                series[name] = without_repeats(filled[name].dropna(), QUANTITIES[name].what, label)
        if hourly and "mean" in series:
            series = _with_hourly_extremes(series, label, warn)
        for name, values in series.items():
            if name.endswith("maximum"):
                statistic = "max"
            elif name.endswith("minimum"):
                statistic = "min"
            else:
                statistic = "mean"
            quantity = name.removesuffix("_from_humidity")
            is_vouched_for = name in ("maximum", "minimum") and bool(getattr(climate.columns, name, None))
            with _unless_spare(quantity, needed and needed_quantity(series, climate), climate, warn):
                days = by_day(values, statistic, label, whole_days=not is_vouched_for)
                columns.setdefault(name, []).append(days)
    # Where an hourly and a daily file give the same day, the first file counts.
    return side_by_side({name: pd.concat(days).groupby(level=0).first() for name, days in columns.items()})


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


def _in_order(days: pd.DataFrame, needed: Collection[str], climate: ClimateSection, warn: Warn) -> pd.DataFrame:
    """Drop the days on which the minimum lies above the maximum, or a column that does so on many."""
    label = label_of(climate)
    zeros = (days["maximum"] == 0) & (days.get("minimum", np.nan) == 0)
    if zeros.any():
        warn(
            "left-out",
            f"On {zeros.sum():,} days in {label}, from {zeros.idxmax():%Y-%m-%d}, both the maximum and the minimum "
            "are 0. They count as missing.",
        )
        days.loc[zeros] = np.nan
    lower = days.filter(["minimum", "mean", "dew_point"])
    wrong = lower.gt(days["maximum"] + 0.5, axis="index")
    often = wrong.sum() > 0.25 * lower[days["maximum"].notna()].count()
    is_named = bool(climate.columns and climate.columns.maximum)
    for name in lower:
        above = wrong[name]
        if above.any():
            fault = (
                f"On {above.sum():,} days in {label}, the {QUANTITIES[name].what} are above the maxima; "
                f"the first is {above.idxmax():%Y-%m-%d}."
            )
            if often[name]:
                column = days[name]
                days = days.drop(columns=name)
                # The fault may lie in the maxima: where two columns contradict them, or one would do in their place.
                may_be_swapped = name == "minimum" and column.median() <= _HOTTEST_MEDIAN and not is_named
                if may_be_swapped:
                    fault += " If the maxima are right, name their column with columns.maximum under [climate]."
                doubtful = name in needed or often.sum() > 1 or may_be_swapped
                with _unless_spare(name, name if doubtful else "maximum", climate, warn):
                    raise InputError(
                        f"{fault} Check the columns' headings and units: if two are swapped, the maxima "
                        f"(around {days['maximum'].median():.0f} °C, against {column.median():.0f} °C) are wrong too."
                    )
            elif name == "minimum":  # the others are often taken over other hours than the maximum
                warn("left-out", f"{fault} Both count as missing.")
                days.loc[above, ["minimum", "maximum"]] = np.nan
    return days


def _dew_point(days: pd.DataFrame, label: str, warn: Warn) -> pd.Series | None:
    """Take the first source that covers most of the record: the dew point itself, the humidity, or the minimum."""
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
    """Read all that the weather files hold for one place, whatever the dates of the run.

    Args:
        climate: Names the files, and says how to read them.
        site: The water's longitude and latitude, by which the nearest place is chosen.
        warn: Is told of every assumption.

    Raises:
        InputError: If the files give no daily maxima.
    """
    assert climate.file
    label = label_of(climate)
    found, others = read_each(climate, lambda file: read_weather_file(file, climate, site, warn))
    if others:
        warn("unused", f"Nothing is taken for the temperature from {listing(others, 5)}.")
    if not found:
        raise InputError(f"Every temperature in {label} is missing. Choose another station or period.")
    parts = one_place(found, climate, site, warn)
    for part in parts:
        doubt_celsius(part, site[1], warn)
    days = _daily_columns(parts, climate, warn)
    # These are the quantities from which the maximum is worked out.
    if climate.daily_range is not None:
        sources = ["mean"]
    elif "maximum" in days:
        sources = []
    else:
        sources = ["mean", "minimum"]
    days["maximum"] = _maximum(days, climate.daily_range, label, warn)
    if days["maximum"].isna().all():
        raise InputError(f"No day in {label} has both a mean and a minimum. Give a file with daily maxima.")
    days = _in_order(days, sources, climate, warn)
    for part in parts:
        chief = next(name for name in WEATHER if name in part.values and part.values[name].notna().any())
        used = replace(part, taken={name: how for name, how in part.taken.items() if name in days})
        warn("read", account(used, QUANTITIES[chief].what, part.values[chief], "%" if "humidity" in chief else "°C"))
    if "minimum" in days:
        midway = (days["maximum"] + days["minimum"]) / 2
        days["mean"] = days["mean"].fillna(midway) if "mean" in days else midway
    dew_point = _dew_point(days, label, warn) if climate.dew_point is None else None
    if dew_point is not None:
        days["dew_point"] = dew_point
    heights = [part.place.elevation_m for part in parts if part.place.elevation_m is not None]
    kept = days[[name for name in ("maximum", "mean", "minimum", "dew_point") if name in days]].sort_index()
    return WeatherRecord(label, kept, parts[0].dated, heights[-1] if heights else None)
