"""The model in plain NumPy, on dense arrays. Read the equations here; the tiled engine is held to it.

    ∂W/∂t  = dW ∇²W + r W (1 − W/K) − c L2 W / (W + H)      weed
    ∂L1/∂t = R1 − (μ1 + J L1 / W) L1 − R2                    young larvae
    ∂L2/∂t = d2 ∇²L2 + R2 − μ2 L2 − RP                       old larvae
    ∂A/∂t  = dA ∇²A + RA − μA A + releases                   adults
    ∂ln S/∂t = J L1(t − t1) / W(t − t1) − J L1 / W           survival of young larvae

    R1 = q σE (A(t − tE) − a)     R2 = max(R1(t − t1), 0) S     RP = σ2 G[R2(t − t2)]     RA = σP RP(t − tP)

After van Schalkwyk, Potgieter and Hui (2017), Math. Comput. For. Nat.-Res. Sci. 9(1), 30-42.
The delayed flows are daily means, gathered from daily histories with the weights in ``Forcing.delays``.

W is the weed in kg/m², and L1, L2 and A are insects per m². R1, R2, RP and RA are the daily flows of insects that
hatch, moult, pupate and emerge. For each stage, t is its duration, σ the share that survives it, μ its mortality and
d its diffusion. r is the weed's growth rate, K its carrying capacity, c the damage by an old larva, and H the half-
saturation of feeding. J is the crowding of young larvae, q the laying rate and a the Allee threshold. G is an average
over the distance that old larvae wander.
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
        self.delay = delay
        self.ring = np.stack([before_day_0] * (delay.longest + 1))

    def on(self, day: int) -> np.ndarray:
        """Return a view of the values that are stored for a day."""
        return self.ring[day % len(self.ring)]

    def gather(self, day: int) -> np.ndarray:
        """Return the delayed flow on a day, which is a weighted sum of the days before."""
        flow = np.zeros_like(self.ring[0])
        for tap in range(self.delay.start[day], self.delay.start[day + 1]):
            flow += float(self.delay.weight[tap]) * self.on(day - self.delay.lag[tap])
        return flow


class Twin:
    """The same scheme as ``TiledEngine``, on the whole bounding box. Weed is kg/m², and insects are per m²."""

    def __init__(self, problem: Problem, dtype: type = np.float64) -> None:
        self.mesh = problem.mesh
        self.forcing = problem.forcing
        self.steps = steps_per_day(self.mesh, self.forcing)
        cells = self.mesh.locate_all()
        self.cells = cells
        self.fraction: np.ndarray = self.mesh.fraction.at(*cells).astype(dtype)
        self.west_faces, self.north_faces = self.mesh.faces_at(*cells)
        vigour, capacity = problem.habitat()
        self.vigour = np.where(self.fraction > 0, vigour.at(*cells), 1)
        self.capacity = np.where(self.fraction > 0, capacity.at(*cells), 1)

        self.weed: np.ndarray = np.where(self.fraction > 0, problem.weed.at(*cells), 0).astype(dtype)
        self.young, self.old, self.adults, self.log_survival = np.zeros((4, *self.weed.shape), dtype)
        none = np.zeros_like(self.weed)
        self.laid = History(self.forcing.delays.hatching, none + self.forcing.laying_floor)
        self.hatched, self.moulted, self.pupated, self.crowded = (History(d, none) for d in self.forcing.delays[1:])

    def diffused(self, density: np.ndarray, spread_m2: float) -> np.ndarray:
        """Return a density after one explicit step of diffusion, in which each face passes its open share.

        ``spread_m2`` is the diffusion coefficient times the length of the step.
        """
        westward = np.pad(self.west_faces[:, 1:] * np.diff(density, axis=1), ((0, 0), (1, 1)))
        northward = np.pad(self.north_faces[1:] * np.diff(density, axis=0), ((1, 1), (0, 0)))
        inflow = np.diff(westward, axis=1) + np.diff(northward, axis=0)
        return density + spread_m2 / self.mesh.cell_size**2 * inflow / np.maximum(self.fraction, 1e-6)

    def step_day(self, day: int) -> None:
        """Advance by one day: work out the delayed flows, take the day's steps, and store the day in the histories."""
        forcing = self.forcing
        parameters = self.forcing.parameters
        dt = 1 / self.steps
        cap = float(forcing.log_survival_cap[day])
        young_kept, young_gain = map(float, decay(forcing.young_mortality[day], dt))
        old_kept, old_gain = map(float, decay(forcing.old_mortality[day], dt))
        adults_kept, adults_gain = map(float, decay(forcing.adult_mortality[day], dt))
        gain = np.expm1(float(forcing.growth[day]) * dt * self.vigour.astype(self.weed.dtype))

        log_at_start = np.minimum(self.log_survival, cap)
        expired_crowding = self.crowded.gather(day)
        log_at_noon = np.minimum(log_at_start + (expired_crowding - self.crowded.on(day - 1)) / 2, cap)
        hatching = self.laid.gather(day)  # R1
        moulting = _zero_if_tiny(self.hatched.gather(day) * np.exp(log_at_noon))  # R2
        pupating = self.moulted.gather(day)  # RP
        emerging = self.pupated.gather(day)  # RA
        averaged = moulting  # becomes G[R2] in the course of the day

        laying = np.zeros_like(self.weed)
        crowding = np.zeros_like(self.weed)
        for step in range(self.steps):
            if step:
                averaged = self.diffused(averaged, parameters["old_larva_spread"] / (self.steps - 1))  # G
            adults = self.diffused(self.adults, parameters["adult_diffusion"] * dt)
            self.adults = _zero_if_tiny(adults * adults_kept + emerging * adults_gain)
            laying += np.maximum((adults + self.adults) / 2 - parameters["allee_threshold"], forcing.laying_floor) * dt

            old = self.diffused(self.old, float(forcing.old_diffusion[day]) * dt)
            self.old = _zero_if_tiny(old * old_kept + (moulting - pupating) * old_gain)

            weed = self.diffused(self.weed, parameters["weed_diffusion"] * dt)
            weed += gain * weed * (self.capacity - weed) / (self.capacity + gain * weed)
            appetite = float(forcing.damage[day]) * dt * (old + self.old) / 2
            saturation = np.maximum(weed - appetite, 0) + parameters["half_saturation"]
            self.weed = _zero_if_tiny(weed / (1 + appetite / saturation))

            young = _zero_if_tiny(self.young * young_kept + (hatching - moulting) * young_gain)
            crowded = 1 + parameters["crowding"] * dt * young / np.maximum(self.weed, MIN_WEED_IN_CROWDING)
            self.young = young / crowded
            crowding += np.log(crowded)

        crowding = np.minimum(crowding, float(np.log(MAX_DAILY_CROWDING)))
        self.log_survival = np.minimum(log_at_start + expired_crowding - crowding, cap)
        self.laid.on(day)[:] = laying
        self.hatched.on(day)[:] = _zero_if_tiny(hatching)
        self.moulted.on(day)[:] = averaged
        self.pupated.on(day)[:] = pupating
        self.crowded.on(day)[:] = crowding

    def run(self, before_day: Callable[[int], None] = lambda day: None) -> dict[str, np.ndarray]:
        """Return the daily ``TOTALS``, from day 0 to the last. ``before_day`` may change the state, as events do."""
        totals = []
        for day in range(self.forcing.days + 1):
            before_day(day)
            covered = self.weed >= self.forcing.parameters["cover_threshold"]
            fields = self.weed, self.young, self.old, self.adults, covered, np.log1p(self.weed)
            totals.append([(field * self.fraction).sum() * self.mesh.cell_size**2 for field in fields])
            if day < self.forcing.days:
                self.step_day(day)
        return dict(zip(TOTALS, np.transpose(totals), strict=True))
