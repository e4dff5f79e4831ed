"""Maps of a result, and of a plan before it is run."""

from __future__ import annotations

from collections.abc import Mapping
from typing import TYPE_CHECKING, Any

import numpy as np
import shapely
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection
from matplotlib.colors import LinearSegmentedColormap
from matplotlib.figure import Figure

if TYPE_CHECKING:
    from .result import Result

_WEED_COLOURS = LinearSegmentedColormap.from_list("weed", ["#cfe8f7", "#d9e8a3", "#6aa84f", "#1b5e20"])


def _site(shapes: Mapping[str, shapely.Geometry], title: str) -> tuple[Figure, Axes]:
    figure = Figure(figsize=(8, 6.5), layout="constrained")
    axes = figure.add_subplot(aspect="equal", xlabel="easting (m)", ylabel="northing (m)")
    axes.set_title(title, parse_math=False)
    axes.ticklabel_format(useOffset=False, style="plain")
    axes.locator_params(nbins=4)
    for lines, colour, width, label in (
        (shapes["water"].boundary, "#333333", 0.8, "edge of the water"),
        (shapes["accessible_shore"], "#e69f00", 2.5, "accessible shore"),
    ):
        if not lines.is_empty:
            paths = [shapely.get_coordinates(line) for line in shapely.get_parts(lines)]
            axes.add_collection(LineCollection(paths, colors=colour, linewidths=width, label=label))
    if len(points := shapely.get_coordinates(shapes["release_points"])):
        axes.plot(*points.T, "o", color="#c2185b", mec="white", mew=0.5, ms=5, label="release points")
    axes.autoscale()
    figure.legend(loc="outside lower center", ncols=3, frameon=False)
    return figure, axes


def plot_plan(shapes: Mapping[str, shapely.Geometry], title: str) -> Figure:
    return _site(shapes, title)[0]


def plot_map(result: Result, date: Any = None) -> Figure:
    biomass = result.dataset["biomass"]
    frame = biomass[-1] if date is None else biomass.sel(time=np.datetime64(date), method="nearest")
    figure, axes = _site(result.shapes.to_dict(), f"{result.summary['title']}, {str(frame.time.values)[:10]}")
    x, y = frame.x.to_numpy(), frame.y.to_numpy()
    half = (x[1] - x[0]) / 2
    limits = axes.axis()
    extent = x[0] - half, x[-1] + half, y[-1] - half, y[0] + half
    image = axes.imshow(frame, extent=extent, cmap=_WEED_COLOURS, vmin=0, vmax=biomass.attrs["actual_range"][1])
    axes.axis(limits)
    figure.colorbar(image, label="water hyacinth (kg/m²)", shrink=0.7)
    return figure
