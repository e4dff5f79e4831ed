"""What every map is drawn with: the site, a field, a scale bar and a north arrow."""

import math
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
import shapely
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.lines import Line2D
from matplotlib.patches import PathPatch
from matplotlib.path import Path
from matplotlib.patheffects import withStroke
from matplotlib.transforms import Affine2D, ScaledTranslation
from pyproj import CRS

from geohyacinth.geo.crs.systems import north_bearing
from geohyacinth.geo.shapes import parts_of
from geohyacinth.plotting.map_extent import emptiest_corners, is_dry, padded, scale_length
from geohyacinth.plotting.style import INK, LAND, MARKS, OPEN_WATER

_HALO = [withStroke(linewidth=2.5, foreground="white")]
_ON_THE_WATER = ("booms", "inflow", "outflow")
"""The lines that are drawn over the water. The others follow the shore, and are drawn beneath it."""
_DASHES = {"treated": "--", "flooded": "-.", "seed_bank": ":"}


def path_of(geometry: shapely.Geometry) -> Path:
    """Return a Matplotlib path of a geometry's polygons with their holes, or else of its lines."""
    polygons = parts_of(geometry, 2)
    if len(polygons):
        rings = shapely.get_rings(shapely.orient_polygons(polygons))
        return Path.make_compound_path(*(Path(shapely.get_coordinates(ring), closed=True) for ring in rings))
    return Path.make_compound_path(*(Path(shapely.get_coordinates(line)) for line in parts_of(geometry, 1)))


def frame_map(axes: Axes, bounds: Sequence[float]) -> None:
    """Make axes show these west, south, east and north edges, true to shape, on a ground of land."""
    axes.set(xlim=bounds[::2], ylim=bounds[1::2], xticks=[], yticks=[], aspect="equal", facecolor=LAND)
    axes.spines[:].set_color("#c9c5ba")


def draw_site(axes: Axes, shapes: Mapping[str, shapely.Geometry], *, small: bool = False) -> list[Artist]:
    """Draw the water and its marks. Add a field afterwards with ``draw_field``.

    The shore is stroked beneath the water, so that it never hides a narrow river.

    Args:
        axes: Axes that ``frame_map`` has set up.
        shapes: The ``water``, and any shapes that ``MARKS`` names.
        small: Whether to thin the lines, for one of many small maps.

    Returns:
        The handles for a legend.
    """
    scale = 0.6 if small else 1.0
    water = path_of(shapes["water"])
    # add_artist, because add_patch walks every vertex in Python to find limits that are already set.
    axes.add_artist(PathPatch(water, fill=False, ec=INK, lw=1.1 * scale, joinstyle="round", zorder=1))
    axes.add_artist(PathPatch(water, fc=OPEN_WATER, lw=0, zorder=1.5))
    handles: list[Artist] = []
    for name, (label, colour) in MARKS.items():
        shape = shapes.get(name)
        if shape is None or shape.is_empty:
            continue
        style: dict[str, Any]
        if name == "release_points":
            xy = shapely.get_coordinates(shape)
            size = scale * np.clip(45 / math.sqrt(max(_visible(axes, xy), 1)), 2, 6)
            style = {"ls": "", "marker": "o", "ms": size, "mec": "white", "mew": size / 9, "color": colour}
            axes.add_artist(Line2D(xy[:, 0], xy[:, 1], zorder=4, **style))
            style["ms"] = 6
            handles.append(Line2D([], [], label=label, **style))
        elif shapely.get_dimensions(shape) == 1:
            usual_width = 4.5 if np.ptp(axes.get_xlim()) < 1000 else 2.4
            width = scale * (7 if name == "open_ends" else usual_width)
            style = {"ec": colour, "lw": width, "joinstyle": "round", "capstyle": "butt"}
            axes.add_artist(PathPatch(path_of(shape), fill=False, zorder=3 if name in _ON_THE_WATER else 0.9, **style))
            handles.append(Line2D([], [], color=colour, lw=3, label=label))
        else:
            style = {"lw": 1.2 * scale, "ls": _DASHES[name], "color": colour, "path_effects": [] if small else _HALO}
            axes.add_artist(PathPatch(path_of(shape), fill=False, zorder=3, **style))
            handles.append(Line2D([], [], label=label, **style))
    return handles


def _visible(axes: Axes, xy: np.ndarray) -> int:
    """Count the points that lie within the axes' limits."""
    low, high = axes.viewLim.get_points()
    return int(((xy >= low) & (xy <= high)).all(axis=1).sum())


