"""Which tiles are awake and what they hold: waking them, and putting them back to sleep.

| A tile with            | holds                                         |
| ---------------------- | --------------------------------------------- |
| even weed, no weevils  | the number of its group; the group is stepped |
| uneven weed            | a plane of weed                               |
| adults below threshold | a plane of adults                             |
| breeding adults        | every plane, and a brood with its histories   |
"""

import numpy as np

from geohyacinth.engine.interface import Problem
from geohyacinth.engine.mesh import CELLS, TILE, TileField
from geohyacinth.engine.still.diffusion import WEED_TOLERANCE
from geohyacinth.engine.still.layout import (
    ADULTS,
    AVERAGED,
    CROWDING,
    LAYING,
    LOG_SURVIVAL,
    MOVING_FIELDS,
    OLD,
    PAST_HATCHING,
    PAST_LAYING,
    PLANE_FIELDS,
    PLANE_SIZE,
    ROW,
    SUM_ADULTS,
    SUM_OLD,
    SUM_WEED,
    SUM_YOUNG,
    TOTALS,
    WANTS_TO_BREED,
    WEED,
    YOUNG,
    Schedule,
    Terrain,
    Tiles,
)
from geohyacinth.engine.still.pool import Pool
from geohyacinth.engine.still.scheme import TRACE

_EMPTY = 0
"""The group of tiles without any weed."""


def _terrain(problem: Problem) -> Terrain:
    mesh, (vigour, capacity) = problem.mesh, problem.habitat()
    uneven = np.flatnonzero((vigour.slot >= 0) | (capacity.slot >= 0))
    habitat_slot = np.full(len(mesh), -1, np.int32)
    habitat_slot[uneven] = np.arange(len(uneven))
    return Terrain(
        keys=mesh.keys,
        neighbours=mesh.neighbours,
        shore_slot=mesh.fraction.slot,
        fraction=np.concatenate([mesh.fraction.planes.reshape(-1, CELLS), np.ones((1, CELLS), np.float32)]),
        west_faces=mesh.west_faces.reshape(-1, CELLS + TILE),
        north_faces=mesh.north_faces.reshape(-1, CELLS + TILE),
        habitat_slot=habitat_slot,
        habitat=np.stack([vigour.on(uneven), capacity.on(uneven)], axis=1).reshape(-1, 2, CELLS),
        even_habitat=np.stack([vigour.even, capacity.even], axis=1),
    )


