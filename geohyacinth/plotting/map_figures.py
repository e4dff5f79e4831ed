"""Maps of a result, and of a plan before it is run. Sizes are in inches."""

from collections.abc import Iterator, Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np
import shapely
from matplotlib.figure import Figure
from matplotlib.image import AxesImage
from pyproj import CRS

from geohyacinth.analysis.frames import frames_of, map_dates
from geohyacinth.analysis.window import checked_bounds
from geohyacinth.common import InputError, date_text
from geohyacinth.plotting.close_ups import MAX_CLOSE_UPS, views_of
from geohyacinth.plotting.figures import NotebookFigure, wrapped
from geohyacinth.plotting.map_elements import add_scale_and_north, draw_plan
from geohyacinth.plotting.map_extent import padded
from geohyacinth.plotting.map_layout import NO_FOOTER, Box, Footer, MapLayout, point_out
from geohyacinth.plotting.map_views import View
from geohyacinth.plotting.preview import Preview
from geohyacinth.plotting.style import INK
from geohyacinth.storage.result_file import StoredRun

GAP = 0.08
DATE_HEIGHT = 0.26
"""The room for a date above a small map."""
_WIDTH = 8.7
_LEAST_WIDTH = 6.2
"""A narrower sheet has no room for its key."""
_MAX_DATES = 24


class MapSheet(NamedTuple):
    """A drawn map with its close-ups, and the means to show later dates on it.

    Attributes:
        layout: The sheet, which shows the first date.
        images: The image in each panel.
        later_values: For each later date, the values of each image.
    """

    layout: MapLayout
    images: list[AxesImage]
    later_values: Iterator[tuple[np.ndarray, ...]]


def plot_plan(
    shapes: Mapping[str, shapely.Geometry], title: str, crs: CRS | None = None, preview: Preview | None = None
) -> Figure:
    """Return a map of a water and its plan, before any run.

    Args:
        shapes: The ``water``, and any shapes that ``style.MARKS`` names.
        title: The heading.
        crs: The shapes' coordinate system, by which the arrow finds true north.
        preview: The weed at the start and the access, to draw as well.
    """
    west, south, east, north = padded(shapes["water"].bounds)
    inches_per_metre = 7.5 / max(east - west, north - south)
    width = max((east - west) * inches_per_metre + 1, 6)
    height = (north - south) * inches_per_metre + 1
    figure = NotebookFigure(figsize=(width, height), layout="compressed")
    axes = figure.add_subplot()
    axes.set_title(wrapped(title, int(width * 8)), parse_math=False, color=INK)
    handles = draw_plan(axes, shapes, crs)
    if preview:
        handles += preview.draw(axes)
    if handles:
        figure.legend(handles=handles, loc="outside lower center", ncols=3, frameon=False)
    return figure


def _boxes(aspect: float, close_ups: int) -> list[Box]:
    """Place a map whose height is ``aspect`` times its width, with close-ups beside it if tall and beneath if wide."""
    if not close_ups:
        height = min(_WIDTH * aspect, 7)
        return [Box(0, 0, max(height / aspect, _LEAST_WIDTH), height)]
    if aspect < 0.85 and close_ups > 2:
        side = (_WIDTH + GAP) / close_ups - GAP
        height = _WIDTH * aspect
        beneath = [Box(number * (side + GAP), height + GAP, side, side) for number in range(close_ups)]
        return [Box(0, 0, _WIDTH, height), *beneath]
    columns = 2 if close_ups == 4 else 1
    rows = close_ups // columns
    side = {1: 3.8, 2: 2.7, 3: 2.1}[rows]
    step = side + GAP
    height = rows * step - GAP
    width = min(max(height / aspect, _LEAST_WIDTH - columns * step), 7)
    places = (divmod(number, columns) for number in range(close_ups))
    beside = [Box(width + GAP + column * step, row * step, side, side) for row, column in places]
    return [Box(0, 0, width, height), *beside]


