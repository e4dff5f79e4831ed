"""The days that matter in a curve of cover: when it falls under a mark and stays there, and when it only dips."""

from typing import NamedTuple

import numpy as np

SEASON_DAYS = 90
CONTROLLED_PCT = 10


class Fall(NamedTuple):
    """How a curve goes under a mark. Each is a day of the run, or None if it does not happen.

    Attributes:
        lasting: The first day of the first spell under the mark that lasts a season.
        back: The day on which that spell ends.
        dip: The first day of an earlier spell that ends within a season.
    """

    lasting: int | None
    back: int | None
    dip: int | None


def per_cent_covered(cover_m2: np.ndarray, water_m2: float) -> np.ndarray:
    """Return areas of mats, in m², as percentages of a water's area, of at most 100."""
    return np.minimum(100 * cover_m2 / water_m2, 100)


def fall_under(curve: np.ndarray, mark: float, start: float | None = None) -> Fall:
    """Find when a curve falls under a mark and stays there for a season.

    A spell that the end of the run cuts short counts as lasting only if the curve is not rising again by then. A water
    that starts under the mark has yet to fall under it, unless it never rises above it.

    Args:
        curve: A value for each day, from day 0.
        mark: In the curve's unit.
        start: The value before anything is done on day 0. By default the curve's first.
    """
    under = curve < mark
    starts_under = (curve[0] if start is None else start) < mark
    if starts_under and under.all():
        return Fall(0, None, None)
    changes = np.flatnonzero(np.diff(np.r_[False, under, False]))
    dip = None
    for first, end in changes.reshape(-1, 2).tolist():
        if first == 0 and starts_under:
            continue
        is_cut_short = end == len(curve)
        is_rising = curve[-1] > 1.05 * curve[first:end].min() + 1e-3 * mark
        if end - first >= SEASON_DAYS or (is_cut_short and not is_rising):
            return Fall(first, None if is_cut_short else end, dip)
        if dip is None:
            dip = first
    return Fall(None, None, dip)


def halving_day(cover: np.ndarray) -> int | None:
    """Return the day on which the cover falls under half of its highest so far, and stays there for a season."""
    return fall_under(cover / np.maximum.accumulate(cover).clip(1e-30), 0.5).lasting
