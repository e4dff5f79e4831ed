"""Delays as weights on earlier days.

Under both the published and the cohort formulation, today's flow out of a stage is a weighted sum of what earlier days
stored. The weights depend on the weather alone. So they are worked out once, here, and one kernel serves both.
"""

from dataclasses import dataclass

import numpy as np

from geohyacinth.biology.rates import Stage

_DEAD = 25.0
"""A cohort whose summed mortality passes this (1e-11 survive) is forgotten, which bounds the history."""


@dataclass(frozen=True)
class Delay:
    """Day d takes ``weight[i]`` of what day ``d - lag[i]`` stored, for i from ``start[d]`` to ``start[d + 1]``."""

    start: np.ndarray
    lag: np.ndarray
    weight: np.ndarray

    @property
    def longest(self) -> int:
        """The most days that any weight looks back."""
        return int(self.lag.max(initial=1))


def _delay(days: int, day: np.ndarray, lag: np.ndarray, weight: np.ndarray) -> Delay:
    """Sort weights by their day, and drop those that are 0 or fall after the run."""
    keep = np.flatnonzero((weight > 0) & (day < days))
    keep = keep[np.argsort(day[keep], kind="stable")]
    return Delay(np.searchsorted(day[keep], np.arange(days + 1)), lag[keep].astype(np.int64), weight[keep])


def look_back(stay_days: np.ndarray, factor: np.ndarray | float = 1.0) -> Delay:
    """Return the delay of the published formulation, which reads the history as far back as today's stay.

    Args:
        stay_days: For each day, how long the stage lasts at that day's temperature.
        factor: For each day, what multiplies the history: a survival, or a rate of laying.
    """
    whole = np.floor(stay_days)
    part = stay_days - whole
    day = np.arange(len(stay_days))
    weight = np.r_[(1 - part) * factor, part * factor]
    return _delay(len(day), np.r_[day, day], np.r_[whole, whole + 1], weight)


def _first_reaching(total: np.ndarray, level: np.ndarray) -> np.ndarray:
    """Return the time at which a running total first reaches each level. It is straight between whole days."""
    after = np.searchsorted(total, level).clip(1, len(total) - 1)
    gain = total[after] - total[after - 1]
    time = after - 1 + (level - total[after - 1]) / np.where(gain > 0, gain, 1)
    return np.where(level > total[-1], len(total), time.clip(0))


def follow_cohorts(stage: Stage, entry_factor: np.ndarray | None = None) -> tuple[Delay, Delay]:
    """Return the delays of the cohort formulation, in which entrants leave when their development adds up to 1.

    Args:
        stage: The stage's daily rates.
        entry_factor: For each day, what multiplies that day's entrants: the rate of laying, for eggs.

    Returns:
        Two delays. The first gives the survivors that leave on each day. The second gives the share of each earlier
        day's entrants that are done with on that day, dead or alive; it adds up to exactly 1 for every day of entry.
    """
    days = len(stage.development)
    clock = np.arange(days + 1.0)
    progress = np.r_[0, np.cumsum(stage.development)]
    hazard = np.r_[0, np.cumsum(stage.mortality)]

    # Cut time into spells whose members enter on one day and leave on one day.
    cuts = np.union1d(clock, _first_reaching(progress, progress - 1))
    entry = (cuts[1:] + cuts[:-1]) / 2
    length = np.diff(cuts)
    hazard_at_entry = np.interp(entry, clock, hazard)
    matures = _first_reaching(progress, np.interp(entry, clock, progress) + 1)
    dies = np.maximum(_first_reaching(hazard, hazard_at_entry + _DEAD), entry + 1)

    survivors = length * np.exp(hazard_at_entry - np.interp(matures, clock, hazard)) * (matures <= dies)
    entry_day = entry.astype(int)
    exit_day = np.minimum(matures, dies).astype(int)
    # Survival changes exponentially across a spell, so its mean is the middle value times sinh(x) / x.
    last = np.minimum(exit_day, days - 1)
    exit_length = length * stage.development[entry_day] * stage.stay_days[last]
    x = np.abs(exit_length * stage.mortality[last] - length * stage.mortality[entry_day]).clip(1e-9, 50) / 2
    survivors *= np.sinh(x) / x
    if entry_factor is not None:
        survivors *= entry_factor[entry_day]
    lag = exit_day - entry_day
    return _delay(days, exit_day, lag, survivors), _delay(days, exit_day, lag, length)
