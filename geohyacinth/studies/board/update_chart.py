"""The chart of ``update``: the surveys on the bands from before and after them."""

import warnings
from collections.abc import Mapping

import numpy as np
import pandas as pd
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from geohyacinth.plotting.figures import literal, tidy_axes
from geohyacinth.plotting.style import MUTED, SERIES
from geohyacinth.studies.calibration.samples import label_of
from geohyacinth.studies.core.figures import CURVE_LABELS

_BANDS = {"before": (MUTED, "before the surveys, if the insects thrive"), "after": (SERIES[0], "given the surveys")}
_LEAST_LOAD = 0.01
"""Counts are drawn on a scale of logarithms above this, and on an even one below it, so that a zero has a place."""


def bands_table(dates: np.ndarray, curves: Mapping[tuple[str, str], np.ndarray]) -> pd.DataFrame:
    """Return the bands that hold four runs in five, by ``quantity``, ``forecast`` and ``date``.

    Args:
        dates: The date of each day.
        curves: The (runs, days) values, by their quantity and by ``before`` or ``after``. NaN stands for no weed, and a
            band ends once most runs have none.
    """
    tables = []
    for (quantity, forecast), values in curves.items():
        with warnings.catch_warnings():
            warnings.simplefilter("ignore", RuntimeWarning)  # for the days on which no run has weed
            bands = np.nanpercentile(values, (10, 50, 90), axis=0)
        bands[:, np.isnan(values).mean(axis=0) > 0.5] = np.nan
        columns = dict(zip(("q10", "q50", "q90"), bands.round(6), strict=True))
        tables.append(pd.DataFrame({"quantity": quantity, "forecast": forecast, "date": dates, **columns}))
    return pd.concat(tables, ignore_index=True)


def _draw_quantity(axes: Axes, quantity: str, bands: pd.DataFrame, surveys: pd.DataFrame) -> None:
    for forecast, (colour, label) in _BANDS.items():
        rows = bands[bands["forecast"] == forecast]
        dates = rows["date"].to_numpy("datetime64[D]")
        axes.fill_between(dates, rows["q10"], rows["q90"], color=colour, alpha=0.25, lw=0)
        axes.plot(dates, rows["q50"], color=colour, lw=1.6, label=label)
    for explained, rows in surveys.groupby("explained"):
        marker, label = ("o", "seen") if explained else ("X", "seen, and not explained")
        dates = rows["date"].to_numpy("datetime64[D]")
        size = 6 if len(surveys) < 30 else 3.5
        axes.plot(dates, rows["observed"], marker, color=SERIES[1], ms=size, label=label, clip_on=False, zorder=5)
    if "adults" in quantity:
        axes.set_yscale("symlog", linthresh=_LEAST_LOAD if quantity.endswith("plant") else 1, linscale=0.5)
    tidy_axes(axes, y=literal(CURVE_LABELS.get(quantity) or label_of(quantity)), dates=True)
    if "adults" in quantity:
        axes.yaxis.set_major_formatter("{x:,g}")
    axes.set_ylim(0, 103 if quantity == "cover_pct" else None)


def draw_update(figure: Figure, bands: pd.DataFrame, surveys: pd.DataFrame) -> None:
    """Draw a panel for each quantity, one above another, given an update's ``bands`` and ``surveys``."""
    quantities = list(dict.fromkeys(bands["quantity"]))
    handles: dict[object, Artist] = {}
    panels = figure.subplots(len(quantities), sharex=True, squeeze=False)[:, 0]
    for axes, quantity in zip(panels, quantities, strict=True):
        _draw_quantity(axes, quantity, bands[bands["quantity"] == quantity], surveys[surveys["quantity"] == quantity])
        handles |= {line.get_label(): line for line in axes.lines}
    title = "Lines are medians, and bands hold four runs in five"
    figure.legend(handles=list(handles.values()), loc="outside lower center", ncols=4, frameon=False, title=title)
