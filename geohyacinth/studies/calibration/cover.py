"""Observed cover, whole or mapped, and the model's counterpart of it."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np
import pandas as pd
from rasterio.warp import calculate_default_transform

from geohyacinth.common import InputError, Warn
from geohyacinth.engine.mesh import TileField
from geohyacinth.geo.grid import Grid
from geohyacinth.geo.read.raster_files import open_raster, raster_crs
from geohyacinth.geo.read.rasters import PartialField, read_raster
from geohyacinth.scenario.sections.base import Layer
from geohyacinth.storage.output_grid import OutputGrid
from geohyacinth.studies.core.job import Job, RunOutput

_MIN_BLOCK_M = 4
_MAX_BLOCKS = 2000
"""Maps are compared in blocks: a mat's edge a metre off is no error, and neighbouring cells say the same."""


@dataclass(frozen=True)
class Observations:
    """One entry for each value: a date's whole cover, or a block's. Cover is in percent of the water."""

    day: np.ndarray
    cover: np.ndarray

    def job(self, base: Job) -> Job:
        return replace(base, curves=("cover_pct",))

    def modelled(self, record: RunOutput) -> np.ndarray:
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

    def modelled(self, record: RunOutput) -> np.ndarray:
        parts = [
            _block_means(self.blocks, record.cover(day).combine(cells, np.multiply))[used] / shown
            for day, (cells, used, shown) in self.seen.items()
        ]
        return 100 * np.concatenate(parts).astype(float)

    def by_date(self, values: np.ndarray) -> pd.Series:
        return super().by_date(values * self.area) / super().by_date(self.area)


def _read_cover(path: Path, grid: Grid, warn: Warn) -> PartialField:
    def checked(values: np.ndarray) -> np.ndarray:
        if (wrong := values[(values < 0) | (values > 100)]).size:
            raise InputError(
                f"{path.name} holds {wrong[0]:g}, but cover runs from 0 to 1, or to 100 in percent. "
                "If that value means no data, set it as the raster's no-data value; else convert the raster to cover."
            )
        return values

    return read_raster(Layer(path=path), grid, convert=checked, warn=warn)


def _pixel_m(path: Path, grid: Grid, warn: Warn) -> float:
    with open_raster(source := Layer(path=path)) as raster:
        if raster.nodata == 0:
            raise InputError(
                f"{path.name} has 0 as its no-data value, so clear water would count as unseen. "
                "Save it with another no-data value, or none."
            )
        systems = raster_crs(raster, source, warn).to_wkt(), grid.crs.to_wkt()
        return float(calculate_default_transform(*systems, raster.width, raster.height, *raster.bounds)[0].a)


def _highest(field: TileField, grid: Grid) -> float:
    tiles = np.flatnonzero(field.slot >= 0)
    varying = field.on(tiles).max(where=grid.mesh.fraction.on(tiles) > 0, initial=0)
    return float(max(varying, field.uniform.max(where=field.slot < 0, initial=0)))


def _in_percent(highest: Mapping[str, float], warn: Warn) -> bool:
    """From each raster's highest value on the water."""
    if (top := max(highest.values())) <= 1.001:
        return False
    if top < 10:
        warn(
            "assumed",
            f"The rasters reach only {top:.3g}, and are read as percent. "
            "If they hold classes, make weed 1 and water 0.",
        )
    elif low := [name for name, value in highest.items() if 0 < value <= 1.001]:
        warn(
            "assumed",
            f"Other rasters are in percent, so {low[0]} is read as percent too, though none of its values is above 1.",
        )
    return True


def read_maps(rasters: Mapping[int, Path], grid: Grid, warn: Warn) -> MappedObservations:
    read = {day: _read_cover(path, grid, warn) for day, path in sorted(rasters.items())}
    on_water = {rasters[day].name: _highest(patchwork.weighted, grid) for day, patchwork in read.items()}
    in_percent = _in_percent(on_water, warn)
    sides = [2 * _pixel_m(path, grid, warn) for path in rasters.values()]
    side_m = max(_MIN_BLOCK_M, math.sqrt(grid.mesh.area_m2 / _MAX_BLOCKS), *sides)
    blocks = OutputGrid(grid, max(round(side_m / grid.cell_size), 1))
    water = np.concatenate([chunk.water[chunk.water > 0] for chunk in blocks.chunks])
    seen, columns = {}, []
    for day, patchwork in read.items():
        shown = _block_means(blocks, patchwork.covered)
        if not (area := shown * water).max() > 0:
            raise InputError(f"{rasters[day].name} shows none of the water. Check its place, or leave it out.")
        used = area >= area.max() / 4  # a sliver of a block would count as much as a whole one
        cover = _block_means(blocks, patchwork.weighted)[used] / shown[used] * (1 if in_percent else 100)
        seen[day] = patchwork.covered, used, shown[used]
        columns.append((np.full(len(cover), day), cover.astype(float), area[used].astype(float)))
    days, cover, area = map(np.concatenate, zip(*columns, strict=True))
    return MappedObservations(days, cover, blocks, seen, area)
