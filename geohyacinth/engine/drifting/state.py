"""The rafts as Python and the events see them. ``interface.MatState`` describes the methods that events call."""

from collections.abc import Mapping

import numpy as np

from geohyacinth.biology.stable_ages import stable_brood
from geohyacinth.engine.drifting import layout
from geohyacinth.engine.drifting.layout import AREA, COUNT, FIRST_STOCK, HISTORY, PIECE, WEED, Basin, Rafts
from geohyacinth.engine.drifting.problem import DriftProblem
from geohyacinth.engine.drifting.rafts import rafts_limit
from geohyacinth.engine.mesh import CELLS, TILE, TileField

_LOOSEST = 0.9
"""Where the water carries less than a loose mat's density, a mat is loose at this share of what it carries."""


def _in_whole_plants(area: np.ndarray, weed: np.ndarray, pool: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Return each piece's m² and kg, after gathering amounts under one plant, which would sink at once.

    Such crumbs are heaped onto a few of the pieces that had them, within the same ``pool``.
    """
    home = np.arange(len(weed))
    is_crumb = (weed > 0) & (weed < layout.PLANT_KG)
    for number in np.unique(pool[is_crumb]):
        own = np.flatnonzero(pool == number)
        crumbs = own[is_crumb[own]]
        heaps = np.cumsum(weed[crumbs]) // (2 * layout.PLANT_KG)  # each but the last holds over one plant
        home[crumbs] = crumbs[np.searchsorted(heaps, heaps)]
        home[crumbs[heaps == heaps[-1]]] = home[own[weed[own].argmax()]]
    return np.bincount(home, area, len(home)), np.bincount(home, weed, len(home))


class RaftState:
    """Owns the arrays of ``Rafts``, which it replaces when they must grow."""

    def __init__(self, problem: DriftProblem, basin: Basin, agents: np.ndarray) -> None:
        """Lay the starting weed out as rafts. ``agents`` is the array of ``layout.AGENT``."""
        self._problem = problem
        self._agent_numbers = {cycle.agent: number for number, cycle in enumerate(problem.forcing.cycles)}
        self._flying_rows = agents["adult_row"][agents["flies"]]
        amounts = np.arange(FIRST_STOCK + len(problem.forcing.stocks))
        self._plant_rows = np.setdiff1d(amounts, self._flying_rows)
        """The rows of all that shares the fate of the plants."""
        self._mesh = problem.mesh
        self._pieces = problem.pieces
        self._basin = basin
        self._cell_m2 = np.bincount(self._pieces.cell, basin.area, len(self._mesh) * CELLS)
        self.loose = np.minimum(problem.mat_density, _LOOSEST * self.on_pieces(problem.habitat()[1]))
        """(pieces,) kg/m² to which a raft shrinks or spreads."""
        self.random = np.random.default_rng(problem.seed)
        self.changed = False
        """Whether an event has changed the rafts' areas."""
        self.rafts = Rafts(
            values=np.zeros((len(amounts) - layout.X, 0)),
            tags=np.zeros((layout.SPARE + 1, 0), np.int32),
            history=np.zeros((0, problem.forcing.slots), np.float32),
            counts=np.zeros(3, np.int64),
            random=np.zeros(2, np.uint64),
            room=basin.area.copy(),
            hunger=np.zeros(0),
            agents=agents,
        )
        area = self.on_pieces(problem.cover).clip(0, 1) * basin.area
        self._add_rafts(*_in_whole_plants(area, self.on_pieces(problem.weed) * basin.area, self._pieces.pool))

    @property
    def values(self) -> np.ndarray:
        """A view of ``Rafts.values``, without the columns that no raft uses."""
        return self.rafts.values[:, : self.rafts.counts[COUNT]]

    @property
    def tags(self) -> np.ndarray:
        """A view of the rafts' own rows of ``Rafts.tags``."""
        return self.rafts.tags[: layout.NEXT, : self.rafts.counts[COUNT]]

    def on_pieces(self, field: TileField) -> np.ndarray:
        """Return (pieces,): the value of a field in each piece's cell."""
        return field.at(*np.divmod(self._pieces.cell, CELLS)).astype(float)

    def as_field(self, amounts: np.ndarray, pieces: np.ndarray | slice) -> TileField:
        """Return a map, per m² of each cell's water, of amounts that lie on these pieces."""
        total = np.bincount(self._pieces.cell[pieces], amounts, len(self._cell_m2))
        planes = (total / np.maximum(self._cell_m2, 1e-30)).reshape(-1, CELLS)
        tiles = np.flatnonzero(planes.any(axis=1))
        return TileField.of(np.zeros(len(planes)), tiles, planes[tiles])

    def density(self, row: int) -> TileField:
        """Return a map of one row of ``Rafts.values``, per m² of water."""
        return self.as_field(self.values[row], self.tags[PIECE])

    def totals(self) -> np.ndarray:
        """Return the kg of weed, each stock, the m² of mat and the ``log_biomass`` of the moment.

        The kernel ``days.count`` gives the same but for rounding. The cohort formulation counts here instead, so that
        its results keep every bit.
        """
        values = self.values
        density = (values[WEED] / np.maximum(values[AREA], 1e-9)).astype(np.float32)
        sums = values[: layout.X].sum(axis=1)
        return np.array([*sums[WEED:], sums[AREA], (values[AREA] * np.log(1 + density)).sum()])

    def reserve(self, more: int = 0) -> None:
        """Enlarge the arrays, if need be, for a day's new rafts and so many ``more``.

        The day's limit follows from the number of rafts alone, so that a resumed run has the same limit.
        """
        old = self.rafts
        limit = rafts_limit(old.counts[COUNT] + more, len(old.room))
        old.counts[layout.LIMIT] = limit
        have = old.values.shape[1]
        if limit <= have:
            return
        extra = limit * 5 // 4 - have
        tags = np.pad(old.tags, ((0, 0), (0, extra)))
        spare = np.r_[
            np.arange(have + extra - 1, have - 1, -1), old.tags[layout.SPARE, : old.counts[layout.SPARE_COUNT]]
        ]
        tags[layout.SPARE, : len(spare)] = spare
        old.counts[layout.SPARE_COUNT] = len(spare)
        history = np.zeros((have + extra, old.history.shape[1]), np.float32)  # unused rows cost no memory
        used = self.tags[HISTORY][self.tags[HISTORY] >= 0]
        history[used] = old.history[used]
        values = np.pad(old.values, ((0, 0), (0, extra)))
        self.rafts = old._replace(values=values, tags=tags, history=history, hunger=np.zeros(have + extra))

    def _add_rafts(self, area: np.ndarray, weed: np.ndarray) -> None:
        """Add so many m² and kg to each piece, as rafts of equal size at random places within its cell."""
        counts = np.ceil(area.clip(max=self._basin.cell_m2) / (layout.LARGEST * self._basin.cell_m2) - 1e-9).astype(int)
        piece = np.repeat(np.arange(len(area)), counts * (weed > 0))
        self.reserve(len(piece))
        first = self.rafts.counts[COUNT]
        values = self.rafts.values[:, first : first + len(piece)]
        tags = self.rafts.tags[:, first : first + len(piece)]
        values[:] = 0
        values[AREA] = area[piece] / counts[piece]
        values[WEED] = weed[piece] / counts[piece]
        leeway = 1 - np.sqrt(values[AREA] / self._basin.cell_m2).clip(max=1)
        values[layout.X :] = (
            self._pieces.corner[piece].T + 0.5 + leeway * self.random.uniform(-0.5, 0.5, (2, len(piece)))
        )
        tags[PIECE] = piece
        tags[layout.HELD] = 0
        tags[HISTORY] = -1
        self.rafts.counts[COUNT] += len(piece)
        self.changed = True

    def _give_histories(self, rafts: np.ndarray) -> None:
        """Give an empty row of history to each of these rafts that has none."""
        rafts = np.unique(rafts[self.tags[HISTORY, rafts] < 0])
        counts = self.rafts.counts
        counts[layout.SPARE_COUNT] -= len(rafts)
        rows = self.rafts.tags[layout.SPARE, counts[layout.SPARE_COUNT] :][: len(rafts)]
        self.tags[HISTORY, rafts] = rows
        self.rafts.history[rows] = 0

    def _by_piece(self, tiles: np.ndarray, planes: np.ndarray, elsewhere: float) -> np.ndarray:
        """Return (pieces,): the values of ``planes`` on these tiles, and one value elsewhere."""
        cells = np.full((len(self._mesh), TILE, TILE), elsewhere)
        cells[tiles] = planes
        return cells.ravel()[self._pieces.cell]

    def weed_on(self, tiles: np.ndarray) -> np.ndarray:
        """Return the kg/m² of weed on these tiles."""
        return self.density(WEED).on(tiles)

    def open_share(self, tiles: np.ndarray, cover_threshold: float) -> np.ndarray:
        """Under the field formulation, open water counts for less as the whole water nears its most cover."""
        share = (1 - self.density(AREA).on(tiles)).clip(0)
        if self._problem.is_field:
            most_m2 = self._problem.max_cover * self._basin.area.sum()
            share *= max(1 - self.values[AREA].sum() / most_m2, 0)
        return share

    def surely_above(self, tiles: np.ndarray, weed: float) -> np.ndarray:
        """Return False for each tile, since rafts leave no tile known to be evenly covered."""
        return np.zeros(len(tiles), bool)

    def add_weed(self, tiles: np.ndarray, density: np.ndarray) -> None:
        """Add kg/m² of weed, as whole plants that are rounded at random, in loose rafts of their own."""
        plants = self._by_piece(tiles, density, 0.0) * self._basin.area / layout.PLANT_KG
        weed = np.floor(plants + self.random.random(len(plants))) * layout.PLANT_KG
        self._add_rafts(np.minimum(weed / self.loose, self._basin.area), weed)

    def _scale_plants(self, kept: np.ndarray) -> None:
        """Keep a share of each raft's plants, with their area and all the insects that cannot fly.

        A trace of every raft is left, so that its adults can fly off when it sinks.
        """
        self.values[self._plant_rows] *= kept.clip(1e-12)
        hit = (kept != 1) & (self.tags[HISTORY] >= 0)
        self.rafts.history[self.tags[HISTORY, hit]] *= kept[hit, None]
        self.changed = True

    def scale_plants(self, tiles: np.ndarray, share: np.ndarray) -> None:
        """Keep a share of the rafts in each cell of some tiles, with all that shares the fate of their plants."""
        self._scale_plants(self._by_piece(tiles, share, 1.0)[self.tags[PIECE]])

    def scale_adults(self, tiles: np.ndarray, share: np.ndarray) -> None:
        """Keep a share of the adults that can fly, in each cell of some tiles."""
        self.values[self._flying_rows] *= self._by_piece(tiles, share, 1.0)[self.tags[PIECE]]

    def scale_all(self, share: float, *, adults_too: bool = True) -> None:
        """Multiply every raft by a share, which may be above 1. Adults that fly are spared unless ``adults_too``."""
        self._scale_plants(np.full(self.values.shape[1], float(share)))
        self.values[self._flying_rows] *= share if adults_too else 1

    def mat_area(self) -> np.ndarray:
        """Return the m² of mat in each piece."""
        afloat = self.values[WEED] >= layout.PLANT_KG
        return np.bincount(self.tags[PIECE], self.values[AREA] * afloat, len(self._pieces))

    def release(self, agent: str, pieces: np.ndarray, adults: np.ndarray) -> None:
        """Put each batch of adults on the heaviest raft of its piece."""
        largest = np.full(len(self._pieces), -1)
        order = np.flatnonzero(np.isin(self.tags[PIECE], pieces))
        order = order[np.argsort(self.values[WEED, order], kind="stable")]
        largest[self.tags[PIECE, order]] = order
        self._give_histories(largest[pieces])
        adult_row = self.rafts.agents[self._agent_numbers[agent]]["adult_row"]
        np.add.at(self.values[adult_row], largest[pieces], adults)

    def establish(self, agent: str, share: TileField, load: float, *, per_kg: bool, with_young: bool) -> None:
        """Put a breeding population on the mats, in a stable age distribution. See ``MatState``."""
        inside = self.on_pieces(share)[self.tags[PIECE]]
        counted = load * inside * self.values[WEED if per_kg else AREA]
        infested = np.flatnonzero(counted > 0)
        if not len(infested):
            return
        number = self._agent_numbers[agent]
        cycle = self._problem.forcing.cycles[number]
        brood = stable_brood(cycle, counted.sum() / (inside * self.values[WEED]).sum(), with_young=with_young)
        adults = counted[infested] / (1 + brood.counted if with_young else 1)

        self._give_histories(infested)
        history_rows = self.tags[HISTORY, infested]
        row = self.rafts.agents[number]["first_row"]
        slot = self.rafts.agents[number]["first_slot"]
        for stage, by_age in zip(cycle.young, brood.by_age, strict=True):
            self.rafts.history[history_rows, slot : slot + len(by_age)] += np.outer(adults, by_age)
            slot += stage.schedule.slots
            if stage.plural:
                self.values[row, infested] += adults * by_age.sum()
                row += 1
        self.values[row, infested] += adults

    def snapshot(self) -> dict[str, np.ndarray]:
        """Return all that is needed to go on from today. The names and layouts are part of the checkpoint format."""
        rows = self.tags[HISTORY]
        return {"values": self.values, "tags": self.tags, "history": self.rafts.history[rows[rows >= 0]]}

    def restore(self, saved: Mapping[str, np.ndarray]) -> None:
        """Replace the rafts by those of a ``snapshot``. The state must hold no insects yet."""
        values = saved["values"]
        tags = saved["tags"]
        if not ((tags[PIECE] >= 0) & (tags[PIECE] < len(self._pieces))).all():
            raise ValueError("its rafts lie outside the water")
        self.reserve(values.shape[1])
        self.rafts.counts[COUNT] = values.shape[1]
        self.values[:] = values
        self.tags[:] = tags
        self.tags[HISTORY] = -1
        infested = np.flatnonzero(tags[HISTORY] >= 0)
        self._give_histories(infested)
        self.rafts.history[self.tags[HISTORY, infested]] = saved["history"]
        self.changed = False
