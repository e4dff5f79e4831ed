"""A part of the water that something acts on."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Self

import numpy as np
import shapely

from geohyacinth.engine.interface import ModelState
from geohyacinth.engine.mesh import Mesh, TileField
from geohyacinth.geo.grid import Grid
from geohyacinth.geo.shapes import polygons_of

_BATCH = 2048


@dataclass(frozen=True)
class Zone:
    """An area of water, as polygons and as a share of each cell."""

    area: shapely.MultiPolygon
    mesh: Mesh
    share: TileField
    """The share of each cell's water that belongs to the zone."""
    tiles: np.ndarray
    """The tiles in which the zone has any share."""

    @classmethod
    def inside(cls, area: shapely.Geometry, grid: Grid) -> Self:
        """Make the zone of the water that lies inside some polygons, which are in the grid's coordinates."""
        share = grid.share_inside(area)
        return cls(polygons_of(shapely.intersection(area, grid.water)), grid.mesh, share, share.nonzero_tiles())

    @property
    def area_m2(self) -> float:
        """The area of the zone's water, as the cells have it."""
        return self.mesh.total(self.share)

    def batches(self, tiles: np.ndarray) -> Iterator[tuple[np.ndarray, np.ndarray]]:
        """Yield some of the tiles at a time, with the zone's share of their cells, to keep the arrays small."""
        for first in range(0, len(tiles), _BATCH):
            batch = tiles[first : first + _BATCH]
            yield batch, self.share.on(batch)

    def take(self, model: ModelState, share: float, *, adults_too: bool) -> float:
        """Remove a share of the zone's weed, with the young insects inside it.

        Args:
            model: The state to change.
            share: The share to remove, from 0 to 1.
            adults_too: Whether the same share of the adults goes too.

        Returns:
            The weed removed, in kg.
        """
        removed = 0.0
        for tiles, inside in self.batches(self.tiles):
            taken = np.float32(share) * inside
            removed += (model.weed_on(tiles) * taken * self.mesh.fraction.on(tiles)).sum(dtype=np.float64)
            model.scale_plants(tiles, 1 - taken)
            if adults_too:
                model.scale_adults(tiles, 1 - taken)
        return float(removed * self.mesh.cell_size**2)
