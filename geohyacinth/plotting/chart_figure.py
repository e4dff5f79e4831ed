"""The daily curves as a figure."""

from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from geohyacinth.common import large_number_text
from geohyacinth.plotting.chart_data import Chart, charts_of, date_ticks
from geohyacinth.plotting.figures import NotebookFigure, wrapped
from geohyacinth.plotting.style import INK, MARKS, MUTED
from geohyacinth.storage.result_file import StoredRun


def _draw(axes: Axes, chart: Chart, dates: np.ndarray) -> None:
    for curve in chart.curves:
        if curve.kind == "bars":
            days = np.flatnonzero(curve.values)
            width = float(np.clip(200 / max(len(days), 1), 0.6, 3))
            axes.vlines(
                dates[days], 0, curve.values[days], color=curve.colour, lw=width, clip_on=False, label=curve.label
            )
        else:
            style: dict[str, Any] = {
                "ls": "--" if curve.kind == "dashed" else "-",
                "ds": "steps-post" if curve.kind == "steps" else None,
            }
            axes.plot(dates, curve.values, color=curve.colour, lw=1.6, label=curve.label, clip_on=False, **style)
    for number, day in enumerate(chart.floods):
        axes.axvline(dates[day], color=MARKS["flooded"].colour, ls=":", lw=1.4, label=None if number else "flood")
    ticks = chart.ticks
    axes.set_yticks(ticks, [large_number_text(tick) for tick in ticks])
    axes.set_ylim(ticks[0], ticks[-1])
    axes.set_title(chart.title, loc="left", size=10.5, color=INK)
    axes.grid(color="#e4e4df", lw=0.7)
    axes.set_axisbelow(True)
    axes.tick_params(length=0, labelsize=9, labelcolor=MUTED, pad=5)
    axes.spines[:].set_visible(False)
    if len(chart.curves) > 1 or chart.floods:
        look: dict[str, Any] = {"ncols": 4, "frameon": False, "fontsize": 9, "labelcolor": INK}
        legend = axes.legend(loc="lower right", bbox_to_anchor=(1, 1), borderaxespad=0, **look)
        legend.set_in_layout(False)


def plot_curves(result: StoredRun) -> Figure:
    charts, dates = list(charts_of(result)), result.daily.index.to_numpy()
    heights = [1.5 if chart.tall else 0.7 for chart in charts]
    figure = NotebookFigure(figsize=(8.5, sum(heights) + 0.4 * len(charts) + 0.6), layout="constrained")
    panels = figure.subplots(len(charts), sharex=True, height_ratios=heights)
    for axes, chart in zip(panels, charts, strict=True):
        _draw(axes, chart, dates)
    days, labels = zip(*date_ticks(result), strict=True)
    panels[-1].set_xticks(dates[list(days)], labels)
    panels[-1].set_xlim(dates[0], dates[-1])
    title = wrapped(result.summary["title"], 65)
    figure.suptitle(title, x=0.01, ha="left", size=14, weight="bold", color=INK, parse_math=False)
    return figure
