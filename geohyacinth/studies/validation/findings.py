"""What a field record is made of: a way to draw its scenario, and the figures that were seen."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, Literal

import numpy as np

from geohyacinth.studies.validation import waters
from geohyacinth.studies.validation.trace import Trace

Random = np.random.Generator
Sections = dict[str, Any]


@dataclass(frozen=True)
class Finding:
    """One figure from the field.

    Attributes:
        what: What was measured.
        unit: Its unit. ``%`` and ``day`` decide how near a run must come.
        low: The least that was seen.
        high: The most that was seen; the same as ``low`` for a single figure.
        unchanged: What the forecast "nothing changes" gives.
        measure: Reads the same figure from a run.
        cover_days: For a cover, which the picture draws: its first and last day. Negative days count from the end.
    """

    what: str
    unit: str
    low: float
    high: float
    unchanged: float
    measure: Callable[[Trace], float]
    cover_days: tuple[int, int] | None = None

    def miss(self, value: float) -> float:
        """Return how far a value lies outside what was seen."""
        return max(self.low - value, value - self.high, 0)


@dataclass(frozen=True)
class Record:
    """One water, or one season on it.

    Attributes:
        name: What ``--only`` calls it.
        title: What the table calls it.
        kind: Whether weevils cleared it or failed to, or what else it checks.
        sections: Draws one of the scenarios that fit what is known.
        findings: What was seen.
        fitted: Whether the defaults that it runs with were fitted to it.
    """

    name: str
    title: str
    kind: Literal["success", "failure", "check", "weed", "planthopper"]
    sections: Callable[[Random], Sections]
    findings: tuple[Finding, ...]
    fitted: bool = False


def cover_on(day: int, low: float, high: float | None = None, *, start: float) -> Finding:
    """Return the finding that the cover on a day was ``low``, or up to ``high``, after ``start`` on day 0."""
    high = low if high is None else high
    return Finding(f"cover on day {day:,}", "%", low, high, start, lambda run: run.cover_pct[day], (day, day))


def made_lake(hectares: float, climate: Sections, time: Sections, adults: float, random: Random) -> Sections:
    """Return the sections of a lake whose outline, wind and points of release are drawn."""
    return {
        "waterbody": waters.lake(hectares, random),
        "time": time,
        "climate": climate,
        "wind": waters.wind(random),
        "releases": waters.release(adults, random) if adults else [],
    }
