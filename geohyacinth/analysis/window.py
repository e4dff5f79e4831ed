"""Piecing a close-up together from a result's fine patches and its coarse maps."""

import math
from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np
import shapely
import xarray as xr
from rasterio.features import geometry_mask
from rasterio.transform import Affine

from geohyacinth.common import InputError
from geohyacinth.engine.mesh import TILE
from geohyacinth.storage.result_file import StoredRun, stored_details

_MAX_WINDOW_VALUES = 5e8
_MIN_REST = 0.01
"""If patches leave less than this share of a coarse cell, their rounding would swamp the mean of the rest."""


class _Patch(NamedTuple):
    """A tile that a result stores at the model's own cells.

    Attributes:
        top: Its first row, in model cells from the corner of the coarse cells that are read.
        left: Its first column, likewise.
        biomass: (frames, rows, columns), in kg/m².
        water: The share of each cell that is water.
    """

    top: int
    left: int
    biomass: np.ndarray
    water: np.ndarray


def _patches_on(patches: xr.Dataset, size: float, west: int, north: int, height: int, width: int) -> Iterator[_Patch]:
    """Yield the patches that touch a window. Its ``west``, ``north`` and size are in cells of ``size`` metres."""
    top = north - np.rint(patches["north"].to_numpy() / size).astype(int)
    left = np.rint(patches["west"].to_numpy() / size).astype(int) - west
    biomass = patches["biomass"].variable
    water = patches["water_fraction"].variable
    for patch in np.flatnonzero((top > -TILE) & (top < height) & (left > -TILE) & (left < width)):
        rows = slice(patch * TILE, (patch + 1) * TILE)
        yield _Patch(top[patch], left[patch], biomass[:, rows].to_numpy(), water[rows].to_numpy())


