"""What a plan costs, and what the water that it saves is worth."""

from collections.abc import Iterable

import numpy as np

from geohyacinth.events.treatments import PlannedTreatment
from geohyacinth.scenario.sections.control import EconomicsSection


def release_cost(prices: EconomicsSection, day: np.ndarray, adults: np.ndarray) -> float:
    """For releases on these days: the insects, one trip for each day, and each rearing cycle with a release in it."""
    trips, cycles = len(np.unique(day)), len(np.unique(day // prices.cycle_days))
    return float(adults.sum() * prices.cost_per_insect + trips * prices.cost_per_trip + cycles * prices.cost_per_cycle)


def treatment_cost(treatments: Iterable[PlannedTreatment]) -> float:
    """Those without a price count as free."""
    return float(sum((planned.section.cost_per_hectare or 0) * planned.hectares for planned in treatments))


def peak_demand(day: np.ndarray, adults: np.ndarray, period_days: int) -> float:
    """The most insects released in any run of ``period_days`` days."""
    if not len(day):
        return 0.0
    so_far = np.r_[np.zeros(period_days), np.cumsum(np.bincount(day, adults))]
    return float((so_far[period_days:] - so_far[:-period_days]).max())
