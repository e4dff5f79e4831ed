"""The sheet on which a result's maps stand. It is laid out in inches, so that it can fit the water's shape."""

import math
from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np
from matplotlib.axes import Axes
from matplotlib.image import AxesImage
from matplotlib.patches import Patch, Rectangle

from geohyacinth.plotting.chart_data import Chart
from geohyacinth.plotting.chart_figure import draw_chart
from geohyacinth.plotting.figures import NotebookFigure, footnote_lines, literal, wrapped
from geohyacinth.plotting.map_elements import draw_field, draw_site, frame_map
from geohyacinth.plotting.map_extent import fitted
from geohyacinth.plotting.map_views import View
from geohyacinth.plotting.style import INK, MUTED, OPEN_WATER, scale_of
from geohyacinth.storage.result_file import StoredRun

_MARGIN = 0.15
_KEY_HEIGHT = 0.95
_CHART_LABELS_HEIGHT = 0.65
"""The room for a chart's title above it and its dates beneath it."""
_FOOTNOTE_LINE_HEIGHT = 0.15


class Box(NamedTuple):
    """A place on a sheet, in inches from the top left corner of its maps."""

    left: float
    top: float
    width: float
    height: float


class Footer(NamedTuple):
    """What a sheet has beneath its key.

    Attributes:
        chart: A chart as wide as the sheet, if any.
        note: A footnote, if any.
        chart_height: In inches.
    """

    chart: Chart | None = None
    note: str = ""
    chart_height: float = 0.9


NO_FOOTER = Footer()


