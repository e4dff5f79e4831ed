"""Maps and charts as SVG that stretches to any screen, with their words in HTML so that those stay legible."""

import datetime
from collections.abc import Callable, Iterable
from typing import Any

import numpy as np
import shapely
from PIL import Image

from geohyacinth.analysis.frames import frames_of, map_dates
from geohyacinth.analysis.phrases import is_drifting, percent_text, rough_mass_text
from geohyacinth.common import Progress, date_text
from geohyacinth.geo.crs.systems import north_bearing
from geohyacinth.geo.shapes import parts_of
from geohyacinth.plotting.chart_data import Chart, Curve
from geohyacinth.plotting.close_ups import views_of
from geohyacinth.plotting.map_extent import emptiest_corners, scale_length
from geohyacinth.plotting.map_views import View
from geohyacinth.plotting.style import MARKS, Scale, scale_of
from geohyacinth.report.templating import png_address
from geohyacinth.storage.result_file import StoredRun

_UNITS = 1000
"""The width of every drawing, in its own coordinates."""
_SHADES = 48
_MAP_PIXELS = 900
_CLOSE_UP_PIXELS = 360
_MAX_FRAMES = 61
_MAX_PICTURE_BYTES = 3_500_000


def _pairs(xy: Iterable[np.ndarray], joint: str = " ") -> str:
    """Write points as the coordinates of an SVG path."""
    return joint.join(f"{x:.5g} {y:.5g}" for x, y in np.round(np.asarray(xy), 1).tolist())


def _path(shape: shapely.Geometry, place: Callable[[np.ndarray], np.ndarray]) -> str:
    """Write a shape as an SVG path. ``place`` turns its metres into the drawing's coordinates."""
    shape = shapely.transform(shape, place)
    points = parts_of(shape, 0)
    if len(points):  # a dot is a very short line with round ends, so that it keeps its size
        return "M" + _pairs(np.unique(shapely.get_coordinates(points).round(1), axis=0), "h.01M") + "h.01"
    rings = "".join(f"M{_pairs(shapely.get_coordinates(ring))}Z" for ring in shapely.get_rings(parts_of(shape, 2)))
    return rings + "".join(f"M{_pairs(shapely.get_coordinates(line))}" for line in parts_of(shape, 1))


def _picture(values: np.ndarray, scale: Scale, pixels: int) -> str:
    """Return a field as a PNG address, about ``pixels`` wide, in few colours to keep the report small."""
    zoom = pixels // max(values.shape)
    if zoom > 1:  # smoothing the values, and not their colours, gives a clean edge to open water
        size = zoom * values.shape[1], zoom * values.shape[0]
        values = np.asarray(Image.fromarray(values).resize(size, Image.Resampling.BILINEAR))
    low = scale.colours["norm"].vmin
    high = scale.colours["norm"].vmax
    along_ramp = np.clip((values - low) / (high - low), 0, 1)
    shade = np.where(values < low, 0, 1 + np.rint(along_ramp * (_SHADES - 1)))  # shade 0 is open water
    picture = Image.fromarray(shade.astype(np.uint8))
    picture.putpalette(scale.colours["cmap"](np.r_[-1, np.linspace(0, 1, _SHADES)], bytes=True)[:, :3].tobytes())
    return png_address(picture)


def _view_drawing(result: StoredRun, view: View, close_ups: list[View]) -> dict[str, Any]:
    """Return what the template needs to draw one view: its shapes, close-ups, scale bar and north arrow."""
    west, south, east, north = view.bounds
    per_metre = _UNITS / (east - west)

    def box(bounds: tuple[float, ...]) -> dict[str, float]:
        edges = bounds[0] - west, north - bounds[3], bounds[2] - bounds[0], bounds[3] - bounds[1]
        return dict(zip(("x", "y", "width", "height"), (round(e * per_metre, 2) for e in edges), strict=True))

    metres, label = scale_length(east - west)
    bar_left, arrow_left = emptiest_corners(view.bounds, view.shapes["water"])
    return {
        "name": view.name,
        "height": round((north - south) * per_metre, 2),
        "wide": east - west > 1000,
        "paths": {
            name: _path(shape, lambda xy: (xy - (west, north)) * (per_metre, -per_metre))
            for name, shape in view.shapes.items()
            if name == "water" or not shape.is_empty
        },
        "crowded": shapely.get_num_geometries(view.shapes["release_points"]) > 60,
        "image": box(view.cells),
        "close_ups": {close_up.name: box(close_up.bounds) for close_up in close_ups},
        "bar": {"percent": round(100 * metres / (east - west), 3), "label": label, "left": bar_left},
        "arrow": {"turn": round(north_bearing(result.crs, west, south), 1), "left": arrow_left},
    }


