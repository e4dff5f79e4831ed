"""A map on which every release point carries its name."""

import math
from collections.abc import Mapping
from itertools import product

import geopandas
import numpy as np
import shapely
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.patches import Rectangle
from matplotlib.patheffects import withStroke
from scipy.cluster.hierarchy import fclusterdata

from geohyacinth.plotting.figures import NotebookFigure
from geohyacinth.plotting.map_elements import add_scale_and_north, draw_site, frame_map
from geohyacinth.plotting.map_extent import Bounds, fitted, padded
from geohyacinth.plotting.style import INK

_FONT_SIZE = 8
_DISTANCES = (4, 17, 30, 43)
"""The distances to try from a place to the edge of its name, in typographic points."""
_DIRECTIONS = np.exp(1j * np.radians([90, 270, 0, 180, 45, 135, 225, 315]))
_MAX_NAMED = 600
_CROWDED = 0.012
"""Points within this share of the map's extent of each other run together, and get a close-up."""
_WIDEST_CLOSE_UP = 0.3
_MAX_CLOSE_UPS = 6
_LEAST_MARGIN_M = 25
_HALO = [withStroke(linewidth=2.2, foreground="white")]


def _name_places(axes: Axes, places_by_name: Mapping[str, np.ndarray]) -> None:
    """Write each name where it hides no place and no other name.

    Each name tries eight directions at each of four distances, and takes the first spot that is free. Places and names
    are boxes, measured in typographic points. A note counts the names that find no room.
    """
    if not places_by_name:
        return
    names = list(places_by_name)
    xy = np.array(list(places_by_name.values()))
    axes.apply_aspect()
    per_pixel = 72 / axes.figure.dpi
    places = axes.transData.transform(xy) * per_pixel
    low, high = axes.bbox.get_points() * per_pixel
    centres = list(places)
    halves = [np.full(2, 2.5)] * len(places)
    named = 0
    for index in range(0, len(names), math.ceil(len(names) / _MAX_NAMED)):
        half = np.array([0.33 * len(names[index]), 0.55]) * _FONT_SIZE
        taken = np.array(centres)
        room = np.array(halves) + half
        # Further rings are turned, so that a leader does not run through the name before it.
        for (ring, distance), direction in product(enumerate(_DISTANCES), _DIRECTIONS):
            direction *= np.exp(0.45j * ring)
            offset = np.array([direction.real, direction.imag]) * (distance + half)
            centre = places[index] + offset
            inside = ((centre - half > low) & (centre + half < high)).all()
            if inside and not (np.abs(taken - centre) < room).all(axis=1).any():
                leader = {"arrowstyle": "-", "lw": 0.5, "color": INK, "shrinkA": 0, "shrinkB": 2}
                text = axes.annotate(
                    names[index],
                    xy[index],
                    offset,
                    textcoords="offset points",
                    arrowprops=leader if distance > _DISTANCES[0] else None,
                )
                text.set(ha="center", va="center", size=_FONT_SIZE, zorder=5, path_effects=_HALO, in_layout=False)
                centres.append(centre)
                halves.append(half)
                named += 1
                break
    if named < len(names):
        note = f"{len(names) - named:,} names find no room"
        axes.annotate(note, (0.5, 0.97), xycoords="axes fraction", ha="center", va="top", path_effects=_HALO)


def _aspect(axes: Axes) -> float:
    box = axes.get_position(original=True)
    (width, height) = axes.figure.bbox.size
    return float(box.height * height / (box.width * width))


def _crowds(xy: np.ndarray, whole: Bounds) -> list[np.ndarray]:
    """Return the rows of each group of points that needs a close-up; or no groups, if close-ups would not help."""
    if not 2 <= len(xy) <= _MAX_NAMED:
        return []
    extent = max(whole[2] - whole[0], whole[3] - whole[1])
    group = fclusterdata(xy, _CROWDED * extent, "distance", method="single")
    groups = [np.flatnonzero(group == number) for number in dict.fromkeys(group)]
    crowds = [rows for rows in groups if len(rows) > 1]
    too_wide = any(np.ptp(xy[rows], axis=0).max() > _WIDEST_CLOSE_UP * extent for rows in crowds)
    return [] if too_wide or len(crowds) > _MAX_CLOSE_UPS else crowds


