"""What the studies' figures share."""

import textwrap
from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from geohyacinth.plotting.figures import literal, tidy_axes, titled_figure
from geohyacinth.studies.core.mats import mats_of
from geohyacinth.studies.core.measures import Measure
from geohyacinth.studies.core.study import Study, model_text

CURVE_LABELS = {"cover_pct": "cover (% of the water)", "biomass_pct": "biomass (% of the start)"}


def cost_label(currency: str) -> str:
    """Return the label of an axis of cost."""
    return f"cost ({literal(currency)})" if currency else "cost"


def new_figure(study: Study, subject: str, inches: tuple[float, float]) -> Figure:
    """Return an empty figure of this width and height, titled with the study's site, a subject and the model."""
    title = textwrap.shorten(study.summary["title"], 60, placeholder="…")
    return titled_figure(f"{title}: {subject} ({model_text(study.summary)})", inches)


def measure_label(measure: Measure, currency: str) -> str:
    """Return the label of a measure's axis."""
    return measure.axis_label.replace("(money)", f"({literal(currency)})" if currency else "").strip()


def run_dates(study: Study) -> np.ndarray:
    """Return the date of each day of the study's runs, from day 0."""
    return np.asarray(np.datetime64(study.summary["start"]) + np.arange(study.summary["days"] + 1))


def leading_curve(summary: Mapping[str, Any]) -> str:
    """Return the name of the target's daily series, or else of the one that tells most about these mats."""
    return f"{summary.get('target_of') or mats_of(summary).judged_by}_pct"


def draw_bands(axes: Axes, courses: pd.DataFrame, curve: str, colours: Mapping[str, str]) -> list[Artist]:
    """Draw the median and the band of nine draws in ten, for each plan that has a colour. Return the legend's lines."""
    handles: list[Artist] = []
    for name, colour in colours.items():
        rows = courses[courses["plan"] == name]
        if len(rows):
            dates = rows["date"].to_numpy("datetime64[D]")
            axes.fill_between(dates, rows[f"{curve}_q05"], rows[f"{curve}_q95"], color=colour, alpha=0.22, lw=0)
            handles += axes.plot(dates, rows[f"{curve}_q50"], color=colour, lw=1.8, label=literal(name, 45))
    tidy_axes(axes, y=CURVE_LABELS[curve], dates=True)
    return handles


def draw_target(axes: Axes, summary: Mapping[str, Any], curve: str) -> list[Artist]:
    """Draw the study's target, if it is for this curve. Return the legend's lines."""
    if curve != f"{summary.get('target_of')}_pct":
        return []
    span = np.array([summary["start"], summary["target_date"]], "datetime64[D]")
    return list(axes.plot(span, [summary["target_pct"]] * 2, "--", color="black", lw=1, label="the target"))
