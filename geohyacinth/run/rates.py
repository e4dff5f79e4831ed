"""From a run's weather to its daily rates, under each of the three formulations."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from geohyacinth.biology.agents import Agent
from geohyacinth.biology.degree_days import field_life_table
from geohyacinth.biology.forcing import make_forcing
from geohyacinth.biology.life_table import thesis_life_table
from geohyacinth.biology.parameters import Parameters
from geohyacinth.climate.weather import Weather
from geohyacinth.common import Warn
from geohyacinth.scenario.schema import Scenario

_USUAL_DAILY_RANGE = 12
"""An illustrative range from night to day, in °C. The climates of the field records have means of 8.5 to 15."""


def air_maxima(scenario: Scenario, weather: Weather) -> np.ndarray:
    """Return each day's maximum in °C. The published formulation takes the mean of the whole month."""
    return weather.maximum_by_month() if scenario.model.formulation == "published" else weather.maximum


def _minima(scenario: Scenario, weather: Weather, warn: Warn) -> np.ndarray:
    """Return each day's minimum in °C. Where the weather has none, it follows from the mean or a daily range."""
    if weather.minimum is not None:
        return np.asarray(np.minimum(weather.minimum, weather.maximum))
    if scenario.climate.daily_range is not None:
        return weather.maximum - scenario.climate.daily_range
    repair = "Give minimum_temperature under [climate], or a weather file that has minima."
    if weather.mean is not None:
        warn("assumed", f"Each night is taken to be as far under the daily mean as the maximum is above it. {repair}")
        return np.asarray(np.minimum(2 * weather.mean - weather.maximum, weather.maximum))
    warn(
        "no-minimum",
        f"Nights are assumed to be {_USUAL_DAILY_RANGE} °C cooler than the daily maximum. Insects develop by the "
        f"warmth of the whole day, so the dates depend on this. {repair}",
    )
    return weather.maximum - _USUAL_DAILY_RANGE


def _warn_of_unused_range(scenario: Scenario, weather: Weather, warn: Warn) -> None:
    """Without a file, ``daily_range`` serves only to give the field formulation the minima that it lacks."""
    climate = scenario.climate
    gives_minima = scenario.model.formulation == "field" and weather.minimum is None
    if climate.daily_range is not None and climate.file is None and not gives_minima:
        warn("unused", "Not used under [climate], because there is no file: daily_range. Typed values are in °C.")


def daily_rates(
    scenario: Scenario, weather: Weather, agents: Sequence[Agent], parameters: Parameters, warn: Warn
) -> Any:
    """Return what the scenario's engine needs of the biology: a ``Forcing`` for still mats, or else a ``LifeTable``."""
    _warn_of_unused_range(scenario, weather, warn)
    formulation = scenario.model.formulation
    if formulation == "field":
        return field_life_table(_minima(scenario, weather, warn), weather.maximum, agents, parameters)
    drift = scenario.drift
    if drift is None:
        return make_forcing(air_maxima(scenario, weather), parameters, formulation)
    assert drift.flight_share is not None
    assert drift.flight_distance is not None
    forcing = make_forcing(weather.maximum + drift.temperature_offset, parameters, formulation)
    return thesis_life_table(forcing, drift.flight_share, drift.flight_distance)
