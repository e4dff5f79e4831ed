"""Observed cover, whole or mapped, and the model's counterpart of it."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, field, replace

import numpy as np
import pandas as pd

from geohyacinth.biology.species_file import WEEVIL
from geohyacinth.common import InputError, Warn
from geohyacinth.engine.mesh import Mesh, TileField
from geohyacinth.geo.grid import Grid
from geohyacinth.geo.layers.cover_maps import CoverMap, read_cover, values_of
from geohyacinth.geo.layers.pixel_values import choices
from geohyacinth.geo.read.scenes import Picture
from geohyacinth.scenario.sections.site import CoverKeys
from geohyacinth.storage.output_grid import OutputGrid
from geohyacinth.studies.core.job import Job, RunOutput

_MIN_BLOCK_M = 4
_MAX_BLOCKS = 2000
"""Maps are compared in blocks: a mat's edge a metre off is no error, and neighbouring cells say the same."""


@dataclass(frozen=True)
class Samples:
    """One quantity that was measured on some days.

    Attributes:
        day: The days, counted from the start, in their order.
        value: What was found on each.
        quantity: Such as ``kg_per_m2`` or ``adults_per_m2``, which are for a m² of mat, or ``adults_per_plant``.
        agent: Whose adults were counted.
        plants: For a count, the plants that were examined on each day, or NaN where that is not known.
    """

    day: np.ndarray
    value: np.ndarray
    quantity: str
    agent: str = WEEVIL
    plants: np.ndarray | None = None


@dataclass(frozen=True)
class Observations:
    """One entry for each value: a date's whole cover, or a block's. Cover is in percent of the water."""

    day: np.ndarray
    cover: np.ndarray
    samples: Mapping[str, Samples] = field(default_factory=dict, kw_only=True)
    """What a table gives of the mats themselves, by its quantity. Any agent but the weevil puts its name first."""

    def job(self, base: Job) -> Job:
        """Return a job that asks for what ``modelled`` needs."""
        return replace(base, curves=("cover_pct",))

    def modelled(self, record: RunOutput) -> np.ndarray:
        """Return a run's counterpart of each value."""
        return np.asarray(record.arrays["cover_pct"][self.day])

    def by_date(self, values: np.ndarray) -> pd.Series:
        """Return the mean on each day of some figures, of which there is one for each value."""
        return pd.Series(values).groupby(self.day).mean()


def _block_means(blocks: OutputGrid, values: TileField) -> np.ndarray:
    return np.concatenate([blocks.means(chunk, values)[chunk.water > 0] for chunk in blocks.chunks])


@dataclass(frozen=True)
class MappedObservations(Observations):
    """The cover of each block of each day's map. ``area`` is the water that each value stands for."""

    blocks: OutputGrid
    seen: dict[int, tuple[TileField, np.ndarray, np.ndarray]]
    """By day: the share of each cell that the raster shows, the blocks that count, and the share of each shown."""
    area: np.ndarray

    def job(self, base: Job) -> Job:
        """Return a job that asks for the maps of the observed days."""
        return replace(base, curves=("cover_pct",), map_days=tuple(self.seen))

    def modelled(self, record: RunOutput) -> np.ndarray:
        """Return a run's cover in each block that was seen."""
        parts = [
            _block_means(self.blocks, record.cover(day).combine(cells, np.multiply))[used] / shown
            for day, (cells, used, shown) in self.seen.items()
        ]
        return 100 * np.concatenate(parts).astype(float)

    def by_date(self, values: np.ndarray) -> pd.Series:
        """Return the mean on each day of some figures, weighted by their blocks' water."""
        return super().by_date(values * self.area) / super().by_date(self.area)


@dataclass(frozen=True)
class WholeMaps(Observations):
    """The cover of as much of the water as each day's map shows."""

    mesh: Mesh
    shown: dict[int, TileField]

    def job(self, base: Job) -> Job:
        """Return a job that asks for the maps of the observed days."""
        return replace(base, curves=("cover_pct",), map_days=tuple(self.shown))

    def modelled(self, record: RunOutput) -> np.ndarray:
        """Return a run's cover on as much of the water as each map shows."""
        total = self.mesh.total
        shown = self.shown.items()
        return np.array(
            [100 * total(record.cover(day).combine(cells, np.multiply)) / total(cells) for day, cells in shown]
        )


