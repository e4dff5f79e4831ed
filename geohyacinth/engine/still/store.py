"""Which tiles are awake and what they hold: waking them, and putting them back to sleep.

A sleeping tile has uniform weed and no weevils. It holds only the number of its group, which is stepped as one cell.
A tile whose weed varies holds a plane of weed, and one that adults have reached a plane of adults. Once they breed it
holds every plane, and a stage block: the young larvae, the day's flows between the stages, and their histories.
"""

import numpy as np

from geohyacinth.engine.interface import TOTALS, Problem
from geohyacinth.engine.mesh import CELLS, TILE, TileField
from geohyacinth.engine.still import layout
from geohyacinth.engine.still.diffusion import WEED_TOLERANCE
from geohyacinth.engine.still.layout import ADULTS, OLD, ROW, WEED, YOUNG, StateArrays, StaticArrays, StepCoefficients
from geohyacinth.engine.still.pool import Pool
from geohyacinth.engine.still.scheme import TRACE

_EMPTY = 0
"""The group of tiles without any weed."""


def _static_arrays(problem: Problem) -> StaticArrays:
    mesh = problem.mesh
    vigour, capacity = problem.habitat()
    varying = np.flatnonzero((vigour.slot >= 0) | (capacity.slot >= 0))
    habitat_slot = np.full(len(mesh), -1, np.int32)
    habitat_slot[varying] = np.arange(len(varying))
    return StaticArrays(
        keys=mesh.keys,
        neighbours=mesh.neighbours,
        shore_slot=mesh.fraction.slot,
        fraction=np.concatenate([mesh.fraction.planes.reshape(-1, CELLS), np.ones((1, CELLS), np.float32)]),
        west_faces=mesh.west_faces.reshape(-1, CELLS + TILE),
        north_faces=mesh.north_faces.reshape(-1, CELLS + TILE),
        habitat_slot=habitat_slot,
        habitat=np.stack([vigour.on(varying), capacity.on(varying)], axis=1).reshape(-1, 2, CELLS),
        uniform_habitat=np.stack([vigour.uniform, capacity.uniform], axis=1),
    )


