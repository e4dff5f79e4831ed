"""The weather on each day of a run."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from geohyacinth.climate.filling import daily_maxima, daily_values, month_names, whole_month_offsets
from geohyacinth.climate.record import read_record
from geohyacinth.common import Warn, ignore_warning
from geohyacinth.scenario.sections.climate import ClimateSection
from geohyacinth.scenario.sections.site import TimeSection

_HOTTER_THAN_ANY_LAKE = 45

PRESETS: dict[str, dict[str, Any]] = {
    # Recovered from Table 4.4 of van Schalkwyk (2016), which they reproduce to the last digit.
    "cape-town": {
        "temperature": [26, 27, 26, 23, 20, 18, 17, 18, 19, 21, 23, 25],
        "dew_point": [14.5, 14.5, 14, 12, 10.5, 8.5, 8, 8.5, 9, 10.5, 11.5, 13],
        "elevation": 42,
    }
}


@dataclass(frozen=True)
class Weather:
    """Arrays hold one value for each day that is stepped. Temperatures are °C."""

    month: np.ndarray
    """Months since January of the first year, by the run's calendar."""
    maximum: np.ndarray
    mean: np.ndarray | None
    dew_point: np.ndarray | None
    elevation_m: float | None
    minimum: np.ndarray | None = None
    whole_month_offset: np.ndarray | float = 0.0
    """Where the run has only part of a month: how much warmer the whole month is than that part."""

    def maximum_by_month(self) -> np.ndarray:
        """Each day's maximum replaced by the mean of its whole month, be the run's part of it ever so short."""
        month = self.month - self.month[0]
        own_days = (np.bincount(month, self.maximum) / np.bincount(month))[month]
        # Rounded, so that a constant 13.7 °C stays exactly on the threshold.
        return np.asarray((own_days + self.whole_month_offset).round(9))


def months(time: TimeSection, margin: int = 0) -> np.ndarray:
    """Since January of the first year, for each day of the run and for ``margin`` days on either side."""
    day = np.arange(-margin, time.days + margin)
    if time.month_days is not None:
        return time.start.month - 1 + (min(time.start.day, time.month_days) - 1 + day) // time.month_days
    dates = np.datetime64(time.start) + day
    return (dates.astype("datetime64[M]") - np.datetime64(f"{time.start.year:04}-01")).astype(int)


def _warn_of_the_impossible(weather: Weather, climate: ClimateSection, warn: Warn) -> None:
    """Typed values, which nothing has yet compared with a preset's or a file's maxima."""
    month, maximum = weather.month % 12, weather.maximum_by_month()
    for key, values in (("mean_temperature", weather.mean), ("dew_point", weather.dew_point)):
        if getattr(climate, key) and values is not None and (above := values > maximum).any():
            warn(
                "suspect",
                f"{key} under [climate] is above the daily maximum in {month_names(month[above])}, which cannot be. "
                "The water saved is wrong until it is corrected.",
            )
    if (hottest := maximum.max()) > _HOTTER_THAN_ANY_LAKE:
        warn(
            "suspect",
            f"A month with daily maxima of {hottest:.0f} °C is very rare. Check that the climate is not in °F.",
        )


def daily_weather(
    climate: ClimateSection, time: TimeSection, longitude_latitude: tuple[float, float], warn: Warn
) -> Weather:
    """What is typed in the scenario takes the place of a preset's or a file's value."""
    keys = dict(PRESETS[climate.preset]) if climate.preset else {}
    keys |= {key: value for key, value in climate if value is not None}
    month = months(time)
    maximum, mean, minimum, dew_point = (
        np.array(keys[key], float)[month % 12] if key in keys else None
        for key in ("temperature", "mean_temperature", "minimum_temperature", "dew_point")
    )
    elevation_m = keys.get("elevation")
    offset: np.ndarray | float = 0.0
    if maximum is None:
        record = read_record(climate, longitude_latitude, warn)
        run = (np.datetime64(time.start) + np.arange(time.days), month % 12)
        maximum = daily_maxima(record, *run, warn)
        margin = time.month_days or 31
        around = np.datetime64(time.start) + np.arange(-margin, time.days + margin)
        offset = whole_month_offsets(record, around, months(time, margin), slice(margin, -margin))
        mean = daily_values(record, "mean", *run, warn) if mean is None else mean
        # Only frost uses the minimum, so its gaps are no news to other runs.
        minimum = daily_values(record, "minimum", *run, ignore_warning) if minimum is None else minimum
        dew_point = daily_values(record, "dew_point", *run, warn) if dew_point is None else dew_point
        elevation_m = record.elevation_m if elevation_m is None else elevation_m
    elif unused := climate.keys_for_files():
        warn(
            "unused",
            f"Not used under [climate], because there is no file: {', '.join(unused)}. Typed values are in °C.",
        )
    weather = Weather(month, maximum, mean, dew_point, elevation_m, minimum, offset)
    _warn_of_the_impossible(weather, climate, warn)
    return weather
