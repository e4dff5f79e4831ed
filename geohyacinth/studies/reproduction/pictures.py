"""Drawing the paper's figures, and the agreement with the printed rows."""

from collections.abc import Callable, Mapping, Sequence
from functools import partial
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.colors import LogNorm
from matplotlib.figure import Figure
from matplotlib.patches import Circle

from geohyacinth.plotting.figures import tidy_axes, titled_figure
from geohyacinth.plotting.style import INK, INSECTS, MUTED, SERIES, weed_colours
from geohyacinth.studies.core.job import RunOutput
from geohyacinth.studies.reproduction.paper_cases import PAPER_FIGURES, PaperFigure
from geohyacinth.studies.reproduction.running import Run

_STYLES: dict[str, dict[str, Any]] = {
    "thesis": {"color": SERIES[1], "label": "thesis's solver"},
    "published": {"color": SERIES[0], "label": "published"},
    "cohort": {"color": SERIES[2], "label": "cohort", "linestyle": "--"},
}
_TOTALS = {"biomass": "Weed (kg)", "young_larvae": "Young larvae", "old_larvae": "Old larvae", "adults": "Adults"}

Panels = list[tuple[str, dict[str, dict[str, np.ndarray]]]]
"""Each panel's title, and the arrays of its run under each solver."""


def _sheet(paper: PaperFigure, rows: int, columns: int, row_inches: float, **shared: Any) -> tuple[Figure, np.ndarray]:
    figure = titled_figure(paper.title, (9, rows * row_inches + 1.1))
    figure.supxlabel(paper.caption, size=9, color=MUTED)
    return figure, figure.subplots(rows, columns, squeeze=False, **shared)


def _curves(totals: Sequence[str], paper: PaperFigure, panels: Panels) -> Figure:
    figure, grid = _sheet(paper, len(totals), len(panels), 2.6 / len(totals) ** 0.4, sharex=True, sharey="row")
    for column, (title, runs) in zip(grid.T, panels, strict=True):
        for axes, total in zip(column, totals, strict=True):
            for solver, arrays in runs.items():
                axes.plot(arrays[total], **_STYLES[solver])
        column[0].set_title(title, size=10)
        column[-1].set_xlabel("Day")
    for axes, total in zip(grid[:, 0], totals, strict=True):
        axes.set_ylabel(_TOTALS[total])
    for axes in grid.flat:
        axes.set_ylim(bottom=0)
        tidy_axes(axes)
    grid[0, 0].legend(frameon=False, fontsize=9)
    return figure


def _map(axes: Axes, cells: np.ndarray, title: str, colours: Mapping[str, Any]) -> Any:
    axes.set_title(title, size=9.5)
    axes.tick_params(labelsize=8)
    extent = (0, cells.shape[0], 0, cells.shape[1])
    return axes.imshow(cells.T, origin="lower", extent=extent, interpolation="nearest", **colours)


def _adults(paper: PaperFigure, panels: Panels) -> Figure:
    runs = panels[0][1]
    (day,) = paper.map_days
    figure, (row,) = _sheet(paper, 1, len(runs), 1.7, sharey=True)
    colours = {"cmap": INSECTS, "norm": LogNorm(0.01, 10)}
    for axes, (solver, arrays) in zip(row, runs.items(), strict=True):
        cells = arrays[f"adults_{day}"]
        middle = len(cells) / 2
        x, y = np.indices(cells.shape) + 0.5
        near = cells[np.hypot(x - middle, y - 0.5) <= 4].sum() / cells.sum()
        image = _map(axes, cells.clip(1e-9), f"{_STYLES[solver]['label']}: {near:.0%} within 4 m", colours)
        axes.add_artist(Circle((middle, 0.5), 4, fill=False, color=INK, linestyle=":"))
        axes.set(xlim=(middle - 9, middle + 9), ylim=(0, 10), xlabel="m")
    figure.colorbar(image, ax=row, label="Adults per m²", aspect=12, format="{x:g}")
    return figure


