"""The one reader of rasters: any coordinate system and cell size, averaged onto the model's cells."""

import math
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from functools import lru_cache
from typing import NamedTuple

import numpy as np
import rasterio
from pyproj import CRS
from rasterio.io import DatasetReader
from rasterio.transform import Affine
from rasterio.warp import Resampling, reproject
from rasterio.windows import Window

from geohyacinth.common import InputError, Warn, bytes_text, listing, log_warning
from geohyacinth.common.limits import free_memory
from geohyacinth.engine.mesh import TILE, TileField, tile_key
from geohyacinth.geo.crs.systems import transform_xy
from geohyacinth.geo.grid import Grid
from geohyacinth.geo.read.raster_files import open_raster, raster_crs
from geohyacinth.scenario.sections.base import Layer

Convert = Callable[..., np.ndarray]
"""A function from the values of each band to one value for each pixel, which is NaN where there is none."""
FILL_VALUES = (-99999, -32768, -32767, -9999, -3000, -999, -128, -99, 255, 999, 9999, 32767, 65535, 99999)
"""Numbers that often stand for no data in files that do not say so."""
_NEVER_DATA = 1e30
_MOST_VALUES = 256
"""Of one read, only so many distinct values are kept to judge a raster by."""
_BLOCK = 8
"""A raster is read in square blocks, with so many tiles along a side."""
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
        """Return the values on all the water, with ``default`` for the part that has none."""
        return self.weighted.combine(self.covered, lambda weighted, covered: weighted + (1 - covered) * default)


class _FieldBuilder:
    """Keeps one number for each tile that is even over its water, so that a large lake stays small."""

    def __init__(self, count: int) -> None:
        self._uniform = np.zeros(count, np.float32)
        self._tiles = [np.empty(0, np.int64)]
        self._planes = [np.empty((0, TILE, TILE), np.float32)]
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


class _Pixels(NamedTuple):
    """Values with NaN for no data, and where they lie."""

    values: np.ndarray
    transform: Affine
    crs: CRS

    def warped_to(self, target: "_Pixels", method: Resampling, empty: float = 0) -> np.ndarray:
        source = _for_gdal(self.crs)
        destination = _for_gdal(target.crs)
        places = {"src_transform": self.transform, "src_crs": source, "dst_transform": target.transform}
        values = np.full((*self.values.shape[:-2], *target.values.shape), empty, np.float32)
        reproject(self.values, values, dst_crs=destination, resampling=method, init_dest_nodata=False, **places)
        return values


@lru_cache(maxsize=8)
def _for_gdal(crs: CRS) -> rasterio.CRS:
    return rasterio.CRS.from_wkt(crs.to_wkt())


