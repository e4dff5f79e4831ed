"""The tiled state as events see it."""

import numpy as np

from geohyacinth.engine.mesh import CELLS, TILE
from geohyacinth.engine.still.layout import ADULTS, OLD, PAST_CROWDING, PAST_HATCHING, PAST_LAYING, WEED, YOUNG
from geohyacinth.engine.still.store import TileStore


class TiledState:
    """The ``interface.CellState`` of a store at the step ``clock``. It wakes the tiles that an event changes.

    Cells are given as ``Mesh.locate`` returns them. Values on whole tiles are (len(tiles), TILE, TILE).
    """

    def __init__(self, store: TileStore, clock: int) -> None:
        self._store = store
        self._clock = clock

    def weed_at(self, tile: np.ndarray, cell: np.ndarray) -> np.ndarray:
        """Return the weed in some cells, in kg/m²."""
        store = self._store
        slot = store.plane_slot[tile, WEED]
        return np.where(slot >= 0, store.planes.blocks[slot, cell], store.group_weed[store.group[tile]])

    def weed_on(self, tiles: np.ndarray) -> np.ndarray:
        """Return a copy of the weed on whole tiles, in kg/m²."""
        store = self._store
        weed = store.read(WEED, tiles)
        asleep = store.plane_slot[tiles, WEED] < 0
        weed[asleep] = store.group_weed[store.group[tiles[asleep]], None]
        return weed.reshape(-1, TILE, TILE)

    def open_share(self, tiles: np.ndarray, cover_threshold: float) -> np.ndarray:
        """Return True for the cells with less weed than ``cover_threshold`` kg/m², which count as wholly open."""
        return self.weed_on(tiles) < cover_threshold

    def surely_above(self, tiles: np.ndarray, weed: float) -> np.ndarray:
        """Return True for the tiles that sleep with at least ``weed`` kg/m²."""
        store = self._store
        return np.asarray((store.plane_slot[tiles, WEED] < 0) & (store.group_weed[store.group[tiles]] >= weed))

    def adults_by_tile(self) -> tuple[np.ndarray, np.ndarray]:
        """Return the tiles that hold adults, in order, and a copy of their adults per m²."""
        tiles = self._store.holding(ADULTS)
        return tiles, self._store.read(ADULTS, tiles).reshape(-1, TILE, TILE)

    def add_adults(self, tile: np.ndarray, cell: np.ndarray, density: np.ndarray) -> None:
        """Add adults per m² to some cells. A cell may be given more than once."""
        store = self._store
        store.give_plane(ADULTS, tile)
        # The tiles wake first, so that their histories show the adults from before the release.
        store.wake_breeding(tile[density > store.coefficients.days[0]["breeding_threshold"]], self._clock)
        np.add.at(store.planes.blocks, (store.plane_slot[tile, ADULTS], cell), density)
        store.stale.append(tile)

    def add_weed(self, tiles: np.ndarray, density: np.ndarray) -> None:
        """Add weed to whole tiles, in kg/m². Cells of land get none."""
        store = self._store
        store.wake_weed(tiles)
        store.write(WEED, tiles, store.read(WEED, tiles) + density.reshape(-1, CELLS) * store.wet(tiles))

    def _scale(self, field: int, tiles: np.ndarray, share: np.ndarray) -> None:
        held = self._store.plane_slot[tiles, field] >= 0
        kept = self._store.read(field, tiles[held]).reshape(-1, TILE, TILE) * share[held]
        self._store.write(field, tiles[held], kept.reshape(-1, CELLS))

    def scale_adults(self, tiles: np.ndarray, share: np.ndarray) -> None:
        """Keep a share of the adults in each cell of some tiles."""
        self._scale(ADULTS, tiles, share)

    def scale_plants(self, tiles: np.ndarray, share: np.ndarray) -> None:
        """Keep a share of the weed in each cell of some tiles, and of the eggs, larvae and pupae in it."""
        self._store.wake_weed(tiles[self._store.group_weed[self._store.group[tiles]] > 0])
        self._scale_awake_plants(tiles, share)

    def _scale_awake_plants(self, tiles: np.ndarray, share: np.ndarray) -> None:
        store = self._store
        rows = self._store.coefficients.history_row
        self._scale(WEED, tiles, share)
        self._scale(OLD, tiles, share)
        for i in np.flatnonzero(store.stage_slot[tiles] >= 0):
            stages = store.stages(tiles[i])
            kept = share[i].ravel().astype(np.float32)
            stages[YOUNG] *= kept
            stages[rows[PAST_HATCHING] : rows[PAST_CROWDING]] *= kept
            laid = stages[rows[PAST_LAYING] : rows[PAST_HATCHING]]
            np.minimum(laid, laid * kept, out=laid)  # days below the Allee threshold hold no eggs to lose

    def scale_all(self, share: float, *, adults_too: bool = True) -> None:
        """Keep one share of the weed and its young insects everywhere, and of the adults if ``adults_too``."""
        tiles = self._store.awake
        shares = np.full((len(tiles), 1, 1), share, np.float32)
        self._store.group_weed *= share
        self._scale_awake_plants(tiles, shares)
        if adults_too:
            self.scale_adults(tiles, shares)
