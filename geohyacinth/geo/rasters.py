"""The one reader of rasters: any coordinate system and cell size, averaged onto the model's cells."""

import warnings
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path

import numpy as np
import rasterio
from rasterio.errors import NotGeoreferencedWarning, RasterioError
from rasterio.transform import Affine
from rasterio.warp import Resampling, reproject, transform_bounds
from rasterio.windows import Window

from .._errors import InputError
from ..engine.mesh import TILE, TileField, tile_key
from ..scenario.base import Layer
from .crs import parse_crs
from .grid import Grid

_BLOCK = 8
"""Tiles along the side of one read."""
_SUFFIXES = {".tif", ".tiff", ".vrt", ".img", ".asc", ".jp2", ".nc", ".png", ".grd"}


@dataclass(frozen=True)
class Patchwork:
    """Values that may cover only part of the water."""

    weighted: TileField
    """Each cell's mean value times ``covered``."""
    covered: TileField
    """The share of each cell that has a value."""

    def filled(self, default: float) -> TileField:
        return self.weighted.combine(self.covered, lambda weighted, covered: weighted + (1 - covered) * default)


def is_raster(source: Layer) -> bool:
    return isinstance(source.path, Path) and source.path.suffix.lower() in _SUFFIXES


@contextmanager
def _opened(source: Layer) -> Iterator[rasterio.DatasetReader]:
    if not source.path.exists():
        raise InputError(f"There is no file {source.path}. Check its name and folder.")
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore", NotGeoreferencedWarning)
            with rasterio.open(source.path) as raster:
                yield raster
    except RasterioError as error:
        raise InputError(f"Cannot read {source.label}: {error} Save it again as a GeoTIFF.") from None


def _window(raster: rasterio.DatasetReader, bounds: tuple[float, ...]) -> Window | None:
    left, bottom, right, top = bounds
    columns, rows = ~raster.transform * (np.array([left, left, right, right]), np.array([bottom, top] * 2))
    if not np.isfinite([columns, rows]).all():
        return None
    row_span = max(int(rows.min()) - 1, 0), min(int(rows.max()) + 2, raster.height)
    column_span = max(int(columns.min()) - 1, 0), min(int(columns.max()) + 2, raster.width)
    if row_span[0] >= row_span[1] or column_span[0] >= column_span[1]:
        return None
    return Window.from_slices(row_span, column_span)


def _field(count: int, tiles: list[np.ndarray], planes: list[np.ndarray]) -> TileField:
    even = np.zeros(count, np.float32)
    if not tiles:
        return TileField.of(even)
    where, values = np.concatenate(tiles), np.concatenate(planes)
    even[where] = values[:, 0, 0]
    uneven = np.ptp(values, axis=(1, 2)) > 1e-6 * np.abs(values[:, 0, 0])
    return TileField.of(even, where[uneven], values[uneven])


def read_raster(
    source: Layer, grid: Grid, band: int | None = None, convert: Callable[[np.ndarray], np.ndarray] | None = None
) -> Patchwork:
    """Average a band onto the grid. ``convert`` sees the raster's own valid values, before any averaging."""
    mesh, side = grid.mesh, _BLOCK * TILE
    block = tile_key(mesh.tile_row // _BLOCK, mesh.tile_column // _BLOCK)
    order = np.argsort(block, kind="stable")
    found, weighted, covered = [], [], []
    with _opened(source) as raster:
        crs = raster.crs if source.crs is None else parse_crs(source.crs).to_wkt()
        if not crs or raster.transform.is_identity:
            raise InputError(f"{source.label} has no coordinate system or no place on the map. Georeference it.")
        if (band is None and raster.count != 1) or (band or 1) > raster.count:
            raise InputError(f"{source.label} has {raster.count} bands. Say which to use with band, from 1.")
        band = band or 1
        for tiles in np.split(order, np.flatnonzero(np.diff(block[order])) + 1):
            row, column = mesh.tile_row[tiles], mesh.tile_column[tiles]
            west = grid.west + column[0] // _BLOCK * side * grid.cell_size
            north = grid.north - row[0] // _BLOCK * side * grid.cell_size
            bounds = west, north - side * grid.cell_size, west + side * grid.cell_size, north
            if (window := _window(raster, transform_bounds(grid.crs.to_wkt(), crs, *bounds))) is None:
                continue
            stored = np.ma.masked_invalid(raster.read(band, window=window, masked=True).astype(np.float64))
            valid = ~np.ma.getmaskarray(stored)
            values = stored.data[valid] * raster.scales[band - 1] + raster.offsets[band - 1]
            # The rim of zeros makes cells on the raster's edge count as partly covered.
            layers = np.zeros((2, valid.shape[0] + 2, valid.shape[1] + 2), np.float32)
            layers[0, 1:-1, 1:-1][valid] = values if convert is None else convert(values)
            layers[1, 1:-1, 1:-1] = valid
            cells = np.zeros((2, side, side), np.float32)
            reproject(
                layers,
                cells,
                src_transform=raster.window_transform(window) * Affine.translation(-1, -1),
                src_crs=crs,
                dst_transform=Affine(grid.cell_size, 0, west, 0, -grid.cell_size, north),
                dst_crs=grid.crs.to_wkt(),
                resampling=Resampling.average,
            )
            planes = cells.reshape(2, _BLOCK, TILE, _BLOCK, TILE)[:, row % _BLOCK, :, column % _BLOCK]
            found.append(tiles)
            weighted.append(planes[:, 0])
            covered.append(planes[:, 1])
    return Patchwork(_field(len(mesh), found, weighted), _field(len(mesh), found, covered))