def _views(result: StoredRun, field: str, bounds: Sequence[float] | None, close_ups: int, pixels: int) -> list[View]:
    if bounds is None:
        return views_of(result, field, close_ups=close_ups, pixels=pixels)
    return [View(result, field, checked_bounds(result, bounds))]


def map_sheet(
    result: StoredRun,
    field: str,
    frames: Sequence[int],
    bounds: Sequence[float] | None,
    close_ups: bool,
    footer: Footer = NO_FOOTER,
) -> MapSheet:
    """Draw a field on the first of some dates.

    Args:
        result: The run.
        field: The name of the mapped variable.
        frames: The numbers of the stored maps.
        bounds: The west, south, east and north edges to show, in metres; or None for the whole water.
        close_ups: Whether a big water gets close-ups of the places where control acts.
        footer: What stands beneath the key.
    """
    views = _views(result, field, bounds, MAX_CLOSE_UPS if close_ups else 0, 1000)
    layout = MapLayout(result, field, _boxes(views[0].aspect, len(views) - 1), footer)
    values = zip(*(view.read(frames) for view in views), strict=True)
    images = [layout.draw(*panel) for panel in zip(layout.panels, views, next(values), strict=True)]
    add_scale_and_north(layout.panels[0], views[0].shapes["water"], result.crs)
    for axes, view in zip(layout.panels[1:], views[1:], strict=True):
        add_scale_and_north(axes, view.shapes["water"], arrow=False)
    point_out(layout.panels[0], views[1:])
    layout.date.set_text(date_text(map_dates(result)[frames[0]]))
    layout.add_key(images[0])
    return MapSheet(layout, images, values)


def _date_boxes(aspect: float, dates: int, close_ups: int) -> list[Box]:
    """Place a small map for each date, with its close-ups beneath it. The boxes go by view, and then by date."""
    if close_ups or aspect > 1.4:
        columns = min(dates, 6)
    elif dates == 4:
        columns = 2
    else:
        columns = min(dates, 3)
    width = min(10.5 / columns, _LEAST_WIDTH / min(columns, 2))
    heights = [width * min(aspect, 2.5), *[width] * close_ups]
    *tops, row_height = np.cumsum([DATE_HEIGHT, *(height + GAP for height in heights)])
    places = [divmod(number, columns) for number in range(dates)]
    return [
        Box(column * (width + GAP), row * row_height + top, width, height)
        for top, height in zip(tops, heights, strict=True)
        for row, column in places
    ]


def plot_dates(
    result: StoredRun, field: str, wanted: Any, bounds: Sequence[float] | None, close_ups: bool = True
) -> Figure:
    """Return a small map for each date that is ``wanted``, or for six. The other arguments are ``map_sheet``'s."""
    frames = frames_of(result, wanted, 6)
    if len(frames) > _MAX_DATES:
        raise InputError(f"{len(frames)} maps do not fit on one sheet. Give {_MAX_DATES} dates or fewer, or animate.")
    views = _views(result, field, bounds, 2 if close_ups else 0, 500)
    layout = MapLayout(result, field, _date_boxes(views[0].aspect, len(frames), len(views) - 1))
    for number, view in enumerate(views):
        row = layout.panels[number * len(frames) : (number + 1) * len(frames)]
        for axes, values in zip(row, view.read(frames), strict=True):
            image = layout.draw(axes, view, values, small=True)
        add_scale_and_north(row[0], view.shapes["water"], result.crs, arrow=number == 0)
    dates = map_dates(result)
    for axes, frame in zip(layout.panels, frames, strict=False):
        axes.set_title(date_text(dates[frame]), size=10, color=INK, pad=4)
    point_out(layout.panels[0], views[1:])
    layout.add_key(image)
    return layout.figure


def plot_map(
    result: StoredRun, field: str, frame: int, bounds: Sequence[float] | None = None, close_ups: bool = True
) -> Figure:
    """Return the map of one stored frame. The other arguments are ``map_sheet``'s."""
    return map_sheet(result, field, [frame], bounds, close_ups).layout.figure
