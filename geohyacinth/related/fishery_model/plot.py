"""The fishery's picture."""

from typing import Any

import pandas as pd
from matplotlib.figure import Figure

from geohyacinth.plotting.figures import tidy_axes, titled_figure
from geohyacinth.plotting.style import SERIES


def draw(table: pd.DataFrame, summary: dict[str, Any]) -> Figure:
    """Return charts of the fish, the catch and the effort, from a ``FisheryResult``'s trajectory and summary."""
    unit = summary["time_unit"]
    compared = "date" in table
    panels = {
        "fish": {"fish_under_weed": "under the weed", "fish_in_open_water": "in open water"},
        f"catch per {unit}": {"catch_rate": ""},
    }
    if table["effort"].nunique() > 1:
        panels["fishing effort"] = {"effort": ""}
    if compared:
        panels = {"weed cover (%)": {"cover_pct": ""}, **panels}
    rows = 2 if len(panels) == 4 else 1
    figure = titled_figure(summary["title"], (10.5, 1 + 2.8 * rows))
    time = table["date" if compared else "time"]
    colours = {"fish_under_weed": SERIES[2], "fish_in_open_water": SERIES[0]}
    for axes, (quantity, curves) in zip(figure.subplots(rows, len(panels) // rows).flat, panels.items(), strict=True):
        for column, label in curves.items():
            colour = colours.get(column, SERIES[1])
            axes.plot(time, table[column], color=colour, label=label or None)
            if compared:
                axes.plot(time, table[f"{column}_without_control"], color=colour, ls="--")
        axes.set(ylabel=quantity, xlabel="" if compared else f"{unit}s", ylim=(0, 1.05 * axes.dataLim.ymax or 1))
        tidy_axes(axes, dates=compared)
        if len(curves) > 1:
            axes.legend(frameon=False)
    if compared:
        figure.supxlabel("Solid: with control. Dashed: without. An uncalibrated extension of the paper.", size=10)
    return figure
