"""The surveys that tell whether a release is working: when to make them, and what they should find."""

import datetime
from collections.abc import Mapping
from typing import NamedTuple

import numpy as np
from scipy import stats

from geohyacinth.biology.species_file import WEEVIL
from geohyacinth.common import rounded

_FEWEST_PLANTS = 30
MOST_PLANTS = 200
"""Illustrative: about what a crew can take apart in a day."""
TELLING_COUNT = 10
"""With so many adults expected, finding none is no accident."""
_ERROR = 0.6
"""Assumed, of the logarithm: how far the load on some plants differs from the run's, by their size and place."""
_EVERY_DAYS = 182
_MOST_SURVEYS = 8
_GONE = 1e-3
"""Of the most weed that a run has had. Under this there is no plant left to examine."""
_MOST_WEEVILS_PER_KG = 11
"""The heaviest load on record: Batamote's 350 adults on a m² of 31 kg. While the weed of a run collapses, its adults
gather on what is left in far greater numbers, which no survey has found."""


class Survey(NamedTuple):
    """A count to make.

    Attributes:
        date: When to make it.
        agent: Whose adults to count.
        plants: How many plants to examine.
        fewest: One survey in ten should find fewer adults than this on all those plants together.
        most: And one in ten more than this.
    """

    date: datetime.date
    agent: str
    plants: int
    fewest: int
    most: int


def findable_adults(agent: str, adults: np.ndarray, biomass_kg: np.ndarray) -> np.ndarray:
    """Return a run's daily adults of an agent, cut to the heaviest load that a survey is known to find."""
    return np.minimum(adults, _MOST_WEEVILS_PER_KG * biomass_kg) if agent == WEEVIL else adults


def adults_per_plant(adults: np.ndarray, biomass_kg: np.ndarray, plant_mass: float) -> np.ndarray:
    """Return a run's load on a plant of so many kg on each day, or NaN once the weed is gone."""
    has_weed = biomass_kg > _GONE * np.maximum.accumulate(biomass_kg)
    return np.asarray(plant_mass * adults / np.where(has_weed, biomass_kg, np.nan))


def survey_on(date: datetime.date, agent: str, loads: np.ndarray) -> Survey:
    """Plan one count, given the adults on a plant on that date in each of some runs that still have weed."""
    wanted = 2 * TELLING_COUNT / max(float(np.median(loads)), 1e-9)
    plants = 10 * round(np.clip(wanted, _FEWEST_PLANTS, MOST_PLANTS) / 10)
    errors = np.exp(_ERROR * stats.norm.ppf((np.arange(25) + 0.5) / 25))
    means = plants * np.outer(loads, errors).ravel()
    counts = np.random.default_rng(0).poisson(np.tile(means, 8))
    fewest, most = (int(rounded(count)) for count in np.percentile(counts, (10, 90)).round())
    return Survey(date, agent, plants, fewest, most)


def survey_calendar(start: datetime.date, first_day: int, loads: Mapping[str, np.ndarray]) -> list[Survey]:
    """Plan a count for every half year after the first release, for as long as most runs have weed.

    Args:
        start: The date of day 0.
        first_day: The day of the first release.
        loads: For each agent, the (runs, days) that ``adults_per_plant`` gives.
    """
    surveys = []
    for agent, by_run in loads.items():
        last_day = by_run.shape[1] - 1
        days = range(first_day + _EVERY_DAYS, last_day + 1, _EVERY_DAYS)[:_MOST_SURVEYS] or [last_day]
        for day in days:
            has_weed = np.isfinite(by_run[:, day])
            if has_weed.mean() < 0.5:
                break
            surveys.append(survey_on(start + datetime.timedelta(day), agent, by_run[has_weed, day]))
    return sorted(surveys, key=lambda survey: survey.date)
