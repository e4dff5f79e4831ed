"""The figures of ``compare`` and ``optimise``."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from typing import TYPE_CHECKING

import numpy as np
import shapely
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from geohyacinth.plotting.map_elements import draw_site, frame_map, furnish
from geohyacinth.plotting.map_extent import padded
from geohyacinth.plotting.style import MUTED, SERIES
from geohyacinth.studies.comparison.plans import NO_CONTROL
from geohyacinth.studies.core.figures import measure_label, new_figure, plain, run_dates, tidy
from geohyacinth.studies.core.measures import Measure
from geohyacinth.studies.optimisation.result import BEST, EVEN, OWN

if TYPE_CHECKING:
    from geohyacinth.studies.comparison.study import Comparison
    from geohyacinth.studies.optimisation.result import Optimisation

_MOST_NAMED = 6
_BIOMASS = "biomass (% of the start)"
_STYLES = {NO_CONTROL: (MUTED, "s"), OWN: (SERIES[1], "D"), EVEN: (SERIES[2], "^"), BEST: (SERIES[0], "*")}


def _cost_label(currency: str) -> str:
    return f"cost ({plain(currency)})" if currency else "cost"


def plot_comparison(study: Comparison, measure: Measure) -> Figure:
    table, currency = study.table, study.summary["currency"]
    figure = new_figure(study, f"plans ranked by {measure.label}", (11, 5.4))
    curves, costs = figure.subplots(1, 2)
    effort = "cost" if table["cost"].max() > 0 else "adults_released"
    leaders, rest = table[: _MOST_NAMED + 1], table[_MOST_NAMED + 1 :]
    for (_, row), colour in zip(leaders.iterrows(), (MUTED, *SERIES), strict=False):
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


def _draw_places(axes: Axes, study: Optimisation, water: shapely.Geometry, shore: np.ndarray) -> list[Artist]:
    shapes = {
        "water": water,
        "accessible_shore": shapely.MultiLineString(list(shore)),
        "release_points": shapely.MultiPoint(list(study.points.geometry)),
    }
    frame_map(axes, padded(water.bounds))
    handles = draw_site(axes, shapes)
    furnish(axes, water, study.points.crs)
    return handles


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
        colour, marker = _STYLES.get(row["plan"], (SERIES[4], "v"))
        size = 16 if marker == "*" else 8
        costs.plot(row[effort], row[measure.name], marker, color=colour, mec="white", ms=size, label=row["plan"])
        course.plot(dates, curves[row["plan"]], color=colour, lw=2.2 if row["plan"] == BEST else 1.2)
    course.plot(
        dates, other_curve, ":", color=SERIES[0], label=f"Best plan, {summary['other_formulation']} formulation"
    )
    if len(visits := study.schedule["date"].unique()):
        low = course.get_xaxis_transform()
        course.plot(visits, [0.02] * len(visits), "|", color=SERIES[0], ms=9, transform=low, label="its visits")
    if summary["target_pct"] is not None:
        costs.axhline(summary["target_pct"], color=SERIES[3], lw=1, ls="--")
        span = [dates[0], np.datetime64(summary["target_date"])]
        course.plot(span, [summary["target_pct"]] * 2, "--", color=SERIES[3], lw=1, label="the target")
    currency = summary["currency"]
    tidy(costs, _cost_label(currency) if priced else "insects", measure_label(measure, currency))
    costs.locator_params("x", nbins=4)
    tidy(course, y=_BIOMASS, dates=True)
    handles = [handle for axes in (costs, course) for handle in axes.get_legend_handles_labels()[0]]
    handles += _draw_places(places, study, water, shore)
    figure.legend(handles=handles, loc="outside lower center", ncols=6, frameon=False)
    return figure
