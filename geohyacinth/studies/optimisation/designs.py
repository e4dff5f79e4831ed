"""Release plans as the optimiser sees them: a few numbers, always cut to fit the limits."""

import math
from collections.abc import Callable
from dataclasses import dataclass, replace
from itertools import pairwise
from typing import Any

import numpy as np

from geohyacinth.analysis.economics import peak_demand, release_cost
from geohyacinth.events.release_plan import Programme
from geohyacinth.scenario.sections.control import EconomicsSection
from geohyacinth.scenario.sections.site import TimeSection
from geohyacinth.studies.optimisation.places import Places

MAX_ADULTS = 50_000
"""The most that the search tries at one point on one visit: about the thesis's largest release."""
_ROUND_STEPS = ((10, 1), (50, 5), (200, 10), (1000, 50), (5000, 100), (20_000, 500), (math.inf, 1000))
"""Under so many adults, a crew counts in these steps."""
_FRIDAY = 4


def round_adults(wanted: float, most: int) -> int:
    """The nearest round number from 1 to ``most``."""
    wanted = max(min(wanted, most), 1)
    step = next(step for under, step in _ROUND_STEPS if wanted < under)
    return step * min(round(wanted / step), most // step)


@dataclass(frozen=True)
class Design:
    """What the search varies. ``load`` is the insects wanted on each visit; infinity is all that is allowed."""

    places: tuple[int, ...]
    load: float = math.inf
    every_days: int = 0
    """Whole weeks, so that every visit falls on the weekday of the first."""
    first_day: int = 0
    visits: int = 10**6
    skipped: frozenset[int] = frozenset()
    """Visits that are left out, counted from 0."""
    rotate: int = 1


@dataclass(frozen=True)
class ReleaseSchedule:
    """A design once it fits the limits. Visit ``i`` serves every ``rotate``-th place, from the ``i``-th on."""

    places: tuple[int, ...] = ()
    days: tuple[int, ...] = ()
    adults: int = 0
    rotate: int = 1

    def served(self) -> list[np.ndarray]:
        return [np.arange(visit % self.rotate, len(self.places), self.rotate) for visit in range(len(self.days))]

    @property
    def insects(self) -> int:
        return self.adults * sum(map(len, self.served()))

    @property
    def every_days(self) -> int | None:
        """0 for a single visit, and None if the visits are not evenly spaced."""
        gaps = {later - earlier for earlier, later in pairwise(self.days)} or {0}
        return gaps.pop() if len(gaps) == 1 else None

    def programme(self, places: Places, when_bare: str, reach_m: float) -> Programme:
        # Points are moved off the shore a second time, just as when the saved plan is read back.
        xy, inward = places.shore.off_shore(places.release_xy(self.places))
        served = self.served()
        day = np.repeat(self.days, [len(group) for group in served])
        adults = np.full(len(day), float(self.adults))
        return Programme(xy, inward, day, np.concatenate(served), adults, when_bare, reach_m, np.empty(0, object))

    def keys(self, time: TimeSection) -> dict[str, Any]:
        """As keys of ``[[releases]]``, but for the points."""
        dates = [time.date_of(day) for day in self.days]
        if len(dates) > 2 and self.every_days:
            calendar: dict[str, Any] = {"start": dates[0], "every_days": self.every_days, "end": dates[-1]}
        else:
            calendar = {"dates": dates}
        return {"adults": self.adults, **calendar, **({"rotate": self.rotate} if self.rotate > 1 else {})}


@dataclass(frozen=True)
class Limits:
    """What a plan may use."""

    prices: EconomicsSection
    budget: float
    """What is left for releases once the treatments are paid for."""
    insects: float
    points: int
    last_day: int
    """The last on which a release can still do any good."""
    first_weekday: int = 0
    """Of day 0; Monday is 0."""
    apart: Callable[[tuple[int, ...]], tuple[int, ...]] = tuple
    """Leaves out the places that are too near to others."""

    def _affordable(self, days: np.ndarray, points: np.ndarray) -> int:
        """The most adults at each point, for visits that serve so many points."""
        prices = self.prices
        most = min(MAX_ADULTS, self.insects / points.sum())
        if prices.rearing_limit is not None:
            most = min(most, prices.rearing_limit / peak_demand(days, points, prices.rearing_period_days))
        if (left := self.budget - release_cost(prices, days, np.zeros(1))) < -1e-6:
            return 0
        if prices.cost_per_insect:
            most = min(most, max(left, 0) / prices.cost_per_insect / points.sum())
        return math.floor(most + 1e-9)

    def days(self, design: Design) -> np.ndarray:
        """Before any visit is skipped or cut for its cost."""
        first = self._working_day(min(design.first_day, self.last_day))
        last = max(first, self.last_day)
        return np.arange(first, last + 1, design.every_days or last + 1)[: design.visits]

    def _working_day(self, day: int) -> int:
        """A day of the weekend becomes the Monday after it; or, if that is too late, the Friday before."""
        past_friday = (self.first_weekday + day) % 7 - _FRIDAY
        if past_friday <= 0:
            return day
        monday, friday = day + 3 - past_friday, day - past_friday
        return friday if monday > self.last_day and friday >= 0 else monday

    def fit(self, design: Design) -> ReleaseSchedule:
        """Drop the last visits until they can be paid for, and then cut the number of adults."""
        days, places = self.days(design), self.apart(design.places)
        days = days[[visit not in design.skipped for visit in range(len(days))]]
        while len(days) and places:
            rotate = min(design.rotate, len(places), len(days))
            schedule = ReleaseSchedule(places, tuple(days.tolist()), 0, rotate)
            points = np.array([len(group) for group in schedule.served()], float)
            if (most := self._affordable(days, points)) >= 1:
                return replace(schedule, adults=round_adults(design.load / points.max(), most))
            days = days[:-1]
        return ReleaseSchedule()
