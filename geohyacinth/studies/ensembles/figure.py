"""The figure of ``ensemble``."""

import math

import numpy as np
from matplotlib.colors import LinearSegmentedColormap, to_hex
from matplotlib.figure import Figure

from geohyacinth.common import date_text
from geohyacinth.engine.mesh import TileField
from geohyacinth.geo.grid import Grid
from geohyacinth.plotting.figures import tidy_axes
from geohyacinth.plotting.map_elements import draw_field, draw_plan
from geohyacinth.plotting.style import MUTED, OPEN_WATER, SERIES, WEED
from geohyacinth.run.setup import Setup
from geohyacinth.storage.output_grid import OutputGrid
from geohyacinth.studies.core.figures import CURVE_LABELS, draw_target, leading_curve, new_figure, run_dates
from geohyacinth.studies.core.study import Study

_MAP_PIXELS = 600
_WEED_TO_WATER = LinearSegmentedColormap.from_list("clear", [*map(to_hex, WEED([1.0, 0.55, 0.1])), OPEN_WATER])
"""Certain weed and certain water have the colours that they have on every other map."""


def _dense(grid: Grid, field: TileField) -> tuple[np.ma.MaskedArray, tuple[float, ...]]:
    """Return a field as an array of about the size of a picture, and its bounds in map metres."""
    output = OutputGrid(grid, math.ceil(max(grid.shape) / _MAP_PIXELS))
    values = np.full((len(output.y), len(output.x)), -1.0)
    half = output.cell_size / 2
    for chunk in output.chunks:
        values[chunk.rows, chunk.columns] = output.means(chunk, field)
    bounds = output.x[0] - half, output.y[-1] - half, output.x[-1] + half, output.y[0] + half
    return np.ma.masked_less(values, 0), bounds


def plot_ensemble(study: Study, setup: Setup, chance: TileField) -> Figure:
    """Draw the bands of cover and biomass, above the map of the ``chance`` that each cell is clear."""
    table = study.table
    summary = study.summary
    dates = run_dates(study)
    grid = setup.site.grid
    figure = new_figure(study, f"{summary['members']:,} possible courses", (11.5, 8.6))
    curves = sorted(CURVE_LABELS, key=lambda curve: curve != leading_curve(summary))
    panels = figure.subplot_mosaic([[*curves], ["map", "map"]], height_ratios=(1, 1.3))
    for name in curves:
        axes = panels[name]
        for low, high, alpha, what in (("05", "95", 0.18, "nine runs in ten"), ("25", "75", 0.35, "half the runs")):
            band = table[f"{name}_q{low}"], table[f"{name}_q{high}"]
            axes.fill_between(dates, *band, color=SERIES[0], alpha=alpha, lw=0, label=what)
        axes.plot(dates, table[f"{name}_q50"], color=SERIES[0], label="median")
        axes.plot(dates, table[f"{name}_own"], color=SERIES[1], lw=1.2, label="the scenario's own run")
        without = table[f"{name.removesuffix('_pct')}_without_control_pct_q50"]
        axes.plot(dates, without, "--", color=MUTED, label="median without control")
        draw_target(axes, summary, name)
        tidy_axes(axes, y=CURVE_LABELS[name], dates=True)
    place = panels["map"]
    handles = panels[curves[0]].get_legend_handles_labels()[0] + draw_plan(place, setup.shapes(), grid.crs)
    values, bounds = _dense(grid, chance)
    image = draw_field(place, 100 * values, bounds, grid.water, cmap=_WEED_TO_WATER, vmin=0, vmax=100)
    place.set_title(f"{date_text(summary['clearest_date'])}, the clearest date", size="medium")
    bar = figure.colorbar(image, cax=place.inset_axes((1.03, 0.1, 0.025, 0.8)), label="chance of clear water")
    bar.set_ticks([0, 25, 50, 75, 100], labels=["0%: weed", "25%", "50%", "75%", "100%: clear"])
    figure.legend(handles=handles, loc="outside lower center", ncols=4, frameon=False)
    return figure
