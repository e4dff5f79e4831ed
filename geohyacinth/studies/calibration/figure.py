"""The figure of ``calibrate``."""

import numpy as np
import pandas as pd
from matplotlib.figure import Figure

from geohyacinth.plotting.figures import tidy_axes
from geohyacinth.plotting.style import MUTED, SERIES
from geohyacinth.studies.core.figures import new_figure, run_dates
from geohyacinth.studies.core.study import Study


def plot_calibration(study: Study, observed: pd.DataFrame, fitted: np.ndarray, before: np.ndarray) -> Figure:
    table, dates = study.table, run_dates(study)
    figure = new_figure(study, "the model fitted to observed cover", (12, 4.8))
    course, ranges = figure.subplots(1, 2, width_ratios=(3, 2))
    course.plot(dates, before, "--", color=MUTED, label="before the fit")
    course.plot(dates, fitted, color=SERIES[0], label="fitted")
    for held, rows in observed.groupby("held_out"):
        style = {"mfc": "white", "label": "observed, held out"} if held else {"label": "observed"}
        course.plot(rows["date"], rows["observed_cover_pct"], "o", color=SERIES[1], ms=5, **style)
    tidy_axes(course, y="cover (% of the water)", dates=True)
    for i, row in enumerate(table.itertuples()):
        low, best, high = (np.array([row.interval_low, row.fitted, row.interval_high]) - row.low) / (row.high - row.low)
        colour = SERIES[0] if row.pinned_down else SERIES[4]
        ranges.plot([0, 1], [i, i], color="#dddddd", lw=2)
        ranges.plot([low, high], [i, i], color=colour, lw=7, solid_capstyle="butt")
        ranges.plot(best, i, "|", color="black", ms=14)
        verdict = "" if row.pinned_down else " (not pinned down)"
        ranges.annotate(f"{row.parameter} = {row.fitted:.3g}{verdict}", (0, i), (0, 11), textcoords="offset points")
        for x, value, side in ((0, row.low, "left"), (1, row.high, "right")):
            ranges.annotate(f"{value:.3g}", (x, i), (0, -16), textcoords="offset points", ha=side, color=MUTED)
    ranges.set(xticks=[], yticks=[], ylim=(len(table) - 0.4, -0.6), xlabel="95% intervals, within the ranges searched")
    ranges.spines[:].set_visible(False)
    figure.legend(loc="outside lower center", ncols=4, frameon=False)
    return figure
