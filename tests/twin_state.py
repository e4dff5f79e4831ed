"""The twin's arrays as a ``ModelState``, so that the product's own events can act on it."""

import numpy as np

from geohyacinth.engine.interface import apply_events
from geohyacinth.engine.mesh import CELLS, TILE


class DenseState:
    def __init__(self, twin):
        self._twin, self._every_tile = twin, np.arange(len(twin.mesh))

    def _on(self, tiles):
        return self._twin.mesh.position(tiles[:, None, None], np.arange(CELLS).reshape(TILE, TILE))

    def weed_at(self, tile, cell):
        return np.asarray(self._twin.weed[self._twin.mesh.position(tile, cell)])

    def weed_on(self, tiles):
        return np.asarray(self._twin.weed[self._on(tiles)])

    def open_share(self, tiles, cover_threshold):
        return self.weed_on(tiles) < cover_threshold

    def surely_above(self, tiles, weed):
        return np.zeros(len(tiles), bool)

    def adults_by_tile(self):
        return self._every_tile, self._twin.adults[self._on(self._every_tile)]

    def add_adults(self, tile, cell, density):
        np.add.at(self._twin.adults, self._twin.mesh.position(tile, cell), density)

    def add_weed(self, tiles, density):
        self._twin.weed[self._on(tiles)] += density * (self._twin.fraction[self._on(tiles)] > 0)

    def scale_adults(self, tiles, share):
        self._twin.adults[self._on(tiles)] *= share

    def scale_plants(self, tiles, share):
        twin, kept = self._twin, np.ones_like(self._twin.weed)
        kept[self._on(tiles)] = share
        for stock in (twin.weed, twin.young, twin.old, twin.hatched.ring, twin.moulted.ring, twin.pupated.ring):
            stock *= kept
        twin.laid.ring[:] = np.minimum(twin.laid.ring, twin.laid.ring * kept)

    def scale_all(self, share, adults_too=True):
        self.scale_plants(self._every_tile, np.array(share))
        self.scale_adults(self._every_tile, np.array(share if adults_too else 1))


def run_twin(twin, events):
    return twin.run(lambda day: apply_events(events, day, DenseState(twin)))