def _readout(result: StoredRun, date: datetime.date) -> dict[str, Any]:
    """Return the words beside the slider on one date, and how far ``along`` the run that is, in per cent."""
    summary = result.summary
    percent = percent_text(summary)
    day = (date - datetime.date.fromisoformat(summary["start"])).days
    kg = result.daily["total_biomass"].iloc[day]
    return {
        "date": date_text(date),
        "along": 100 * day / summary["days"],
        "weed": rough_mass_text(kg) if is_drifting(summary) else percent(100 * kg / summary["start_biomass_kg"]),
        "cover": percent(100 * result.daily["cover_area"].iloc[day] / summary["water_area_m2"]),
    }


def map_drawings(result: StoredRun, progress: Progress) -> dict[str, Any]:
    """Return what the report's template needs to draw the maps.

    Returns:
        The ``views`` of the whole water and its close-ups; the ``stops`` of the slider, each with a picture of each
        view; the number of maps ``stored`` in the result; the colour ``scale``; and the ``marks`` for the key.
    """
    views = views_of(result, "biomass", pixels=_MAP_PIXELS)
    scale = scale_of(result, "biomass")
    frames = frames_of(result, None, _MAX_FRAMES)
    dates = map_dates(result)
    stops: list[dict[str, Any]] = []
    for frame, whole, *close_ups in zip(frames, *(view.read(frames) for view in views), strict=True):
        progress("Drawing the maps", len(stops) / len(frames))
        pictures = [_picture(whole, scale, _MAP_PIXELS)]
        pictures += [_picture(values, scale, _CLOSE_UP_PIXELS) for values in close_ups]
        stops.append(_readout(result, dates[frame]) | {"pictures": pictures})
    size = sum(len(picture) for stop in stops for picture in stop["pictures"])
    kept = min(len(stops), max(2, len(stops) * _MAX_PICTURE_BYTES // size))
    drawings = [_view_drawing(result, view, [] if view.name else views[1:]) for view in views]
    return {
        "views": drawings,
        "stops": [stops[round(index)] for index in np.linspace(0, len(stops) - 1, kept)],
        "stored": len(dates),
        "scale": scale,
        "marks": {name: mark for name, mark in MARKS.items() if name in drawings[0]["paths"]},
    }


def _curve_path(curve: Curve, low: float, high: float) -> str:
    values = curve.values
    xy = np.c_[np.linspace(0, _UNITS, len(values)), _UNITS * (high - values) / (high - low)]
    if curve.kind == "bars":
        return "".join(f"M{_pairs([top])}V{_UNITS}" for top in xy[values > 0])
    if curve.kind == "steps":
        xy = np.c_[xy[:, 0].repeat(2)[1:], xy[:, 1].repeat(2)[:-1]]
    return f"M{_pairs(shapely.get_coordinates(shapely.LineString(xy).simplify(0.5, preserve_topology=False)))}"


def chart_drawing(chart: Chart) -> dict[str, Any]:
    """Return a chart with the SVG path of each curve, and how far down each tick stands, in per cent."""
    low, high = chart.ticks[[0, -1]]
    return {
        "chart": chart,
        "paths": [(curve, _curve_path(curve, low, high)) for curve in chart.curves],
        "ticks": [(tick, round(100 * (high - tick) / (high - low), 2)) for tick in chart.ticks],
    }
