"""The lattice's map: its cells, each stage's habitat, and where stages are introduced."""

import math
from dataclasses import replace
from functools import partial
from typing import ClassVar

import numpy as np
import shapely
from shapely.affinity import affine_transform

from geohyacinth.common import InputError, Warn, ignore_warning
from geohyacinth.geo.crs.systems import reproject, working_crs
from geohyacinth.geo.grid import Grid
from geohyacinth.geo.read.raster_files import is_raster, open_raster, raster_crs
from geohyacinth.geo.read.vectors import read_area
from geohyacinth.related.core.dense_grid import DenseGrid, box_cells, check_memory, grid_of_polygons
from geohyacinth.related.lattice_model import schema
from geohyacinth.related.lattice_model.plot import LandUse
from geohyacinth.scenario.sections.site import OutlineSection

_MAX_CLASSES_DRAWN = 20


class _Polygons(OutlineSection):
    heading: ClassVar = "landscape"


def _bytes_per_cell(scenario: schema.LatticeScenario) -> int:
    """Estimate the memory for two years of each stage, each habitat and kernel, and the padded transforms."""
    kernels = sum(1 + bool(section.jump_share) for section in scenario.dispersal)
    return 8 * (3 * len(scenario.stages) + len(scenario.habitats) + 2 * kernels + 32)


def _grid_of_raster(section: schema.LandscapeSection, bytes_per_cell: int, warn: Warn) -> Grid:
    """Make a grid of a raster's own cells if they are squares in metres, or else of new cells over its footprint."""
    with open_raster(section) as raster:
        own_crs = raster_crs(raster, section, warn)
        transform = raster.transform
        width = raster.width
        height = raster.height
    footprint = affine_transform(shapely.box(0, 0, width, height), transform.to_shapely())
    crs = working_crs(own_crs, np.array(footprint.bounds), section, warn)
    square = crs == own_crs.to_2d() and transform.is_rectilinear and math.isclose(abs(transform.a), abs(transform.e))
    if section.cell_size is None and not square:
        raise InputError(f"The cells of {section.label} are not squares in metres. Add cell_size under [landscape].")
    size = section.cell_size or abs(transform.a)
    if not square:
        footprint = reproject(footprint.segmentize(footprint.length / 400), own_crs, crs)
    check_memory(box_cells(footprint, size), bytes_per_cell, "landscape")
    # Cells start at the raster's corner, or each would blend the classes of four.
    corner = np.array(footprint.bounds)[[0, 3]] if square else np.zeros(2)
    grid = Grid.build(shapely.transform(footprint, lambda xy: xy - corner), crs, size)
    return replace(grid, water=footprint, west=grid.west + corner[0], north=grid.north + corner[1])


def read_dense_grid(scenario: schema.LatticeScenario, warn: Warn) -> DenseGrid:
    """Make the grid of a scenario's ``[landscape]``, which is a raster or polygons."""
    section = scenario.landscape
    if is_raster(section):
        return DenseGrid(_grid_of_raster(section, _bytes_per_cell(scenario), warn))
    if scenario.habitats:
        raise InputError(f"[[habitats]] needs a raster under [landscape], and {section.label} is not one.")
    if section.cell_size is None:
        raise InputError(f"{section.label} is not a raster, so it has no cells. Add cell_size under [landscape].")
    keys = {key: value for key, value in section if key in OutlineSection.model_fields}
    polygons = _Polygons.model_construct(**keys)
    return DenseGrid(grid_of_polygons(polygons, _bytes_per_cell(scenario), warn))


