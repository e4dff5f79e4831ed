"""The figure of ``sensitivity``."""

import numpy as np
from matplotlib.figure import Figure

from geohyacinth.plotting.figures import tidy_axes
from geohyacinth.plotting.style import SERIES
from geohyacinth.studies.core.figures import measure_label, new_figure
from geohyacinth.studies.core.measures import Measure
from geohyacinth.studies.core.study import Study


def plot_sensitivity(study: Study, measure: Measure) -> Figure:
    """Draw a bar for each parameter, with the one that moves the measure most at the top."""
    table = study.table
    method = study.summary["method"]
    figure = new_figure(study, f"what moves the {measure.label}", (9.5, 1.9 + 0.3 * len(table)))
    axes = figure.add_subplot()
    row = np.arange(len(table))
    label = measure_label(measure, study.summary["currency"])
    bars, x = {
        "oat": (
            {"change_at_low": "at the low end of its range", "change_at_high": "at the high end"},
            f"change in {label}",
        ),
        "morris": ({"mu_star": "mean effect (μ*)", "sigma": "how much the effect varies (σ)"}, f"effect on {label}"),
        "sobol": (
            {"total_order": "with the others (total)", "first_order": "alone (first order)"},
            "share of the variance",
        ),
    }[method]
    for (column, name), colour, offset in zip(bars.items(), SERIES, (-0.19, 0.19), strict=False):
        margin = table.get(f"{column}_margin")
        axes.barh(row + offset, table[column], 0.38, xerr=margin, color=colour, label=name, error_kw={"lw": 0.8})
    tidy_axes(axes, x + ("" if method == "oat" else ", with 95% margins"))
    axes.set_yticks(row, [f"{each.parameter} ({each.low:.3g} to {each.high:.3g})" for each in table.itertuples()])
    axes.set_ylim(len(table) - 0.5, -0.5)
    axes.axvline(0, color="black", lw=0.8)
    axes.locator_params("x", nbins=6)
    figure.legend(loc="outside lower center", ncols=2, frameon=False)
    return figure
