"""The drifting model in plain NumPy. Read it here; the kernels are held to it.

A raft is a piece of mat with a place, an area a, weed B, and numbers of young larvae, old larvae and adults. Inside
it, the published equations (see ``still/twin.py``) hold at the density W = B / a, without diffusion:

    dB/dt  = r B (1 − W/K) − c L2 W / (W + H)
    dL1/dt = R1 − (μ1 + J L1 / B) L1 − R2
    dL2/dt = R2 − μ2 L2 − RP
    dA/dt  = RA − μA A

Each day the rafts live, adults fly, rafts shrink or spread, shove each other aside, and drift. ``live`` and ``spread``
are the kernels' own arithmetic. The steps that move things are stated as simply as they can be, and agree with the
kernels in the mean. The held strip and the joining of small rafts are left out.
"""

import numpy as np
from scipy import sparse
from scipy.sparse.csgraph import dijkstra

from geohyacinth.biology.forcing import decay
from geohyacinth.engine.drifting.flight import TRIES
from geohyacinth.engine.drifting.layout import PLANT_KG
from geohyacinth.engine.drifting.problem import DriftProblem
from geohyacinth.engine.drifting.reactions import STEPS
from geohyacinth.engine.mesh import CELLS

_AMOUNTS = ("area", "weed", "young", "old", "adults")
_RAFT_SHARE = 1 / 4
"""Of a piece: the size at which a raft is halved."""
_STEP_CELLS = 1 / 2