def _suitability(values: np.ndarray, section: schema.HabitatSection, label: str) -> np.ndarray:
    """Turn a raster's values into suitabilities from 0 to 1, by the classes of one of the ``[[habitats]]``."""
    if section.classes is None:
        wrong = (values < 0) | (values > 1)
        if wrong.any():
            raise InputError(
                f"{label} holds the value {values[wrong][0]:g}, but suitability runs from 0 to 1. If its values are "
                "kinds of land use, add classes under [[habitats]], such as classes = {1 = 0.5, 2 = 0}."
            )
        return values
    found, where = np.unique(values, return_inverse=True)
    fractional = found != found.round()
    if fractional.any():
        raise InputError(
            f"{label} holds the value {found[fractional][0]:g}, which is not a class. If it was resampled, "
            "do that again with nearest neighbour. If it holds suitability, remove classes under [[habitats]]."
        )
    unlisted = [f"{value:.0f}" for value in found if value not in section.classes]
    if section.other is None and unlisted:
        raise InputError(
            f"{label} holds classes that [[habitats]] leaves out: {', '.join(unlisted[:12])}. "
            "Add them to classes, or give other for all the rest."
        )
    return np.asarray(np.array([section.classes.get(value, section.other) for value in found])[where])


def read_habitats(scenario: schema.LatticeScenario, ground: DenseGrid, warn: Warn) -> dict[str, np.ndarray]:
    """Return a map of the suitability c, from 0 to 1, for each stage.

    Nothing lives where the raster has no data. Elsewhere the suitability is 1 unless the scenario gives another.
    """
    source = scenario.landscape
    inside = (ground.fraction > 0).astype(float)

    def read(section: schema.HabitatSection | None) -> np.ndarray:
        convert = np.ones_like if section is None else lambda values: _suitability(values, section, source.label)
        mean, covered = ground.raster(source, source.band, convert, warn)
        # A cell that sticks out of the raster already counts for less by its fraction.
        return np.asarray(mean * (covered / np.maximum(ground.fraction, 1e-9)).clip(0, 1) * inside)

    habitats: dict[str, np.ndarray] = {}
    for section in scenario.habitats:
        habitats |= dict.fromkeys(section.stages, read(section))
    rest = [stage for stage in scenario.stages if stage not in habitats]
    if rest:
        habitats |= dict.fromkeys(rest, read(None) if is_raster(source) else inside)
    return habitats


def read_land_use(scenario: schema.LatticeScenario, ground: DenseGrid) -> LandUse | None:
    """Map the classes that the scenario names or gives a suitability. Return None for no classes, or too many."""
    source = scenario.landscape
    classes = sorted({*source.names, *(number for section in scenario.habitats for number in section.classes or ())})
    if not (0 < len(classes) <= _MAX_CLASSES_DRAWN and is_raster(source)):
        return None
    commonest = np.zeros(ground.fraction.shape, np.uint8)
    largest = np.zeros(ground.fraction.shape)
    for index, number in enumerate(classes):
        share, _ = ground.raster(source, source.band, partial(_is_class, number), ignore_warning)
        commonest[share > largest] = index
        largest = np.maximum(share, largest)
    names = [source.names.get(number, f"class {number}") for number in classes]
    return LandUse(names, np.ma.masked_where(largest == 0, commonest))


def _is_class(number: int, values: np.ndarray) -> np.ndarray:
    return np.asarray(values == number, float)


def read_introduction(
    section: schema.IntroductionSection, ground: DenseGrid, habitat: np.ndarray, warn: Warn
) -> tuple[np.ndarray, np.ndarray]:
    """Return the cells that an introduction reaches, counted in reading order, and the density that each gains."""
    if section.density is None:
        xy = ground.points(section.points, section.at, "[[introductions]]", warn)
        places = ground.nearest_cells(xy, section.points.label if section.points else "[[introductions]]")
        cells, counts = np.unique(np.ravel_multi_index(places, ground.fraction.shape), return_counts=True)
        barren = int((habitat.flat[cells] == 0).sum())
        if barren:
            warn("no-effect", f"{barren} of the cells where {section.stage} is introduced have no habitat for it.")
        return cells, counts * (section.number or 0) / ground.area_m2.flat[cells]
    share = (habitat > 0).astype(float)
    if section.area is not None:
        share *= ground.array(ground.grid.share_inside(read_area(section.area, ground.crs, warn)))
    if not share.any():
        place = section.area.label if section.area else "The landscape"
        raise InputError(f"{place} holds no habitat for {section.stage}. Check its place, and [[habitats]].")
    cells = np.flatnonzero(share)
    return cells, section.density * share.flat[cells]
