"""The drifting model in plain NumPy. Read it here; the kernels are held to it.

A raft is a piece of mat with a place, an area a, weed B, and the insects of any number of agents. For each agent it
has the adults A, and for each young stage s its numbers N_s and a history of who entered that stage when:

    dB/dt   = r B (1 − f B / (a K)) − min(Σ c_s N_s + Σ c_A A, m B)
    dN_s/dt = R_(s−1) − R_s − (μ_s + Σ J N / B) N_s
    dA/dt   = R_last − μ_A A

R_s is the flow out of stage s, which its history gives; what enters the first stage is the adults' eggs. Each c is a
stage's feeding, and m the most that is eaten in a day. The sum of crowding J N runs over the stages of the same name,
of whichever agent. The fullness f of the water is 1 under the cohort formulation, where feeding is also multiplied by
W / (W + H) at the density W = B / a.

Each day the rafts grow and breed, adults fly, and rafts shrink or spread, shove each other aside, and drift.
``grow_and_breed`` and ``spread`` are the kernels' own arithmetic. The steps that move things are stated as simply as
they can be, and agree with the kernels in the mean. The held strip, the local wind and the joining of small rafts are
left out. Large rafts are split before they shove each other, where the engine splits them last.
"""

from itertools import pairwise

import numpy as np
from scipy import sparse
from scipy.sparse.csgraph import dijkstra

from geohyacinth.biology.forcing import decay
from geohyacinth.biology.life_table import LifeCycle, YoungStage
from geohyacinth.engine.drifting.flight import COHORT_HOPS, HUNGRY_FLIGHT_SHARE, MOST_HOPS
from geohyacinth.engine.drifting.layout import PLANT_KG
from geohyacinth.engine.drifting.problem import DriftProblem
from geohyacinth.engine.drifting.reactions import STEPS
from geohyacinth.engine.mesh import CELLS

_RAFT_SHARE = 1 / 4
"""Of a piece: the size at which a raft is halved."""
_STEP_CELLS = 1 / 2


def _on(day: int, rate: np.ndarray | None) -> float:
    """Return a day's rate, which is 0 for a stage that has none."""
    return 0.0 if rate is None else float(rate[day])