def _panels(axes: Axes, close_ups: int) -> list[Axes]:
    """Replace the axes with a panel for the whole map, and a grid of panels for close-ups beside it."""
    axes.set_axis_off()
    rows = 1 if close_ups == 1 else 2
    columns = math.ceil(close_ups / rows)
    width = 0.6 / columns
    height = 1 / rows
    cells = (divmod(index, columns) for index in range(close_ups))
    boxes = [(0.41 + column * width, 1 - (row + 1) * height, width - 0.01, height - 0.01) for row, column in cells]
    return [axes.inset_axes(box) for box in ((0, 0, 0.4, 0.99), *boxes)]


def _draw_close_up(axes: Axes, shapes: Mapping[str, shapely.Geometry], places: Mapping[str, np.ndarray]) -> Bounds:
    """Draw a map around some named places, and return its bounds."""
    xy = np.array(list(places.values()))
    margin = max(0.3 * np.ptp(xy, axis=0).max(), _LEAST_MARGIN_M)
    (west, south) = xy.min(axis=0) - margin
    (east, north) = xy.max(axis=0) + margin
    bounds = fitted((west, south, east, north), _aspect(axes))
    frame_map(axes, bounds)
    draw_site(axes, shapes)
    add_scale_and_north(axes, shapes["water"], arrow=False)
    _name_places(axes, places)
    return bounds


def draw_numbered_map(
    axes: Axes,
    shapes: Mapping[str, shapely.Geometry],
    points: geopandas.GeoDataFrame,
    waters: Mapping[str, shapely.Geometry] = {},
) -> list[Artist]:
    """Draw a map with the name of each release point, and close-ups where the points crowd.

    Names are placed by the room on the page, so this fixes the figure's layout. Draw it last.

    Args:
        axes: Where to draw.
        shapes: The ``water``, and any shapes that ``style.MARKS`` names.
        points: The release points, each with a ``name``.
        waters: Separate waters to label, by their names.

    Returns:
        The handles for a legend.
    """
    xy = shapely.get_coordinates(points.geometry.to_numpy())
    shapes = {**shapes, "release_points": shapely.MultiPoint(xy)}
    whole = padded(shapes["water"].bounds)
    axes.set(xticks=[], yticks=[])
    figure = axes.figure.figure
    figure.draw_without_rendering()
    figure.set_layout_engine("none")
    names = points["name"].to_numpy()
    crowds = _crowds(xy, whole)
    overview, *close_ups = _panels(axes, len(crowds)) if crowds else [axes]
    frame_map(overview, fitted(whole, _aspect(overview)))
    handles = draw_site(overview, shapes)
    add_scale_and_north(overview, shapes["water"], points.crs)
    places = dict(zip(names, xy, strict=True))
    for panel, rows in zip(close_ups, crowds, strict=True):
        west, south, east, north = _draw_close_up(panel, shapes, {name: places.pop(name) for name in names[rows]})
        overview.add_artist(Rectangle((west, south), east - west, north - south, fill=False, ec=INK, zorder=3.5))
        places[f"{names[rows[0]]} … {names[rows[-1]]}"] = xy[rows].mean(axis=0)
    places |= {name: np.array(water.representative_point().coords[0]) for name, water in waters.items()}
    _name_places(overview, places)
    return handles


def numbered_map(
    shapes: Mapping[str, shapely.Geometry],
    points: geopandas.GeoDataFrame,
    inches: tuple[float, float],
    waters: Mapping[str, shapely.Geometry] = {},
) -> Figure:
    """Return ``draw_numbered_map`` as a figure with a legend. ``inches`` are its width and its greatest height."""
    west, south, east, north = padded(shapes["water"].bounds)
    height = float(np.clip(inches[0] * (north - south) / (east - west) + 0.3, min(3, inches[1]), inches[1]))
    figure = NotebookFigure(figsize=(inches[0], height))
    legend_share = 0.3 / height
    axes = figure.add_axes((0.005, legend_share, 0.99, 0.995 - legend_share))
    handles = draw_numbered_map(axes, shapes, points, waters)
    if handles:
        figure.legend(handles=handles, loc="lower center", ncols=4, frameon=False, fontsize=9, borderaxespad=0)
    return figure
