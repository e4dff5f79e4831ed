"""The one reader of rasters: any coordinate system and cell size, averaged onto the model's cells."""

import math
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
import rasterio
from rasterio.io import DatasetReader
from rasterio.transform import Affine
from rasterio.warp import Resampling, reproject
from rasterio.windows import Window

from geohyacinth.common import InputError, Warn, bytes_text, log_warning
from geohyacinth.common.limits import free_memory
from geohyacinth.engine.mesh import TILE, TileField, tile_key
from geohyacinth.geo.crs.systems import transform_xy
from geohyacinth.geo.grid import Grid
from geohyacinth.geo.read.raster_files import open_raster, raster_crs
from geohyacinth.scenario.sections.base import Layer

Convert = Callable[[np.ndarray], np.ndarray]
_BLOCK = 8
"""Tiles along the side of one read."""
_SIDE = _BLOCK * TILE
_MAX_PIXELS_PER_CELL_SIDE = 16
"""A finer raster is sampled, so that one read stays small."""
_COPIES = 5
"""How many times over a run holds the uneven tiles of a raster, at its peak."""


@dataclass(frozen=True)
class PartialField:
    """Values that may cover only part of the water."""

    weighted: TileField
    """Each cell's mean value times ``covered``."""
    covered: TileField
    """The share of each cell's water that has a value."""

    def filled(self, default: float) -> TileField:
        return self.weighted.combine(self.covered, lambda weighted, covered: weighted + (1 - covered) * default)


class _FieldBuilder:
    """Keeps one number for each tile that is even over its water, so that a large lake stays small."""

    def __init__(self, count: int) -> None:
        self._uniform = np.zeros(count, np.float32)
        self._tiles, self._planes = [np.empty(0, np.int64)], [np.empty((0, TILE, TILE), np.float32)]
        self.bytes = 0

    def add(self, tiles: np.ndarray, planes: np.ndarray, wet: np.ndarray) -> None:
        most = planes.max(axis=(1, 2), where=wet, initial=-np.inf)
        varying = most - planes.min(axis=(1, 2), where=wet, initial=np.inf) > 1e-6 * np.abs(most)
        self._uniform[tiles] = most
        self._tiles.append(tiles[varying])
        self._planes.append(planes[varying])
        self.bytes += self._planes[-1].nbytes

    def field(self) -> TileField:
        return TileField.of(self._uniform, np.concatenate(self._tiles), np.concatenate(self._planes))


def _window(raster: DatasetReader, x: np.ndarray, y: np.ndarray) -> Window | None:
    """The pixels around these places, with one to spare."""
    if not np.isfinite([x, y]).all():
        return None
    columns, rows = ~raster.transform @ (x, y)
    row_span = max(int(rows.min()) - 1, 0), min(int(rows.max()) + 2, raster.height)
    column_span = max(int(columns.min()) - 1, 0), min(int(columns.max()) + 2, raster.width)
    if row_span[0] >= row_span[1] or column_span[0] >= column_span[1]:
        return None
    return Window.from_slices(row_span, column_span)


def _pixels(raster: DatasetReader, band: int, window: Window, nodata: float | None) -> tuple[np.ndarray, Affine]:
    """Values with NaN for no-data, and their transform. A rim of NaN makes cells on the edge partly covered."""
    step = math.ceil(max(window.height, window.width) / (_MAX_PIXELS_PER_CELL_SIDE * _SIDE))
    height, width = math.ceil(window.height / step), math.ceil(window.width / step)
    stored = raster.read(band, window=window, out_shape=(height, width), masked=True)
    valid = ~np.ma.getmaskarray(stored) & np.isfinite(stored.data)
    values = np.full((height + 2, width + 2), np.nan, np.float32)
    with np.errstate(over="ignore"):
        if nodata is not None:
            valid &= ~np.isclose(stored.data, nodata, rtol=0.002 if abs(nodata) > 1e30 else 1e-7, atol=0)
        values[1:-1, 1:-1][valid] = stored.data[valid] * raster.scales[band - 1] + raster.offsets[band - 1]
    scale = Affine.scale(window.width / width, window.height / height)
    return values, raster.transform @ Affine.translation(window.col_off, window.row_off) @ scale @ Affine.translation(
        -1, -1
    )


