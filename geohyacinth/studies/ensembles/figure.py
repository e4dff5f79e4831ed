"""The figure of ``ensemble``."""

import math

import numpy as np
from matplotlib.figure import Figure

from geohyacinth.engine.mesh import TileField
from geohyacinth.geo.grid import Grid
from geohyacinth.plotting.figures import tidy_axes
from geohyacinth.plotting.map_elements import draw_field, draw_plan
from geohyacinth.plotting.style import MUTED, SERIES
from geohyacinth.run.setup import Setup
from geohyacinth.storage.output_grid import OutputGrid
from geohyacinth.studies.core.figures import new_figure, run_dates
from geohyacinth.studies.core.study import Study

_MAP_PIXELS = 600


def _dense(grid: Grid, field: TileField) -> tuple[np.ma.MaskedArray, tuple[float, ...]]:
    """A field at about the size of a picture, and its bounds."""
    output = OutputGrid(grid, math.ceil(max(grid.shape) / _MAP_PIXELS))
    values, half = np.full((len(output.y), len(output.x)), -1.0), output.cell_size / 2
    for chunk in output.chunks:
        values[chunk.rows, chunk.columns] = output.means(chunk, field)
    bounds = output.x[0] - half, output.y[-1] - half, output.x[-1] + half, output.y[0] + half
    return np.ma.masked_less(values, 0), bounds


def plot_ensemble(study: Study, setup: Setup, chance: TileField) -> Figure:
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
        tidy_axes(axes, y=label, dates=True)
    biomass.plot(dates, table["biomass_without_control_pct_q50"], "--", color=MUTED, label="median without control")
    handles = biomass.get_legend_handles_labels()[0] + draw_plan(place, setup.shapes(), grid.crs)
    values, bounds = _dense(grid, chance)
    image = draw_field(place, 100 * values, bounds, grid.water, cmap="GnBu", vmin=0, vmax=100)
    place.set_title(f"{study.summary['clearest_date']}, the clearest date", size="medium")
    figure.colorbar(
        image, cax=place.inset_axes((0.1, -0.09, 0.8, 0.04)), location="bottom", label="chance of clear water (%)"
    )
    figure.legend(handles=handles, loc="outside lower center", ncols=7, frameon=False)
    return figure
