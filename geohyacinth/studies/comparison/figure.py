"""The figure of ``compare``."""

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from geohyacinth.plotting.figures import literal, tidy_axes
from geohyacinth.plotting.style import MUTED, SERIES
from geohyacinth.studies.core.figures import CURVE_LABELS, measure_label, new_figure
from geohyacinth.studies.core.measures import Measure
from geohyacinth.studies.core.plan_table import NO_CONTROL
from geohyacinth.studies.core.study import Study

_MAX_NAMED = 6
_MAX_ROWS = 15


def _label(row: pd.Series) -> str:
    return NO_CONTROL if row["plan"] == NO_CONTROL else f"{row['rank']}. {literal(row['plan'], 45)}"


def _draw_ranking(axes: Axes, study: Study, measure: Measure) -> None:
    """Draw a row for each plan, so that plans of equal cost or effect do not hide each other."""
    rows = study.table[: _MAX_ROWS + 1]
    currency = study.summary["currency"]
    colours = [MUTED, *SERIES[:_MAX_NAMED], *["#aaaaaa"] * _MAX_ROWS][: len(rows)]
    place = np.arange(len(rows))
    axes.hlines(place, rows["expected_low"], rows["expected_high"], colours, lw=7, alpha=0.3)
    axes.scatter(rows[measure.name], place, 55, colours, edgecolors="white", zorder=3)
    bars = "\ndots: the scenario's own run; bars: nine draws in ten" if study.summary["draws"] else ""
    tidy_axes(axes, measure_label(measure, currency) + bars)
    axes.locator_params("x", nbins=4)
    axes.set_yticks(place, [_label(row) for _, row in rows.iterrows()])
    axes.set_ylim(len(rows) - 0.5, -0.5)
    priced = rows["cost"].max() > 0
    efforts = [f"{value:,.0f}" for value in rows["cost" if priced else "adults_released"].fillna(0)]
    beside = axes.secondary_yaxis("right")
    beside.set_yticks(place, efforts)
    beside.set_ylabel(f"cost {literal(currency)}".strip() if priced else "adults released")


def plot_comparison(study: Study, courses: pd.DataFrame, curve: str, measure: Measure) -> Figure:
    """Draw each plan's ``courses`` of one curve, beside the plans in their order by a measure."""
    table = study.table
    figure = new_figure(study, f"plans ranked by {measure.label}", (13, 5.2))
    curves, ranking = figure.subplots(1, 2, width_ratios=(1.25, 1))
    leaders = table[: _MAX_NAMED + 1]
    rest = table[_MAX_NAMED + 1 :]
    for name, colour in zip(leaders["plan"], (MUTED, *SERIES), strict=False):
        curves.plot(courses[name], color=colour, ls="--" if name == NO_CONTROL else "-")
    if len(rest):
        curves.plot(courses[rest["plan"][:200]], color="#cccccc", lw=0.6, zorder=1)
    tidy_axes(curves, "days from the start", CURVE_LABELS[curve])
    _draw_ranking(ranking, study, measure)
    more = len(table) - 1 - _MAX_ROWS
    if more > 0:
        ranking.set_title(f"and {more:,} more in the table", size="medium")
    return figure
