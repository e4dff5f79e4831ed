"""How growth, feeding, development and death respond to the daily maximum temperature."""

from dataclasses import dataclass

import numpy as np

from geohyacinth.biology.parameters import Parameters


def tent(celsius: np.ndarray, parameters: Parameters, prefix: str) -> np.ndarray:
    """0 at ``prefix_low``, rising straight to 1 at ``prefix_best`` and falling to 0 at ``prefix_high``."""
    return np.interp(celsius, [parameters[f"{prefix}_{point}"] for point in ("low", "best", "high")], [0, 1, 0])


def adult_mortality(celsius: np.ndarray, parameters: Parameters) -> np.ndarray:
    knots, rates = np.transpose(parameters["adult_mortality"])
    return np.interp(celsius, knots, rates, left=1, right=1)


@dataclass(frozen=True)
class Stage:
    """An immature stage at each day's temperature."""

    stay_days: np.ndarray
    survival: np.ndarray
    mortality: np.ndarray
    development: np.ndarray
    """The share of the stage gained in a day: 1 / stay, and 0 where nobody matures."""


def stage(celsius: np.ndarray, parameters: Parameters, name: str) -> Stage:
    """t = min(1 / (α h), longest), σ = best × h, μ = −ln σ / t; and μ = 1 where σ = 0."""
    suitability = tent(celsius, parameters, name)
    pace = parameters[f"{name}_development_max"] * suitability
    stay = 1 / np.maximum(pace, 1 / parameters[f"{name}_longest_stay"])
    survival = parameters[f"{name}_survival_max"] * suitability
    alive = survival > 0
    mortality = np.where(alive, -np.log(np.where(alive, survival, 1)) / stay, 1)
    return Stage(stay, survival, mortality, np.where(alive, 1 / stay, 0))
