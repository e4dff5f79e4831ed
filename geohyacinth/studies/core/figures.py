"""What the studies' figures share."""

import textwrap

import numpy as np
from matplotlib.figure import Figure

from geohyacinth.plotting.figures import literal, titled_figure
from geohyacinth.studies.core.measures import Measure
from geohyacinth.studies.core.study import Study

BIOMASS_LABEL = "biomass (% of the start)"


def cost_label(currency: str) -> str:
    return f"cost ({literal(currency)})" if currency else "cost"


def new_figure(study: Study, subject: str, inches: tuple[float, float]) -> Figure:
    title = textwrap.shorten(study.summary["title"], 60, placeholder="…")
    return titled_figure(f"{title}: {subject} ({study.summary['formulation']} formulation)", inches)


def measure_label(measure: Measure, currency: str) -> str:
    return measure.axis_label.replace("(money)", f"({literal(currency)})" if currency else "").strip()


def run_dates(study: Study) -> np.ndarray:
    return np.asarray(np.datetime64(study.summary["start"]) + np.arange(study.summary["days"] + 1))
