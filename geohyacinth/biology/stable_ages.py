"""The young that go with a counted load of insects.

A population that has been on a water for a while has a stable age distribution (Lotka 1922): all its stages grow at
one rate. That rate, and with it the number of young for each adult, follows from the mean rates of the run's first
year and from the crowding at the counted load.
"""

from typing import NamedTuple

import numpy as np
from scipy.optimize import brentq

from geohyacinth.biology.degree_days import AGE_CLASSES
from geohyacinth.biology.life_table import LifeCycle

_YEAR = 365
_LONGEST_STAGE_DAYS = 365
"""Where it is too cold for a stage to pass within a year, nothing has bred, and the adults have no young."""


class Brood(NamedTuple):
    """The young for each adult.

    Attributes:
        by_age: (young stages, ``AGE_CLASSES``) insects, with each stage's oldest class first.
        counted: The total of the stages that a run counts, which are those that feed or are crowded.
    """

    by_age: np.ndarray
    counted: float


def _mean(rate: np.ndarray | None) -> float:
    return 0.0 if rate is None else float(rate[:_YEAR].mean())


def _ages(eggs_a_day: float, stay_days: np.ndarray, loss_rate: np.ndarray) -> np.ndarray:
    """Return the numbers in each class of age, if each stage thins out with age at its ``loss_rate`` a day."""
    loss = (loss_rate * stay_days)[:, None]
    inflow = eggs_a_day * np.exp(loss - np.cumsum(loss, axis=0))
    age = (np.arange(AGE_CLASSES)[::-1] + 0.5) / AGE_CLASSES
    return np.asarray(inflow * np.exp(-loss * age) * stay_days[:, None] / AGE_CLASSES)


def _brood(cycle: LifeCycle, crowding_deaths: np.ndarray) -> Brood:
    """Return the stable brood of one adult, when each young stage suffers these extra deaths a day."""
    stay_days = 1 / np.array([_mean(stage.development) for stage in cycle.young])
    deaths = np.array([_mean(stage.mortality) for stage in cycle.young]) + crowding_deaths
    laying = _mean(cycle.laying)
    adult_deaths = _mean(cycle.mortality)

    def surplus(growth: float) -> float:
        """The Euler-Lotka equation: new adults, less those that die and those that this growth needs."""
        exponent = min(-((deaths + growth) * stay_days).sum(), 500)
        return float(laying * np.exp(exponent) - adult_deaths - growth)

    growth = brentq(surplus, -adult_deaths - 1e-9, laying + 1e-9)
    by_age = _ages(laying, stay_days, deaths + growth)
    is_counted = np.array([stage.plural is not None for stage in cycle.young])
    return Brood(by_age, float(by_age[is_counted].sum()))


def stable_brood(cycle: LifeCycle, load_per_kg: float, *, with_young: bool) -> Brood:
    """Return the young that go with each adult of an established population.

    Args:
        cycle: The agent's life cycle under the field formulation.
        load_per_kg: The insects that were counted on a kg of weed.
        with_young: Whether that count includes the larvae or nymphs, or is of adults alone.
    """
    slowest = min(_mean(stage.development) for stage in cycle.young)
    if slowest < 1 / _LONGEST_STAGE_DAYS or not _mean(cycle.laying):
        return Brood(np.zeros((len(cycle.young), AGE_CLASSES)), 0.0)

    # Crowding depends on the number of young, and that on the crowding. Half steps bring the two to agree.
    crowding = np.array([_mean(stage.crowding) for stage in cycle.young])
    crowding_deaths = np.zeros(len(crowding))
    for _ in range(60):
        brood = _brood(cycle, crowding_deaths)
        adults_per_kg = load_per_kg / (1 + brood.counted) if with_young else load_per_kg
        wanted = crowding * adults_per_kg * brood.by_age.sum(axis=1)
        crowding_deaths = np.sqrt((crowding_deaths + 1e-12) * wanted)
    return brood
