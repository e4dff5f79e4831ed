"""When the weed collapses in a set of runs, as a range of dates."""

import datetime
from collections.abc import Iterable, Mapping
from typing import Any

import numpy as np

from geohyacinth.analysis.milestones import CONTROLLED_PCT, fall_under, halving_day
from geohyacinth.common import month_text
from geohyacinth.scenario.sections.site import TimeSection

DateRange = dict[str, str | None]
"""ISO dates under ``q10``, ``q50`` and ``q90``: those by which so many per cent of the runs get there.

None stands for a date after the end of the run.
"""
_PERCENTILES = (10, 50, 90)
_NEVER = 1e12


def date_range(days: Iterable[int | None], time: TimeSection) -> DateRange:
    """Return the range of some days of a run, of which None is not within the run."""
    known = [_NEVER if day is None else day for day in days]
    found = np.percentile(known or [_NEVER], _PERCENTILES)
    return {
        f"q{percentile}": time.date_of(round(day)).isoformat() if day <= time.days else None
        for percentile, day in zip(_PERCENTILES, found, strict=True)
    }


def collapse_figures(covers: Iterable[np.ndarray], time: TimeSection) -> dict[str, DateRange]:
    """Return the keys of a summary that date the collapse, given each run's daily cover in per cent."""
    covers = list(covers)
    return {
        "halved_dates": date_range(map(halving_day, covers), time),
        "under_10_pct_dates": date_range((fall_under(cover, CONTROLLED_PCT).lasting for cover in covers), time),
    }


def short_range_text(dates: Mapping[str, Any]) -> str:
    """Write a range of dates for a table, as "Mar 2028 to Jun 2029"."""
    early, late = (dates[key] and f"{datetime.date.fromisoformat(dates[key]):%b %Y}" for key in ("q10", "q90"))
    if early is None:
        return "not in this run"
    if late is None:
        return f"{early} or later"
    return early if early == late else f"{early} to {late}"


def halving_text(dates: Mapping[str, Any]) -> str:
    """Say in a sentence when the cover halves, given its ``DateRange``."""
    early, middle, late = (
        dates[f"q{percentile}"] and month_text(dates[f"q{percentile}"]) for percentile in _PERCENTILES
    )
    if early is None:
        return "The cover is not expected to halve before the run ends."
    if middle is None:
        return f"The cover may halve from {early} on, but more likely after the run ends."
    if late is None:
        return f"The cover is expected to halve around {middle}: hardly before {early}, and perhaps after the run ends."
    if early == late:
        return f"The cover is expected to halve in {middle}."
    return f"The cover is expected to halve between {early} and {late} (four chances in five), around {middle}."
