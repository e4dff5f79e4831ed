"""Finding the places worth a closer look.

On still mats, control acts in patches tens of metres wide, which a map of a big lake cannot show. With drifting mats,
a long river is a mere line on the map of all of it.
"""

from collections.abc import Iterator
from itertools import chain, islice
from weakref import WeakKeyDictionary

import numpy as np
import shapely
from scipy import ndimage

from geohyacinth.analysis.frames import frames_of
from geohyacinth.analysis.phrases import is_drifting
from geohyacinth.plotting.map_extent import Bounds, fitted, padded
from geohyacinth.plotting.map_views import View, cell_size_of
from geohyacinth.storage.result_file import StoredRun
from geohyacinth.storage.variables import stocks_of

MAX_CLOSE_UPS = 4
_WHOLE_IS_ENOUGH_M = 500
_NARROWEST_M = 80
_WIDEST_M = 300
_THIN = 80
"""A water whose extent is this many times its mean width is too thin to read on one map."""
_REACH_WIDTHS = 20
"""The side of a thin water's close-up, in mean widths of that water."""
_FOUND: WeakKeyDictionary[StoredRun, list[Bounds]] = WeakKeyDictionary()
"""Finding a result's close-ups reads its maps, so it is done once."""


def _extent(shape: shapely.Geometry) -> float:
    west, south, east, north = shape.bounds
    return float(max(east - west, north - south))


def _square(x: float, y: float, side: float) -> Bounds:
    return x - side / 2, y - side / 2, x + side / 2, y + side / 2


def _around(bounds: Bounds, focus: tuple[float, float]) -> Bounds:
    """Return a square around these bounds, or one centred on ``focus`` if they are too large for a close-up."""
    west, south, east, north = bounds
    side = max(1.3 * max(east - west, north - south), _NARROWEST_M)
    if side > _WIDEST_M:
        return _square(*focus, _WIDEST_M)
    return _square((west + east) / 2, (south + north) / 2, side)


def _colonies(result: StoredRun) -> Iterator[Bounds]:
    """Yield a square for each patch in which insects fed, the patch with the most insects first."""
    feeder = next(stock.name for stock in stocks_of(result.summary) if stock.feeds)
    if not result.daily[f"total_{feeder}"].any():
        return
    view = View(result, feeder, pixels=1200)
    insects = np.nansum(list(view.means(frames_of(result, None, 5)[1:])), axis=0)
    labels, _ = ndimage.label(insects > 0.01 * insects.max(), np.ones((3, 3)))
    boxes = ndimage.find_objects(labels)
    totals = np.bincount(labels.ravel(), insects.ravel())[1:]
    west, _, _, north = view.cells
    size = view.cell_size
    for index in np.argsort(-totals, kind="stable"):
        rows, columns = boxes[index]
        inside = np.where(labels[rows, columns] == index + 1, insects[rows, columns], 0)
        row, column = np.unravel_index(inside.argmax(), inside.shape)
        densest = west + (columns.start + column + 0.5) * size, north - (rows.start + row + 0.5) * size
        left = west + columns.start * size
        right = west + columns.stop * size
        yield _around((left, north - rows.stop * size, right, north - rows.start * size), densest)


def _treated(result: StoredRun) -> Iterator[Bounds]:
    """Yield a square for each treated area, the largest first. A large one is shown where it meets untreated water."""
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
    """Return the largest water, if the waters lie so far apart that each is a speck on the map of them all."""
    largest = max(shapely.get_parts(water), key=lambda part: part.area)
    if not _WIDEST_M < _extent(largest) < _extent(water) / 8:
        return []
    return [fitted(padded(largest.bounds), 1)]


def _weediest_reach(result: StoredRun) -> list[Bounds]:
    """Return the reach of a thin water in which mats lie longest, if the result has a map of that."""
    water = result.shapes["water"]
    mean_width = 2 * water.area / water.length
    if "time_covered" not in result.dataset or _extent(water) < _THIN * mean_width:
        return []
    maps = result.dataset
    side = _REACH_WIDTHS * mean_width
    covered = np.nan_to_num((maps["time_covered"] * maps["water_fraction"]).to_numpy())
    nearby = ndimage.uniform_filter(covered, max(round(side / cell_size_of(maps)), 1), mode="constant")
    row, column = np.unravel_index((nearby * covered).argmax(), covered.shape)
    return [_square(float(maps["x"][column]), float(maps["y"][row]), side)] if covered.any() else []


def active_places(result: StoredRun, most: int = MAX_CLOSE_UPS) -> list[Bounds]:
    """Return up to ``most`` squares where control acts on still mats. They do not overlap, and go from north to south.

    The largest treated area and the largest colonies come first. Release points stand in where there are too few.
    """
    water = result.shapes["water"]
    if _extent(water) <= _WHOLE_IS_ENOUGH_M or is_drifting(result.summary):
        return []
    treated = _treated(result)
    chosen: list[shapely.Polygon] = []
    for place in chain(islice(treated, 1), _colonies(result), treated, _release_points(result)):
        square = shapely.box(*place)
        if square.intersects(water) and not shapely.intersects(square, chosen).any():
            chosen.append(square)
        if len(chosen) == most:
            break
    return [square.bounds for square in sorted(chosen, key=lambda square: -square.bounds[3])]


def views_of(result: StoredRun, field: str, *, close_ups: int = MAX_CLOSE_UPS, pixels: int = 1000) -> list[View]:
    """Return a view of the whole water, and then one of each close-up.

    Args:
        result: The run.
        field: The name of the mapped variable.
        close_ups: The most close-ups to give.
        pixels: The most cells along the longer side of the whole water's view.
    """
    if close_ups and result not in _FOUND:
        parts = _largest_of_scattered(result.shapes["water"]) or _weediest_reach(result)
        _FOUND[result] = [*parts, *active_places(result)]
    places = zip(_FOUND.get(result, [])[:close_ups], "ABCD", strict=False)
    return [View(result, field, pixels=pixels), *(View(result, field, bounds, name) for bounds, name in places)]
