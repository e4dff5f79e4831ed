"""The outlines of the weed's mats: the water, less the cells with too little weed to cover them."""

import numpy as np
import rasterio.features
import shapely
import shapely.geometry
import xarray as xr

from geohyacinth.engine.mesh import TILE
from geohyacinth.geo.shapes import parts_of, polygons_of
from geohyacinth.plotting.map_views import bands, cell_size_of, edges_of
from geohyacinth.storage.result_file import StoredRun, stored_details


def _outlines(cells: np.ndarray) -> np.ndarray:
    """Return polygons around the true cells, with columns as x and rows as y."""
    if not cells.any():
        return np.empty(0, object)
    return np.array(
        [shapely.geometry.shape(shape) for shape, _ in rasterio.features.shapes(cells.view(np.uint8), cells)]
    )


class Mats:
    """Traces a result's mats, at the model's own cells where it has them and at its coarser maps elsewhere."""

    def __init__(self, result: StoredRun) -> None:
        self._maps = result.dataset["biomass"]
        self._patches = stored_details(result, "patches")
        self._water = result.shapes["water"]
        self._size = result.summary["cell_size_m"]
        self._threshold = result.scenario["parameters"]["cover_threshold"]
        if "cover" in result.dataset:  # with a map of cover, a mat is the cells that are mostly covered
            self._maps = result.dataset["cover"]
            self._threshold = 0.5
        if self._patches is not None:
            self._corners = np.c_[self._patches["west"], self._patches["north"]] / self._size
            west, north = self._corners.T
            self._patched = shapely.union_all(shapely.box(*np.rint([west, north - TILE, west + TILE, north])))

    def _open_in_maps(self, frame: int) -> shapely.Geometry:
        """Return the open water on a stored map, with coordinates in whole model cells."""
        maps = self._maps[frame]
        size = cell_size_of(self._maps)
        bare = np.concatenate([maps[rows].to_numpy() < self._threshold for rows in bands(*maps.shape)])
        west, _, _, north = edges_of(maps, size)
        cells = shapely.MultiPolygon(list(_outlines(bare)))
        return shapely.transform(cells, lambda xy: np.rint((xy * (size, -size) + (west, north)) / self._size))

    def _open_in_patches(self, patches: xr.Dataset, frame: int) -> np.ndarray:
        """Return the polygons of open water in the fine patches, with coordinates in whole model cells."""
        bare = (patches["biomass"][frame].to_numpy() < self._threshold).reshape(-1, TILE, TILE)
        # All patches are traced in one go, with an empty row between them.
        outlines = _outlines(np.pad(bare, [(0, 0), (0, 1), (0, 0)]).reshape(-1, TILE))

        def placed(xy: np.ndarray) -> np.ndarray:
            patch, row = np.divmod(xy[:, 1].astype(int), TILE + 1)
            return np.asarray(np.rint(self._corners[patch] + np.c_[xy[:, 0], -row]))

        return np.asarray(shapely.transform(outlines, placed))

    def on(self, frame: int) -> np.ndarray:
        """Return a polygon for each mat on the stored map with this number, in the result's coordinates."""
        # Coordinates stay whole numbers of model cells until the end, so that edges from the two grids meet exactly.
        bare = self._open_in_maps(frame)
        if self._patches is not None:
            fine = shapely.union_all(self._open_in_patches(self._patches, frame))
            bare = polygons_of(shapely.union(polygons_of(bare.difference(self._patched)), polygons_of(fine)))
        mats = parts_of(self._water.difference(shapely.transform(bare, lambda xy: xy * self._size)), 2)
        # Slivers along the shore lie in no cell, so they were never marked as open. They are not mats.
        return mats[shapely.area(mats) > 1e-3 * self._size**2]
