"""The figure of ``compare``."""

import numpy as np
import pandas as pd
from matplotlib.figure import Figure

from geohyacinth.plotting.figures import literal, tidy_axes
from geohyacinth.plotting.style import MUTED, SERIES
from geohyacinth.studies.core.figures import BIOMASS_LABEL, cost_label, measure_label, new_figure
from geohyacinth.studies.core.measures import Measure
from geohyacinth.studies.core.plan_table import NO_CONTROL
from geohyacinth.studies.core.study import Study

_MAX_NAMED = 6


def plot_comparison(study: Study, courses: pd.DataFrame, measure: Measure) -> Figure:
    table, currency = study.table, study.summary["currency"]
    figure = new_figure(study, f"plans ranked by {measure.label}", (11, 5.4))
    curves, costs = figure.subplots(1, 2)
    effort = "cost" if table["cost"].max() > 0 else "adults_released"
    leaders, rest = table[: _MAX_NAMED + 1], table[_MAX_NAMED + 1 :]
    for (_, row), colour in zip(leaders.iterrows(), (MUTED, *SERIES), strict=False):
        idle = row["plan"] == NO_CONTROL
        label = NO_CONTROL if idle else f"{row['rank']}. {literal(row['plan'], 70)}"
        curves.plot(courses[row["plan"]], color=colour, ls="--" if idle else "-", label=label)
        costs.plot(np.nan_to_num(row[effort]), row[measure.name], "o", color=colour, mec="white", ms=9)
    if len(rest):
        lines = curves.plot(courses[rest["plan"][:200]], color="#cccccc", lw=0.6, zorder=1)
        lines[0].set_label(f"{len(rest):,} more")
        costs.plot(rest[effort], rest[measure.name], "o", color="#bbbbbb", ms=4, zorder=1)
    tidy_axes(curves, "days from the start", BIOMASS_LABEL)
    tidy_axes(costs, cost_label(currency) if effort == "cost" else "adults released", measure_label(measure, currency))
    costs.locator_params("x", nbins=5)
    figure.legend(loc="outside lower center", ncols=2, frameon=False)
    return figure
