"""A map on which every release point carries its name."""

from collections.abc import Mapping, Sequence
from itertools import product

import geopandas
import numpy as np
import shapely
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.patches import Rectangle
from matplotlib.patheffects import withStroke

from geohyacinth.plotting.figures import NotebookFigure
from geohyacinth.plotting.map_elements import add_scale_and_north, draw_site, frame_map
from geohyacinth.plotting.map_extent import Bounds, fitted, padded
from geohyacinth.plotting.style import INK

_FONT_SIZE = 8
_DISTANCES = (4, 15, 26, 37)
"""From a point to the edge of its name, in typographic points: the nearest that is free."""
_DIRECTIONS = np.exp(1j * np.radians([90, 270, 0, 180, 45, 135, 225, 315]))
_MAX_NAMED = 600
_CLOSE_UP_BELOW = 0.3
"""Points that span less of the map than this get a close-up."""
_LEAST_CLOSE_UP_M = 60
_HALO = [withStroke(linewidth=2.2, foreground="white")]


def _name_points(axes: Axes, names: Sequence[str], xy: np.ndarray) -> int:
    """Write each name where it hides no point and no other name. Returns how many found no room."""
    per_pixel = 72 / axes.figure.dpi
    places = axes.transData.transform(xy) * per_pixel
    low, high = axes.bbox.get_points() * per_pixel
    centres, halves = list(places), [np.full(2, 2.5)] * len(places)
    named = 0
    for index in range(0, len(names), -(-len(names) // _MAX_NAMED)):
        half = np.array([0.33 * len(names[index]), 0.55]) * _FONT_SIZE
        taken, room = np.array(centres), np.array(halves) + half
        for distance, direction in product(_DISTANCES, _DIRECTIONS):
            offset = np.array([direction.real, direction.imag]) * (distance + half)
            centre = places[index] + offset
            inside = ((centre - half > low) & (centre + half < high)).all()
            if inside and not (np.abs(taken - centre) < room).all(axis=1).any():
                leader = {"arrowstyle": "-", "lw": 0.5, "color": INK, "shrinkA": 0, "shrinkB": 2}
                text = axes.annotate(
                    *(names[index], xy[index], offset),
                    textcoords="offset points",
                    arrowprops=leader if distance > _DISTANCES[0] else None,
                )
                text.set(ha="center", va="center", size=_FONT_SIZE, zorder=5, path_effects=_HALO, in_layout=False)
                centres.append(centre)
                halves.append(half)
                named += 1
                break
    return len(names) - named


def _aspect(axes: Axes) -> float:
    box, (width, height) = axes.get_position(original=True), axes.figure.bbox.size
    return float(box.height * height / (box.width * width))


def _close_up(points: geopandas.GeoDataFrame, whole: Bounds) -> Bounds | None:
    if len(points) < 2:
        return None
    west, south, east, north = points.total_bounds
    span = max(east - west, north - south, _LEAST_CLOSE_UP_M)
    if span > _CLOSE_UP_BELOW * max(whole[2] - whole[0], whole[3] - whole[1]):
        return None
    return west - 0.25 * span, south - 0.25 * span, east + 0.25 * span, north + 0.25 * span


def draw_numbered_map(
    axes: Axes,
    shapes: Mapping[str, shapely.Geometry],
    points: geopandas.GeoDataFrame,
    waters: Mapping[str, shapely.Geometry] = {},
) -> list[Artist]:
    """``points`` have a ``name``, and ``waters`` are labelled by theirs. Returns the handles for a legend.

    Names are placed by the room on the page, so draw this last: it fixes the figure's layout.
    """
    xy = shapely.get_coordinates(points.geometry.to_numpy())
    shapes = {**shapes, "release_points": shapely.MultiPoint(xy)}
    whole = padded(shapes["water"].bounds)
    axes.set(xticks=[], yticks=[])
    figure = axes.figure.figure
    figure.draw_without_rendering()
    figure.set_layout_engine("none")
    overview = axes
    if close_up := _close_up(points, whole):
        axes.set_axis_off()
        overview, axes = axes.inset_axes((0, 0, 0.34, 1)), axes.inset_axes((0.36, 0, 0.64, 1))
        close_up = fitted(close_up, _aspect(axes))
        frame_map(overview, whole)
        draw_site(overview, shapes, small=True)
        west, south, east, north = close_up
        overview.add_artist(Rectangle((west, south), east - west, north - south, fill=False, ec=INK, zorder=5))
        add_scale_and_north(overview, shapes["water"], arrow=False)
    frame_map(axes, close_up or fitted(whole, _aspect(axes)))
    handles = draw_site(axes, shapes)
    add_scale_and_north(axes, shapes["water"], points.crs)
    for name, water in waters.items():
        place = water.representative_point().coords[0]
        overview.annotate(name, place, (0, 3), textcoords="offset points", weight="bold", path_effects=_HALO, zorder=5)
    axes.apply_aspect()
    if len(xy) and (unnamed := _name_points(axes, list(points["name"]), xy)):
        axes.annotate(f"{unnamed:,} names find no room", (0.5, 0.97), xycoords="axes fraction", ha="center", va="top")
    return handles


def numbered_map(
    shapes: Mapping[str, shapely.Geometry],
    points: geopandas.GeoDataFrame,
    inches: tuple[float, float],
    waters: Mapping[str, shapely.Geometry] = {},
) -> Figure:
    """A figure of this width, and at most this height."""
    west, south, east, north = padded(shapes["water"].bounds)
    height = float(np.clip(inches[0] * (north - south) / (east - west) + 0.3, min(3, inches[1]), inches[1]))
    figure = NotebookFigure(figsize=(inches[0], height))
    legend_share = 0.3 / height
    axes = figure.add_axes((0.005, legend_share, 0.99, 0.995 - legend_share))
    if handles := draw_numbered_map(axes, shapes, points, waters):
        figure.legend(handles=handles, loc="lower center", ncols=4, frameon=False, fontsize=9, borderaxespad=0)
    return figure
