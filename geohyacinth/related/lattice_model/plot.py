"""The lattice's picture: the last year's map of each species' last stage, and the totals of all stages."""

from itertools import cycle

from matplotlib.colors import LogNorm
from matplotlib.figure import Figure

from geohyacinth.plotting.figures import tidy_axes
from geohyacinth.plotting.style import INSECTS, SERIES, WEED
from geohyacinth.related.core.map_result import MapResult
from geohyacinth.related.core.panels import draw_map, maps_above_chart


def draw(result: MapResult) -> Figure:
    stages = [list(species["stages"]) for species in result.summary["species"]]
    figure, maps, chart = maps_above_chart(result, len(stages))
    one_in_a_cell, totals = result.summary["cell_size_m"] ** -2, result.totals
    for index, (axes, names, colour) in enumerate(zip(maps, stages, cycle(SERIES[2:3] + SERIES[:2] + SERIES[3:]))):
        top = max(float(result.dataset[names[-1]][-1].max()), 100 * one_in_a_cell)
        colours = (INSECTS if index else WEED).with_extremes(under="white", bad="white")
        draw_map(axes, result, names[-1], -1, "per m²", cmap=colours, norm=LogNorm(one_in_a_cell, top))
        for name, dashes in zip(reversed(names), cycle(("-", "--", ":", "-."))):
            numbers = totals[f"total_{name}"]
            chart.plot(totals.index, numbers.where(numbers > 0), color=colour, ls=dashes, label=name.replace("_", " "))
    most = max(totals.filter(regex="^total_").to_numpy().max(), 10)
    chart.set(ylabel="individuals", ylim=(1, 3 * most), yscale="log")
    tidy_axes(chart, dates=True)
    figure.legend(loc="outside lower center", ncols=min(len(chart.lines), 6), frameon=False, fontsize=9)
    return figure
