"""The picture that both spatial models draw: a row of maps above a chart."""

import math
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.patches import PathPatch

from geohyacinth.plotting.figures import titled_figure
from geohyacinth.plotting.map_elements import add_scale_and_north, draw_field, frame_map, path_of
from geohyacinth.plotting.map_extent import padded
from geohyacinth.plotting.style import INK
from geohyacinth.related.core.map_result import MapResult
from geohyacinth.storage.result_file import stored_shapes

_MAPS_IN_A_ROW = 3
_WIDTH_INCHES = 10.5


def maps_above_chart(result: MapResult, count: int) -> tuple[Figure, list[Axes], Axes]:
    """Return a figure with ``count`` empty maps of the region; the axes of those maps; and the axes of a chart."""
    bounds = padded(stored_shapes(result)["region"].bounds)
    west, south, east, north = bounds
    columns = min(count, _MAPS_IN_A_ROW)
    rows = math.ceil(count / columns)
    height = float(np.clip(_WIDTH_INCHES / columns * (north - south) / (east - west), 1, 4)) + 1.1
    figure = titled_figure(result.summary["title"], (_WIDTH_INCHES, rows * height + 3.2))
    layout = figure.add_gridspec(rows + 1, 1, height_ratios=[*[height - 0.3] * rows, 2.2])
    lines = [layout[row].subgridspec(1, columns) for row in range(rows)]
    maps = [figure.add_subplot(lines[index // columns][index % columns]) for index in range(count)]
    for axes in maps:
        frame_map(axes, bounds)
    return figure, maps, figure.add_subplot(layout[rows])


def draw_cells(axes: Axes, result: MapResult, values: Any, title: str, unit: str = "", **colours: Any) -> None:
    """Draw values on the result's own cells. With a ``unit`` they get a colour bar. ``colours`` go to ``imshow``."""
    x = result.dataset["x"].to_numpy()
    y = result.dataset["y"].to_numpy()
    region = stored_shapes(result)["region"]
    half = (x[1] - x[0]) / 2
    image = draw_field(axes, values, (x[0] - half, y[-1] - half, x[-1] + half, y[0] + half), region, **colours)
    axes.add_artist(PathPatch(path_of(region), fill=False, ec=INK, lw=0.7, zorder=3))
    axes.set_title(title, size=10, parse_math=False)
    add_scale_and_north(axes, region, result.crs)
    if unit:
        axes.figure.colorbar(image, cax=axes.inset_axes((0.075, -0.07, 0.85, 0.04)), location="bottom", label=unit)


def draw_map(axes: Axes, result: MapResult, name: str, frame: int, unit: str, **colours: Any) -> None:
    """Draw one stored map of the variable ``name``, with its date in the title. The rest is as in ``draw_cells``."""
    values = result.dataset[name][frame]
    draw_cells(axes, result, values, f"{name.replace('_', ' ')}, {str(values.time.to_numpy())[:10]}", unit, **colours)
