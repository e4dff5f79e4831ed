"""The twin's state as events see it: see ``problem.Water``."""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np

from geohyacinth.engine.mesh import CELLS, TILE

if TYPE_CHECKING:
    from geohyacinth.engine.still.twin import Twin


class DenseWater:
    def __init__(self, twin: Twin) -> None:
        self._twin, self._every_tile = twin, np.arange(len(twin.mesh))

    def _on(self, tiles: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        return self._twin.mesh.position(tiles[:, None, None], np.arange(CELLS).reshape(TILE, TILE))

    def weed_at(self, tile: np.ndarray, cell: np.ndarray) -> np.ndarray:
        return np.asarray(self._twin.weed[self._twin.mesh.position(tile, cell)])

    def weed_on(self, tiles: np.ndarray) -> np.ndarray:
        return np.asarray(self._twin.weed[self._on(tiles)])

    def surely_above(self, tiles: np.ndarray, weed: float) -> np.ndarray:
        return np.zeros(len(tiles), bool)

    def adults_by_tile(self) -> tuple[np.ndarray, np.ndarray]:
        return self._every_tile, self._twin.adults[self._on(self._every_tile)]

    def add_adults(self, tile: np.ndarray, cell: np.ndarray, density: np.ndarray) -> None:
        np.add.at(self._twin.adults, self._twin.mesh.position(tile, cell), density)

    def add_weed(self, tiles: np.ndarray, density: np.ndarray) -> None:
        self._twin.weed[self._on(tiles)] += density * (self._twin.fraction[self._on(tiles)] > 0)

    def keep_adults(self, tiles: np.ndarray, share: np.ndarray) -> None:
        self._twin.adults[self._on(tiles)] *= share

    def keep_plants(self, tiles: np.ndarray, share: np.ndarray) -> None:
        twin, kept = self._twin, np.ones_like(self._twin.weed)
        kept[self._on(tiles)] = share
        for stock in (twin.weed, twin.young, twin.old, twin.hatched.ring, twin.moulted.ring, twin.pupated.ring):
            stock *= kept
        twin.laid.ring[:] = np.minimum(twin.laid.ring, twin.laid.ring * kept)

    def keep_everywhere(self, share: float) -> None:
        self.keep_plants(self._every_tile, np.array(share))
        self.keep_adults(self._every_tile, np.array(share))
