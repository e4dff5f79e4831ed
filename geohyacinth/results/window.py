"""Piecing a close-up together from a result's fine patches and its coarse maps."""

import numpy as np
import shapely
import xarray as xr
from rasterio.features import geometry_mask
from rasterio.transform import Affine

from ..engine.mesh import TILE


def read_window(
    dataset: xr.Dataset, patches: xr.Dataset | None, water: shapely.Geometry, size: float, edges: tuple[int, ...]
) -> xr.DataArray:
    """``edges`` are west, south, east and north, counted in model cells of ``size`` from the map's origin."""
    west, south, east, north = edges
    x, y = (np.arange(west, east) + 0.5) * size, (np.arange(north, south, -1) - 0.5) * size
    maps, coarse_size = dataset["biomass"], float(dataset["x"][1] - dataset["x"][0])
    columns = np.rint((x - float(dataset["x"][0])) / coarse_size).astype(int)
    rows = np.rint((float(dataset["y"][0]) - y) / coarse_size).astype(int)
    coarse = maps[:, rows[0] : rows[-1] + 1, columns[0] : columns[-1] + 1].to_numpy()
    values = coarse[:, rows[:, None] - rows[0], columns - columns[0]]
    if coarse_size > 1.5 * size:
        transform = Affine(size, 0, west * size, 0, -size, north * size)
        near = shapely.box(*(size * np.add(edges, (-1, -1, 1, 1))))
        wet = water.intersection(near).buffer(-1e-3 * size)
        values[:, True if wet.is_empty else geometry_mask([wet], values.shape[1:], transform, all_touched=True)] = (
            np.nan
        )
    if patches is not None:
        top = north - np.rint(patches["north"].to_numpy() / size).astype(int)
        left = np.rint(patches["west"].to_numpy() / size).astype(int) - west
        for patch in np.flatnonzero((top > -TILE) & (top < len(y)) & (left > -TILE) & (left < len(x))):
            row, column = top[patch], left[patch]
            fine = patches["biomass"][:, patch * TILE : (patch + 1) * TILE].to_numpy()
            part = fine[:, max(-row, 0) : len(y) - row, max(-column, 0) : len(x) - column]
            values[:, max(row, 0) : row + TILE, max(column, 0) : column + TILE] = part
    coordinates = {
        "time": dataset["time"],
        "y": ("y", y, dataset["y"].attrs),
        "x": ("x", x, dataset["x"].attrs),
        "crs": dataset["crs"],
    }
    attributes = {key: value for key, value in maps.attrs.items() if key != "actual_range"}
    return xr.DataArray(values, coordinates, ("time", "y", "x"), "biomass", attributes)