class Store:
    def __init__(self, problem: Problem, schedule: Schedule) -> None:
        self.mesh, self.schedule, self.terrain = problem.mesh, schedule, _terrain(problem)
        count = len(self.mesh)
        self.planes, self.broods = Pool(PLANE_SIZE), Pool(int(schedule.history_row[-1]) * ROW)
        self.plane_slot = np.full((count, PLANE_FIELDS), -1, np.int32)
        self.brood_slot = np.full(count, -1, np.int32)
        self.sums = np.zeros((count, len(TOTALS)))
        self.wants = np.zeros(count, np.int32)
        self.bred = np.zeros(count, bool)
        self.dormant_since = np.zeros(count, np.int32)
        """The day from which a tile without a brood has missed the bound on S."""
        self.awake = np.empty(0, np.int32)
        self.stale: list[np.ndarray] = []
        """Tiles changed since they last published their edges."""
        self._tile_cells = self.mesh.tile_area_m2 / self.mesh.cell_size**2
        self._form_groups(problem.weed)

    def _form_groups(self, weed: TileField) -> None:
        """Tiles with the same even weed in the same even habitat behave as one cell."""
        habitat, count = self.terrain.even_habitat, len(self.mesh)
        empty = np.array([0, 1, 1], np.float32)
        even_habitat = self.terrain.habitat_slot < 0
        groupable = (weed.slot < 0) & even_habitat & (weed.even > 0)
        now = np.where(groupable[:, None], np.c_[weed.even, habitat], empty)
        when_full = np.where(even_habitat[:, None], np.c_[habitat[:, 1], habitat], empty)
        # Neighbouring tiles mostly agree, so dropping repeats first makes the sort short.
        rows = np.concatenate([empty[None], now, when_full])
        differs = np.r_[True, (rows[1:] != rows[:-1]).any(axis=1)]
        kinds, kind = np.unique(rows[differs], axis=0, return_inverse=True)
        kind = kind.ravel()[np.cumsum(differs) - 1].astype(np.int32)
        self.group, self._full_group = kind[1 : count + 1], kind[count + 1 :]
        self.group_weed = kinds[:, 0].astype(np.float64)
        self.groups = np.c_[kinds[:, 1:], np.bincount(self.group, self._tile_cells, len(kinds))]

        uneven = np.flatnonzero(~groupable & ((weed.slot >= 0) | (weed.even > 0)))
        self.wake_weed(uneven)
        self.write(WEED, uneven, weed.on(uneven).reshape(-1, CELLS) * self.wet(uneven))
        self._wake_seams(np.arange(count))

    def view(self) -> Tiles:
        """For one call of a kernel: waking a tile may move the pools."""
        return Tiles(
            self.plane_slot,
            self.planes.blocks,
            self.brood_slot,
            self.broods.blocks,
            self.group,
            self.group_weed,
            self.sums,
            self.wants,
        )

    def read(self, field: int, tiles: np.ndarray) -> np.ndarray:
        """(len(tiles), CELLS), for tiles that hold the field."""
        return self.planes.blocks[self.plane_slot[tiles, field], :CELLS]

    def write(self, field: int, tiles: np.ndarray, values: np.ndarray) -> None:
        self.planes.blocks[self.plane_slot[tiles, field], :CELLS] = values
        self.stale.append(tiles)

    def brood(self, tile: int) -> np.ndarray:
        """A (rows, CELLS) view."""
        return self.broods.blocks[self.brood_slot[tile]].reshape(-1, ROW)[:, :CELLS]

    def wet(self, tiles: np.ndarray) -> np.ndarray:
        return self.terrain.fraction[self.terrain.shore_slot[tiles]] > 0

    def holding(self, field: int) -> np.ndarray:
        return self.awake[self.plane_slot[self.awake, field] >= 0]

    # Waking

    def give_plane(self, field: int, tiles: np.ndarray) -> np.ndarray:
        """Give a plane of zeros to those tiles that lack one, and return them."""
        tiles = tiles[self.plane_slot[tiles, field] < 0]
        if len(tiles):
            tiles = np.unique(tiles).astype(np.int32)
            new = tiles[(self.plane_slot[tiles, :MOVING_FIELDS] < 0).all(axis=1)]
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
        beside = self.terrain.neighbours[tiles]
        seam = (beside >= 0) & (self.plane_slot[beside, WEED] < 0) & (self.group[beside] != self.group[tiles, None])
        self.wake_weed(np.r_[tiles[seam.any(axis=1)], beside[seam]])

    def wake_brood(self, tiles: np.ndarray, clock: int) -> None:
        if not len(tiles := self.give_plane(OLD, tiles)):
            return
        self.wake_weed(tiles)
        for field in (ADULTS, AVERAGED, LOG_SURVIVAL):
            self.give_plane(field, tiles)
        self.brood_slot[tiles] = self.broods.take(len(tiles))
        self.bred[tiles] = True

        day, step = divmod(clock, self.schedule.steps_per_day)
        days, rows = self.schedule.days, self.schedule.history_row
        excess = np.maximum(self.read(ADULTS, tiles) - days["allee_threshold"][day], days["laying_floor"][day])
        for tile, surplus in zip(tiles, excess, strict=True):
            brood = self.brood(tile)
            brood[LAYING], brood[CROWDING] = surplus * step, 1
            # Adults were below the threshold until now. Walkers came slowly, so were about as many as today.
            brood[rows[PAST_LAYING] : rows[PAST_LAYING + 1]] = np.minimum(surplus, 0)
        bound = [days["log_survival_cap"][since : day + 1].min() for since in self.dormant_since[tiles]]
        self.write(LOG_SURVIVAL, tiles, np.minimum(self.read(LOG_SURVIVAL, tiles), np.array(bound)[:, None]))

    def grant_wants(self, tiles: np.ndarray, clock: int) -> None:
        """Wake what the last sweep of these tiles asked for."""
        tiles = tiles[self.wants[tiles] != 0]
        wants, beside = self.wants[tiles, None], self.terrain.neighbours[tiles]
        weed, adults, old, averaged = (
            beside[(wants >> 4 * field + np.arange(4)) & 1 == 1] for field in range(MOVING_FIELDS)
        )
        self.wake_weed(weed)
        self.give_plane(ADULTS, adults)
        self.wake_brood(np.concatenate([old, averaged, tiles[wants[:, 0] >= WANTS_TO_BREED]]), clock)

    # Sleeping

    def _take_plane(self, field: int, tiles: np.ndarray) -> None:
        self.planes.give_back(self.plane_slot[tiles, field])
        self.plane_slot[tiles, field] = -1

    def _brood_is_over(self, tile: int, threshold: float) -> bool:
        brood, rows = self.brood(tile), self.schedule.history_row
        return bool(
            self.read(ADULTS, np.array([tile])).max() < threshold
            and max(self.read(OLD, np.array([tile])).max(), brood[YOUNG].max()) < TRACE
            and brood[rows[PAST_LAYING] : rows[PAST_LAYING + 1]].max() <= 0
            and brood[rows[PAST_HATCHING] :].max() < TRACE / 100
        )

    def _evened_out(self, tiles: np.ndarray, group: np.ndarray) -> np.ndarray:
        level = self.group_weed[group]
        slack = level * WEED_TOLERANCE / 2
        near = np.abs(self.sums[tiles, SUM_WEED] / self._tile_cells[tiles] - level) <= slack
        apart = np.abs(self.read(WEED, tiles[near]) - level[near, None].astype(np.float32)) * self.wet(tiles[near])
        near[near] = apart.max(axis=1, initial=0) <= slack[near]
        return near

    def put_to_sleep(self, day: int) -> None:
        """Free what tiles no longer need. Yesterday's sums pick the few tiles that are worth a look."""
        slept = []
        tiles = self.holding(OLD)
        threshold = self.schedule.days["breeding_threshold"][day]
        tiles = tiles[self.sums[tiles, SUM_YOUNG] + self.sums[tiles, SUM_OLD] < TRACE * CELLS]
        if over := [tile for tile in tiles if self._brood_is_over(tile, threshold)]:
            slept.append(tiles := np.array(over))
            self._take_plane(OLD, tiles)
            self._take_plane(AVERAGED, tiles)  # LOG_SURVIVAL stays: S remembers past crowding and cold
            self.broods.give_back(self.brood_slot[tiles])
            self.brood_slot[tiles], self.dormant_since[tiles] = -1, day

        idle = self.awake[self.plane_slot[self.awake, OLD] < 0]
        if not len(idle):
            return
        tiles = idle[(self.plane_slot[idle, ADULTS] >= 0) & (self.sums[idle, SUM_ADULTS] < TRACE)]
        tiles = tiles[self.read(ADULTS, tiles).max(axis=1, initial=0) < TRACE / 1000]
        self._take_plane(ADULTS, tiles)
        slept.append(tiles)

        tiles = idle[self.plane_slot[idle, WEED] >= 0]
        group = np.where(self.sums[tiles, SUM_WEED] == 0, _EMPTY, self._full_group[tiles])
        even = self._evened_out(tiles, group)
        tiles, group = tiles[even], group[even]
        self._take_plane(WEED, tiles)
        self.group[tiles] = group
        np.add.at(self.groups[:, 2], group, self._tile_cells[tiles])
        slept.append(tiles)

        self.awake = self.awake[(self.plane_slot[self.awake, :MOVING_FIELDS] >= 0).any(axis=1)]
        self._wake_seams(tiles)
        beside = self.terrain.neighbours[np.concatenate(slept)]
        self.stale.append(beside[beside >= 0])  # they wake the sleepers again if they must
