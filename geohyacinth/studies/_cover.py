"""Observed cover, whole or mapped, and the model's counterpart of it."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np
import pandas as pd

from .._errors import InputError, Warn
from ..engine.mesh import TileField
from ..geo.grid import Grid
from ..geo.rasters import Patchwork, read_raster
from ..results.output_grid import OutputGrid
from ..scenario.base import Layer
from ._job import Job, Record

_LEAST_BLOCK_M = 4
_MOST_BLOCKS = 2000
"""Maps are compared in blocks: a mat's edge a metre off is no error, and neighbouring cells say the same."""


@dataclass(frozen=True)
class Observations:
    """One entry for each value: a date's whole cover, or a block's. Cover is in percent of the water."""

    day: np.ndarray
    cover: np.ndarray

    def job(self, base: Job) -> Job:
        return replace(base, curves=("cover_pct",))

    def modelled(self, record: Record) -> np.ndarray:
        return np.asarray(record.arrays["cover_pct"][self.day])

    def by_date(self, values: np.ndarray) -> pd.Series:
        return pd.Series(values).groupby(self.day).mean()


def _block_means(blocks: OutputGrid, field: TileField) -> np.ndarray:
    return np.concatenate([blocks.means(chunk, field)[chunk.water > 0] for chunk in blocks.chunks])


@dataclass(frozen=True)
class MappedObservations(Observations):
    blocks: OutputGrid
    seen: dict[int, tuple[TileField, np.ndarray, np.ndarray]]
    """By day: the share of each cell that the raster shows, the blocks that count, and the share of each shown."""
    area: np.ndarray

    def job(self, base: Job) -> Job:
        return replace(base, curves=("cover_pct",), map_days=tuple(self.seen))

    def modelled(self, record: Record) -> np.ndarray:
        parts = [
            _block_means(self.blocks, record.cover(day).combine(cells, np.multiply))[used] / shown
            for day, (cells, used, shown) in self.seen.items()
        ]
        return 100 * np.concatenate(parts).astype(float)

    def by_date(self, values: np.ndarray) -> pd.Series:
        return super().by_date(values * self.area) / super().by_date(self.area)


def _read_cover(path: Path, grid: Grid) -> tuple[Patchwork, float]:
    highest = 0.0

    def checked(values: np.ndarray) -> np.ndarray:
        nonlocal highest
        if (wrong := values[(values < 0) | (values > 100)]).size:
            raise InputError(
                f"{path.name} holds {wrong[0]:g}, but cover runs from 0 to 1, or to 100 in percent. "
                "If that value means no data, set it as the raster's no-data value; else convert the raster to cover."
            )
        highest = max(highest, values.max(initial=0))
        return values

    return read_raster(Layer(path=path), grid, convert=checked), highest


def _block_factor(rasters: Sequence[Path], grid: Grid) -> int:
    import rasterio
    from rasterio.warp import calculate_default_transform

    side = max(_LEAST_BLOCK_M, math.sqrt(grid.mesh.area_m2 / _MOST_BLOCKS))
    for path in rasters:
        with rasterio.open(path) as raster:
            pixel = calculate_default_transform(
                raster.crs, grid.crs.to_wkt(), raster.width, raster.height, *raster.bounds
            )
            side = max(side, 2 * pixel[0].a)
    return max(round(side / grid.cell_size), 1)


def read_maps(rasters: Mapping[int, Path], grid: Grid, warn: Warn) -> MappedObservations:
    read = {day: _read_cover(path, grid) for day, path in sorted(rasters.items())}
    in_percent = any(highest > 1 + 1e-6 for _, highest in read.values())
    if in_percent and (low := [rasters[day].name for day, (_, highest) in read.items() if 0 < highest <= 1 + 1e-6]):
        warn(f"Other rasters are in percent, so {low[0]} is read as percent too, though none of its values is above 1.")
    blocks = OutputGrid(grid, _block_factor(list(rasters.values()), grid))
    water = np.concatenate([chunk.water[chunk.water > 0] for chunk in blocks.chunks])
    seen, columns = {}, []
    for day, (patchwork, _) in read.items():
        shown = _block_means(blocks, patchwork.covered)
        if not (area := shown * water).max() > 0:
            raise InputError(f"{rasters[day].name} shows none of the water. Check its place, or leave it out.")
        used = area >= area.max() / 4  # a sliver of a block would count as much as a whole one
        cover = _block_means(blocks, patchwork.weighted)[used] / shown[used] * (1 if in_percent else 100)
        seen[day] = patchwork.covered, used, shown[used]
        columns.append((np.full(len(cover), day), cover.astype(float), area[used].astype(float)))
    days, cover, area = map(np.concatenate, zip(*columns, strict=True))
    return MappedObservations(days, cover, blocks, seen, area)
