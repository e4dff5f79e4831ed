"""Release plans as the optimiser sees them: a few numbers, always cut to fit the limits."""

import math
from collections.abc import Callable
from dataclasses import dataclass, replace
from itertools import pairwise
from typing import Any

import numpy as np

from geohyacinth.analysis.economics import peak_demand, release_cost
from geohyacinth.biology.species_file import WEEVIL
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
    """Return the nearest round number from 1 to ``most``."""
    wanted = max(min(wanted, most), 1)
    step = next(step for under, step in _ROUND_STEPS if wanted < under)
    return step * min(round(wanted / step), most // step)


@dataclass(frozen=True)
class Design:
    """What the search varies.

    Attributes:
        places: Which of the ``Places`` get releases.
        load: The insects wanted on each visit. Infinity stands for all that the limits allow.
        every_days: Between visits, or 0 for one visit. These are whole weeks, so every visit has the same weekday.
        first_day: Of the first visit.
        visits: The most visits to make.
        skipped: The visits that are left out, counted from 0.
        rotate: Into how many groups the places fall, which take turns.
    """

    places: tuple[int, ...]
    load: float = math.inf
    every_days: int = 0
    first_day: int = 0
    visits: int = 10**6
    skipped: frozenset[int] = frozenset()
    rotate: int = 1


@dataclass(frozen=True)
class ReleaseSchedule:
    """A design once it fits the limits. Visit ``i`` serves every ``rotate``-th place, from the ``i``-th on."""

    places: tuple[int, ...] = ()
    days: tuple[int, ...] = ()
    adults: int = 0
    rotate: int = 1

    def served(self) -> list[np.ndarray]:
        """Return, for each visit, which of the places it serves."""
        return [np.arange(visit % self.rotate, len(self.places), self.rotate) for visit in range(len(self.days))]

    @property
    def insects(self) -> int:
        """How many it releases in all."""
        return self.adults * sum(map(len, self.served()))

    @property
    def every_days(self) -> int | None:
        """0 for a single visit, and None if the visits are not evenly spaced."""
        gaps = {later - earlier for earlier, later in pairwise(self.days)} or {0}
        return gaps.pop() if len(gaps) == 1 else None

    def programme(self, places: Places, when_bare: str, reach_m: float) -> Programme:
        """Return its releases as a run takes them."""
        # Points are moved off the shore a second time, just as when the saved plan is read back.
        xy, inward = places.shore.off_shore(places.release_xy(self.places))
        served = self.served()
        day = np.repeat(self.days, [len(group) for group in served])
        adults = np.full(len(day), float(self.adults))
        return Programme(xy, inward, day, np.concatenate(served), adults, when_bare, reach_m, np.empty(0, object))

    def keys(self, time: TimeSection) -> dict[str, Any]:
        """Return the keys of its ``[[releases]]``, but for the points."""
        dates = [time.date_of(day) for day in self.days]
        if len(dates) > 2 and self.every_days:
            calendar: dict[str, Any] = {"start": dates[0], "every_days": self.every_days, "end": dates[-1]}
        else:
            calendar = {"dates": dates}
        return {"adults": self.adults, **calendar, **({"rotate": self.rotate} if self.rotate > 1 else {})}


@dataclass(frozen=True)
class Limits:
    """What a plan may use.

    Attributes:
        prices: The scenario's prices and rearing limits.
        budget: What is left for these releases once the rest of the plan is paid for.
        insects: The most in all.
        points: The most places.
        last_day: The last on which a release can still do any good.
        first_weekday: That of day 0; Monday is 0.
        apart: Leaves out the places that are too near to others.
        agent: Whose price and rearing limit apply.
        least_adults: The fewest to release at one point on one visit.
    """

    prices: EconomicsSection
    budget: float
    insects: float
    points: int
    last_day: int
    first_weekday: int = 0
    apart: Callable[[tuple[int, ...]], tuple[int, ...]] = tuple
    agent: str = WEEVIL
    least_adults: int = 1

    @property
    def price(self) -> float:
        """The cost of one insect."""
        return self.prices.price_of(self.agent)

    @property
    def rearing_limit(self) -> float | None:
        """The most insects in one rearing period, if there is a limit."""
        return self.prices.limit_of(self.agent)

    def _affordable(self, schedule: ReleaseSchedule) -> int:
        """Return the most adults that a schedule's points can each get on a visit."""
        days = np.array(schedule.days)
        points = np.array([len(group) for group in schedule.served()], float)
        most = min(MAX_ADULTS, self.insects / points.sum())
        if self.rearing_limit is not None:
            most = min(most, self.rearing_limit / peak_demand(days, points, self.prices.rearing_period_days))
        left = self.budget - release_cost(self.prices, days, np.zeros(1), self.agent)
        if left < -1e-6:
            return 0
        if self.price:
            most = min(most, max(left, 0) / self.price / points.sum())
        return math.floor(most + 1e-9)

    def allows(self, schedule: ReleaseSchedule) -> bool:
        """Tell whether a schedule keeps to the limits."""
        return not schedule.adults or schedule.adults <= self._affordable(schedule)

    def days(self, design: Design) -> np.ndarray:
        """Return the days of a design's visits, before any is skipped or cut for its cost."""
        first = self._working_day(min(design.first_day, self.last_day))
        last = max(first, self.last_day)
        return np.arange(first, last + 1, design.every_days or last + 1)[: design.visits]

    def _working_day(self, day: int) -> int:
        """A day of the weekend becomes the Monday after it; or, if that is too late, the Friday before."""
        past_friday = (self.first_weekday + day) % 7 - _FRIDAY
        if past_friday <= 0:
            return day
        monday = day + 3 - past_friday
        friday = day - past_friday
        return friday if monday > self.last_day and friday >= 0 else monday

    def fit(self, design: Design) -> ReleaseSchedule:
        """Cut a design to the limits.

        Its last visits are dropped until the rest can be paid for. Then its adults are cut, and if that leaves too few
        at each point, some points are dropped.
        """
        places = self.apart(design.places)
        days = self.days(design)
        days = days[[visit not in design.skipped for visit in range(len(days))]]
        while len(days) and places:
            rotate = min(design.rotate, len(places), len(days))
            schedule = ReleaseSchedule(places, tuple(days.tolist()), 0, rotate)
            most = self._affordable(schedule)
            if most >= self.least_adults:
                wanted = max(design.load / math.ceil(len(places) / rotate), self.least_adults)
                return replace(schedule, adults=round_adults(wanted, most))
            if most and len(places) > 1:
                kept = max(len(places) * most // self.least_adults, 1)
                places = tuple(places[i * len(places) // kept] for i in range(kept))
            else:
                days = days[:-1]
        return ReleaseSchedule()