def draw_field(axes: Axes, values: Any, bounds: Sequence[float], water: shapely.Geometry, **colours: Any) -> Any:
    """Draw a field's cells, cut off at the shoreline, and return the image.

    Args:
        axes: The map.
        values: The cells, with the north row first.
        bounds: The west, south, east and north edges of the cells.
        water: The polygons to which the image is cut.
        **colours: Passed on to Matplotlib's ``imshow``.
    """
    limits = axes.axis()
    extent = (bounds[0], bounds[2], bounds[1], bounds[3])
    colours.setdefault("interpolation", "nearest")
    image = axes.imshow(values, extent=extent, zorder=2, **colours)
    image.set_clip_path(path_of(water), axes.transData)
    axes.axis(limits)
    return image


def _corner(axes: Any, x: float, y: float) -> Any:
    """Return a transform from typographic points that are measured from the axes' corner (x, y), each 0 or 1."""
    return Affine2D().scale(1 / 72) + axes.figure.dpi_scale_trans + ScaledTranslation(x, y, axes.transAxes)


def scale_bar(axes: Axes, *, left: bool = True, top: bool = False) -> None:
    """Draw a bar of a round length in the corner that ``left`` and ``top`` choose. Set the map's limits first."""
    west, east = axes.get_xlim()
    metres, label = scale_length(east - west)
    start = west + 0.04 * (east - west) if left else east - 0.04 * (east - west) - metres
    lifted = axes.get_xaxis_transform() + ScaledTranslation(0, (-20 if top else 7) / 72, axes.figure.dpi_scale_trans)
    style: dict[str, Any] = {"color": INK, "zorder": 6, "transform": lifted}
    halo = [withStroke(linewidth=4.2, foreground=LAND)]
    axes.add_artist(
        Line2D([start, start + metres], [int(top)] * 2, lw=2.2, solid_capstyle="butt", path_effects=halo, **style)
    )
    style["transform"] = lifted + ScaledTranslation(0, 4 / 72, axes.figure.dpi_scale_trans)
    plate = {"boxstyle": "round,pad=0.12", "fc": LAND, "lw": 0}
    axes.text(start + metres / 2, int(top), label, ha="center", va="bottom", size=8.5, bbox=plate, **style)


def north_arrow(axes: Axes, crs: CRS | None = None, *, left: bool = False) -> None:
    """Draw an arrow to true north in an upper corner. Without ``crs`` it points straight up."""
    bearing = 0 if crs is None else north_bearing(crs, float(np.mean(axes.get_xlim())), float(np.mean(axes.get_ylim())))
    turn = Affine2D().rotate_deg(-bearing).translate(18 if left else -18, -22)
    place = turn + _corner(axes, 0 if left else 1, 1)
    needle = Path([(0, 5), (4.5, -11), (0, -7.5), (-4.5, -11), (0, 5)], closed=True)
    axes.add_artist(PathPatch(needle, fc=INK, lw=0, transform=place, zorder=6, path_effects=_HALO))
    axes.text(0, 11, "N", ha="center", va="center", size=9, color=INK, transform=place, zorder=6, path_effects=_HALO)


def add_scale_and_north(axes: Axes, water: shapely.Geometry, crs: CRS | None = None, *, arrow: bool = True) -> None:
    """Draw a scale bar and, unless ``arrow`` is false, a north arrow, each in the corner where it hides less water."""
    west, east, south, north = axes.axis()
    bounds = west, south, east, north
    bar_left, arrow_left = emptiest_corners(bounds, water)
    # A close-up may have water all along its foot. Having no arrow, it can take the bar at its top right instead.
    is_foot_wet = not is_dry(bounds, water, left=bar_left, top=False)
    if not arrow and is_foot_wet and is_dry(bounds, water, left=False, top=True):
        scale_bar(axes, left=False, top=True)
    else:
        scale_bar(axes, left=bar_left)
    if arrow:
        north_arrow(axes, crs, left=arrow_left)


def draw_plan(axes: Axes, shapes: Mapping[str, shapely.Geometry], crs: CRS | None) -> list[Artist]:
    """Draw a whole map of the water and its marks, and return the handles for a legend."""
    frame_map(axes, padded(shapes["water"].bounds))
    handles = draw_site(axes, shapes)
    add_scale_and_north(axes, shapes["water"], crs)
    return handles
