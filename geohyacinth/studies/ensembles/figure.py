"""The figures of ``sensitivity``, ``ensemble`` and ``calibrate``."""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np
from matplotlib.figure import Figure

from geohyacinth.engine.mesh import TileField
from geohyacinth.plotting.map_elements import draw_field, draw_site, frame_map, furnish
from geohyacinth.plotting.map_extent import padded
from geohyacinth.plotting.style import MUTED, SERIES
from geohyacinth.run.setup import Setup
from geohyacinth.storage.output_grid import OutputGrid
from geohyacinth.studies.core.figures import measure_label, new_figure, run_dates, tidy
from geohyacinth.studies.core.measures import Measure

if TYPE_CHECKING:
    from geohyacinth.studies.calibration.study import Calibration
    from geohyacinth.studies.ensembles.study import Ensemble
    from geohyacinth.studies.sensitivities.study import Sensitivity

_MAP_PIXELS = 600


def plot_sensitivity(study: Sensitivity, measure: Measure) -> Figure:
    table, method = study.table, study.summary["method"]
    figure = new_figure(study, f"what moves the {measure.label}", (9.5, 1.9 + 0.3 * len(table)))
    axes, row, label = figure.add_subplot(), np.arange(len(table)), measure_label(measure, study.summary["currency"])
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
    tidy(axes, x + ("" if method == "oat" else ", with 95% margins"))
    axes.set_yticks(row, [f"{each.parameter} ({each.low:.3g} to {each.high:.3g})" for each in table.itertuples()])
    axes.set_ylim(len(table) - 0.5, -0.5)
    axes.axvline(0, color="black", lw=0.8)
    axes.locator_params("x", nbins=6)
    figure.legend(loc="outside lower center", ncols=2, frameon=False)
    return figure


def _dense(setup: Setup, field: TileField) -> tuple[np.ma.MaskedArray, tuple[float, ...]]:
    """A field at about the size of a picture, and its bounds."""
    grid = setup.site.grid
    output = OutputGrid(grid, -(-max(grid.shape) // _MAP_PIXELS))
    values, half = np.full((len(output.y), len(output.x)), -1.0), output.cell_size / 2
    for chunk in output.chunks:
        values[chunk.rows, chunk.columns] = output.means(chunk, field)
    return np.ma.masked_less(values, 0), (
        output.x[0] - half,
        output.y[-1] - half,
        output.x[-1] + half,
        output.y[0] + half,
    )


def plot_ensemble(study: Ensemble, setup: Setup, chance: TileField) -> Figure:
    table, dates, grid = study.table, run_dates(study), setup.site.grid
    figure = new_figure(study, f"{study.summary['members']:,} possible courses", (14, 4.8))
    biomass, cover, place = figure.subplots(1, 3, width_ratios=(1, 1, 1.15))
    for axes, name, label in (
        (biomass, "biomass_pct", "biomass (% of the start)"),
        (cover, "cover_pct", "cover (% of the water)"),
    ):
        for low, high, alpha, what in (("05", "95", 0.18, "nine runs in ten"), ("25", "75", 0.35, "half the runs")):
            band = table[f"{name}_q{low}"], table[f"{name}_q{high}"]
            axes.fill_between(dates, *band, color=SERIES[0], alpha=alpha, lw=0, label=what)
        axes.plot(dates, table[f"{name}_q50"], color=SERIES[0], label="median")
        tidy(axes, y=label, dates=True)
    biomass.plot(dates, table["biomass_without_control_pct_q50"], "--", color=MUTED, label="median without control")
    frame_map(place, padded(grid.water.bounds))
    handles = biomass.get_legend_handles_labels()[0] + draw_site(place, setup.shapes())
    values, bounds = _dense(setup, chance)
    image = draw_field(place, 100 * values, bounds, grid.water, cmap="GnBu", vmin=0, vmax=100)
    furnish(place, grid.water, grid.crs)
    place.set_title(f"{study.summary['clearest_date']}, the clearest date", size="medium")
    figure.colorbar(
        image, cax=place.inset_axes((0.1, -0.09, 0.8, 0.04)), location="bottom", label="chance of clear water (%)"
    )
    figure.legend(handles=handles, loc="outside lower center", ncols=7, frameon=False)
    return figure


def plot_calibration(study: Calibration, fitted: np.ndarray, before: np.ndarray) -> Figure:
    table, observed, dates = study.table, study.dates, run_dates(study)
    figure = new_figure(study, "the model fitted to observed cover", (12, 4.8))
    course, ranges = figure.subplots(1, 2, width_ratios=(3, 2))
    course.plot(dates, before, "--", color=MUTED, label="before the fit")
    course.plot(dates, fitted, color=SERIES[0], label="fitted")
    for held, rows in observed.groupby("held_out"):
        style = {"mfc": "white", "label": "observed, held out"} if held else {"label": "observed"}
        course.plot(rows["date"], rows["observed_cover_pct"], "o", color=SERIES[1], ms=5, **style)
    tidy(course, y="cover (% of the water)", dates=True)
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