class MapLayout:
    """A figure with a title, empty panels for maps, and room for a key beneath them.

    Args:
        result: The run.
        field: The name of the mapped variable, which decides the colours.
        boxes: Where the maps stand.
        footer: What stands beneath the key.

    Attributes:
        figure: The Matplotlib figure.
        panels: The axes of each box.
        date: The text at the top right, for the date of the maps.
        chart_axes: The axes of the footer's chart, or None.
    """

    def __init__(self, result: StoredRun, field: str, boxes: Sequence[Box], footer: Footer = NO_FOOTER) -> None:
        self._scale = scale_of(result, field)
        self._handles: dict[object, Any] = {}
        self._width = max(box.left + box.width for box in boxes)
        self._height = max(box.top + box.height for box in boxes)
        title = wrapped(result.summary["title"], int((self._width - 1.5) * 7.5))
        self._top = 0.5 + 0.24 * title.count("\n")
        chart_top = self._height + _KEY_HEIGHT
        note_top = chart_top + (footer.chart_height + _CHART_LABELS_HEIGHT if footer.chart else 0)
        note = footnote_lines(footer.note, self._width)
        bottom = note_top + (_FOOTNOTE_LINE_HEIGHT * len(note) + 0.1 if note else 0)
        self.figure = NotebookFigure(figsize=(self._width + 2 * _MARGIN, self._top + bottom))
        self.figure.set_layout_engine("none")  # whatever the user's matplotlibrc says

        heading: dict[str, Any] = {"size": 14, "va": "baseline"}
        self.figure.text(*self._place(0, -0.13), title, weight="bold", color=INK, parse_math=False, **heading)
        self.date = self.figure.text(*self._place(self._width, -0.13), "", ha="right", color=MUTED, **heading)
        self.panels = [self._axes(box) for box in boxes]
        self.chart_axes: Axes | None = None
        if footer.chart:
            self.chart_axes = self._axes(Box(0.35, chart_top + 0.28, self._width - 0.6, footer.chart_height))
            draw_chart(self.chart_axes, footer.chart, result)
        if note:
            look: dict[str, Any] = {"size": 8.5, "va": "top", "color": MUTED, "parse_math": False}
            self.figure.text(*self._place(0, note_top), "\n".join(note), **look)

    def _place(self, left: float, top: float) -> tuple[float, float]:
        """Turn inches into shares of the figure. Places in inches would shift when Jupyter trims the margins."""
        across, down = self.figure.get_size_inches()
        return (_MARGIN + left) / across, 1 - (self._top + top) / down

    def _axes(self, box: Box) -> Axes:
        across, down = self.figure.get_size_inches()
        x, y = self._place(box.left, box.top + box.height)
        return self.figure.add_axes((x, y, box.width / across, box.height / down))

    def draw(self, axes: Axes, view: View, values: np.ndarray, *, small: bool = False) -> AxesImage:
        """Draw one map, with the site's marks, and return its image.

        Args:
            axes: One of the ``panels``.
            view: The part of the water to show.
            values: The field on one date, as ``view.read`` gives it.
            small: Whether to thin the lines, for one of many small maps.
        """
        panel = axes.get_position(original=True).transformed(self.figure.transFigure)
        frame_map(axes, fitted(view.bounds, panel.height / panel.width))
        self._handles |= {handle.get_label(): handle for handle in draw_site(axes, view.shapes, small=small)}
        if view.name:
            add_badge(axes, view.name, (0, 1), "axes fraction", (11, -11))
        smooth = {"interpolation": "bilinear", "interpolation_stage": "data"}
        return draw_field(axes, values, view.cells, view.shapes["water"], **self._scale.colours, **smooth)

    def add_key(self, image: AxesImage) -> None:
        """Add the colour bar of this image, and a legend of all the marks that were drawn."""
        scale = self._scale
        width = min(2.6, 0.36 * self._width)
        bar_axes = self._axes(Box(0.05, self._height + 0.36, width, 0.13))
        bar = self.figure.colorbar(image, bar_axes, orientation="horizontal", extend="max" if scale.exceeded else None)
        bar.set_ticks(scale.ticks, labels=[f"{tick:,g}" for tick in scale.ticks])
        bar_axes.set_title(literal(scale.label), size=9.5, loc="left", pad=4, color=INK)
        bar_axes.tick_params(labelsize=9, length=2, color=MUTED, labelcolor=INK)
        bar_axes.spines[:].set_visible(False)
        handles = list(self._handles.values())
        if scale.below:
            handles.insert(0, Patch(color=OPEN_WATER, label=scale.below))
        if not handles:
            return
        columns_that_fit = min(3, int((self._width - width - 0.3) / 1.7))
        self.figure.legend(
            handles=handles,
            loc="center right",
            bbox_to_anchor=self._place(self._width, self._height + 0.45),
            ncols=max(math.ceil(len(handles) / 3), columns_that_fit),
            fontsize=9.5 if len(handles) < 7 or self._width > 8 else 7.5,
            frameon=False,
            borderaxespad=0,
            columnspacing=1.2,
            handlelength=1.6,
            labelcolor=INK,
        )


def add_badge(axes: Axes, name: str, place: tuple[Any, float], system: str, offset: tuple[float, float]) -> None:
    """Write a letter or a number in a dark disc.

    Args:
        axes: Where to draw.
        name: The letter or number.
        place: The point that it belongs to.
        system: Matplotlib's name for the coordinates of ``place``, such as "data".
        offset: From that point to the disc's centre, in typographic points.
    """
    disc = {"boxstyle": "circle,pad=0.2", "fc": INK, "ec": "white", "lw": 0.8}
    text: dict[str, Any] = {"color": "white", "weight": "bold", "size": 8.5, "ha": "center", "va": "center"}
    axes.annotate(name, place, offset, system, "offset points", bbox=disc, zorder=7, **text)


def point_out(axes: Axes, close_ups: Sequence[View]) -> None:
    """Mark on the map of the whole water where each close-up lies."""
    for view in close_ups:
        west, south, east, north = view.bounds
        for colour, width in (("white", 2.4), (INK, 1)):
            outline = Rectangle((west, south), east - west, north - south, fill=False, ec=colour, lw=width, zorder=3.5)
            axes.add_artist(outline)
        add_badge(axes, view.name, (east, north), "data", (6, 6))