def _weed(row_inches: float, show_open: bool, paper: PaperFigure, panels: Panels) -> Figure:
    runs = panels[0][1]
    days = paper.map_days
    figure, grid = _sheet(paper, len(runs), len(days), row_inches, sharex=True, sharey=True)
    for row, (solver, arrays) in zip(grid, runs.items(), strict=True):
        for axes, day in zip(row, days, strict=True):
            cells = arrays[f"biomass_{day}"]
            cover = arrays["cover"][day]
            area = f"{max(cells.size - cover, 0):,.0f} m² open" if show_open else f"{cover:,.0f} m² covered"
            image = _map(axes, cells, f"Day {day}: {area}", weed_colours(70))
        row[0].set_ylabel(_STYLES[solver]["label"])
    for axes in grid[-1]:
        axes.set_xlabel("m")
    figure.colorbar(image, ax=grid, label="Weed (kg/m²); blue is open water", extend="min", aspect=10 * len(runs))
    return figure


def _one_cell(paper: PaperFigure, panels: Panels) -> Figure:
    figure, (row,) = _sheet(paper, 1, len(panels) // 2, 2.6, sharey=True)
    for axes, (title, even), (_, edges) in zip(row, panels[::2], panels[1::2], strict=True):
        curves = [(arrays, _STYLES[solver]) for solver, arrays in edges.items()]
        curves.append((even["published"], {"color": INK, "label": "one cell", "linestyle": ":", "linewidth": 2}))
        for arrays, style in curves:
            axes.plot(100 * arrays["biomass"] / arrays["biomass"][0], **style)
        axes.set(title=title, xlabel="Day")
    for axes in row:
        axes.set_ylim(bottom=0)
        tidy_axes(axes)
    row[0].set_ylabel("Weed (% of the start)")
    row[0].legend(frameon=False, fontsize=9, loc="lower left")
    return figure


_DRAWINGS: dict[str, Callable[[PaperFigure, Panels], Figure]] = {
    "figure-5": _adults,
    "figure-6": partial(_weed, 2.1, False),
    "figure-7": partial(_curves, list(_TOTALS)),
    "figure-8": partial(_curves, ["biomass"]),
    "figure-9": partial(_curves, ["biomass", "adults"]),
    "mkhadzi": partial(_weed, 2.0, True),
    "one-cell": _one_cell,
}


def draw_paper_figure(name: str, records: Mapping[Run, RunOutput], solvers: Sequence[str]) -> Figure:
    """Draw one of the ``PAPER_FIGURES`` from the finished runs, under these solvers."""
    paper = PAPER_FIGURES[name]
    panels = []
    for panel in paper.panels:
        runs = paper.runs(panel, solvers)
        panels.append((panel.title, {solver: records[run].arrays for solver, run in runs.items()}))
    return _DRAWINGS[name](paper, panels)


def draw_agreement(table: pd.DataFrame, scores: Mapping[str, Mapping[str, Any]]) -> Figure:
    """Draw each solver against the printed figures: biomass above and, where it is printed, water below."""
    water = table["printed_water_value"].notna().any()
    figure = titled_figure(f"{len(table)} printed rows", (3 * len(scores) + 0.5, 6.6 if water else 3.6))
    grid = figure.subplots(1 + water, len(scores), squeeze=False, sharey="row")
    for column, (solver, score) in zip(grid.T, scores.items(), strict=True):
        dots = {"color": _STYLES[solver]["color"], "s": 14, "alpha": 0.65, "linewidths": 0, "clip_on": False}
        error = "" if score["mean_error_points"] is None else f": mean error {score['mean_error_points']:.1f}"
        diverged = f"\n{score['diverged']} diverged, not drawn" if score["diverged"] else ""
        column[0].scatter(table["printed"], table[solver], **dots)
        column[0].set(xlim=(0, 101), ylim=(0, 101), xlabel="Printed weed (% of the start)")
        column[0].set_title(_STYLES[solver]["label"] + error + diverged, size=10)
        if water:
            column[1].scatter(table["printed_water_value"], table[f"{solver}_water_value"], **dots)
            column[1].set(xscale="log", yscale="log", xlim=(1, 1e5), ylim=(1, 1e5), xlabel="Printed water saved (rand)")
            ratio = score["median_water_ratio"]
            if ratio is not None:
                column[1].set_title(f"median {ratio:.2f} of the printed", size=10)
    for axes in grid.flat:
        axes.plot(axes.get_xlim(), axes.get_xlim(), color=MUTED, linewidth=0.8, zorder=0)
        axes.set_box_aspect(1)
        axes.spines[["top", "right"]].set_visible(False)
    for axes, label in zip(grid[:, 0], ("Weed (% of the start)", "Water saved (rand)"), strict=False):
        axes.set_ylabel(label)
    return figure
