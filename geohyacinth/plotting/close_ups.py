"""Finding the places worth a closer look. On a big lake, control acts in patches tens of metres wide."""

from collections.abc import Iterator
from itertools import chain, islice
from weakref import WeakKeyDictionary

import numpy as np
import shapely
from scipy import ndimage

from geohyacinth.analysis.frames import frames_of
from geohyacinth.analysis.summary_text import is_drifting
from geohyacinth.plotting.map_extent import Bounds, fitted, padded
from geohyacinth.plotting.map_views import View
from geohyacinth.storage.result_file import StoredRun

MAX_CLOSE_UPS = 4
_WHOLE_IS_ENOUGH_M = 500
_FOUND: WeakKeyDictionary[StoredRun, list[Bounds]] = WeakKeyDictionary()
"""Finding a result's close-ups reads its maps, so it is done once."""
_NARROWEST_M, _WIDEST_M = 80, 300


def _around(bounds: Bounds, focus: tuple[float, float]) -> Bounds:
    """A square around these bounds, or one centred on ``focus`` if they are too large."""
    west, south, east, north = bounds
    side = max(1.3 * max(east - west, north - south), _NARROWEST_M)
    x, y = ((west + east) / 2, (south + north) / 2) if side <= _WIDEST_M else focus
    half = min(side, _WIDEST_M) / 2
    return x - half, y - half, x + half, y + half


def _colonies(result: StoredRun) -> Iterator[Bounds]:
    """Where larvae fed, the most first."""
    if not result.daily["total_old_larvae"].any():
        return
    view, frames = View(result, "old_larvae", pixels=1200), frames_of(result, None, 5)[1:]
    larvae = np.nansum(list(view.means(frames)), axis=0)
    labels, _ = ndimage.label(larvae > 0.01 * larvae.max(), np.ones((3, 3)))
    boxes, totals = ndimage.find_objects(labels), np.bincount(labels.ravel(), larvae.ravel())[1:]
    west, north, size = view.cells[0], view.cells[3], view.cell_size
    for index in np.argsort(-totals, kind="stable"):
        rows, columns = box = boxes[index]
        inside = np.where(labels[box] == index + 1, larvae[box], 0)
        row, column = np.unravel_index(inside.argmax(), inside.shape)
        focus = west + (columns.start + column + 0.5) * size, north - (rows.start + row + 0.5) * size
        left, right = west + columns.start * size, west + columns.stop * size
        yield _around((left, north - rows.stop * size, right, north - rows.start * size), focus)


def _treated(result: StoredRun) -> Iterator[Bounds]:
    """The largest first, at the edge where treated water meets untreated."""
    for area in sorted(shapely.get_parts(result.shapes["treated"]), key=lambda area: -area.area):
        shore = shapely.clip_by_rect(result.shapes["water"].boundary, *padded(area.bounds))
        edge = area.boundary.difference(shore.buffer(0.1, quad_segs=1))
        focus = (area if edge.is_empty else edge).representative_point()
        yield _around(area.bounds, (focus.x, focus.y))


def _release_points(result: StoredRun) -> Iterator[Bounds]:
    xy = shapely.get_coordinates(result.shapes["release_points"])
    for x, y in xy[np.linspace(0, len(xy) - 1, min(len(xy), MAX_CLOSE_UPS)).astype(int)]:
        yield _around((x, y, x, y), (x, y))


def _largest_of_scattered(water: shapely.Geometry) -> list[Bounds]:
    """Where waters lie so far apart that each is a speck on the map of them all."""
    largest = max(shapely.get_parts(water), key=lambda part: part.area)
    if not _WIDEST_M < _extent(largest) < _extent(water) / 8:
        return []
    return [fitted(padded(largest.bounds), 1)]


def _extent(shape: shapely.Geometry) -> float:
    west, south, east, north = shape.bounds
    return float(max(east - west, north - south))


def active_places(result: StoredRun, most: int = MAX_CLOSE_UPS) -> list[Bounds]:
    """Squares that do not overlap: the largest colonies and treated areas, or failing those some release points."""
    if _extent(water := result.shapes["water"]) <= _WHOLE_IS_ENOUGH_M or is_drifting(result.summary):
        return []
    treated, chosen = _treated(result), list[shapely.Polygon]()
    for place in chain(islice(treated, 1), _colonies(result), treated, _release_points(result)):
        if (square := shapely.box(*place)).intersects(water) and not shapely.intersects(square, chosen).any():
            chosen.append(square)
        if len(chosen) == most:
            break
    return [square.bounds for square in sorted(chosen, key=lambda square: -square.bounds[3])]


def views_of(result: StoredRun, field: str, *, close_ups: int = MAX_CLOSE_UPS, pixels: int = 1000) -> list[View]:
    """The whole water, and then its close-ups."""
    if close_ups and result not in _FOUND:
        _FOUND[result] = [*_largest_of_scattered(result.shapes["water"]), *active_places(result)]
    wanted = _FOUND.get(result, [])
    places = zip(wanted[:close_ups], "ABCD", strict=False)
    return [View(result, field, pixels=pixels), *(View(result, field, bounds, name) for bounds, name in places)]
