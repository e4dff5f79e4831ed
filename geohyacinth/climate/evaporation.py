"""Evaporation from open water, after Linacre (1977), Agricultural Meteorology 18(6), 409-424."""

import numpy as np

from geohyacinth.climate.weather import Weather
from geohyacinth.common import Warn


def open_water_evaporation(weather: Weather, latitude: float, warn: Warn) -> np.ndarray | None:
    """Return the litres that evaporate from a m² of open water on each day, or None without a dew point.

    The formula is e = (700 (θ + 0.006 z) / (100 − φ) + 15 (θ − dew point)) / (80 − θ). θ is the daily mean in °C, or
    else the maximum; z is the elevation in metres; and φ is the latitude in degrees, north or south.
    """
    if weather.dew_point is None:
        warn(
            "incomplete",
            "Water savings are left out, because the climate has no dew point. Add dew_point under [climate].",
        )
        return None
    if weather.mean is None:
        warn(
            "approximate",
            "Water saved is an upper estimate: evaporation was worked out from daily maxima, as in the thesis. "
            "Add mean_temperature under [climate] for a fairer figure.",
        )
    if weather.elevation_m is None:
        warn(
            "assumed", "Evaporation assumes sea level. Add elevation (metres) under [climate] if the water lies higher."
        )
    celsius = weather.maximum if weather.mean is None else weather.mean
    radiation = 700 * (celsius + 0.006 * (weather.elevation_m or 0)) / (100 - abs(latitude))
    return np.maximum((radiation + 15 * (celsius - weather.dew_point)) / (80 - celsius), 0)
