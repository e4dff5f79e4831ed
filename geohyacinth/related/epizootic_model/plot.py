"""The epizootic's picture: the three maps near the peak of the disease, and the totals."""

import numpy as np
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.patches import PathPatch

from geohyacinth.plotting.figures import tidy_axes
from geohyacinth.plotting.map_elements import path_of
from geohyacinth.plotting.style import INSECTS, MUTED, SERIES, WEED
from geohyacinth.related.core.map_result import MapResult
from geohyacinth.related.core.panels import draw_map, maps_above_chart
from geohyacinth.storage.result_file import stored_shapes

_CLASSES = {"susceptible": (WEED, SERIES[2]), "infected": (INSECTS, SERIES[1]), "dead": ("Greys", MUTED)}
_STRETCHES = {"zero_edge": ("edge with no animals", SERIES[3]), "outflow_edge": ("edge with outflow", SERIES[0])}


def draw(result: MapResult) -> Figure:
    """Return the picture of an epizootic's result."""
    figure, maps, chart = maps_above_chart(result, len(_CLASSES))
    times = result.dataset["time"].to_numpy()
    totals = result.totals
    # Never the first frame, on which nobody has died.
    frame = 1 + int(np.abs(times[1:] - np.datetime64(result.summary["peak_date"])).argmin())
    stretches = {kind: style for kind, style in _STRETCHES.items() if not stored_shapes(result)[kind].is_empty}
    handles = []
    for axes, (name, (colours, colour)) in zip(maps, _CLASSES.items(), strict=True):
        top = float(result.dataset[name][frame].max()) or 1
        draw_map(axes, result, name, frame, "animals per km²", cmap=colours, vmin=0, vmax=top)
        for kind, (_, line_colour) in stretches.items():
            axes.add_artist(
                PathPatch(path_of(stored_shapes(result)[kind]), fill=False, ec=line_colour, lw=2.5, zorder=4)
            )
        handles += chart.plot(totals.index, totals[f"total_{name}"], color=colour, label=name)
    handles.append(chart.axvline(times[frame], color=MUTED, lw=0.8, ls=":", label="date of the maps"))
    handles += [Line2D([], [], color=colour, lw=2.5, label=label) for label, colour in stretches.values()]
    chart.set(ylabel="animals", ylim=0)
    tidy_axes(chart, dates=True)
    figure.legend(handles=handles, loc="outside lower center", ncols=len(handles), frameon=False, fontsize=9)
    return figure
