"""The catch with and without control of the weed. This is not in the paper, and it is not calibrated.

The lake's whole capacity K + L is split between the zones by a hyacinth result's cover, day by day.
"""

from pathlib import Path

import numpy as np
import pandas as pd

from ...results.result import open_result
from .model import Fishery, trajectory

_LEAST_SHARE = 1e-6
"""Stands for a zone of no size, which the logistic term cannot divide by."""


def _under_cover(fishery: Fishery, fish: float, times: np.ndarray, cover: np.ndarray) -> dict[str, np.ndarray]:
    whole, shares = fishery.weed_capacity + fishery.open_capacity, cover.clip(_LEAST_SHARE, 1 - _LEAST_SHARE)

    def capacities(time: float) -> tuple[float, float]:
        share = float(np.interp(time, times, shares))
        return whole * share, whole * (1 - share)

    start = fish * shares[0], fish * (1 - shares[0])
    return {"cover_pct": 100 * cover, **trajectory(fishery, start, times, capacities)}


def with_and_without_control(fishery: Fishery, fish: float, path: Path, days_in_unit: float) -> pd.DataFrame:
    """One row a day. ``fish`` is the whole lake's stock at the start, which is spread evenly."""
    with open_result(path) as result:
        daily, area = result.daily, result.summary["water_area_m2"]
    times = np.arange(len(daily)) / days_in_unit
    columns = {"date": daily.index, "time": times}
    for suffix in ("", "_without_control"):
        cover = (daily[f"cover_area{suffix}"].to_numpy() / area).clip(0, 1)
        columns |= {name + suffix: values for name, values in _under_cover(fishery, fish, times, cover).items()}
    return pd.DataFrame(columns)
