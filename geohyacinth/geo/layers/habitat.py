"""A parameter that varies over the water, from a raster or from zones."""

import geopandas
import numpy as np
import pandas as pd

from geohyacinth.biology.parameters import TABLE
from geohyacinth.common import InputError, Warn, did_you_mean
from geohyacinth.geo.grid import Grid
from geohyacinth.geo.merging import merged
from geohyacinth.geo.read.raster_files import is_raster
from geohyacinth.geo.read.rasters import PartialField, read_raster
from geohyacinth.geo.read.selection import attributes, find_column
from geohyacinth.geo.read.vectors import read_features, valid_shapes
from geohyacinth.geo.shapes import parts_of
from geohyacinth.scenario.sections.environment import HabitatLayer


def _possible(values: np.ndarray, name: str, label: str) -> np.ndarray:
    """Return the values, or raise an InputError if any is outside the range of the parameter ``name``."""
    row = TABLE[name]
    wrong = ~((values >= 0) & (values <= row.most))
    if wrong.any():
        raise InputError(
            f"{label} gives {name} as {values[wrong][0]:g}. It must be a number from 0 to {row.most:g} "
            f"({row.unit}). Correct the values, or mark that one as no-data."
        )
    return values


def _column_of_values(features: geopandas.GeoDataFrame, source: HabitatLayer, name: str) -> np.ndarray:
    """Read each zone's value from the column that the user named, or else from the one named as the parameter."""
    wanted = source.column or name
    column = find_column(features, wanted)
    if not column:
        columns = [str(known) for known in attributes(features).columns]
        raise InputError(
            f"{source.label} has no column {wanted}. Under [habitat.{name}], give one value for all its "
            f"polygons, or name their column. {did_you_mean(wanted, columns) if columns else ''}".strip()
        )
    return np.asarray(pd.to_numeric(features[column], errors="coerce").to_numpy(float))


def _zones(source: HabitatLayer, name: str, grid: Grid, warn: Warn) -> PartialField:
    """Lay polygons with values onto the grid. A cell in several zones gets their mean by area."""
    features = read_features(source, warn, "Polygon", grid.crs)
    shapes = valid_shapes(features, grid.crs, source.label, warn)
    if not len(parts_of(shapes, 2)):
        raise InputError(f"{source.label} holds no polygons. Draw the zones as polygons, or give a raster.")
    if source.value is not None:
        values = np.full(len(features), source.value)
    else:
        values = _column_of_values(features, source, name)
    weighted = grid.mesh.constant(0)
    covered = grid.mesh.constant(0)
    for value in np.unique(_possible(values, name, source.label)):
        share = grid.share_inside(merged(parts_of(shapes[values == value], 2)))
        weighted = weighted.combine(share, lambda total, part, value=value: total + part * value)  # type: ignore[misc]
        covered = covered.combine(share, np.add)
    if grid.mesh.total(covered.map(lambda share: (share - 1).clip(0))) > max(1, 1e-4 * grid.mesh.area_m2):
        raise InputError(f"Zones with different values overlap in {source.label}. Cut the overlap out of one.")
    return PartialField(
        weighted.combine(covered, lambda total, share: total / np.maximum(share, 1)),
        covered.map(lambda share: share.clip(0, 1)),
    )


def read_habitat(source: HabitatLayer, name: str, grid: Grid, warn: Warn) -> PartialField:
    """Read a map of one parameter, and average it onto the grid.

    Args:
        source: A raster, or polygons with values.
        name: The parameter: ``nutrient_factor``, or ``carrying_capacity`` in kg/m².
        grid: The water.
        warn: Is told if the map leaves some of the water out.

    Raises:
        InputError: If a value is impossible, zones overlap, or the map misses the water.
    """
    if not is_raster(source):
        values = _zones(source, name, grid, warn)
    elif source.column is not None or source.value is not None:
        raise InputError(f"{source.label} is a raster and gives its own values. Remove column and value.")
    else:
        values = read_raster(source, grid, source.band, lambda cells: _possible(cells, name, source.label), warn=warn)
    covered = grid.mesh.total(values.covered) / grid.mesh.area_m2
    if covered == 0:
        raise InputError(f"{source.label} covers none of the water. Check its place and coordinate system.")
    if covered < 0.999:
        warn("filled", f"{source.label} covers {covered:.1%} of the water; the rest has the {name} of [parameters].")
    return values
