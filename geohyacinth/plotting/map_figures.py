"""Maps of a result, and of a plan before it is run. Sheets are laid out in inches, to fit the water's shape."""

import math
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
import shapely
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.image import AxesImage
from matplotlib.patches import Patch, Rectangle
from pyproj import CRS

from geohyacinth.analysis.frames import frames_of, map_dates
from geohyacinth.analysis.window import checked_bounds
from geohyacinth.common import InputError, date_text
from geohyacinth.plotting.close_ups import views_of
from geohyacinth.plotting.figures import NotebookFigure, wrapped
from geohyacinth.plotting.map_elements import add_scale_and_north, draw_field, draw_plan, draw_site, frame_map
from geohyacinth.plotting.map_extent import fitted, padded
from geohyacinth.plotting.map_views import View
from geohyacinth.plotting.preview import Preview
from geohyacinth.plotting.style import INK, MUTED, OPEN_WATER, scale_of
from geohyacinth.storage.result_file import StoredRun

_MARGIN, _GAP, _WIDTH = 0.15, 0.08, 8.7
_MAX_DATES = 24

Box = tuple[float, float, float, float]
"""Left, top, width and height, in inches from the top left of the maps."""


def plot_plan(
    shapes: Mapping[str, shapely.Geometry], title: str, crs: CRS | None = None, preview: Preview | None = None
) -> Figure:
    west, south, east, north = padded(shapes["water"].bounds)
    inches = 7.5 / max(east - west, north - south)
    size = max((east - west) * inches + 1, 6), (north - south) * inches + 1
    figure = NotebookFigure(figsize=size, layout="compressed")
    axes = figure.add_subplot()
    axes.set_title(wrapped(title, int(size[0] * 8)), parse_math=False, color=INK)
    if handles := draw_plan(axes, shapes, crs) + (preview.draw(axes) if preview else []):
        figure.legend(handles=handles, loc="outside lower center", ncols=3, frameon=False)
    return figure


class MapLayout:
    """A title, maps in the given boxes, and a key beneath them."""

    def __init__(self, result: StoredRun, field: str, boxes: Sequence[Box]) -> None:
        self._result, self._scale = result, scale_of(result, field)
        self._width = max(left + width for left, _, width, _ in boxes)
        self._height = max(top + height for _, top, _, height in boxes)
        title = wrapped(result.summary["title"], int((self._width - 1.5) * 7.5))
        self._top = 0.5 + 0.24 * title.count("\n")
        self.figure = NotebookFigure(figsize=(self._width + 2 * _MARGIN, self._top + self._height + 0.95))
        self.figure.set_layout_engine("none")  # whatever the user's matplotlibrc says
        heading: dict[str, Any] = {"size": 14, "va": "baseline"}
        self.figure.text(*self._place(0, -0.13), title, weight="bold", color=INK, parse_math=False, **heading)
        self.date = self.figure.text(*self._place(self._width, -0.13), "", ha="right", color=MUTED, **heading)
        self.panels = [self._axes(box) for box in boxes]
        self._handles: dict[object, Any] = {}

    def _place(self, left: float, top: float) -> tuple[float, float]:
        """As shares of the figure: places in inches would shift when Jupyter trims its margins."""
        across, down = self.figure.get_size_inches()
        return (_MARGIN + left) / across, 1 - (self._top + top) / down

    def _axes(self, box: Box) -> Axes:
        (left, top, width, height), (across, down) = box, self.figure.get_size_inches()
        return self.figure.add_axes((*self._place(left, top + height), width / across, height / down))

    def draw(self, axes: Axes, view: View, values: np.ndarray, *, small: bool = False) -> AxesImage:
        _, _, width, height = axes.get_position(original=True).transformed(self.figure.transFigure).bounds
        frame_map(axes, fitted(view.bounds, height / width))
        self._handles |= {handle.get_label(): handle for handle in draw_site(axes, view.shapes, small=small)}
        if view.name:
            _letter(axes, view.name, (0, 1), "axes fraction", (11, -11))
        smooth = {"interpolation": "bilinear", "interpolation_stage": "data"}
        return draw_field(axes, values, view.cells, view.shapes["water"], **self._scale.colours, **smooth)

    def add_key(self, image: AxesImage) -> None:
        scale = self._scale
        width = min(2.6, 0.36 * self._width)
        bar_axes = self._axes((0.05, self._height + 0.36, width, 0.13))
        bar = self.figure.colorbar(image, bar_axes, orientation="horizontal", extend="max" if scale.exceeded else None)
        bar.set_ticks(scale.ticks, labels=[f"{tick:,g}" for tick in scale.ticks])
        bar_axes.set_title(scale.label, size=9.5, loc="left", pad=4, color=INK)
        bar_axes.tick_params(labelsize=9, length=2, color=MUTED, labelcolor=INK)
        bar_axes.spines[:].set_visible(False)
        handles = [Patch(color=OPEN_WATER, label=scale.below)] * bool(scale.below) + list(self._handles.values())
        if handles:
            columns = max(math.ceil(len(handles) / 3), min(3, int((self._width - width - 0.3) / 1.7)))
            self.figure.legend(
                handles=handles,
                loc="center right",
                bbox_to_anchor=self._place(self._width, self._height + 0.45),
                ncols=columns,
                fontsize=9.5 if len(handles) < 7 or self._width > 8 else 7.5,
                frameon=False,
                borderaxespad=0,
                columnspacing=1.2,
                handlelength=1.6,
                labelcolor=INK,
            )


