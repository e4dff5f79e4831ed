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
    """Around the true cells, in columns and rows."""
    if not cells.any():
        return np.empty(0, object)
    return np.array(
        [shapely.geometry.shape(shape) for shape, _ in rasterio.features.shapes(cells.view(np.uint8), cells)]
    )


class Mats:
    """Uses the model's own cells wherever the result has them, and its coarser maps elsewhere."""

    def __init__(self, result: StoredRun) -> None:
        self._maps, self._patches = result.dataset["biomass"], stored_details(result, "patches")
        self._water, self._size = result.shapes["water"], result.summary["cell_size_m"]
        self._threshold = result.scenario["parameters"]["cover_threshold"]
        if "cover" in result.dataset:  # drifting mats: the cells that they mostly cover
            self._maps, self._threshold = result.dataset["cover"], 0.5
        if self._patches is not None:
            self._corners = np.c_[self._patches["west"], self._patches["north"]] / self._size
            west, north = self._corners.T
            self._patched = shapely.union_all(shapely.box(*np.rint([west, north - TILE, west + TILE, north])))

    def _open_in_maps(self, frame: int) -> shapely.Geometry:
        maps, size = self._maps[frame], cell_size_of(self._maps)
        bare = np.concatenate([maps[rows].to_numpy() < self._threshold for rows in bands(*maps.shape)])
        west, _, _, north = edges_of(maps, size)
        cells = shapely.MultiPolygon(list(_outlines(bare)))
        return shapely.transform(cells, lambda xy: np.rint((xy * (size, -size) + (west, north)) / self._size))

    def _open_in_patches(self, patches: xr.Dataset, frame: int) -> np.ndarray:
        bare = (patches["biomass"][frame].to_numpy() < self._threshold).reshape(-1, TILE, TILE)
        # All patches are traced in one go, with an empty row between them.
        outlines = _outlines(np.pad(bare, [(0, 0), (0, 1), (0, 0)]).reshape(-1, TILE))

        def placed(xy: np.ndarray) -> np.ndarray:
            patch, row = np.divmod(xy[:, 1].astype(int), TILE + 1)
            return np.asarray(np.rint(self._corners[patch] + np.c_[xy[:, 0], -row]))

        return np.asarray(shapely.transform(outlines, placed))

    def on(self, frame: int) -> np.ndarray:
        """One polygon for each mat."""
        # Whole numbers of model cells until the end, so that edges from the two grids meet exactly.
        bare = self._open_in_maps(frame)
        if self._patches is not None:
            fine = shapely.union_all(self._open_in_patches(self._patches, frame))
            bare = polygons_of(shapely.union(polygons_of(bare.difference(self._patched)), polygons_of(fine)))
        mats = parts_of(self._water.difference(shapely.transform(bare, lambda xy: xy * self._size)), 2)
        return mats[shapely.area(mats) > 1e-3 * self._size**2]  # not the slivers of shore that no cell stands for
