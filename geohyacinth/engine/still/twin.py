"""The model in plain NumPy, on dense arrays. Read the equations here; the tiled engine is held to it.

    ∂W/∂t  = dW ∇²W + r W (1 − W/K) − c L2 W / (W + H)      weed
    ∂L1/∂t = R1 − (μ1 + J L1 / W) L1 − R2                    young larvae
    ∂L2/∂t = d2 ∇²L2 + R2 − μ2 L2 − RP                       old larvae
    ∂A/∂t  = dA ∇²A + RA − μA A + releases                   adults
    ∂ln S/∂t = J L1(t − t1) / W(t − t1) − J L1 / W           survival of young larvae

    R1 = q σE (A(t − tE) − a)     R2 = max(R1(t − t1), 0) S     RP = σ2 G[R2(t − t2)]     RA = σP RP(t − tP)

After van Schalkwyk, Potgieter and Hui (2017), Math. Comput. For. Nat.-Res. Sci. 9(1), 30-42.
The delayed flows are daily means, gathered from daily histories with the weights in ``Forcing.delays``.
"""

from collections.abc import Callable

import numpy as np

from geohyacinth.biology.delays import Delay
from geohyacinth.biology.forcing import decay
from geohyacinth.engine.interface import TOTALS, Problem
from geohyacinth.engine.still.scheme import MAX_DAILY_CROWDING, MIN_WEED_IN_CROWDING, VANISHING, steps_per_day


def _zero_if_tiny(density: np.ndarray) -> np.ndarray:
    return np.where(density < VANISHING, 0, density)


class History:
    """A ring buffer of daily values, and the delay that reads it."""

    def __init__(self, delay: Delay, before_day_0: np.ndarray) -> None:
        self.delay, self.ring = delay, np.stack([before_day_0] * (delay.longest + 1))

    def on(self, day: int) -> np.ndarray:
        return self.ring[day % len(self.ring)]

    def gather(self, day: int) -> np.ndarray:
        flow = np.zeros_like(self.ring[0])
        for tap in range(self.delay.start[day], self.delay.start[day + 1]):
            flow += float(self.delay.weight[tap]) * self.on(day - self.delay.lag[tap])
        return flow


class Twin:
    """The same scheme as ``TiledEngine``, on the whole bounding box. Weed is kg/m², and insects are per m²."""

    def __init__(self, problem: Problem, dtype: type = np.float64) -> None:
        self.mesh, self.forcing = problem.mesh, problem.forcing
        self.steps = steps_per_day(self.mesh, self.forcing)
        self.cells = cells = self.mesh.locate_all()
        self.fraction: np.ndarray = self.mesh.fraction.at(*cells).astype(dtype)
        self.west_faces, self.north_faces = self.mesh.faces_at(*cells)
        self.vigour, self.capacity = (np.where(self.fraction > 0, f.at(*cells), 1) for f in problem.habitat())

        self.weed: np.ndarray = np.where(self.fraction > 0, problem.weed.at(*cells), 0).astype(dtype)
        self.young, self.old, self.adults, self.log_survival = np.zeros((4, *self.weed.shape), dtype)
        none = np.zeros_like(self.weed)
        self.laid = History(self.forcing.delays.hatching, none + self.forcing.laying_floor)
        self.hatched, self.moulted, self.pupated, self.crowded = (History(d, none) for d in self.forcing.delays[1:])

    def diffused(self, density: np.ndarray, spread_m2: float) -> np.ndarray:
        """One explicit step in which each face passes its open share; spread = D dt."""
        westward = np.pad(self.west_faces[:, 1:] * np.diff(density, axis=1), ((0, 0), (1, 1)))
        northward = np.pad(self.north_faces[1:] * np.diff(density, axis=0), ((1, 1), (0, 0)))
        inflow = np.diff(westward, axis=1) + np.diff(northward, axis=0)
        return density + spread_m2 / self.mesh.cell_size**2 * inflow / np.maximum(self.fraction, 1e-6)

    def step_day(self, day: int) -> None:
        forcing, p, dt = self.forcing, self.forcing.parameters, 1 / self.steps
        cap = float(forcing.log_survival_cap[day])
        (young_kept, young_gain), (old_kept, old_gain), (adults_kept, adults_gain) = (
            map(float, decay(mortality[day], dt))
            for mortality in (forcing.young_mortality, forcing.old_mortality, forcing.adult_mortality)
        )
        gain = np.expm1(float(forcing.growth[day]) * dt * self.vigour.astype(self.weed.dtype))

        at_dawn, expired_crowding = np.minimum(self.log_survival, cap), self.crowded.gather(day)
        survival = np.exp(np.minimum(at_dawn + (expired_crowding - self.crowded.on(day - 1)) / 2, cap))  # S at noon
        hatching = self.laid.gather(day)  # R1
        moulting = averaged = _zero_if_tiny(self.hatched.gather(day) * survival)  # R2
        pupating, emerging = self.moulted.gather(day), self.pupated.gather(day)  # RP, RA

        laying, crowding = np.zeros_like(self.weed), np.zeros_like(self.weed)
        for step in range(self.steps):
            if step:
                averaged = self.diffused(averaged, p["old_larva_spread"] / (self.steps - 1))  # G
            adults = self.diffused(self.adults, p["adult_diffusion"] * dt)
            self.adults = _zero_if_tiny(adults * adults_kept + emerging * adults_gain)
            laying += np.maximum((adults + self.adults) / 2 - p["allee_threshold"], forcing.laying_floor) * dt

            old = self.diffused(self.old, float(forcing.old_diffusion[day]) * dt)
            self.old = _zero_if_tiny(old * old_kept + (moulting - pupating) * old_gain)

            weed = self.diffused(self.weed, p["weed_diffusion"] * dt)
            weed += gain * weed * (self.capacity - weed) / (self.capacity + gain * weed)
            appetite = float(forcing.damage[day]) * dt * (old + self.old) / 2
            self.weed = _zero_if_tiny(weed / (1 + appetite / (np.maximum(weed - appetite, 0) + p["half_saturation"])))

            young = _zero_if_tiny(self.young * young_kept + (hatching - moulting) * young_gain)
            crowded = 1 + p["crowding"] * dt * young / np.maximum(self.weed, MIN_WEED_IN_CROWDING)
            self.young = young / crowded
            crowding += np.log(crowded)

        crowding = np.minimum(crowding, float(np.log(MAX_DAILY_CROWDING)))
        self.log_survival = np.minimum(at_dawn + expired_crowding - crowding, cap)
        self.laid.on(day)[:], self.hatched.on(day)[:] = laying, _zero_if_tiny(hatching)
        self.moulted.on(day)[:], self.pupated.on(day)[:] = averaged, pupating
        self.crowded.on(day)[:] = crowding

    def run(self, at_dawn: Callable[[int], None] = lambda day: None) -> dict[str, np.ndarray]:
        """The daily ``TOTALS``, from day 0 to the last. ``at_dawn(day)`` may change the state, as events do."""
        totals = []
        for day in range(self.forcing.days + 1):
            at_dawn(day)
            covered = self.weed >= self.forcing.parameters["cover_threshold"]
            fields = self.weed, self.young, self.old, self.adults, covered, np.log1p(self.weed)
            totals.append([(field * self.fraction).sum() * self.mesh.cell_size**2 for field in fields])
            if day < self.forcing.days:
                self.step_day(day)
        return dict(zip(TOTALS, np.transpose(totals), strict=True))
