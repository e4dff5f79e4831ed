"""The weather on each day of a run."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from .._errors import Warn
from ..scenario.climate import ClimateSection
from ..scenario.site import TimeSection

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

    def maximum_by_month(self) -> np.ndarray:
        """Each day's maximum replaced by the mean of its month."""
        month = self.month - self.month[0]
        # Rounded, so that a constant 13.7 °C stays exactly on the threshold.
        return np.asarray((np.bincount(month, self.maximum) / np.bincount(month)).round(9)[month])


def months(time: TimeSection) -> np.ndarray:
    day = np.arange(time.days)
    if time.month_days is not None:
        return time.start.month - 1 + (min(time.start.day, time.month_days) - 1 + day) // time.month_days
    dates = np.datetime64(time.start) + day
    return (dates.astype("datetime64[M]") - np.datetime64(f"{time.start.year:04}-01")).astype(int)


def daily_weather(
    climate: ClimateSection, time: TimeSection, longitude_latitude: tuple[float, float], warn: Warn
) -> Weather:
    preset = PRESETS[climate.preset] if climate.preset else {}
    keys = preset | climate.model_dump(exclude_none=True)
    month = months(time)
    maximum, mean, dew_point = (
        np.array(keys[key], float)[month % 12] if key in keys else None
        for key in ("temperature", "mean_temperature", "dew_point")
    )
    assert maximum is not None
    return Weather(month, maximum, mean, dew_point, keys.get("elevation"))