class Twin:
    """The model, with a row of the table ``rafts`` for each raft. Areas are m², weed is kg, and places are in cells.

    An agent's columns are named like ``weevil adults``, ``weevil old_larva`` and ``weevil old_larva history``.
    """

    def __init__(self, problem: DriftProblem) -> None:
        self.problem = problem
        self.random = np.random.default_rng(problem.seed)
        pieces = problem.pieces
        cells = np.divmod(pieces.cell, CELLS)
        self.water = pieces.share * problem.mesh.cell_size**2
        self.vigour, self.capacity = (field.at(*cells) for field in problem.habitat())
        links = pieces.links[pieces.link_open]
        graph = sparse.coo_array((np.ones(len(links)), tuple(links.T)), shape=(len(pieces), len(pieces)))
        self.graph = (graph + graph.T).tocsr()

        self.cycles = problem.forcing.cycles
        self.stages = {f"{cycle.agent} {stage.name}": stage for cycle in self.cycles for stage in cycle.young}
        amounts: list[tuple] = [("area", float), ("weed", float)]
        amounts += [(f"{cycle.agent} adults", float) for cycle in self.cycles]
        amounts += [(name, float) for name in self.stages]
        amounts += [(f"{name} history", float, stage.schedule.slots) for name, stage in self.stages.items()]
        self.amounts = [amount[0] for amount in amounts]

        rafts = np.zeros(len(pieces), [("piece", int), ("place", float, 2), ("hunger", float), *amounts])
        rafts["piece"] = np.arange(len(pieces))
        rafts["place"] = pieces.centre
        rafts["area"] = problem.cover.at(*cells) * self.water
        rafts["weed"] = problem.weed.at(*cells) * self.water
        self.rafts = rafts[rafts["weed"] > 0]
        self.split()

    def room(self) -> np.ndarray:
        """Return the m² of open water in each piece."""
        return np.asarray(self.water - np.bincount(self.rafts["piece"], self.rafts["area"], len(self.water)))

    def split(self) -> None:
        """All that a raft holds is an amount, so to split it is to halve everything."""
        while (large := self.rafts["area"] > _RAFT_SHARE * self.water[self.rafts["piece"]]).any():
            for amount in self.amounts:
                self.rafts[amount][large] /= 2
            self.rafts = np.concatenate([self.rafts, self.rafts[large]])

    def fullness(self) -> np.ndarray:
        """Return for each piece how full of mats its pool is, or the whole water if that is nearer its limit."""
        pool = self.problem.pieces.pool
        covered = self.water - self.room()
        of_pool = np.bincount(pool, covered) / np.bincount(pool, self.water)
        of_all = covered.sum() / (self.problem.max_cover * self.water.sum())
        return np.asarray(np.maximum(of_pool[pool], of_all).clip(1e-3, 1))

    def leaving(self, name: str, day: int) -> np.ndarray:
        """Return what leaves a stage today: its history, weighted by who is due and how many of them survive."""
        schedule = self.stages[name].schedule
        today = slice(schedule.exit_start[day], schedule.exit_start[day + 1])
        return np.asarray(self.rafts[f"{name} history"][:, schedule.exit_slot[today]] @ schedule.exit_weight[today])

    def spared(self, stage: YoungStage, day: int, duration: float) -> np.ndarray:
        """Return the share of a stage that survives so many days of today's crowding."""
        if stage.crowding is None:
            return np.ones(len(self.rafts))
        rivals = [name for name, other in self.stages.items() if other.name == stage.name]
        claimed = sum(_on(day, self.stages[name].crowding) * self.rafts[name] for name in rivals)
        return np.asarray(1 / (1 + duration * claimed / self.rafts["weed"]))

    def step_stocks(self, day: int, leaving: dict[str, np.ndarray]) -> np.ndarray:
        """Take the counted young through one step, and return the kg that all insects would eat in it."""
        rafts = self.rafts
        appetite = sum(_on(day, cycle.feeding) * rafts[f"{cycle.agent} adults"] for cycle in self.cycles)
        for earlier, name in pairwise(self.stages):
            stage = self.stages[name]
            if stage.plural:  # an agent's first stage is never counted, so the earlier one is the same agent's
                kept, gain = decay(stage.mortality[day], 1 / STEPS)
                after = (rafts[name] * kept + (leaving[earlier] - leaving[name]) * gain).clip(0)
                appetite = appetite + _on(day, stage.feeding) * (rafts[name] + after) / 2
                rafts[name] = after
        return np.asarray(appetite / STEPS)

    def grow_and_breed(self, day: int, fullness: np.ndarray) -> None:
        """Take the weed and the insects of every raft through a day, by the equations above."""
        rafts = self.rafts
        table = self.problem.forcing
        gain = np.expm1(table.growth[day] / STEPS * self.vigour[rafts["piece"]])
        capacity = self.capacity / fullness if self.problem.is_field else self.capacity
        most = capacity[rafts["piece"]] * rafts["area"]

        # Those that move on today suffer half of today's crowding.
        leaving = {
            name: self.leaving(name, day) * self.spared(stage, day, 1 / 2) for name, stage in self.stages.items()
        }
        survival = dict.fromkeys(self.stages, np.ones(len(rafts)))
        for _ in range(STEPS):
            appetite = self.step_stocks(day, leaving)
            grown = rafts["weed"] + gain * rafts["weed"] * (most - rafts["weed"]) / (most + gain * rafts["weed"])
            eaten = np.minimum(appetite, table.most_eaten / STEPS * grown)
            rafts["weed"] = grown / (1 + eaten / ((grown - eaten).clip(0) + table.half_saturation * rafts["area"]))
            spared = {name: self.spared(stage, day, 1 / STEPS) for name, stage in self.stages.items()}
            for name in self.stages:
                rafts[name] *= spared[name]
                survival[name] = survival[name] * spared[name]
        rafts["hunger"] = (1 - table.most_eaten / STEPS * rafts["weed"] / (appetite + 1e-9)).clip(0)
        for cycle in self.cycles:
            self.breed(cycle, day, leaving, survival)

    def breed(
        self, cycle: LifeCycle, day: int, leaving: dict[str, np.ndarray], survival: dict[str, np.ndarray]
    ) -> None:
        """Take one agent's adults through the day, and enter the day's eggs and moults in its histories."""
        rafts = self.rafts
        names = [f"{cycle.agent} {stage.name}" for stage in cycle.young]
        at_dawn = rafts[f"{cycle.agent} adults"].copy()
        kept, gain = decay(cycle.mortality[day], 1)
        at_dusk = at_dawn * kept + leaving[names[-1]] * gain
        rafts[f"{cycle.agent} adults"] = at_dusk

        entrants = (at_dawn + at_dusk) / 2  # the egg's schedule turns these adults into eggs
        for name in names:
            schedule = self.stages[name].schedule
            history = rafts[f"{name} history"]
            history *= survival[name][:, None]  # crowding thins every age alike
            history[:, schedule.entry_slot[day]] *= schedule.entry_kept[day]
            history[:, schedule.entry_slot[day]] += entrants * np.sqrt(survival[name]) * schedule.entry_weight[day]
            entrants = leaving[name]

    def landing(self, place: np.ndarray, distance_m: float) -> int | None:
        """Return the raft on which one adult comes down after it leaves a place, or None if it is lost."""
        problem = self.problem
        cell_size = problem.mesh.cell_size
        for _ in range(MOST_HOPS if problem.is_field else COHORT_HOPS):
            bearing = self.random.uniform(0, 2 * np.pi)
            ahead = place + self.random.exponential(distance_m / cell_size) * np.r_[np.cos(bearing), np.sin(bearing)]
            pieces_below = (problem.pieces.corner == np.floor(ahead)).all(axis=1)
            if problem.is_field and not pieces_below.any():
                continue  # it turns back over land
            place = ahead
            below = np.flatnonzero(pieces_below[self.rafts["piece"]])
            hit = np.searchsorted(self.rafts["area"][below].cumsum(), self.random.uniform(0, cell_size**2))
            if hit < len(below):
                return int(below[hit])
        return None

    def fly(self, day: int) -> None:
        """Whole adults leave: more of them if they are hungry, and all of them if their raft sinks."""
        sinks = self.rafts["weed"] < PLANT_KG
        departures = []
        for cycle in self.cycles:
            if cycle.flight_share is None:
                continue
            usual = cycle.flight_share[day]
            hunger = self.rafts["hunger"] * (cycle.feeding is not None)
            share = np.where(sinks, 1, usual + hunger * max(HUNGRY_FLIGHT_SHARE - usual, 0))
            leaving = self.random.binomial(self.rafts[f"{cycle.agent} adults"].astype(int), share)
            self.rafts[f"{cycle.agent} adults"] -= leaving
            departures += [(cycle, place) for place in np.repeat(self.rafts["place"], leaving, axis=0)]
        self.rafts = self.rafts[~sinks]
        for cycle, place in departures:
            raft = self.landing(place, cycle.flight_distance_m)
            if raft is not None:
                self.rafts[f"{cycle.agent} adults"][raft] += 1

    def spread(self, day: int, fullness: np.ndarray) -> None:
        """A raft shrinks to a loose mat's density at once, and spreads to it as fast as it may."""
        rafts = self.rafts
        problem = self.problem
        growth = np.exp(problem.forcing.growth[day] * self.vigour[rafts["piece"]])
        if problem.is_field:  # the exact step of da/dt = r a (1 − f)
            growth /= 1 + (growth - 1) * fullness[rafts["piece"]]
        wanted = np.minimum(rafts["weed"] / problem.mat_density, rafts["area"] * growth)
        rafts["area"] = np.minimum(rafts["area"], wanted)
        granted = 1
        if not problem.is_field:  # each pool spreads at full speed up to its limit
            pools = problem.pieces.pool
            pool = pools[rafts["piece"]]
            taken = np.bincount(pool, rafts["area"], pools.max() + 1)
            asked = np.bincount(pool, wanted - rafts["area"], pools.max() + 1)
            granted = ((problem.max_cover * np.bincount(pools, self.water) - taken) / asked.clip(1e-30)).clip(0, 1)[
                pool
            ]
        rafts["area"] += (wanted - rafts["area"]) * granted

    def shove(self) -> None:
        """Rafts leave an overfull piece for the nearest that has room. Those that find none are pressed together."""
        rafts = self.rafts
        room = self.room()
        for raft in self.random.permutation(len(rafts)):
            piece = rafts["piece"][raft]
            area = rafts["area"][raft]
            if room[piece] < -1e-6 and (room >= area).any():
                distance = np.where(room >= area, dijkstra(self.graph, indices=piece), np.inf)
                if np.isfinite(distance.min()):
                    target = self.random.choice(np.flatnonzero(distance == distance.min()))
                    room[[piece, target]] += area, -area
                    rafts["piece"][raft] = target
                    rafts["place"][raft] = self.problem.pieces.centre[target]
        rafts["area"] *= (self.water / (self.water - room.clip(max=0)))[rafts["piece"]]

    def drift(self, day: int) -> None:
        """Move the rafts in small steps, the furthest downstream first. A blocked one slides to a neighbour."""
        problem = self.problem
        pieces = problem.pieces
        rafts = self.rafts
        room = self.room()
        velocity = (problem.wind_drift[day] + problem.flow[day] * problem.current) / problem.mesh.cell_size
        steps = int(np.ceil(np.hypot(*velocity.T).max() / _STEP_CELLS))
        for _ in range(steps):
            for raft in np.argsort(-(rafts["place"] * velocity[rafts["piece"]]).sum(axis=1)):
                piece = rafts["piece"][raft]
                area = rafts["area"][raft]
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
                rafts["piece"][raft] = target[0]
                rafts["place"][raft] = ahead
        self.rafts = rafts[~problem.outflow[rafts["piece"]]]

    def step_day(self, day: int) -> None:
        """Take every raft through one day."""
        fullness = self.fullness()
        self.grow_and_breed(day, fullness)
        self.fly(day)
        self.spread(day, fullness)
        self.split()
        self.shove()
        self.drift(day)
