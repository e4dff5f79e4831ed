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
    """The weather of a run. Each array has a value for each day that is stepped, and temperatures are in °C."""

    month: np.ndarray
    """Months since January of the first year, by the run's calendar."""
    maximum: np.ndarray
    mean: np.ndarray | None
    dew_point: np.ndarray | None
    elevation_m: float | None
    minimum: np.ndarray | None = None
    whole_month_offset: np.ndarray | float = 0.0
    """How much warmer each day's whole month is than the part of that month which lies within the run."""

    def maximum_by_month(self) -> np.ndarray:
        """Return, for each day, the mean maximum of its whole month, even where the run has only part of that month."""
        month = self.month - self.month[0]
        own_days = (np.bincount(month, self.maximum) / np.bincount(month))[month]
        # Rounded, so that a constant 13.7 °C stays exactly on the threshold.
        return np.asarray((own_days + self.whole_month_offset).round(9))


def months(time: TimeSection, margin: int = 0) -> np.ndarray:
    """Return the month of each day of the run, and of ``margin`` days on either side.

    Months are counted from 0 in January of the first year, by the run's own calendar.
    """
    day = np.arange(-margin, time.days + margin)
    if time.month_days is not None:
        return time.start.month - 1 + (min(time.start.day, time.month_days) - 1 + day) // time.month_days
    dates = np.datetime64(time.start) + day
    return (dates.astype("datetime64[M]") - np.datetime64(f"{time.start.year:04}-01")).astype(int)


def _warn_of_the_impossible(weather: Weather, climate: ClimateSection, warn: Warn) -> None:
    """Warn of a typed mean or dew point that is above the maximum, and of maxima that look like °F."""
    month = weather.month % 12
    maximum = weather.maximum_by_month()
    for key, values in (("mean_temperature", weather.mean), ("dew_point", weather.dew_point)):
        if not getattr(climate, key) or values is None:
            continue
        above = values > maximum
        if above.any():
            warn(
                "suspect",
                f"{key} under [climate] is above the daily maximum in {month_names(month[above])}, which cannot be. "
                "The water saved is wrong until it is corrected.",
            )
    hottest = maximum.max()
    if hottest > _HOTTER_THAN_ANY_LAKE:
        warn(
            "suspect",
            f"A month with daily maxima of {hottest:.0f} °C is very rare. Check that the climate is not in °F.",
        )


def daily_weather(
    climate: ClimateSection,
    time: TimeSection,
    longitude_latitude: tuple[float, float],
    warn: Warn,
    *,
    uses_nights: bool = False,
) -> Weather:
    """Work out the weather on each day of a run, from typed values, a preset or files.

    Args:
        climate: The keys of ``[climate]``. A typed value takes the place of a preset's or a file's.
        time: The dates of the run.
        longitude_latitude: The water's place in degrees, which picks among a file's stations or cells.
        warn: Is told of what was read, assumed or filled in.
        uses_nights: Whether the minima drive the biology, so that their gaps are worth a warning.
    """
    keys = dict(PRESETS[climate.preset]) if climate.preset else {}
    keys |= {key: value for key, value in climate if value is not None}
    month = months(time)

    def typed(key: str) -> np.ndarray | None:
        return np.array(keys[key], float)[month % 12] if key in keys else None

    maximum = typed("temperature")
    mean = typed("mean_temperature")
    minimum = typed("minimum_temperature")
    dew_point = typed("dew_point")
    elevation_m = keys.get("elevation")
    offset: np.ndarray | float = 0.0
    unused = climate.keys_for_files()
    if maximum is None:
        record = read_record(climate, longitude_latitude, warn)
        run = (np.datetime64(time.start) + np.arange(time.days), month % 12)
        maximum = daily_maxima(record, *run, warn)
        margin = time.month_days or 31
        around = np.datetime64(time.start) + np.arange(-margin, time.days + margin)
        offset = whole_month_offsets(record, around, months(time, margin), slice(margin, -margin))
        mean = daily_values(record, "mean", *run, warn) if mean is None else mean
        if minimum is None:
            minimum = daily_values(record, "minimum", *run, warn if uses_nights else ignore_warning)
        dew_point = daily_values(record, "dew_point", *run, warn) if dew_point is None else dew_point
        elevation_m = record.elevation_m if elevation_m is None else elevation_m
    elif unused:
        warn(
            "unused",
            f"Not used under [climate], because there is no file: {', '.join(unused)}. Typed values are in °C.",
        )
    weather = Weather(month, maximum, mean, dew_point, elevation_m, minimum, offset)
    _warn_of_the_impossible(weather, climate, warn)
    return weather
