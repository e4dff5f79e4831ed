"""What the studies' figures share."""

import numpy as np
from matplotlib.axes import Axes
from matplotlib.dates import AutoDateLocator, ConciseDateFormatter
from matplotlib.figure import Figure
from matplotlib.ticker import FuncFormatter

from geohyacinth.plotting.map_elements import Picture
from geohyacinth.studies.core.measures import Measure
from geohyacinth.studies.core.study import Study


def plain(text: object, most: int = 60) -> str:
    """A user's words, shortened, and safe from being read as mathematics."""
    words = " ".join(str(text).split())
    return (words if len(words) <= most else f"{words[: most - 1]}…").replace("$", r"\$")


def new_figure(study: Study, subject: str, size: tuple[float, float]) -> Figure:
    figure = Picture(figsize=size, layout="constrained")
    figure.suptitle(f"{plain(study.summary['title'])}: {subject} ({study.summary['formulation']} formulation)")
    return figure


def measure_label(measure: Measure, currency: str) -> str:
    return measure.axis_label.replace("(money)", f"({plain(currency)})" if currency else "").strip()


def tidy(axes: Axes, x: str = "", y: str = "", *, dates: bool = False) -> None:
    axes.set(xlabel=x, ylabel=y)
    axes.spines[["top", "right"]].set_visible(False)
    axes.grid(alpha=0.25)
    axes.set_axisbelow(True)
    for axis in (axes.xaxis, axes.yaxis):
        if hasattr(axis.get_major_formatter(), "set_useOffset"):
            axis.set_major_formatter(FuncFormatter(lambda value, _: f"{round(value, 10) + 0.0:,.10g}"))
    if dates:
        axes.xaxis.set_major_locator(locator := AutoDateLocator(minticks=3, maxticks=7))
        axes.xaxis.set_major_formatter(ConciseDateFormatter(locator, show_offset=False))


def run_dates(study: Study) -> np.ndarray:
    return np.asarray(np.datetime64(study.summary["start"]) + np.arange(study.summary["days"] + 1))