class Twin:
    """``rafts`` is a table with a row for each raft. Areas are m², weed is kg, and places are in cells."""

    def __init__(self, problem: DriftProblem) -> None:
        self.problem, self.random, pieces = problem, np.random.default_rng(problem.seed), problem.pieces
        cells = np.divmod(pieces.cell, CELLS)
        self.water = pieces.share * problem.mesh.cell_size**2
        self.vigour, self.capacity = (field.at(*cells) for field in problem.habitat())
        links = pieces.links[pieces.link_open]
        graph = sparse.coo_array((np.ones(len(links)), tuple(links.T)), shape=(len(pieces), len(pieces)))
        self.graph = (graph + graph.T).tocsr()

        history = "history", float, (4, problem.forcing.days)  # adults laying; larvae hatched, moulted and pupated
        columns = [("piece", int), ("place", float, 2), *((name, float) for name in _AMOUNTS), history]
        rafts = np.zeros(len(pieces), columns)
        rafts["piece"], rafts["place"] = np.arange(len(pieces)), pieces.centre
        rafts["area"], rafts["weed"] = problem.cover.at(*cells) * self.water, problem.weed.at(*cells) * self.water
        self.rafts = rafts[rafts["weed"] > 0]
        self.split()

    def room(self) -> np.ndarray:
        """(pieces,) m² of open water."""
        return np.asarray(self.water - np.bincount(self.rafts["piece"], self.rafts["area"], len(self.water)))

    def split(self) -> None:
        """All that a raft holds is an amount, so to split it is to halve everything."""
        while (large := self.rafts["area"] > _RAFT_SHARE * self.water[self.rafts["piece"]]).any():
            for amount in (*_AMOUNTS, "history"):
                self.rafts[amount][large] /= 2
            self.rafts = np.concatenate([self.rafts, self.rafts[large]])

    def delayed(self, stage: int, day: int) -> np.ndarray:
        """What leaves a stage today: its history, weighted by who is due and how many survive."""
        delay = self.problem.forcing.delays[stage]
        taps = slice(delay.start[day], delay.start[day + 1])
        entered = day - delay.lag[taps]
        return np.asarray(self.rafts["history"][:, stage, entered[entered >= 0]] @ delay.weight[taps][entered >= 0])

    def live(self, day: int) -> None:
        rafts, forcing, dt = self.rafts, self.problem.forcing, 1 / STEPS
        weed, young, old, at_dawn = (rafts[name].copy() for name in ("weed", "young", "old", "adults"))
        crowding, half_saturation = forcing.parameters["crowding"], forcing.parameters["half_saturation"]
        young_kept, young_gain = decay(forcing.young_mortality[day], dt)
        old_kept, old_gain = decay(forcing.old_mortality[day], dt)
        gain = np.expm1(forcing.growth[day] * dt * self.vigour[rafts["piece"]])
        most = self.capacity[rafts["piece"]] * rafts["area"]

        hatching, moulting, pupating, emerging = (self.delayed(stage, day) for stage in range(4))  # R1, R2, RP, RA
        moulting /= 1 + crowding * young / weed / 2  # they suffer half of today's crowding
        survival = np.ones(len(rafts))
        for _ in range(STEPS):
            before, old = old, (old * old_kept + (moulting - pupating) * old_gain).clip(0)
            weed += gain * weed * (most - weed) / (most + gain * weed)
            appetite = forcing.damage[day] * dt * (before + old) / 2
            weed /= 1 + appetite / ((weed - appetite).clip(0) + half_saturation * rafts["area"])
            young = (young * young_kept + (hatching - moulting) * young_gain).clip(0)
            spared = 1 / (1 + crowding * dt * young / weed)
            young, survival = young * spared, survival * spared

        adults_kept, adults_gain = decay(forcing.adult_mortality[day], 1)
        adults = at_dawn * adults_kept + emerging * adults_gain
        rafts["weed"], rafts["young"], rafts["old"], rafts["adults"] = weed, young, old, adults
        rafts["history"][:, 1] *= survival[:, None]  # crowding thins every brood of young larvae alike
        rafts["history"][:, :, day] = np.c_[(at_dawn + adults) / 2, hatching * np.sqrt(survival), moulting, pupating]

    def fly(self) -> None:
        """Whole adults leave, all of them if their raft sinks, and come down on a mat or are lost."""
        problem, sunk = self.problem, self.rafts["weed"] < PLANT_KG
        leaving = self.random.binomial(self.rafts["adults"].astype(int), np.where(sunk, 1, problem.flight_share))
        self.rafts["adults"] -= leaving
        places, self.rafts = np.repeat(self.rafts["place"], leaving, axis=0), self.rafts[~sunk]
        cell_of_raft = problem.pieces.corner[self.rafts["piece"]]
        for place in places:
            for _ in range(TRIES):
                bearing = self.random.uniform(0, 2 * np.pi)
                length = self.random.exponential(problem.flight_distance / problem.mesh.cell_size)
                place[:] += length * np.array([np.cos(bearing), np.sin(bearing)])
                below = np.flatnonzero((cell_of_raft == np.floor(place)).all(axis=1))
                spot = self.random.uniform(0, problem.mesh.cell_size**2)
                if (hit := np.searchsorted(self.rafts["area"][below].cumsum(), spot)) < len(below):
                    self.rafts["adults"][below[hit]] += 1
                    break

    def spread(self, day: int) -> None:
        """A raft shrinks to a loose mat's density at once, and spreads to it as fast as weed grows, if it may."""
        rafts, problem = self.rafts, self.problem
        growth = np.exp(problem.forcing.growth[day] * self.vigour[rafts["piece"]])
        wanted = np.minimum(rafts["weed"] / problem.mat_density, rafts["area"] * growth)
        rafts["area"] = np.minimum(rafts["area"], wanted)
        pools, pool = problem.pieces.pool, problem.pieces.pool[rafts["piece"]]
        allowed = problem.max_cover * np.bincount(pools, self.water) - np.bincount(pool, rafts["area"], pools.max() + 1)
        asked = np.bincount(pool, wanted - rafts["area"], pools.max() + 1)
        rafts["area"] += (wanted - rafts["area"]) * (allowed / asked.clip(1e-30)).clip(0, 1)[pool]

    def shove(self) -> None:
        """Rafts leave an overfull piece for the nearest that has room. Those that find none are pressed together."""
        rafts, room = self.rafts, self.room()
        for raft in self.random.permutation(len(rafts)):
            piece, area = rafts["piece"][raft], rafts["area"][raft]
            if room[piece] < -1e-6 and (room >= area).any():
                distance = np.where(room >= area, dijkstra(self.graph, indices=piece), np.inf)
                if np.isfinite(distance.min()):
                    target = self.random.choice(np.flatnonzero(distance == distance.min()))
                    room[[piece, target]] += area, -area
                    rafts["piece"][raft], rafts["place"][raft] = target, self.problem.pieces.centre[target]
        rafts["area"] *= (self.water / (self.water - room.clip(max=0)))[rafts["piece"]]

    def drift(self, day: int) -> None:
        """In small steps, the furthest downstream first. A blocked raft slides to a neighbour further downstream."""
        problem, pieces, rafts, room = self.problem, self.problem.pieces, self.rafts, self.room()
        velocity = (problem.wind_drift[day] + problem.flow[day] * problem.current) / problem.mesh.cell_size
        steps = int(np.ceil(np.hypot(*velocity.T).max() / _STEP_CELLS))
        for _ in range(steps):
            for raft in np.argsort(-(rafts["place"] * velocity[rafts["piece"]]).sum(axis=1)):
                piece, area = rafts["piece"][raft], rafts["area"][raft]
                if problem.outflow[piece]:
                    continue
                ahead = rafts["place"][raft] + velocity[piece] / steps
                beside = self.graph.indices[self.graph.indptr[piece] : self.graph.indptr[piece + 1]]
                open_to_it = np.r_[piece, beside[room[beside] >= area]]
                target = open_to_it[(pieces.corner[open_to_it] == np.floor(ahead)).all(axis=1)]
                if not len(target):
                    target = open_to_it[[(pieces.centre[open_to_it] @ velocity[piece]).argmax()]]
                    ahead = pieces.centre[target[0]]
                room[piece] += area
                room[target[0]] -= area
                rafts["piece"][raft], rafts["place"][raft] = target[0], ahead
        self.rafts = rafts[~problem.outflow[rafts["piece"]]]

    def step_day(self, day: int) -> None:
        self.live(day)
        self.fly()
        self.spread(day)
        self.split()
        self.shove()
        self.drift(day)