def _without_patches(coarse: xr.Dataset, factor: int, patches: list[_Patch]) -> np.ndarray:
    """Return the mean biomass of the part of each coarse cell that no patch holds.

    The whole cell's mean would smear a patch's clearing over the water beyond the patch. A coarse cell is ``factor``
    model cells wide.
    """
    means = coarse["biomass"].to_numpy()
    water = coarse["water_fraction"].to_numpy().astype(float) * factor**2
    kg = np.zeros(means.shape)
    patched = np.zeros(water.shape)
    for patch in patches:
        rows, columns = ((start + np.arange(TILE)) // factor for start in (patch.top, patch.left))
        down = np.unique(rows.clip(0, len(water) - 1))
        across = np.unique(columns.clip(0, water.shape[1] - 1))
        # These two matrices of 0 and 1 sum the patch's cells into the coarse cells that hold them.
        in_row = down[:, None] == rows
        in_column = columns[:, None] == across
        kg[:, down[:, None], across] += in_row @ np.nan_to_num(patch.biomass * patch.water) @ in_column
        patched[down[:, None], across] += in_row @ patch.water @ in_column
    shared = (patched > 0) & (water - patched > _MIN_REST * water)
    rest = means.copy()
    rest[:, shared] = ((means[:, shared] * water[shared] - kg[:, shared]) / (water - patched)[shared]).clip(0)
    return rest


def _pieced_together(
    dataset: xr.Dataset, patches: xr.Dataset | None, water: shapely.Geometry, size: float, edges: tuple[int, ...]
) -> xr.DataArray:
    """Fill a window with the coarse maps, and then lay the fine patches over it.

    ``edges`` are west, south, east and north, counted in model cells of ``size`` metres from the map's origin.
    """
    west, south, east, north = edges
    x = (np.arange(west, east) + 0.5) * size
    y = (np.arange(north, south, -1) - 0.5) * size
    maps = dataset["biomass"]
    coarse_size = float(dataset["x"][1] - dataset["x"][0])
    columns = np.rint((x - float(dataset["x"][0])) / coarse_size).astype(int)
    rows = np.rint((float(dataset["y"][0]) - y) / coarse_size).astype(int)
    coarse = dataset.isel(y=slice(rows[0], rows[-1] + 1), x=slice(columns[0], columns[-1] + 1))
    factor = round(coarse_size / size)
    left = round((float(coarse["x"][0]) - coarse_size / 2) / size)
    top = round((float(coarse["y"][0]) + coarse_size / 2) / size)
    span = coarse.sizes["y"] * factor, coarse.sizes["x"] * factor
    found = [] if patches is None else list(_patches_on(patches, size, left, top, *span))
    means = _without_patches(coarse, factor, found) if found else coarse["biomass"].to_numpy()
    values = means[:, rows[:, None] - rows[0], columns - columns[0]]
    if factor > 1:  # a coarse cell on the shore also spans land
        transform = Affine(size, 0, west * size, 0, -size, north * size)
        near = shapely.box(*(size * np.add(edges, (-1, -1, 1, 1))))
        wet = water.intersection(near).buffer(-1e-3 * size)
        is_land = True if wet.is_empty else geometry_mask([wet], values.shape[1:], transform, all_touched=True)
        values[:, is_land] = np.nan
    for patch in found:
        row = patch.top - (top - north)
        column = patch.left - (west - left)
        if -TILE < row < len(y) and -TILE < column < len(x):
            part = patch.biomass[:, max(-row, 0) : len(y) - row, max(-column, 0) : len(x) - column]
            values[:, max(row, 0) : row + TILE, max(column, 0) : column + TILE] = part
    coordinates = {
        "time": dataset["time"],
        "y": ("y", y, dataset["y"].attrs),
        "x": ("x", x, dataset["x"].attrs),
        "crs": dataset["crs"],
    }
    attributes = {key: value for key, value in maps.attrs.items() if key != "actual_range"}
    return xr.DataArray(values, coordinates, ("time", "y", "x"), "biomass", attributes)


def checked_bounds(result: StoredRun, bounds: Sequence[float]) -> tuple[float, float, float, float]:
    """Return a window's west, south, east and north edges as numbers, in metres.

    Raises:
        InputError: If they are not four edges in that order, or the window misses the water.
    """
    try:
        west, south, east, north = (float(edge) for edge in bounds)
    except (TypeError, ValueError):
        west = south = east = north = math.nan
    if not (0 < east - west < math.inf and 0 < north - south < math.inf):
        raise InputError(f"{bounds} is not a window. Give (west, south, east, north) in {result.crs.name}.")
    water = result.shapes["water"]
    if not shapely.box(west, south, east, north).intersection(water.envelope).area > 1e-6:
        around = ", ".join(f"{edge:.0f}" for edge in water.bounds)
        raise InputError(f"That window misses the water, which lies within ({around}) in {result.crs.name}.")
    return west, south, east, north


def read_window(result: StoredRun, bounds: Sequence[float], frames: Sequence[int]) -> xr.DataArray:
    """Read the biomass in a window, at the model's own cells.

    Args:
        result: The run.
        bounds: The west, south, east and north edges, in metres.
        frames: The numbers of the stored maps to read.

    Returns:
        The biomass in kg/m², with the dimensions (time, y, x), and NaN on land.
    """
    size = result.summary["cell_size_m"]
    water = result.shapes["water"]
    bounds = checked_bounds(result, bounds)
    west, south = (math.floor(edge / size + 1e-6) for edge in np.maximum(bounds[:2], water.bounds[:2]))
    east, north = (math.ceil(edge / size - 1e-6) for edge in np.minimum(bounds[2:], water.bounds[2:]))
    if (east - west) * (north - south) * len(frames) > _MAX_WINDOW_VALUES:
        raise InputError("That window is too large to hold at the model's cells. Ask for a smaller one.")
    patches = stored_details(result, "patches")
    if patches is not None:
        patches = patches.isel(frame=list(frames))
    return _pieced_together(result.dataset.isel(time=list(frames)), patches, water, size, (west, south, east, north))
