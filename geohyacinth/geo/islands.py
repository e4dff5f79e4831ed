"""Islands that a file does not store as holes: as further outer rings, or as polygons on top of the water."""

import re

import numpy as np
import pandas as pd
import shapely

from geohyacinth.common import Warn, counted
from geohyacinth.geo.shapes import parts_of

_ISLAND = re.compile(
    r"\b((island|islet|isle|[iî]le|[iî]lot|isla|ilha)s?|eiland(je|en?)?|inseln?|isol[ae])\b"
    r"(?! (lake|bay|pond|dam|reservoir|lagoon)$)|^land$",
    re.IGNORECASE,
)


def _nesting(polygons: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Find each polygon that lies within a larger one. Return the indices of the outer ones, and of the inner."""
    outer, inner = shapely.STRtree(polygons).query(polygons, "covers")
    areas = shapely.area(polygons)
    smaller = areas[inner] < 0.999 * areas[outer]
    return outer[smaller], inner[smaller]


def by_nesting(shape: shapely.Geometry) -> shapely.Geometry | None:
    """Rebuild a shape so that a ring within a ring is an island, whatever order the rings are stored in.

    Returns:
        The rebuilt shape, or None if no outer ring lies where an island would.
    """
    rings, owner = shapely.get_rings(parts_of(shape, 2), return_index=True)
    if len(rings) < 2:
        return None
    areas = shapely.make_valid(shapely.polygons(rings), method="structure", keep_collapsed=False)
    outer, inner = _nesting(areas)
    depth = np.bincount(inner, minlength=len(areas))
    is_hole = np.diff(owner, prepend=-1) == 0
    if not (depth[~is_hole] % 2).any():
        return None
    # A hole that crosses the shore lies within no ring, but is an island all the same.
    on_the_shore = is_hole & (depth == 0) & ~np.isin(np.arange(len(areas)), outer)
    on_the_shore &= shapely.intersects(areas, shapely.union_all(areas[(depth == 0) & ~on_the_shore]))
    depth[on_the_shore] = 1
    water = shapely.Polygon()
    for level in range(depth.max() + 1):
        at_level = shapely.union_all(areas[depth == level])
        is_land = level % 2 == 1
        water = shapely.difference(water, at_level) if is_land else shapely.union(water, at_level)
    return water


def names_islands(text: str) -> bool:
    """Say whether some text has a word for an island, other than in a water's name such as "Island Lake"."""
    return bool(_ISLAND.search(text.replace("_", " ")))


def _filling_holes(shapes: np.ndarray) -> np.ndarray:
    """Return the indices, as (2, pairs), of each shape with a hole and of another that covers most of that hole."""
    parts, owner = shapely.get_parts(shapes, return_index=True)
    rings, part = shapely.get_rings(parts, return_index=True)
    is_hole = np.diff(part, prepend=-1) == 0
    holes = shapely.polygons(rings[is_hole]) if is_hole.any() else shapes[:0]
    owner = owner[part[is_hole]]
    hole, other = shapely.STRtree(shapes).query(shapely.point_on_surface(holes), "intersects")
    covered = shapely.area(shapely.intersection(holes[hole], shapes[other])) / shapely.area(holes[hole])
    return np.array([owner[hole], other])[:, (covered > 0.5) & (owner[hole] != other)]


def _mostly_on_another(shapes: np.ndarray, among: np.ndarray) -> np.ndarray:
    """Return the indices, as (2, pairs), of a shape and of a smaller one of ``among`` that lies mostly on it.

    An island by the shore may be drawn so that it sticks out of the water.
    """
    inner, outer = shapely.STRtree(shapes).query(shapes[among], "overlaps")
    inner = among[inner]
    areas = shapely.area(shapes)
    shared = shapely.area(shapely.intersection(shapes[inner], shapes[outer]))
    return np.array([outer, inner])[:, (shared > areas[inner] / 2) & (areas[inner] < areas[outer] / 2)]


def called_islands(attributes: pd.DataFrame) -> np.ndarray:
    """Say for each row whether any of its cells has a word for an island."""
    called = np.zeros(len(attributes), bool)
    for _, cells in attributes.items():
        if cells.dtype.kind == "O":
            called |= np.array([isinstance(cell, str) and names_islands(cell) for cell in cells], bool)
    return called


def less_islands(shapes: np.ndarray, attributes: pd.DataFrame, label: str, warn: Warn) -> np.ndarray:
    """Cut out of the water the polygons that lie on it and are called islands.

    A polygon that lies on another but is not called an island stays water, with a warning.

    Args:
        shapes: The valid shape of each feature.
        attributes: The columns of each feature.
        label: The file's name, for the warnings.
        warn: Takes the warnings.

    Returns:
        A shape for each feature. Those of the islands are empty.
    """
    areal = np.flatnonzero(shapely.get_dimensions(shapes) == 2)
    if len(areal) < 2:
        return shapes
    polygons = shapes[areal]
    called = called_islands(attributes.iloc[areal])
    pairs = _filling_holes(polygons), _mostly_on_another(polygons, np.flatnonzero(called))
    outer, inner = areal[np.hstack([np.array(_nesting(polygons)), *pairs])]
    within = np.unique(inner)
    shapes = shapes.copy()
    islands = np.intersect1d(within, areal[called])
    for water in np.setdiff1d(outer[np.isin(inner, islands)], islands):
        its_islands = np.intersect1d(inner[outer == water], islands)
        shapes[water] = shapes[water].difference(shapely.union_all(shapes[its_islands]))
    if len(islands):
        shapes[islands] = shapely.Polygon()
        warn("assumed", f"{label} has {counted(len(islands), 'island')} drawn on top of the water, taken as land.")
    count = len(within) - len(islands)
    if count:
        warn(
            "suspect",
            f"{label} has {counted(count, 'polygon')} wholly within another or over its island, taken as water. "
            'For an island, write "island" in its name or any other column, or cut it out in QGIS.',
        )
    return shapes
