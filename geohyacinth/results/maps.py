"""Maps of a result, and of a plan before it is run."""

from __future__ import annotations

from collections.abc import Mapping
from typing import TYPE_CHECKING, Any

import numpy as np
import shapely
from matplotlib.figure import Figure
from pyproj import CRS

from .cartography import draw_field, draw_site, furnish, map_figure
from .style import weed_colours

if TYPE_CHECKING:
    from .result import Result


def plot_plan(shapes: Mapping[str, shapely.Geometry], title: str, crs: CRS | None = None) -> Figure:
    figure, axes = map_figure(shapes["water"], title)
    if handles := draw_site(axes, shapes):
        figure.legend(handles=handles, loc="outside lower center", ncols=3, frameon=False)
    furnish(axes, shapes["water"], crs)
    return figure


def plot_map(result: Result, date: Any = None) -> Figure:
    biomass = result.dataset["biomass"]
    frame = biomass[-1] if date is None else biomass.sel(time=np.datetime64(date), method="nearest")
    shapes = result.shapes.to_dict()
    figure = plot_plan(shapes, f"{result.summary['title']}, {str(frame.time.values)[:10]}", result.crs)
    x, y = frame.x.to_numpy(), frame.y.to_numpy()
    half = (x[1] - x[0]) / 2
    bounds = x[0] - half, y[-1] - half, x[-1] + half, y[0] + half
    image = draw_field(figure.axes[0], frame, bounds, shapes["water"], **weed_colours(biomass.attrs["actual_range"][1]))
    figure.colorbar(image, label="water hyacinth (kg/m²)", extend="min")
    return figure