def _letter(axes: Axes, name: str, place: tuple[float, float], system: str, offset: tuple[float, float]) -> None:
    badge = {"boxstyle": "circle,pad=0.2", "fc": INK, "ec": "white", "lw": 0.8}
    text: dict[str, Any] = {"color": "white", "weight": "bold", "size": 8.5, "ha": "center", "va": "center"}
    axes.annotate(name, place, offset, system, "offset points", bbox=badge, zorder=7, **text)


def _point_out(axes: Axes, close_ups: Sequence[View]) -> None:
    for view in close_ups:
        west, south, east, north = view.bounds
        for colour, width in (("white", 2.4), (INK, 1)):
            axes.add_artist(
                Rectangle((west, south), east - west, north - south, fill=False, ec=colour, lw=width, zorder=3.5)
            )
        _letter(axes, view.name, (east, north), "data", (6, 6))


def _aspect(view: View) -> float:
    west, south, east, north = view.bounds
    return (north - south) / (east - west)


def _boxes(aspect: float, close_ups: int) -> list[Box]:
    """Close-ups stand beside a tall water and beneath a wide one."""
    if not close_ups:
        height = min(_WIDTH * aspect, 7)
        return [(0, 0, max(height / aspect, 6.2), height)]
    if aspect < 0.85 and close_ups > 2:
        side, height = (_WIDTH + _GAP) / close_ups - _GAP, _WIDTH * aspect
        return [(0, 0, _WIDTH, height), *((i * (side + _GAP), height + _GAP, side, side) for i in range(close_ups))]
    columns = 2 if close_ups == 4 else 1
    rows = close_ups // columns
    side = {1: 3.8, 2: 2.7, 3: 2.1}[rows]
    step, height = side + _GAP, rows * (side + _GAP) - _GAP
    width = min(max(height / aspect, 6.2 - columns * step), 7)
    places = (divmod(index, columns) for index in range(close_ups))
    return [(0, 0, width, height), *((width + _GAP + column * step, row * step, side, side) for row, column in places)]


def _views(result: StoredRun, field: str, bounds: Sequence[float] | None, close_ups: int, pixels: int) -> list[View]:
    if bounds is None:
        return views_of(result, field, close_ups=close_ups, pixels=pixels)
    return [View(result, field, checked_bounds(result, bounds))]


def map_sheet(
    result: StoredRun, field: str, frames: Sequence[int], bounds: Sequence[float] | None, close_ups: bool
) -> tuple[MapLayout, list[AxesImage], Any]:
    """A sheet that shows the first of these frames, its images, and an iterator over their later values."""
    views = _views(result, field, bounds, 4 * close_ups, 1000)
    sheet = MapLayout(result, field, _boxes(_aspect(views[0]), len(views) - 1))
    values = zip(*(view.read(frames) for view in views), strict=True)
    images = [sheet.draw(*panel) for panel in zip(sheet.panels, views, next(values), strict=True)]
    add_scale_and_north(sheet.panels[0], views[0].shapes["water"], result.crs)
    for axes, view in zip(sheet.panels[1:], views[1:], strict=True):
        add_scale_and_north(axes, view.shapes["water"], arrow=False)
    _point_out(sheet.panels[0], views[1:])
    sheet.date.set_text(date_text(map_dates(result)[frames[0]]))
    sheet.add_key(images[0])
    return sheet, images, values


def plot_dates(
    result: StoredRun, field: str, wanted: Any, bounds: Sequence[float] | None, close_ups: bool = True
) -> Figure:
    """One small map for each date that is ``wanted``, or for six, with up to two close-ups beneath it."""
    if len(frames := frames_of(result, wanted, 6)) > _MAX_DATES:
        raise InputError(f"{len(frames)} maps do not fit on one sheet. Give {_MAX_DATES} dates or fewer, or animate.")
    views = _views(result, field, bounds, 2 * close_ups, 500)
    aspect = _aspect(views[0])
    columns = min(len(frames), 6 if len(views) > 1 or aspect > 1.4 else 2 if len(frames) == 4 else 3)
    width = min(10.5 / columns, 6.2 / min(columns, 2) if columns > 1 else 6.2)
    heights = [width * min(aspect, 2.5), *[width] * (len(views) - 1)]
    tops = np.cumsum([0.26, *(height + _GAP for height in heights)])
    places = [divmod(index, columns) for index in range(len(frames))]
    boxes = [
        (column * (width + _GAP), row * tops[-1] + top, width, height)
        for top, height in zip(tops, heights, strict=False)
        for row, column in places
    ]
    sheet, dates = MapLayout(result, field, boxes), map_dates(result)
    for number, view in enumerate(views):
        row = sheet.panels[number * len(frames) : (number + 1) * len(frames)]
        for axes, values in zip(row, view.read(frames), strict=True):
            image = sheet.draw(axes, view, values, small=True)
        add_scale_and_north(row[0], view.shapes["water"], result.crs, arrow=not number)
    for axes, frame in zip(sheet.panels, frames, strict=False):
        axes.set_title(date_text(dates[frame]), size=10, color=INK, pad=4)
    _point_out(sheet.panels[0], views[1:])
    sheet.add_key(image)
    return sheet.figure


def plot_map(
    result: StoredRun, field: str, frame: int, bounds: Sequence[float] | None = None, close_ups: bool = True
) -> Figure:
    return map_sheet(result, field, [frame], bounds, close_ups)[0].figure
