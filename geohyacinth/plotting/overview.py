"""A whole forecast in one picture: maps at the turning points of the cover, above its curve."""

import math

import numpy as np
from matplotlib.figure import Figure
from scipy.signal import find_peaks

from geohyacinth.analysis.frames import frame_of, map_dates
from geohyacinth.analysis.phrases import baseline_text, is_drifting
from geohyacinth.common import date_text
from geohyacinth.plotting.chart_data import cover_chart
from geohyacinth.plotting.close_ups import views_of
from geohyacinth.plotting.figures import literal
from geohyacinth.plotting.map_elements import add_scale_and_north
from geohyacinth.plotting.map_figures import DATE_HEIGHT, GAP, plot_map
from geohyacinth.plotting.map_layout import Box, Footer, MapLayout, add_badge, point_out
from geohyacinth.plotting.map_views import View
from geohyacinth.plotting.style import INK
from geohyacinth.storage.result_file import StoredRun

_MAPS = 6
_WIDTH_INCHES = 11
_LEAST_TURN_PCT = 10
"""The cover must rise or fall by this many points on both sides of a date for that to be a turning point."""


def telling_frames(cover: np.ndarray, count: int = _MAPS) -> list[int]:
    """Choose the maps that show the course of the cover best.

    The largest peaks and troughs come first, and then the last map and the first. Further maps are put halfway
    through the longest stretches of the curve that have none.

    Args:
        cover: The cover on the date of each map, in per cent.
        count: How many maps to choose, if there are that many.

    Returns:
        The numbers of the maps, in order of date.
    """
    turns: dict[int, float] = {}
    for curve in (cover, -cover):
        frames, found = find_peaks(curve, prominence=_LEAST_TURN_PCT)
        turns.update(zip(frames.tolist(), found["prominences"], strict=True))
    by_size = sorted(turns, key=lambda frame: -turns[frame])
    chosen = [*by_size[: count - 1], len(cover) - 1, 0][:count]
    # Distance along the curve, on a chart that is as wide as it is high.
    steps = np.hypot(np.diff(cover) / max(np.ptp(cover), 1), 1 / len(cover))
    along = np.r_[0, np.cumsum(steps)]
    while len(chosen) < min(count, len(cover)):
        to_nearest = np.abs(along[:, None] - along[chosen]).min(axis=1)
        chosen.append(int(to_nearest.argmax()))
    return sorted(set(chosen))


def _boxes(aspect: float, maps: int, views: int) -> list[Box]:
    """Place the maps of one view in one row or two; or those of two views in a row each."""
    columns = maps if views > 1 or aspect > 0.9 else math.ceil(maps / 2)
    width = (_WIDTH_INCHES + GAP) / columns - GAP
    height = min(width * aspect, 4)
    row_height = DATE_HEIGHT + height + GAP
    places = (divmod(number, columns) for number in range(maps * views))
    return [Box(column * (width + GAP), DATE_HEIGHT + row * row_height, width, height) for row, column in places]


def plot_overview(result: StoredRun, footnote: str, baseline: StoredRun | None = None) -> Figure:
    """Return numbered maps of the weed, above the curve of cover on which their dates are marked.

    Args:
        result: The run.
        footnote: The cautions to print beneath the curve.
        baseline: The same scenario run without its plan, for a second row of maps on the same dates.
    """
    chart = cover_chart(result)
    dates = map_dates(result)
    cover = chart.curves[0].values[[(date - dates[0]).days for date in dates]]
    frames = telling_frames(cover)
    if baseline is None:
        views = views_of(result, "biomass", close_ups=1, pixels=500)
    else:
        views = [View(run, "biomass", pixels=500) for run in (result, baseline)]
    boxes = _boxes(views[0].aspect, len(frames), len(views))
    layout = MapLayout(result, "biomass", boxes, Footer(chart, footnote, chart_height=2))
    panels = iter(layout.panels)
    for view in views:
        for values in view.read(frames):
            image = layout.draw(next(panels), view, values, small=True)
    for number, frame in enumerate(frames):
        axes = layout.panels[number]
        axes.set_title(date_text(dates[frame]), size=10, color=INK, pad=4)
        add_badge(axes, str(number + 1), (0, 1), "axes fraction", (8, 8))
        if layout.chart_axes is not None:
            add_badge(layout.chart_axes, str(number + 1), (dates[frame], cover[frame]), "data", (0, 0))
    if baseline is not None:
        heading = literal(f"The same dates {baseline_text(result.summary)}")
        layout.panels[len(frames)].set_title(heading, loc="left", size=10, color=INK, pad=4)
    elif len(views) > 1:
        point_out(layout.panels[0], views[1:])
        add_scale_and_north(layout.panels[len(frames)], views[1].shapes["water"], arrow=False)
    add_scale_and_north(layout.panels[0], views[0].shapes["water"], result.crs)
    layout.add_key(image)
    return layout.figure


def main_picture(result: StoredRun, footnote: str) -> Figure:
    """Return the one picture that shows a run best: the overview for drifting mats, or the last map of still ones."""
    if is_drifting(result.summary):
        return plot_overview(result, footnote)
    return plot_map(result, "biomass", frame_of(result, None))
