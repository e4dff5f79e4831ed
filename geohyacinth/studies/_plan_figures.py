"""The figures of ``compare`` and ``optimise``."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from typing import TYPE_CHECKING

import numpy as np
import shapely
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection
from matplotlib.figure import Figure

from ._drawing import COLOURS, GREY, measure_label, new_figure, plain, run_dates, tidy
from ._measures import Measure
from ._optimisation import BEST, EVEN, OWN
from ._plans import NO_CONTROL

if TYPE_CHECKING:
    from ._compare import Comparison
    from ._optimisation import Optimisation

_BIOMASS = "biomass (% of the start)"
_STYLES = {NO_CONTROL: (GREY, "s"), OWN: (COLOURS[1], "D"), EVEN: (COLOURS[2], "^"), BEST: (COLOURS[0], "*")}


def _cost_label(currency: str) -> str:
    return f"cost ({plain(currency)})" if currency else "cost"


def plot_comparison(study: Comparison, measure: Measure) -> Figure:
    table, currency = study.table, study.summary["currency"]
    figure = new_figure(study, f"plans ranked by {measure.label}", (11, 5.4))
    curves, costs = figure.subplots(1, 2)
    effort = "cost" if table["cost"].max() > 0 else "adults_released"
    leaders, rest = table[: len(COLOURS) + 1], table[len(COLOURS) + 1 :]
    for (_, row), colour in zip(leaders.iterrows(), (GREY, *COLOURS), strict=False):
        idle = row["plan"] == NO_CONTROL
        label = NO_CONTROL if idle else f"{row['rank']}. {plain(row['plan'], 70)}"
        curves.plot(study.curves[row["plan"]], color=colour, ls="--" if idle else "-", label=label)
        costs.plot(np.nan_to_num(row[effort]), row[measure.name], "o", color=colour, mec="white", ms=9)
    if len(rest):
        lines = curves.plot(study.curves[rest["plan"][:200]], color="#cccccc", lw=0.6, zorder=1)
        lines[0].set_label(f"{len(rest):,} more")
        costs.plot(rest[effort], rest[measure.name], "o", color="#bbbbbb", ms=4, zorder=1)
    tidy(curves, "days from the start", _BIOMASS)
    tidy(costs, _cost_label(currency) if effort == "cost" else "adults released", measure_label(measure, currency))
    costs.locator_params("x", nbins=5)
    figure.legend(loc="outside lower center", ncols=2, frameon=False)
    return figure


def _draw_places(axes: Axes, study: Optimisation, water: shapely.Geometry, shore: np.ndarray) -> None:
    for lines, colour, width in ((shapely.get_parts(water.boundary), "#333333", 0.8), (shore, COLOURS[4], 3)):
        axes.add_collection(LineCollection([shapely.get_coordinates(line) for line in lines], colors=colour, lw=width))
    groups = study.points.groupby("group")
    for (group, points), marker in zip(groups, "osD^vP" * len(groups), strict=False):
        label = f"group {group}" if len(groups) > 1 else None
        axes.plot(points.geometry.x, points.geometry.y, marker, color=COLOURS[5], mec="white", mew=0.5, label=label)
    west, south, east, north = water.bounds
    what = "release points" + (" on the accessible shore" if len(shore) else "")
    axes.set(xticks=[], yticks=[], xlabel=f"{what}\n(the water spans {east - west:,.0f} m × {north - south:,.0f} m)")
    axes.set_aspect("equal", "datalim")
    axes.autoscale()
    axes.spines[:].set_visible(False)
    if len(groups) > 1:
        axes.legend(frameon=False, fontsize="small", ncols=2)


def plot_optimisation(
    study: Optimisation,
    measure: Measure,
    priced: bool,
    tried: Sequence[tuple[float, float]],
    curves: Mapping[str, np.ndarray],
    other_curve: np.ndarray,
    water: shapely.Geometry,
    shore: np.ndarray,
) -> Figure:
    summary, dates, effort = study.summary, run_dates(study), "cost" if priced else "adults_planned"
    figure = new_figure(study, "the best plan found", (13.5, 5))
    costs, course, places = figure.subplots(1, 3, width_ratios=(1, 1, 0.85))
    costs.plot(*np.transpose(tried), ".", color="#cccccc", ms=4, label="plans tried")
    costs.step(study.front[effort], study.front[measure.name], where="post", color="black", lw=1, label="the front")
    for _, row in study.table.iterrows():
        colour, marker = _STYLES.get(row["plan"], (COLOURS[3], "v"))
        size = 16 if marker == "*" else 8
        costs.plot(row[effort], row[measure.name], marker, color=colour, mec="white", ms=size, label=row["plan"])
        course.plot(dates, curves[row["plan"]], color=colour, lw=2.2 if row["plan"] == BEST else 1.2)
    course.plot(
        dates, other_curve, ":", color=COLOURS[0], label=f"Best plan, {summary['other_formulation']} formulation"
    )
    if len(visits := study.schedule["date"].unique()):
        low = course.get_xaxis_transform()
        course.plot(visits, [0.02] * len(visits), "|", color=COLOURS[0], ms=9, transform=low, label="its visits")
    if summary["target_pct"] is not None:
        costs.axhline(summary["target_pct"], color=COLOURS[5], lw=1, ls="--")
        span = [dates[0], np.datetime64(summary["target_date"])]
        course.plot(span, [summary["target_pct"]] * 2, "--", color=COLOURS[5], lw=1, label="the target")
    currency = summary["currency"]
    tidy(costs, _cost_label(currency) if priced else "insects", measure_label(measure, currency))
    costs.locator_params("x", nbins=4)
    tidy(course, y=_BIOMASS, dates=True)
    figure.legend(loc="outside lower center", ncols=5, frameon=False)
    _draw_places(places, study, water, shore)
    return figure
