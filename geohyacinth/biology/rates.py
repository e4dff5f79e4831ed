"""How growth, feeding, development and death respond to temperature, as the thesis has it."""

from dataclasses import dataclass

import numpy as np

from geohyacinth.biology.parameters import Parameters


def tent(celsius: np.ndarray, parameters: Parameters, prefix: str) -> np.ndarray:
    """Return how suitable each temperature is, from 0 to 1.

    Args:
        celsius: Temperatures, in an array of any shape.
        parameters: The run's parameters.
        prefix: Names the curve. It is 0 at ``prefix_low``, rises in a straight line to 1 at ``prefix_best``, and falls
            to 0 at ``prefix_high``.
    """
    return np.interp(celsius, [parameters[f"{prefix}_{point}"] for point in ("low", "best", "high")], [0, 1, 0])


def adult_mortality(celsius: np.ndarray, parameters: Parameters) -> np.ndarray:
    """Return the adults' deaths a day at each temperature. Outside the thesis's table of rates, it is 1."""
    knots, rates = np.transpose(parameters["adult_mortality"])
    return np.interp(celsius, knots, rates, left=1, right=1)


@dataclass(frozen=True)
class Stage:
    """An immature stage at each day's temperature."""

    stay_days: np.ndarray
    survival: np.ndarray
    """The share that lives through the whole stage."""
    mortality: np.ndarray
    """Deaths for each insect and day."""
    development: np.ndarray
    """The share of the stage gained in a day: 1 / stay, and 0 where nobody matures."""


def stage(celsius: np.ndarray, parameters: Parameters, name: str) -> Stage:
    """Return the rates of the stage with this name, at each day's temperature in °C.

    With the suitability h and the fastest development α, the stay is t = min(1 / (α h), the longest stay). The
    survival is σ = the best survival × h, and the mortality is μ = −ln σ / t. Where σ is 0, μ is 1.
    """
    suitability = tent(celsius, parameters, name)
    pace = parameters[f"{name}_development_max"] * suitability
    stay = 1 / np.maximum(pace, 1 / parameters[f"{name}_longest_stay"])
    survival = parameters[f"{name}_survival_max"] * suitability
    alive = survival > 0
    mortality = np.where(alive, -np.log(np.where(alive, survival, 1)) / stay, 1)
    return Stage(stay, survival, mortality, np.where(alive, 1 / stay, 0))