@dataclass(frozen=True)
class Band:
    """One band of an open raster."""

    label: str
    raster: DatasetReader
    number: int
    crs: CRS
    nodata: float | None

    def pixel_m(self, grid: Grid) -> float:
        """Return the length of a pixel's side in metres, where the water is."""
        x, y = transform_xy(grid.west, grid.north, grid.crs, self.crs)
        a, b, _, d, e, _ = self.raster.transform[:6]
        xs, ys = transform_xy([x, x + a, x + b], [y, y + d, y + e], self.crs, grid.crs)
        return math.sqrt(abs((xs[1] - xs[0]) * (ys[2] - ys[0]) - (xs[2] - xs[0]) * (ys[1] - ys[0])))

    def describe(self, grid: Grid) -> str:
        """Give the band's number, pixel size and coordinate system, for the account of what was read."""
        return f"band {self.number} of {self.raster.count}, {self.pixel_m(grid):.3g} m pixels in {self.crs.name}"

    def _window(self, cells: _Pixels) -> Window | None:
        """Return the window of pixels around these cells, with one to spare, or None if the raster misses them."""
        x, y = cells.transform @ tuple(np.meshgrid(*[np.linspace(0, _SIDE, 3)] * 2))
        x, y = transform_xy(x, y, cells.crs, self.crs)
        if not np.isfinite([x, y]).all():
            return None
        columns, rows = ~self.raster.transform @ (x, y)
        row_span = max(int(rows.min()) - 1, 0), min(int(rows.max()) + 2, self.raster.height)
        column_span = max(int(columns.min()) - 1, 0), min(int(columns.max()) + 2, self.raster.width)
        if row_span[0] >= row_span[1] or column_span[0] >= column_span[1]:
            return None
        return Window.from_slices(row_span, column_span)

    def around(self, cells: _Pixels) -> _Pixels | None:
        """Read the pixels around a block of cells, or return None if the raster misses the block.

        The pixels get a rim of NaN, so that cells on the raster's edge count as partly covered.
        """
        window = self._window(cells)
        if window is None:
            return None
        raster = self.raster
        index = self.number - 1
        step = math.ceil(max(window.height, window.width) / (_MAX_PIXELS_PER_CELL_SIDE * _SIDE))
        height = math.ceil(window.height / step)
        width = math.ceil(window.width / step)
        stored = raster.read(self.number, window=window, out_shape=(height, width), masked=True)
        valid = ~np.ma.getmaskarray(stored) & (np.abs(stored.data) < np.float64(_NEVER_DATA))
        values = np.full((height + 2, width + 2), np.nan, np.float32)
        if self.nodata is not None and abs(self.nodata) < _NEVER_DATA:
            valid &= ~np.isclose(stored.data, self.nodata, rtol=1e-7, atol=0)
        values[1:-1, 1:-1][valid] = stored.data[valid] * raster.scales[index] + raster.offsets[index]
        corner = raster.transform @ Affine.translation(window.col_off, window.row_off)
        transform = corner @ Affine.scale(window.width / width, window.height / height) @ Affine.translation(-1, -1)
        return _Pixels(values, transform, self.crs)


@contextmanager
def open_band(source: Layer, number: int | None, nodata: float | None, warn: Warn) -> Iterator[Band]:
    """Open one band of a raster for a ``with`` block.

    Args:
        source: The file and its keys.
        number: The band, counted from 1. It may be None if there is only one.
        nodata: A value that stands for no data, beside any that the file names.
        warn: Is told of what is assumed about the coordinate system.
    """
    with open_raster(source) as raster:
        crs = raster_crs(raster, source, warn)
        if (number is None and raster.count != 1) or (number or 1) > raster.count:
            may_be_a_scene = raster.count > 1 and hasattr(source, "nir")
            scene = "; or, for a satellite's scene, with red and nir" if may_be_a_scene else ""
            repair = f"Say which to use with band, counting from 1{scene}."
            raise InputError(f"{source.label} has {raster.count} band(s). {repair}")
        yield Band(source.label, raster, number or 1, crs, nodata)


