"""The lattice's picture: the land use, each species in the last year, the weed without its agents, and the totals."""

from dataclasses import dataclass
from itertools import cycle
from typing import Any

import numpy as np
from matplotlib import colormaps
from matplotlib.axes import Axes
from matplotlib.colors import ListedColormap, LogNorm
from matplotlib.figure import Figure
from matplotlib.patches import Patch

from geohyacinth.plotting.figures import literal, tidy_axes
from geohyacinth.plotting.style import INSECTS, MUTED, SERIES, WEED
from geohyacinth.related.core.map_result import MapResult
from geohyacinth.related.core.panels import draw_cells, draw_map, maps_above_chart


@dataclass(frozen=True)
class LandUse:
    """The names of the classes of land use, and a map of them."""

    names: list[str]
    commonest: np.ma.MaskedArray
    """In each cell, as an index into the names."""


@dataclass(frozen=True)
class WithoutAgents:
    """The first species' last stage, had no agent been introduced."""

    last_map: np.ndarray
    totals: list[float]


def _draw_land_use(axes: Axes, result: MapResult, land: LandUse) -> None:
    palette = colormaps["Set3" if len(land.names) <= 11 else "tab20"]
    colours = [palette((index + 1) % palette.N) for index in range(len(land.names))]
    scale: dict[str, Any] = {"cmap": ListedColormap(colours), "vmin": -0.5, "vmax": len(colours) - 0.5}
    draw_cells(axes, result, land.commonest, "land use", **scale)
    patches = [Patch(color=colour, label=literal(name, 20)) for name, colour in zip(land.names, colours, strict=True)]
    axes.legend(handles=patches, loc="upper center", bbox_to_anchor=(0.5, 0), ncols=2, frameon=False, fontsize=9)


def draw(result: MapResult, land: LandUse | None, alone: WithoutAgents | None) -> Figure:
    """Return the picture of a lattice's result, with the land use and the weed ``alone`` if they are given."""
    stages = [list(species["stages"]) for species in result.summary["species"]]
    figure, maps, chart = maps_above_chart(result, len(stages) + (land is not None) + (alone is not None))
    panels = iter(maps)
    one_in_a_cell = result.summary["cell_size_m"] ** -2
    totals = result.totals
    most = max(totals.filter(regex="^total_").to_numpy().max(), 10)
    if land is not None:
        _draw_land_use(next(panels), result, land)
    for index, (names, colour) in enumerate(zip(stages, cycle(SERIES[2:3] + SERIES[:2] + SERIES[3:]))):
        top = max(float(result.dataset[names[-1]][-1].max()), 100 * one_in_a_cell)
        colours = (INSECTS if index else WEED).with_extremes(under="white", bad="white")
        if not index and alone is not None:  # the weed without agents shares the scale of the weed with them
            top = max(top, alone.last_map.max())
            most = max(most, *alone.totals)
            label = f"{names[-1].replace('_', ' ')} without agents"
            draw_cells(
                next(panels), result, alone.last_map, label, "per m²", cmap=colours, norm=LogNorm(one_in_a_cell, top)
            )
            chart.plot(totals.index, np.ma.masked_equal(alone.totals, 0), color=MUTED, label=label)
        draw_map(next(panels), result, names[-1], -1, "per m²", cmap=colours, norm=LogNorm(one_in_a_cell, top))
        for name, dashes in zip(reversed(names), cycle(("-", "--", ":", "-."))):
            numbers = totals[f"total_{name}"]
            chart.plot(totals.index, numbers.where(numbers > 0), color=colour, ls=dashes, label=name.replace("_", " "))
    chart.set(ylabel="individuals", ylim=(1, 3 * most), yscale="log")
    tidy_axes(chart, dates=True)
    figure.legend(loc="outside lower center", ncols=min(len(chart.lines), 6), frameon=False, fontsize=9)
    return figure
