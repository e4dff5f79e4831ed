"""Targets, and the odds of reaching them."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any, Literal, Self

import numpy as np
from scipy.ndimage import maximum_filter1d

from geohyacinth.analysis.milestones import SEASON_DAYS, fall_under
from geohyacinth.common import InputError, check_number, date_text
from geohyacinth.common.dates import date_argument
from geohyacinth.scenario.sections.site import TimeSection
from geohyacinth.studies.core.job import RunOutput
from geohyacinth.studies.core.measures import Measure

_Z_95 = 1.96
_HAIR = 1e-9
"""Points of cover, by which "under the mark" becomes "at or under the mark"."""


@dataclass(frozen=True)
class Target:
    """Biomass (% of the start) or cover (% of the water) falls to ``pct`` on or before ``day``.

    Cover must then stay there for a season, so a dip after spraying does not count.
    """

    of: Literal["biomass", "cover"]
    pct: float
    day: int
    time: TimeSection

    @classmethod
    def given(cls, time: TimeSection, biomass_pct: float | None, cover_pct: float | None, by: Any) -> Self | None:
        """Return the target that a study's arguments give, or None if they give none."""
        if biomass_pct is None and cover_pct is None:
            if by is not None:
                raise InputError("A date to reach needs a target. Give the biomass or the cover to reach by then.")
            return None
        if biomass_pct is not None and cover_pct is not None:
            raise InputError("Give one target: either of biomass or of cover.")
        day = time.days if by is None else time.day_of(date_argument(by, f"by = {by!r} is not possible."))
        if not 0 < day <= time.days:
            raise InputError(
                f"by = {by} is outside the run ({time.start} to {time.date_of(time.days)}). Correct it, or [time]."
            )
        if cover_pct is not None:
            return cls("cover", check_number("The target of cover, a percentage,", cover_pct, 0, 100), day, time)
        return cls("biomass", check_number("The target, a percentage,", biomass_pct, 0, 1e6), day, time)

    @property
    def curve(self) -> str:
        """The name of the daily series that the target is for."""
        return f"{self.of}_pct"

    @property
    def measure(self) -> Measure:
        """The measure that ``lowest`` gives."""
        unit = "% of the water" if self.of == "cover" else "% of the start"
        return Measure(f"lowest_{self.of}_by_date_pct", f"lowest {self.of} by the date", unit)

    def course(self, record: RunOutput) -> np.ndarray:
        """Return a run's level on each day until the date. For cover, that is the highest of the season from then on.

        Weed that starts under the mark and grows past it has yet to fall to it, so its first days are raised.
        """
        curve = record.arrays[self.curve]
        if self.of == "cover":
            curve = maximum_filter1d(curve, SEASON_DAYS, mode="nearest", origin=-(SEASON_DAYS // 2))
        curve = curve[: self.day + 1]
        start = record.summary["start_cover_pct"] if self.of == "cover" else 100
        first_above = int(np.argmax(curve > self.pct)) if start <= self.pct else 0
        return np.r_[np.full(first_above, curve[first_above]), curve[first_above:]]

    def day_reached(self, record: RunOutput) -> int | None:
        """Return the day on which a run reaches the target, or None if it does not by the date."""
        if self.of == "cover":
            day = fall_under(record.arrays[self.curve], self.pct + _HAIR, record.summary["start_cover_pct"]).lasting
            return day if day is not None and day <= self.day else None
        reached = np.flatnonzero(self.course(record) <= self.pct)
        return int(reached[0]) if len(reached) else None

    def lowest(self, record: RunOutput) -> float:
        """Return the lowest level that a run reaches by the date. It is above the mark if the target is missed."""
        lowest = float(self.course(record).min())
        return min(lowest, self.pct) if self.met(record) else max(lowest, self.pct + _HAIR)

    def met(self, record: RunOutput) -> bool:
        """Tell whether a run reaches the target by the date."""
        return self.day_reached(record) is not None

    def reached_on(self, record: RunOutput) -> str | None:
        """Return the ISO date on which a run reaches the target, or None."""
        day = self.day_reached(record)
        return None if day is None else self.time.date_of(day).isoformat()

    def __str__(self) -> str:
        return target_text(target_figures(self))


def target_figures(target: Target | None) -> dict[str, Any]:
    """Return the keys of a summary that describe a target."""
    if target is None:
        return dict.fromkeys(("target_of", "target_pct", "target_date"))
    return {"target_of": target.of, "target_pct": target.pct, "target_date": str(target.time.date_of(target.day))}


def target_text(summary: dict[str, Any]) -> str:
    """Write a summary's target, as "10% cover by 1 Jun 2028"."""
    what = "cover" if summary["target_of"] == "cover" else "of the starting biomass"
    return f"{summary['target_pct']:g}% {what} by {date_text(summary['target_date'])}"


def standard_error(differences: Sequence[float] | np.ndarray) -> float:
    """Return the standard error of the mean difference between two plans in the same draws."""
    return float(np.std(differences, ddof=1) / math.sqrt(len(differences))) if len(differences) > 1 else 0.0


def clearly_positive(differences: np.ndarray) -> bool:
    """Tell whether the mean of some paired differences is over two standard errors above zero."""
    return bool(differences.mean() > 2 * standard_error(differences))


def odds_of(
    successes: Sequence[bool] | np.ndarray, exact: bool = False, effective_count: float | None = None
) -> dict[str, float]:
    """Return the share of successes as ``chance``, with Wilson's 95% interval as ``chance_low`` and ``chance_high``.

    Args:
        successes: Whether each draw succeeded.
        exact: Whether nothing was left to chance, so that the interval has no width.
        effective_count: How many independent draws they are worth, if some repeat others.
    """
    count = min(effective_count or math.inf, len(successes))
    share = float(np.mean(successes))
    weight = 0 if exact else _Z_95**2 / count
    middle = (share + weight / 2) / (1 + weight)
    half = math.sqrt(weight * share * (1 - share) + weight**2 / 4) / (1 + weight)
    return {"chance": share, "chance_low": max(middle - half, 0.0), "chance_high": min(middle + half, 1.0)}


def odds_text(odds: dict[str, Any], draws: int) -> str:
    """Write the odds, as "in 17 of 20 draws (85%; likely range 64 to 95%)"."""
    if odds["chance_low"] == odds["chance_high"]:
        return "in the one run made, as nothing was left to chance" if odds["chance"] else "in no run"
    likely = f"{100 * odds['chance_low']:.0f} to {odds['chance_high']:.0%}"
    return f"in {round(odds['chance'] * draws):,} of {draws:,} draws ({odds['chance']:.0%}; likely range {likely})"