def _warp(values: np.ndarray, source: tuple, target: tuple, shape: tuple[int, ...], method: Resampling) -> np.ndarray:
    """``source`` and ``target`` are each a transform and a coordinate system."""
    places = {"src_transform": source[0], "src_crs": source[1], "dst_transform": target[0], "dst_crs": target[1]}
    return np.asarray(reproject(values, np.zeros(shape, values.dtype), resampling=method, **places)[0])


def _averaged(values: np.ndarray, convert: Convert, water: np.ndarray, pixels: tuple, cells: tuple) -> np.ndarray:
    """(2, side, side): each cell's mean value times its covered share, and that share."""
    valid, layers = ~np.isnan(values), np.zeros((2, *values.shape), np.float32)
    try:
        layers[0][valid] = convert(values[valid])
    except InputError:  # what the raster says of the land does not matter
        wet, rimmed = np.pad(water > 0, 1).astype(np.float32), (cells[0] @ Affine.translation(-1, -1), cells[1])
        valid &= _warp(wet, rimmed, pixels, values.shape, Resampling.average) > 1e-6
        layers[0][valid] = convert(values[valid])
    layers[1] = valid
    means = _warp(layers, pixels, cells, (2, _SIDE, _SIDE), Resampling.average)
    # A raster that is cut at the shore covers all of a shore cell's water, though not all of the cell.
    return np.asarray(means / np.maximum(np.maximum(water, means[1]), 1e-6))


def read_raster(
    source: Layer,
    grid: Grid,
    band: int | None = None,
    convert: Convert | None = None,
    *,
    nodata: float | None = None,
    warn: Warn = log_warning,
) -> PartialField:
    """Average a band onto the grid.

    ``convert`` sees the raster's own valid values, before any averaging. It may refuse them with an ``InputError``,
    which counts only if they lie on the water.
    """
    mesh, size = grid.mesh, grid.cell_size
    block = tile_key(mesh.tile_row // _BLOCK, mesh.tile_column // _BLOCK)
    order = np.argsort(block, kind="stable")
    weighted, covered, room = _FieldBuilder(len(mesh)), _FieldBuilder(len(mesh)), free_memory()
    outline = np.meshgrid(*[np.linspace(0, _SIDE, 3)] * 2)
    with open_raster(source) as raster:
        crs = raster_crs(raster, source, warn)
        if (band is None and raster.count != 1) or (band or 1) > raster.count:
            raise InputError(f"{source.label} has {raster.count} band(s). Say which to use with band, counting from 1.")
        raster_system, grid_system = (rasterio.CRS.from_wkt(system.to_wkt()) for system in (crs, grid.crs))
        for tiles in np.split(order, np.flatnonzero(np.diff(block[order])) + 1):
            (top, rows), (left, columns) = divmod(mesh.tile_row[tiles], _BLOCK), divmod(mesh.tile_column[tiles], _BLOCK)
            place = Affine(size, 0, grid.west, 0, -size, grid.north) @ Affine.translation(
                left[0] * _SIDE, top[0] * _SIDE
            )
            x, y = place @ tuple(outline)
            if (window := _window(raster, *transform_xy(x, y, grid.crs, crs))) is None:
                continue
            values, transform = _pixels(raster, band or 1, window, nodata)
            water = np.zeros((_BLOCK, TILE, _BLOCK, TILE), np.float32)
            water[rows, :, columns] = fraction = mesh.fraction.on(tiles)
            places = (transform, raster_system), (place, grid_system)
            cells = _averaged(values, convert or np.asarray, water.reshape(_SIDE, _SIDE), *places)
            planes = cells.reshape(2, _BLOCK, TILE, _BLOCK, TILE)[:, rows, :, columns]
            weighted.add(tiles, planes[:, 0], fraction > 0)
            covered.add(tiles, planes[:, 1], fraction > 0)
            if _COPIES * (weighted.bytes + covered.bytes) > room:
                raise InputError(
                    f"{source.label} varies over so much water that it needs more than the {bytes_text(room)} of "
                    "memory that is free. Study a part of the water, with clip under [waterbody]."
                )
    return PartialField(weighted.field(), covered.field())