def _blocks(grid: Grid) -> Iterator[tuple[np.ndarray, _Pixels]]:
    """Yield the tiles of each block, and the share of water in each of the block's cells."""
    mesh = grid.mesh
    size = grid.cell_size
    block = tile_key(mesh.tile_row // _BLOCK, mesh.tile_column // _BLOCK)
    order = np.argsort(block, kind="stable")
    for tiles in np.split(order, np.flatnonzero(np.diff(block[order])) + 1):
        top, rows = divmod(mesh.tile_row[tiles], _BLOCK)
        left, columns = divmod(mesh.tile_column[tiles], _BLOCK)
        place = Affine(size, 0, grid.west, 0, -size, grid.north) @ Affine.translation(left[0] * _SIDE, top[0] * _SIDE)
        water = np.zeros((_BLOCK, TILE, _BLOCK, TILE), np.float32)
        water[rows, :, columns] = mesh.fraction.on(tiles)
        yield tiles, _Pixels(water.reshape(_SIDE, _SIDE), place, grid.crs)


def values_on_water(band: Band, grid: Grid) -> np.ndarray:
    """Return a band's distinct values on the water, sorted.

    If they are many, this is a sample that includes the extremes and any ``FILL_VALUES``.
    """
    found = [np.empty(0, np.float32)]
    for _, cells in _blocks(grid):
        pixels = band.around(cells)
        if pixels:
            with_rim = np.pad(cells.values > 0, 1).astype(np.float32)
            wet = _Pixels(with_rim, cells.transform @ Affine.translation(-1, -1), cells.crs)
            is_on_water = wet.warped_to(pixels, Resampling.average) > 1e-6
            values = np.unique(pixels.values[is_on_water & ~np.isnan(pixels.values)])
            usual = np.isin(values, FILL_VALUES)
            others = values[~usual]
            found += [values[usual], others[:: len(others) // _MOST_VALUES + 1], others[-1:]]
    return np.unique(np.concatenate(found))


def range_text(values: np.ndarray) -> str:
    """List a few sorted, distinct values for a message, or give the range of many."""
    if len(values) > 6:
        return f"from {values[0]:.5g} to {values[-1]:.5g}"
    return listing(f"{value:.5g}" for value in values)


def average(bands: Sequence[Band], convert: Convert, grid: Grid) -> PartialField:
    """Convert the pixels of some bands into one value each, and average that onto the grid.

    Args:
        bands: The first band sets the pixels, and the others are sampled at those.
        convert: Is given each band's values at the pixels where the first band has data.
        grid: The water.

    Raises:
        InputError: If the result would need more memory than is free.
    """
    mesh = grid.mesh
    weighted = _FieldBuilder(len(mesh))
    covered = _FieldBuilder(len(mesh))
    room = free_memory()
    for tiles, cells in _blocks(grid):
        around = [band.around(cells) for band in bands]
        read = [pixels for pixels in around if pixels is not None]
        if len(read) < len(bands):
            continue
        first = read[0]
        valid = ~np.isnan(read[0].values)
        others = [other.warped_to(first, Resampling.nearest, np.nan)[valid] for other in read[1:]]
        values = np.full(valid.shape, np.nan, np.float32)
        values[valid] = convert(first.values[valid], *others)
        layers = first._replace(values=np.stack([np.nan_to_num(values), ~np.isnan(values)]))
        means = layers.warped_to(cells, Resampling.average)
        # A raster that is cut at the shore covers all of a shore cell's water, though not all of the cell.
        means = means / np.maximum(np.maximum(cells.values, means[1]), 1e-6)
        rows = mesh.tile_row[tiles] % _BLOCK
        columns = mesh.tile_column[tiles] % _BLOCK
        planes = means.reshape(2, _BLOCK, TILE, _BLOCK, TILE)[:, rows, :, columns]
        wet = mesh.fraction.on(tiles) > 0
        weighted.add(tiles, planes[:, 0], wet)
        covered.add(tiles, planes[:, 1], wet)
        if _COPIES * (weighted.bytes + covered.bytes) > room:
            raise InputError(
                f"{bands[0].label} varies over so much water that it needs more than the {bytes_text(room)} of "
                "memory that is free. Study a part of the water, with clip under [waterbody]."
            )
    return PartialField(weighted.field(), covered.field())


def read_raster(
    source: Layer, grid: Grid, band: int | None = None, convert: Convert = np.asarray, *, warn: Warn = log_warning
) -> PartialField:
    """Average a band onto the grid.

    ``convert`` sees the raster's own valid values, before any averaging. It may refuse them with an ``InputError``,
    which counts only if they lie on the water.
    """
    with open_band(source, band, None, warn) as opened:
        seen = values_on_water(opened, grid)
        convert(seen)  # refuses values on the water that are not possible
        warn("read", f"{source.label}: {opened.describe(grid)}; values {range_text(seen)}.")

        def convert_but_for_the_land(values: np.ndarray) -> np.ndarray:
            try:
                return convert(values)
            except InputError:
                converted = np.full(len(values), np.nan)
                like_the_water = (values >= seen.min(initial=np.inf)) & (values <= seen.max(initial=-np.inf))
                converted[like_the_water] = convert(values[like_the_water])
                return converted

        return average([opened], convert_but_for_the_land, grid)