class TileStore:
    """The state of the tiled engine, in pools of memory that follow the awake tiles."""

    def __init__(self, problem: Problem, coefficients: StepCoefficients) -> None:
        self.mesh = problem.mesh
        self.coefficients = coefficients
        self.static = _static_arrays(problem)
        count = len(self.mesh)
        self.planes = Pool(layout.PLANE_SIZE)
        self.stage_blocks = Pool(int(coefficients.history_row[-1]) * ROW)
        self.plane_slot = np.full((count, layout.PLANE_FIELDS), -1, np.int32)
        self.stage_slot = np.full(count, -1, np.int32)
        self.sums = np.zeros((count, len(TOTALS)))
        self.wake_requests = np.zeros(count, np.int32)
        self.bred = np.zeros(count, bool)
        """Whether weevils have ever bred in each tile."""
        self.dormant_since = np.zeros(count, np.int32)
        """The day on which each tile last stopped breeding. When it wakes, S is cut to the lowest cap since then."""
        self.awake = np.empty(0, np.int32)
        """The tiles that hold a plane of any moving field, in order."""
        self.stale: list[np.ndarray] = []
        """The tiles that Python has changed since they last wrote their halos."""
        self._tile_cells = self.mesh.tile_area_m2 / self.mesh.cell_size**2
        self._form_groups(problem.weed)

    def _form_groups(self, weed: TileField) -> None:
        """Put tiles with the same uniform weed and the same uniform habitat in a group, and wake all other weedy tiles.

        A group is stepped as one cell. Each habitat also gets a group at its carrying capacity, which tiles join when
        they have filled up. The columns of ``groups`` are the growth multiplier, the carrying capacity and the number
        of sleeping cells.
        """
        habitat = self.static.uniform_habitat
        count = len(self.mesh)
        empty = np.array([0, 1, 1], np.float32)
        uniform_habitat = self.static.habitat_slot < 0
        groupable = (weed.slot < 0) & uniform_habitat & (weed.uniform > 0)
        now = np.where(groupable[:, None], np.c_[weed.uniform, habitat], empty)
        when_full = np.where(uniform_habitat[:, None], np.c_[habitat[:, 1], habitat], empty)
        # Neighbouring tiles mostly agree, so dropping repeats first makes the sort short.
        rows = np.concatenate([empty[None], now, when_full])
        differs = np.r_[True, (rows[1:] != rows[:-1]).any(axis=1)]
        kinds, kind = np.unique(rows[differs], axis=0, return_inverse=True)
        kind = kind.ravel()[np.cumsum(differs) - 1].astype(np.int32)
        self.group = kind[1 : count + 1]
        self._full_group = kind[count + 1 :]
        self.group_weed = kinds[:, 0].astype(np.float64)
        self.groups = np.c_[kinds[:, 1:], np.bincount(self.group, self._tile_cells, len(kinds))]

        varying = np.flatnonzero(~groupable & ((weed.slot >= 0) | (weed.uniform > 0)))
        self.wake_weed(varying)
        self.write(WEED, varying, weed.on(varying).reshape(-1, CELLS) * self.wet(varying))
        self._wake_seams(np.arange(count))

    def view(self) -> StateArrays:
        """Return the state for one call of a kernel. It must not be kept, since waking a tile may move the pools."""
        return StateArrays(
            plane_slot=self.plane_slot,
            planes=self.planes.blocks,
            stage_slot=self.stage_slot,
            stage_blocks=self.stage_blocks.blocks,
            group=self.group,
            group_weed=self.group_weed,
            sums=self.sums,
            wake_requests=self.wake_requests,
        )

    def read(self, field: int, tiles: np.ndarray) -> np.ndarray:
        """Return a (len(tiles), CELLS) copy of a field, for tiles that hold it."""
        return self.planes.blocks[self.plane_slot[tiles, field], :CELLS]

    def write(self, field: int, tiles: np.ndarray, values: np.ndarray) -> None:
        """Set a field to (len(tiles), CELLS) values, for tiles that hold it, and mark their halos as stale."""
        self.planes.blocks[self.plane_slot[tiles, field], :CELLS] = values
        self.stale.append(tiles)

    def stages(self, tile: int) -> np.ndarray:
        """Return a (rows, CELLS) view of a breeding tile's stage block."""
        return self.stage_blocks.blocks[self.stage_slot[tile]].reshape(-1, ROW)[:, :CELLS]

    def wet(self, tiles: np.ndarray) -> np.ndarray:
        """Return (len(tiles), CELLS), which is True for the cells that hold any water."""
        return self.static.fraction[self.static.shore_slot[tiles]] > 0

    def holding(self, field: int) -> np.ndarray:
        """Return the tiles that hold a plane of a moving field, in order."""
        return self.awake[self.plane_slot[self.awake, field] >= 0]

    # Waking

    def give_plane(self, field: int, tiles: np.ndarray) -> np.ndarray:
        """Give a plane of zeros for a field to those of the tiles that lack one, and return those tiles."""
        tiles = tiles[self.plane_slot[tiles, field] < 0]
        if len(tiles):
            tiles = np.unique(tiles).astype(np.int32)
            new = tiles[(self.plane_slot[tiles, : layout.MOVING_FIELDS] < 0).all(axis=1)]
            self.plane_slot[tiles, field] = self.planes.take(len(tiles))
            self.awake = np.insert(self.awake, np.searchsorted(self.awake, new), new)
            self.stale.append(tiles)
        return tiles

    def wake_weed(self, tiles: np.ndarray) -> None:
        """Give a plane of weed, filled with their group's, to those of the tiles that lack one."""
        tiles = self.give_plane(WEED, tiles)
        if len(tiles):
            self.write(WEED, tiles, self.group_weed[self.group[tiles], None] * self.wet(tiles))
            np.subtract.at(self.groups[:, 2], self.group[tiles], self._tile_cells[tiles])

    def _wake_seams(self, tiles: np.ndarray) -> None:
        """Wake both sides wherever these tiles sleep beside a tile of another group, since weed flows between them."""
        tiles = tiles[self.plane_slot[tiles, WEED] < 0]
        beside = self.static.neighbours[tiles]
        seam = (beside >= 0) & (self.plane_slot[beside, WEED] < 0) & (self.group[beside] != self.group[tiles, None])
        self.wake_weed(np.r_[tiles[seam.any(axis=1)], beside[seam]])

    def wake_breeding(self, tiles: np.ndarray, clock: int) -> None:
        """Give every plane and a stage block to those of the tiles that lack them, at the step ``clock``."""
        tiles = self.give_plane(OLD, tiles)
        if not len(tiles):
            return
        self.wake_weed(tiles)
        for field in (ADULTS, layout.AVERAGED, layout.LOG_SURVIVAL):
            self.give_plane(field, tiles)
        self.stage_slot[tiles] = self.stage_blocks.take(len(tiles))
        self.bred[tiles] = True

        day, step = divmod(clock, self.coefficients.steps_per_day)
        days = self.coefficients.days
        rows = self.coefficients.history_row
        excess = np.maximum(self.read(ADULTS, tiles) - days["allee_threshold"][day], days["laying_floor"][day])
        for tile, surplus in zip(tiles, excess, strict=True):
            stages = self.stages(tile)
            stages[layout.LAYING] = surplus * step
            stages[layout.CROWDING] = 1
            # Backfill the laying history with today's adults: they were below the threshold, and came in slowly.
            stages[rows[layout.PAST_LAYING] : rows[layout.PAST_LAYING + 1]] = np.minimum(surplus, 0)
        lowest_cap = np.array([days["log_survival_cap"][since : day + 1].min() for since in self.dormant_since[tiles]])
        log_survival = self.read(layout.LOG_SURVIVAL, tiles)
        self.write(layout.LOG_SURVIVAL, tiles, np.minimum(log_survival, lowest_cap[:, None]))

    def grant_wake_requests(self, tiles: np.ndarray, clock: int) -> None:
        """Wake what the last sweep of these tiles asked for."""
        tiles = tiles[self.wake_requests[tiles] != 0]
        wake_requests = self.wake_requests[tiles, None]
        beside = self.static.neighbours[tiles]

        def reached_by(field: int) -> np.ndarray:
            bits = 4 * field + np.arange(4)
            return np.asarray(beside[((wake_requests >> bits) & 1) == 1])

        self.wake_weed(reached_by(WEED))
        self.give_plane(ADULTS, reached_by(ADULTS))
        about_to_breed = tiles[wake_requests[:, 0] >= layout.REQUEST_BREEDING]
        self.wake_breeding(np.concatenate([reached_by(OLD), reached_by(layout.AVERAGED), about_to_breed]), clock)

    # Sleeping

    def _free_plane(self, field: int, tiles: np.ndarray) -> None:
        self.planes.give_back(self.plane_slot[tiles, field])
        self.plane_slot[tiles, field] = -1

    def _breeding_is_over(self, tile: int, threshold: float) -> bool:
        """Whether a tile has fewer adults than ``threshold`` in each cell, and no more than a trace of their young."""
        stages = self.stages(tile)
        rows = self.coefficients.history_row
        return bool(
            self.read(ADULTS, np.array([tile])).max() < threshold
            and max(self.read(OLD, np.array([tile])).max(), stages[YOUNG].max()) < TRACE
            and stages[rows[layout.PAST_LAYING] : rows[layout.PAST_LAYING + 1]].max() <= 0
            and stages[rows[layout.PAST_HATCHING] :].max() < TRACE / 100
        )

    def _match_groups(self, tiles: np.ndarray, group: np.ndarray) -> np.ndarray:
        """Whether each tile's weed is near enough to that of its ``group``, in every cell, for it to join."""
        level = self.group_weed[group]
        slack = level * WEED_TOLERANCE / 2
        near = np.abs(self.sums[tiles, layout.SUM_WEED] / self._tile_cells[tiles] - level) <= slack
        gap = np.abs(self.read(WEED, tiles[near]) - level[near, None].astype(np.float32)) * self.wet(tiles[near])
        near[near] = gap.max(axis=1, initial=0) <= slack[near]
        return near

    def put_to_sleep(self, day: int) -> None:
        """Free the planes and stage blocks that tiles no longer need.

        Breeding ends first, then the last adults go, and then uniform weed joins a group. Yesterday's sums pick the few
        tiles whose cells are worth a look.
        """
        slept = []
        tiles = self.holding(OLD)
        threshold = self.coefficients.days["breeding_threshold"][day]
        tiles = tiles[self.sums[tiles, layout.SUM_YOUNG] + self.sums[tiles, layout.SUM_OLD] < TRACE * CELLS]
        over = [tile for tile in tiles if self._breeding_is_over(tile, threshold)]
        if over:
            tiles = np.array(over)
            slept.append(tiles)
            self._free_plane(OLD, tiles)
            self._free_plane(layout.AVERAGED, tiles)  # LOG_SURVIVAL stays: S remembers past crowding and cold
            self.stage_blocks.give_back(self.stage_slot[tiles])
            self.stage_slot[tiles] = -1
            self.dormant_since[tiles] = day

        idle = self.awake[self.plane_slot[self.awake, OLD] < 0]
        if not len(idle):
            return
        tiles = idle[(self.plane_slot[idle, ADULTS] >= 0) & (self.sums[idle, layout.SUM_ADULTS] < TRACE)]
        tiles = tiles[self.read(ADULTS, tiles).max(axis=1, initial=0) < TRACE / 1000]
        self._free_plane(ADULTS, tiles)
        slept.append(tiles)

        tiles = idle[self.plane_slot[idle, WEED] >= 0]
        group = np.where(self.sums[tiles, layout.SUM_WEED] == 0, _EMPTY, self._full_group[tiles])
        uniform = self._match_groups(tiles, group)
        tiles = tiles[uniform]
        group = group[uniform]
        self._free_plane(WEED, tiles)
        self.group[tiles] = group
        np.add.at(self.groups[:, 2], group, self._tile_cells[tiles])
        slept.append(tiles)

        self.awake = self.awake[(self.plane_slot[self.awake, : layout.MOVING_FIELDS] >= 0).any(axis=1)]
        self._wake_seams(tiles)
        beside = self.static.neighbours[np.concatenate(slept)]
        self.stale.append(beside[beside >= 0])  # so that they check whether to wake their neighbours again
