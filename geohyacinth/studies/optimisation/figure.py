"""The figure of ``optimise``."""

from collections.abc import Mapping, Sequence

import geopandas
import numpy as np
import pandas as pd
import shapely
from matplotlib.figure import Figure

from geohyacinth.plotting.figures import tidy_axes
from geohyacinth.plotting.map_elements import draw_plan
from geohyacinth.plotting.style import MUTED, SERIES
from geohyacinth.studies.core.figures import BIOMASS_LABEL, cost_label, measure_label, new_figure, run_dates
from geohyacinth.studies.core.measures import Measure
from geohyacinth.studies.core.plan_table import BEST, EVEN, NO_CONTROL, OWN
from geohyacinth.studies.core.study import Study

_STYLES = {NO_CONTROL: (MUTED, "s"), OWN: (SERIES[1], "D"), EVEN: (SERIES[2], "^"), BEST: (SERIES[0], "*")}


def plot_optimisation(
    study: Study,
    points: geopandas.GeoDataFrame,
    schedule: pd.DataFrame,
    front: pd.DataFrame,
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
    costs.step(front[effort], front[measure.name], where="post", color="black", lw=1, label="the front")
    for _, row in study.table.iterrows():
        colour, marker = _STYLES.get(row["plan"], (SERIES[4], "v"))
        size = 16 if marker == "*" else 8
        costs.plot(row[effort], row[measure.name], marker, color=colour, mec="white", ms=size, label=row["plan"])
        course.plot(dates, curves[row["plan"]], color=colour, lw=2.2 if row["plan"] == BEST else 1.2)
    course.plot(
        dates, other_curve, ":", color=SERIES[0], label=f"Best plan, {summary['other_formulation']} formulation"
    )
    if len(visits := schedule["date"].unique()):
        low = course.get_xaxis_transform()
        course.plot(visits, [0.02] * len(visits), "|", color=SERIES[0], ms=9, transform=low, label="its visits")
    if summary["target_pct"] is not None:
        costs.axhline(summary["target_pct"], color=SERIES[3], lw=1, ls="--")
        span = [dates[0], np.datetime64(summary["target_date"])]
        course.plot(span, [summary["target_pct"]] * 2, "--", color=SERIES[3], lw=1, label="the target")
    currency = summary["currency"]
    tidy_axes(costs, cost_label(currency) if priced else "insects", measure_label(measure, currency))
    costs.locator_params("x", nbins=4)
    tidy_axes(course, y=BIOMASS_LABEL, dates=True)
    handles = [handle for axes in (costs, course) for handle in axes.get_legend_handles_labels()[0]]
    marks = {"accessible_shore": shapely.MultiLineString(list(shore)), "release_points": points.union_all()}
    handles += draw_plan(places, {"water": water, **marks}, points.crs)
    figure.legend(handles=handles, loc="outside lower center", ncols=6, frameon=False)
    return figure
