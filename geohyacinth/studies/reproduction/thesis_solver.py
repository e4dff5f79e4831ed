"""The thesis's own solver, for rectangles: Algorithms 2 and 3 of van Schalkwyk, Potgieter and Hui (2017).

It is here to explain the printed figures, not to forecast. It holds S fixed until the first old larvae, which
spares the first brood its crowding, and raising negative densities to zero creates insects. Comments give the lines
of Algorithm 2. "Guard" marks what the paper leaves unsaid; docs/explanation/thesis.md gives the reasons.
The equations stand in engine/still/twin.py.
"""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from geohyacinth.biology import rates
from geohyacinth.biology.forcing import make_forcing
from geohyacinth.biology.parameters import STAGES, Parameters
from geohyacinth.studies.reproduction.elements import Elements, MirroredAverage

_MAX_DAILY_CROWDING = 1.0
"""Guard: a day's crowding kills at most the larvae that there are."""


class Visits(NamedTuple):
    """One entry per release: its day, its adults, and the nodes to try in order."""

    day: np.ndarray
    adults: np.ndarray
    nodes: list[np.ndarray]

    def density(self, day: int, weed: np.ndarray) -> np.ndarray:
        """Lines 18 to 21. Each node off the shore stands for 1 m², so its density is its number of adults."""
        added = np.zeros_like(weed)
        for release in np.flatnonzero(self.day == day):
            nodes = self.nodes[release]
            added[nodes[weed[nodes] > 0][:1]] += self.adults[release]
        return added


class State(NamedTuple):
    """Densities at the nodes at the start of a day, and the adults released during it."""

    biomass: np.ndarray
    young_larvae: np.ndarray
    old_larvae: np.ndarray
    adults: np.ndarray
    released: float


def solve(
    elements: Elements, weed: np.ndarray, celsius: np.ndarray, parameters: Parameters, visits: Visits
) -> Iterator[State]:
    """The state on each day from 0 to ``len(celsius)``."""
    p = parameters
    later = elements.day_later
    # Algorithm 3. The temperature is constant within each month, so these are too.
    forcing = make_forcing(celsius, p, "published")
    egg_stage, young_stage, old_stage, pupa_stage = stages = [rates.stage(celsius, p, name) for name in STAGES]
    laying = p["oviposition_max"] * rates.tent(celsius, p, "oviposition")
    delays = np.rint([stage.stay_days for stage in stages]).astype(int).T  # guard: to the nearest day
    averaged = MirroredAverage(elements.shape, p["old_larva_spread"])

    # Lines 7 to 10. Nothing writes into a field, so a history can hold the fields themselves.
    young = old = none = np.zeros_like(weed)
    adults = visits.density(0, weed)
    survival = np.full_like(weed, young_stage.survival[0])
    past: dict[str, list[np.ndarray]] = {
        name: [] for name in ("adults", "hatching", "moulting", "pupating", "crowding")
    }

    for day, (egg_days, young_days, old_days, pupa_days) in enumerate(delays):
        released = visits.density(day, weed)
        yield State(weed, young, old, adults, float(released.sum()))
        hatched, moulted, pupated, emerged = day >= np.cumsum(delays[day])  # lines 24 to 37 wait for these

        # Guard: J L1 / W is not worked out on open water. There young larvae starve, none moults, and S is left be.
        covered = weed >= p["cover_threshold"]
        crowding = np.divide(p["crowding"] * young, weed, out=none.copy(), where=covered)
        crowding = np.minimum(crowding, _MAX_DAILY_CROWDING)
        dying = young * np.where(covered, crowding, _MAX_DAILY_CROWDING)

        hatching = moulting = pupating = emerging = none
        if hatched:
            hatching = laying[day] * egg_stage.survival[day] * (past["adults"][-egg_days] - p["allee_threshold"])
        if moulted:
            moulting = np.maximum(past["hatching"][-young_days], 0) * survival * covered
        if pupated:
            pupating = old_stage.survival[day] * averaged(past["moulting"][-old_days])
        if emerged:
            emerging = pupa_stage.survival[day] * past["pupating"][-pupa_days]

        # Lines 39 to 41: linear terms on the left, and the rest as a source from the start of the day.
        growth = forcing.growth[day]
        eaten = forcing.damage[day] * old * weed / (weed + p["half_saturation"])
        weed = later(weed, -growth * weed**2 / p["carrying_capacity"] - eaten, p["weed_diffusion"], -growth)
        if hatched:
            young = later(young, hatching - dying - moulting, 0, forcing.young_mortality[day])
        if moulted:
            old = later(old, moulting - pupating, forcing.old_diffusion[day], forcing.old_mortality[day])
            survival = later(survival, survival * (past["crowding"][-young_days] - crowding))
        for history, field in zip(past.values(), (adults, hatching, moulting, pupating, crowding), strict=True):
            history.append(field)  # line 42
            del history[: -delays.max()]
        # Guard: later releases do not wait for line 34. Day 0's are in the initial condition.
        arriving = emerging + released if day else emerging
        adults = later(adults, arriving, p["adult_diffusion"], forcing.adult_mortality[day])
        weed, young, old, adults = (np.maximum(field, 0) for field in (weed, young, old, adults))
        survival = survival.clip(0, young_stage.survival[day])
    yield State(weed, young, old, adults, 0.0)
