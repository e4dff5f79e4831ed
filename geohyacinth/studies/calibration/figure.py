"""The figure of ``calibrate``."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.figure import Figure

from geohyacinth.plotting.figures import tidy_axes
from geohyacinth.plotting.style import MUTED, SERIES
from geohyacinth.studies.calibration.samples import label_of
from geohyacinth.studies.core.figures import CURVE_LABELS, new_figure, run_dates
from geohyacinth.studies.core.study import Study


@dataclass(frozen=True)
class Course:
    """One observed quantity: rows with ``date``, ``held_out`` and ``observed``, and the model's value on each day."""

    rows: pd.DataFrame
    fitted: np.ndarray
    before: np.ndarray


def plot_calibration(study: Study, courses: Mapping[str, Course]) -> Figure:
    """Draw each quantity before and after the fit, beside the intervals of the fitted parameters."""
    table = study.table
    dates = run_dates(study)
    figure = new_figure(study, "the model fitted to observations", (12, 2.6 + 2.2 * len(courses)))
    panels = figure.subplot_mosaic([[quantity, "ranges"] for quantity in courses], width_ratios=(3, 2))
    for quantity, course in courses.items():
        axes = panels[quantity]
        axes.plot(dates, course.before, "--", color=MUTED, label="before the fit")
        axes.plot(dates, course.fitted, color=SERIES[0], label="fitted")
        for held, rows in course.rows.groupby("held_out"):
            style: dict[str, Any] = {"mfc": "white", "label": "observed, held out"} if held else {"label": "observed"}
            axes.plot(rows["date"], rows["observed"], "o", color=SERIES[1], ms=5, **style)
        tidy_axes(axes, y=CURVE_LABELS.get(quantity) or label_of(quantity), dates=True)
    ranges = panels["ranges"]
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
    figure.legend(
        handles=panels["cover_pct"].get_legend_handles_labels()[0], loc="outside lower center", ncols=4, frameon=False
    )
    return figure
