"""The catch with and without control of the weed. This is not in the paper, and it is not calibrated.

The lake's whole capacity K + L is split between the zones by a hyacinth result's cover, day by day.
"""

from collections import defaultdict
from dataclasses import replace
from itertools import pairwise
from pathlib import Path

import numpy as np
import pandas as pd

from geohyacinth.api.result import open_result
from geohyacinth.related.fishery_model.model import Fishery, trajectory

_MIN_SHARE = 1e-6
"""Stands for a zone of no size, which the logistic term cannot divide by."""


def _rezoned(under_weed: float, in_open: float, before: float, after: float) -> tuple[float, float]:
    """Return the fish under the weed and in open water, once the cover has gone from ``before`` to ``after``.

    Water that is cleared or overgrown keeps its fish. Otherwise clearing the weed would crowd them to death.
    """
    if after < before:
        return under_weed * after / before, in_open + under_weed * (1 - after / before)
    overgrown = (after - before) / (1 - before)
    return under_weed + in_open * overgrown, in_open * (1 - overgrown)


def _zoned(fishery: Fishery, share: float) -> Fishery:
    """Return the fishery with this share of the lake under weed.

    Fish that leave the mats arrive only as far as there is open water to reach. Otherwise the whole lake's migrants
    would crowd into the smallest clearing, and be caught there.
    """
    whole = fishery.weed_capacity + fishery.open_capacity
    open_capacity = whole * (1 - share)
    arriving = min(1, open_capacity / fishery.open_capacity)
    return replace(fishery, weed_capacity=whole * share, open_capacity=open_capacity, arriving_share=arriving)


def _under_cover(fishery: Fishery, fish: float, times: np.ndarray, cover: np.ndarray) -> dict[str, np.ndarray]:
    """Integrate the fishery through each spell of constant cover, and move fish between the zones at each change."""
    shares = cover.clip(_MIN_SHARE, 1 - _MIN_SHARE)
    stocks = (fish * shares[0], fish * (1 - shares[0]))
    effort = fishery.effort
    caught = 0.0
    columns: dict[str, np.ndarray] = defaultdict(lambda: np.empty(len(times)), cover_pct=100 * cover)
    changes = np.unique(np.r_[0, np.flatnonzero(np.diff(shares)) + 1, len(times) - 1])
    for first, last in pairwise(changes):
        share = shares[first]
        days = slice(first, last + 1)
        spell = replace(_zoned(fishery, share), effort=effort)
        for name, values in trajectory(spell, stocks, times[days]).items():
            columns[name][days] = values + caught * (name == "total_catch")
        effort = columns["effort"][last]
        caught = columns["total_catch"][last]
        stocks = _rezoned(columns["fish_under_weed"][last], columns["fish_in_open_water"][last], share, shares[last])
    return columns


def with_and_without_control(fishery: Fishery, fish: float, path: Path, days_in_unit: float) -> pd.DataFrame:
    """Run the fishery under a hyacinth result's cover, and under its cover without control.

    Args:
        fishery: The equations' parameters.
        fish: The whole lake's stock at the start, which is spread evenly.
        path: The result file.
        days_in_unit: The length of the fishery's unit of time, in days.

    Returns:
        A row for each day, with the columns of ``trajectory`` for both runs.
    """
    with open_result(path) as result:
        daily = result.daily
        area = result.summary["water_area_m2"]
    times = np.arange(len(daily)) / days_in_unit
    columns = {"date": daily.index, "time": times}
    for suffix in ("", "_without_control"):
        cover = (daily[f"cover_area{suffix}"].to_numpy() / area).clip(0, 1)
        columns |= {name + suffix: values for name, values in _under_cover(fishery, fish, times, cover).items()}
    return pd.DataFrame(columns)
