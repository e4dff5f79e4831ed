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
    mesh, (vigour, capacity) = problem.mesh, problem.habitat()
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
        self.mesh, self.coefficients, self.static = problem.mesh, coefficients, _static_arrays(problem)
        count = len(self.mesh)
        self.planes, self.stage_blocks = Pool(layout.PLANE_SIZE), Pool(int(coefficients.history_row[-1]) * ROW)
        self.plane_slot = np.full((count, layout.PLANE_FIELDS), -1, np.int32)
        self.stage_slot = np.full(count, -1, np.int32)
        self.sums = np.zeros((count, len(TOTALS)))
        self.wake_requests = np.zeros(count, np.int32)
        self.bred = np.zeros(count, bool)
        self.dormant_since = np.zeros(count, np.int32)
        """The day on which each tile last stopped breeding. On waking, S gets the lowest bound since then."""
        self.awake = np.empty(0, np.int32)
        self.stale: list[np.ndarray] = []
        """Tiles changed since they last published their edges."""
        self._tile_cells = self.mesh.tile_area_m2 / self.mesh.cell_size**2
        self._form_groups(problem.weed)

    def _form_groups(self, weed: TileField) -> None:
        """Tiles with the same uniform weed in the same uniform habitat behave as one cell."""
        habitat, count = self.static.uniform_habitat, len(self.mesh)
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
        self.group, self._full_group = kind[1 : count + 1], kind[count + 1 :]
        self.group_weed = kinds[:, 0].astype(np.float64)
        self.groups = np.c_[kinds[:, 1:], np.bincount(self.group, self._tile_cells, len(kinds))]

        varying = np.flatnonzero(~groupable & ((weed.slot >= 0) | (weed.uniform > 0)))
        self.wake_weed(varying)
        self.write(WEED, varying, weed.on(varying).reshape(-1, CELLS) * self.wet(varying))
        self._wake_seams(np.arange(count))

    def view(self) -> StateArrays:
        """For one call of a kernel: waking a tile may move the pools."""
        pools = self.plane_slot, self.planes.blocks, self.stage_slot, self.stage_blocks.blocks
        return StateArrays(*pools, self.group, self.group_weed, self.sums, self.wake_requests)

    def read(self, field: int, tiles: np.ndarray) -> np.ndarray:
        """(len(tiles), CELLS), for tiles that hold the field."""
        return self.planes.blocks[self.plane_slot[tiles, field], :CELLS]

    def write(self, field: int, tiles: np.ndarray, values: np.ndarray) -> None:
        self.planes.blocks[self.plane_slot[tiles, field], :CELLS] = values
        self.stale.append(tiles)

    def stages(self, tile: int) -> np.ndarray:
        """A (rows, CELLS) view."""
        return self.stage_blocks.blocks[self.stage_slot[tile]].reshape(-1, ROW)[:, :CELLS]

    def wet(self, tiles: np.ndarray) -> np.ndarray:
        return self.static.fraction[self.static.shore_slot[tiles]] > 0

    def holding(self, field: int) -> np.ndarray:
        return self.awake[self.plane_slot[self.awake, field] >= 0]

    # Waking

    def give_plane(self, field: int, tiles: np.ndarray) -> np.ndarray:
        """Give a plane of zeros to those tiles that lack one, and return them."""
        tiles = tiles[self.plane_slot[tiles, field] < 0]
        if len(tiles):
            tiles = np.unique(tiles).astype(np.int32)
            new = tiles[(self.plane_slot[tiles, : layout.MOVING_FIELDS] < 0).all(axis=1)]
            self.plane_slot[tiles, field] = self.planes.take(len(tiles))
            self.awake = np.insert(self.awake, np.searchsorted(self.awake, new), new)
            self.stale.append(tiles)
        return tiles

    def wake_weed(self, tiles: np.ndarray) -> None:
        if len(tiles := self.give_plane(WEED, tiles)):
            self.write(WEED, tiles, self.group_weed[self.group[tiles], None] * self.wet(tiles))
            np.subtract.at(self.groups[:, 2], self.group[tiles], self._tile_cells[tiles])

    def _wake_seams(self, tiles: np.ndarray) -> None:
        """Weed flows between sleeping tiles of different groups, so both must wake."""
        tiles = tiles[self.plane_slot[tiles, WEED] < 0]
        beside = self.static.neighbours[tiles]
        seam = (beside >= 0) & (self.plane_slot[beside, WEED] < 0) & (self.group[beside] != self.group[tiles, None])
        self.wake_weed(np.r_[tiles[seam.any(axis=1)], beside[seam]])

    def wake_breeding(self, tiles: np.ndarray, clock: int) -> None:
        if not len(tiles := self.give_plane(OLD, tiles)):
            return
        self.wake_weed(tiles)
        for field in (ADULTS, layout.AVERAGED, layout.LOG_SURVIVAL):
            self.give_plane(field, tiles)
        self.stage_slot[tiles] = self.stage_blocks.take(len(tiles))
        self.bred[tiles] = True

        day, step = divmod(clock, self.coefficients.steps_per_day)
        days, rows = self.coefficients.days, self.coefficients.history_row
        excess = np.maximum(self.read(ADULTS, tiles) - days["allee_threshold"][day], days["laying_floor"][day])
        for tile, surplus in zip(tiles, excess, strict=True):
            stages = self.stages(tile)
            stages[layout.LAYING], stages[layout.CROWDING] = surplus * step, 1
            # Backfill the laying history with today's adults: they were below the threshold, and came in slowly.
            stages[rows[layout.PAST_LAYING] : rows[layout.PAST_LAYING + 1]] = np.minimum(surplus, 0)
        bound = [days["log_survival_cap"][since : day + 1].min() for since in self.dormant_since[tiles]]
        self.write(
            layout.LOG_SURVIVAL, tiles, np.minimum(self.read(layout.LOG_SURVIVAL, tiles), np.array(bound)[:, None])
        )

    def grant_wake_requests(self, tiles: np.ndarray, clock: int) -> None:
        """Wake what the last sweep of these tiles asked for."""
        tiles = tiles[self.wake_requests[tiles] != 0]
        wake_requests, beside = self.wake_requests[tiles, None], self.static.neighbours[tiles]
        weed, adults, old, averaged = (
            beside[(wake_requests >> 4 * field + np.arange(4)) & 1 == 1] for field in range(layout.MOVING_FIELDS)
        )
        self.wake_weed(weed)
        self.give_plane(ADULTS, adults)
        self.wake_breeding(
            np.concatenate([old, averaged, tiles[wake_requests[:, 0] >= layout.REQUEST_BREEDING]]), clock
        )

    # Sleeping

    def _take_plane(self, field: int, tiles: np.ndarray) -> None:
        self.planes.give_back(self.plane_slot[tiles, field])
        self.plane_slot[tiles, field] = -1

    def _breeding_is_over(self, tile: int, threshold: float) -> bool:
        stages, rows = self.stages(tile), self.coefficients.history_row
        return bool(
            self.read(ADULTS, np.array([tile])).max() < threshold
            and max(self.read(OLD, np.array([tile])).max(), stages[YOUNG].max()) < TRACE
            and stages[rows[layout.PAST_LAYING] : rows[layout.PAST_LAYING + 1]].max() <= 0
            and stages[rows[layout.PAST_HATCHING] :].max() < TRACE / 100
        )

    def _become_uniform(self, tiles: np.ndarray, group: np.ndarray) -> np.ndarray:
        level = self.group_weed[group]
        slack = level * WEED_TOLERANCE / 2
        near = np.abs(self.sums[tiles, layout.SUM_WEED] / self._tile_cells[tiles] - level) <= slack
        gap = np.abs(self.read(WEED, tiles[near]) - level[near, None].astype(np.float32)) * self.wet(tiles[near])
        near[near] = gap.max(axis=1, initial=0) <= slack[near]
        return near

    def put_to_sleep(self, day: int) -> None:
        """Free what tiles no longer need. Yesterday's sums pick the few tiles that are worth a look."""
        slept = []
        tiles = self.holding(OLD)
        threshold = self.coefficients.days["breeding_threshold"][day]
        tiles = tiles[self.sums[tiles, layout.SUM_YOUNG] + self.sums[tiles, layout.SUM_OLD] < TRACE * CELLS]
        if over := [tile for tile in tiles if self._breeding_is_over(tile, threshold)]:
            slept.append(tiles := np.array(over))
            self._take_plane(OLD, tiles)
            self._take_plane(layout.AVERAGED, tiles)  # LOG_SURVIVAL stays: S remembers past crowding and cold
            self.stage_blocks.give_back(self.stage_slot[tiles])
            self.stage_slot[tiles], self.dormant_since[tiles] = -1, day

        idle = self.awake[self.plane_slot[self.awake, OLD] < 0]
        if not len(idle):
            return
        tiles = idle[(self.plane_slot[idle, ADULTS] >= 0) & (self.sums[idle, layout.SUM_ADULTS] < TRACE)]
        tiles = tiles[self.read(ADULTS, tiles).max(axis=1, initial=0) < TRACE / 1000]
        self._take_plane(ADULTS, tiles)
        slept.append(tiles)

        tiles = idle[self.plane_slot[idle, WEED] >= 0]
        group = np.where(self.sums[tiles, layout.SUM_WEED] == 0, _EMPTY, self._full_group[tiles])
        uniform = self._become_uniform(tiles, group)
        tiles, group = tiles[uniform], group[uniform]
        self._take_plane(WEED, tiles)
        self.group[tiles] = group
        np.add.at(self.groups[:, 2], group, self._tile_cells[tiles])
        slept.append(tiles)

        self.awake = self.awake[(self.plane_slot[self.awake, : layout.MOVING_FIELDS] >= 0).any(axis=1)]
        self._wake_seams(tiles)
        beside = self.static.neighbours[np.concatenate(slept)]
        self.stale.append(beside[beside >= 0])  # so that they check whether to wake their neighbours again