def _in_percent(highest: Mapping[str, float], warn: Warn) -> bool:
    """Tell from each raster's highest value on the water whether they hold percentages."""
    top = max(highest.values())
    low = [name for name, value in highest.items() if 0 < value <= 1.001]
    if top <= 1.001:
        return False
    if top < 10:
        warn(
            "assumed",
            f"The rasters reach only {top:.3g}, and are read as percent. "
            "If they hold classes, say which are weed with classes (--classes).",
        )
    elif low:
        warn(
            "assumed",
            f"Other rasters are in percent, so {low[0]} is read as percent too, though none of its values is above 1.",
        )
    return True


def _with_meaning(pictures: list[Picture], keys: CoverKeys, grid: Grid, warn: Warn) -> CoverKeys:
    """Rasters of which nothing is said hold cover: from 0 to 1 or, if any of them passes 1, in percent."""
    plain = [picture for picture in pictures if picture.nir is None]
    if keys.given("values", "threshold", "classes", "scale") or not plain:
        return keys
    seen = {picture.label: values_of(picture, keys, grid, warn) for picture in plain}
    in_percent = _in_percent({label: values.max(initial=0) for label, values in seen.items()}, warn)
    if not all(np.isin(values, (0, 1)).all() for values in seen.values()):
        taken = "in percent" if in_percent else "from 0 to 1"
        warn("assumed", f"The rasters were taken as cover {taken}, because their values fit that. {choices(keys)}")
    return keys.model_copy(update={"values": "percent"}) if in_percent else keys


def _read_series(pictures: Mapping[int, Picture], keys: CoverKeys, grid: Grid, warn: Warn) -> dict[int, CoverMap]:
    """Read the cover of each day's picture, and leave out those that cloud hides wholly."""
    meant = _with_meaning(list(pictures.values()), keys, grid, warn)
    series = {}
    for day, picture in sorted(pictures.items()):
        found = read_cover(picture, keys if picture.nir else meant, grid, warn)
        if found.hides_open_water:
            raise InputError(
                f"{picture.label} has 0 as its no-data value, so clear water would count as unseen. "
                "Save it with another no-data value, or none."
            )
        if grid.mesh.total(found.cover.covered) > 0:
            series[day] = found
        else:
            warn(
                "left-out", f"{picture.label} shows none of the water, and is left out. Check its place, or its cloud."
            )
    if not series:
        raise InputError("Each of the rasters shows none of the water. Check their place, and their cloud.")
    if not any(grid.mesh.total(found.cover.weighted) for found in series.values()):
        warn("suspect", "None of the rasters shows any weed. Check their band, threshold or classes.")
    return series


def read_maps(
    pictures: Mapping[int, Picture], keys: CoverKeys, grid: Grid, warn: Warn, *, by_place: bool = True
) -> Observations:
    """Read maps of cover, given by their days. Unless ``by_place``, only the whole cover of each is kept."""
    series = _read_series(pictures, keys, grid, warn)
    mesh = grid.mesh
    if not by_place:
        whole = [100 * mesh.total(one.cover.weighted) / mesh.total(one.cover.covered) for one in series.values()]
        shown_by_day = {day: found.cover.covered for day, found in series.items()}
        return WholeMaps(np.array(list(series)), np.array(whole), mesh, shown_by_day)
    read = {day: found.cover for day, found in series.items()}
    sides = [2 * one.pixel_m for one in series.values()]
    side_m = max(_MIN_BLOCK_M, math.sqrt(grid.mesh.area_m2 / _MAX_BLOCKS), *sides)
    blocks = OutputGrid(grid, max(round(side_m / grid.cell_size), 1))
    water = np.concatenate([chunk.water[chunk.water > 0] for chunk in blocks.chunks])
    seen = {}
    columns = []
    for day, patchwork in read.items():
        shown = _block_means(blocks, patchwork.covered)
        area = shown * water
        used = area >= area.max() / 4  # a sliver of a block would count as much as a whole one
        cover = _block_means(blocks, patchwork.weighted)[used] / shown[used] * 100
        seen[day] = patchwork.covered, used, shown[used]
        columns.append((np.full(len(cover), day), cover.astype(float), area[used].astype(float)))
    days, cover, area = map(np.concatenate, zip(*columns, strict=True))
    return MappedObservations(days, cover, blocks, seen, area)
