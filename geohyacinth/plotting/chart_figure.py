"""The daily curves, drawn with Matplotlib."""

from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from geohyacinth.analysis.phrases import footnote_text
from geohyacinth.common import large_number_text
from geohyacinth.plotting.chart_data import Chart, Curve, charts_of, date_ticks
from geohyacinth.plotting.figures import NotebookFigure, footnote_lines, literal, wrapped
from geohyacinth.plotting.style import INK, MARKS, MUTED
from geohyacinth.storage.result_file import StoredRun

_WIDTH_INCHES = 8.5


def _draw_curve(axes: Axes, curve: Curve, dates: np.ndarray) -> None:
    look: dict[str, Any] = {"color": curve.colour, "label": literal(curve.label), "clip_on": False}
    if curve.kind == "bars":
        days = np.flatnonzero(curve.values)
        width = float(np.clip(200 / max(len(days), 1), 0.6, 3))
        axes.vlines(dates[days], 0, curve.values[days], lw=width, **look)
        return
    line_style = "--" if curve.kind == "dashed" else "-"
    draw_style = "steps-post" if curve.kind == "steps" else None
    axes.plot(dates, curve.values, lw=1.6, ls=line_style, ds=draw_style, **look)


def draw_chart(axes: Axes, chart: Chart, result: StoredRun) -> None:
    """Draw one of a result's charts on some axes, over the dates of the whole run."""
    dates = result.daily.index.to_numpy()
    for curve in chart.curves:
        _draw_curve(axes, curve, dates)
    for number, day in enumerate(chart.floods):
        axes.axvline(dates[day], color=MARKS["flooded"].colour, ls=":", lw=1.4, label=None if number else "flood")
    ticks = chart.ticks
    axes.set_yticks(ticks, [large_number_text(tick) for tick in ticks])
    axes.set_ylim(ticks[0], ticks[-1])
    days, labels = zip(*date_ticks(result), strict=True)
    axes.set_xticks(dates[list(days)], labels)
    axes.set_xlim(dates[0], dates[-1])
    axes.set_title(literal(chart.title), loc="left", size=10.5, color=INK)
    axes.grid(color="#e4e4df", lw=0.7)
    axes.set_axisbelow(True)
    axes.tick_params(length=0, labelsize=9, labelcolor=MUTED, pad=5)
    axes.spines[:].set_visible(False)
    if len(chart.curves) > 1 or chart.floods:
        look: dict[str, Any] = {"ncols": 4, "frameon": False, "fontsize": 9, "labelcolor": INK}
        legend = axes.legend(loc="lower right", bbox_to_anchor=(1, 1), borderaxespad=0, **look)
        legend.set_in_layout(False)


def plot_curves(result: StoredRun) -> Figure:
    """Return a figure with all of a result's charts, one above another."""
    charts = list(charts_of(result))
    heights = [1.5 if chart.tall else 0.7 for chart in charts]
    figure = NotebookFigure(figsize=(_WIDTH_INCHES, sum(heights) + 0.4 * len(charts) + 0.6), layout="constrained")
    panels = figure.subplots(len(charts), sharex=True, height_ratios=heights)
    for axes, chart in zip(panels, charts, strict=True):
        draw_chart(axes, chart, result)
    title = wrapped(result.summary["title"], 65)
    figure.suptitle(title, x=0.01, ha="left", size=14, weight="bold", color=INK, parse_math=False)
    footnote = footnote_lines(footnote_text(result.summary, has_maps=False), _WIDTH_INCHES)
    if footnote:
        figure.supxlabel("\n".join(footnote), x=0.01, ha="left", size=8.5, color=MUTED, parse_math=False)
    return figure
