"""The equations, for fish x under the weed, fish y in open water, and fishing effort E.

dx/dt = r x (1 − x/K) − (1 − η) q E x − (σ + α + β) x
dy/dt = s y (1 − y/L) + σ x − q E y
dE/dt = θ E (p q (1 − η) x + p q y − c)
"""

import warnings
from dataclasses import dataclass
from itertools import count
from typing import Self

import numpy as np
from scipy.integrate import solve_ivp

from geohyacinth.common import InputError
from geohyacinth.related.fishery_model.schema import CaseSection, FisheryScenario

_MAX_CALLS = 500_000
_UNSOLVABLE = "The fish or the effort swing too fast to follow. Check that all rates are per the unit under [time]."


@dataclass(frozen=True)
class Fishery:
    """The equations' parameters. Rates are per the scenario's unit of time."""

    weed_growth: float  # r
    weed_capacity: float  # K
    open_growth: float  # s
    open_capacity: float  # L
    catch_reduction: float  # η
    migration: float  # σ
    mortality: float  # α + β
    catchability: float  # q
    effort: float  # E, for good or at the start
    effort_response: float  # θ; 0 holds the effort fixed
    price: float  # p
    cost: float  # c
    arriving_share: float = 1  # of the fish that leave the mats; below 1 only in the trajectories of control.py

    @classmethod
    def of(cls, scenario: FisheryScenario, case: CaseSection | None = None) -> Self:
        """Take the parameters from a scenario, with the changes to the weed zone that one of its cases makes."""
        weed = scenario.weed_zone.model_copy(update=case.model_dump(exclude_none=True) if case else None)
        water = scenario.open_water
        fishing = scenario.fishing
        zones = weed.growth, weed.capacity, water.growth, water.capacity
        effects = weed.catch_reduction, weed.migration, weed.oxygen_mortality + weed.pollution_mortality
        market = fishing.effort_response or 0, fishing.price or 0, fishing.cost or 0
        return cls(*zones, *effects, fishing.catchability, fishing.effort, *market)

    def catch_per_effort(self, under_weed: float, in_open: float) -> float:
        """Return the rate of catch for each unit of effort, given the fish in each zone."""
        return self.catchability * ((1 - self.catch_reduction) * under_weed + in_open)

    def profit_per_effort(self, under_weed: float, in_open: float) -> float:
        """Return the rate of profit for each unit of effort, given the fish in each zone."""
        return self.price * self.catch_per_effort(under_weed, in_open) - self.cost

    def growth_when_scarce(self, effort: float) -> tuple[float, float]:
        """Return the net rate of growth under the weed and in open water, before crowding and arrivals."""
        fished = self.catchability * effort
        lost = (1 - self.catch_reduction) * fished + self.migration + self.mortality
        return self.weed_growth - lost, self.open_growth - fished

    def jacobian(self, under_weed: float, in_open: float, effort: float) -> np.ndarray:
        """Return the equations' Jacobian at a state. It is 2 × 2 for a fixed effort, and otherwise 3 × 3."""
        weed_rate, open_rate = self.growth_when_scarce(effort)
        caught = self.catchability * np.array([1 - self.catch_reduction, 1])
        matrix = np.zeros((3, 3))
        matrix[0, 0] = weed_rate - 2 * self.weed_growth * under_weed / self.weed_capacity
        matrix[1, :2] = self.migration, open_rate - 2 * self.open_growth * in_open / self.open_capacity
        matrix[:2, 2] = -caught * (under_weed, in_open)
        matrix[2, :2] = self.effort_response * effort * self.price * caught
        matrix[2, 2] = self.effort_response * self.profit_per_effort(under_weed, in_open)
        return matrix if self.effort_response else matrix[:2, :2]


def trajectory(fishery: Fishery, start: tuple[float, float], times: np.ndarray) -> dict[str, np.ndarray]:
    """Integrate the equations.

    The unknowns are logarithms, so that a stock or an effort that all but vanishes stays positive and can recover.

    Args:
        fishery: The equations' parameters.
        start: The fish under the weed and in open water, at ``times[0]``.
        times: When to report, in the scenario's unit of time.

    Returns:
        The two stocks, the effort, the rate of catch and the catch so far, at each time.

    Raises:
        InputError: If the state swings too fast to follow.
    """
    scale = fishery.weed_capacity + fishery.open_capacity
    calls = count()

    def rates(time: float, state: np.ndarray) -> tuple[float, ...]:
        if next(calls) > _MAX_CALLS:
            raise InputError(_UNSOLVABLE)
        under_weed, in_open, effort_factor = np.exp(state[:3])
        effort = fishery.effort * effort_factor
        weed_rate, open_rate = fishery.growth_when_scarce(effort)
        arriving = fishery.arriving_share * fishery.migration * np.exp(state[0] - state[1]) if fishery.migration else 0
        return (
            weed_rate - fishery.weed_growth * under_weed / fishery.weed_capacity,
            open_rate - fishery.open_growth * in_open / fishery.open_capacity + arriving,
            fishery.effort_response * fishery.profit_per_effort(under_weed, in_open),
            effort * fishery.catch_per_effort(under_weed, in_open) / scale,
        )

    with warnings.catch_warnings():
        warnings.simplefilter("ignore")  # a trial step may overflow; a real failure is reported below
        solution = solve_ivp(
            rates,
            (times[0], times[-1]),
            [*np.log(np.maximum(start, np.finfo(float).tiny)), 0, 0],
            method="LSODA",
            t_eval=times,
            rtol=1e-9,
            atol=1e-10,
        )
    if not (solution.success and np.isfinite(solution.y).all()):
        raise InputError(_UNSOLVABLE)
    under_weed, in_open, effort = np.exp(solution.y[:3]) * np.array([[1], [1], [fishery.effort]])
    return {
        "fish_under_weed": under_weed,
        "fish_in_open_water": in_open,
        "effort": effort,
        "catch_rate": effort * fishery.catch_per_effort(under_weed, in_open),
        "total_catch": solution.y[3] * scale,
    }
