"""The figure of ``optimise``."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from geohyacinth.common import large_number_text
from geohyacinth.plotting.figures import tidy_axes
from geohyacinth.plotting.numbered_map import draw_numbered_map
from geohyacinth.plotting.style import MUTED, SERIES
from geohyacinth.report.crew.plan import CrewPlan
from geohyacinth.studies.core.figures import (
    cost_label,
    draw_bands,
    draw_target,
    leading_curve,
    measure_label,
    new_figure,
)
from geohyacinth.studies.core.measures import Measure
from geohyacinth.studies.core.plan_table import BEST, CHEAPER, EVEN, NO_CONTROL, OWN, shown_name
from geohyacinth.studies.core.study import Study

_STYLES = {
    NO_CONTROL: (MUTED, "s"),
    OWN: (SERIES[1], "D"),
    EVEN: (SERIES[2], "^"),
    CHEAPER: (SERIES[3], "o"),
    BEST: (SERIES[0], "*"),
}


@dataclass(frozen=True)
class Drawing:
    """What the figure needs, beside the study's table.

    Attributes:
        measure: What the plans are judged by.
        effort: The column against which plans are set: their cost or their insects.
        tried: The effort and the estimated score of each plan in the search.
        front: The same for those that no plan of less effort beats.
        scores: Those of the table's plans in the fresh draws, by name.
        courses: The bands of the table's plans, by date.
    """

    measure: Measure
    effort: str
    tried: Sequence[tuple[float, float]]
    front: Sequence[tuple[float, float]]
    scores: Mapping[str, float]
    courses: pd.DataFrame


def _scale_effort(axes: Axes, efforts: list[float]) -> None:
    """Put the axis of cost or insects on a scale of logarithms, if the plans differ more than a hundredfold."""
    least = min(filter(None, efforts), default=0)
    if least and max(efforts) > 100 * least:
        powers = range(math.floor(math.log10(least)), math.ceil(math.log10(max(efforts))) + 1)
        axes.set_xscale("symlog", linthresh=10 ** powers[0], linscale=0.7)
        axes.set_xticks([0, *(10**power for power in powers[:: math.ceil(len(powers) / 6)])])
        axes.xaxis.set_major_formatter(lambda value, _: large_number_text(value))
        axes.set_xlim(-0.05 * least, 1.5 * max(efforts))
    else:
        axes.locator_params("x", nbins=4)


def plot_optimisation(study: Study, crew: CrewPlan, drawing: Drawing) -> Figure:
    """Draw the plans by their effort and effect, the course of the best, and its map."""
    summary = study.summary
    measure = drawing.measure
    effort = drawing.effort
    figure = new_figure(study, "the best plan found", (11.5, 9.5))
    panels = figure.subplot_mosaic([["costs", "course"], ["map", "map"]], height_ratios=(1, 1.35))
    costs = panels["costs"]
    course = panels["course"]
    costs.plot(*np.transpose(drawing.tried), ".", color="#cccccc", ms=4, label="plans tried")
    costs.step(*np.transpose(drawing.front), where="post", color="black", lw=1, label="the front")
    for _, row in study.table.iterrows():
        colour, marker = _STYLES.get(row["plan"], (SERIES[4], "v"))
        size = 13 if marker == "*" else 12 if marker == "^" else 8  # the best often lies on its even twin
        costs.plot(np.nan_to_num(row[effort]), drawing.scores[row["plan"]], marker, color=colour, mec="white", ms=size)
        costs.lines[-1].set_label(shown_name(row["plan"], summary))
    if summary["target_pct"] is not None:
        costs.axhline(summary["target_pct"], color="black", lw=1, ls="--")
    currency = summary["currency"]
    tidy_axes(costs, cost_label(currency) if effort == "cost" else "insects", measure_label(measure, currency))
    _scale_effort(costs, [spent for spent, _ in drawing.tried])
    if summary["draws"]:
        chance = summary["target_chance"]
        costs.set_title(f"reached in {chance:.0%} of the draws" if chance else "means over the draws", size="medium")

    curve = leading_curve(summary)
    shown = {name: _STYLES[name][0] for name in (NO_CONTROL, CHEAPER, BEST)}
    draw_bands(course, drawing.courses, curve, shown)
    course.set_title("medians, and nine draws in ten" if summary["draws"] else "", size="medium")
    handles = costs.get_legend_handles_labels()[0] + draw_target(course, summary, curve)
    visits = crew.visits()["date"]
    if len(visits):
        low = course.get_xaxis_transform()
        handles += course.plot(visits, [0.02] * len(visits), "|", color=SERIES[0], ms=9, transform=low, label="visits")
    figure.legend(handles=handles, loc="outside lower center", ncols=5, frameon=False)
    draw_numbered_map(panels["map"], crew.shapes, crew.points)
    return figure
