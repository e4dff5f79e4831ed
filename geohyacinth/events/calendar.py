"""The days of a run on which something is done."""

import numpy as np

from geohyacinth.common import InputError, Warn
from geohyacinth.scenario.sections.control import Repeating
from geohyacinth.scenario.sections.site import TimeSection


def within_run(days: np.ndarray, time: TimeSection, what: str, warn: Warn) -> np.ndarray:
    """Return whether each day lies within the run, and warn of those that do not.

    Args:
        days: Days counted from the start. The last day is outside the run, since no step is taken on it.
        time: The dates of the run.
        what: What happens on those days, as a plural for the messages, such as "releases".
        warn: Receives the warning.

    Raises:
        InputError: If there are days and all of them lie outside the run.
    """
    inside = (days >= 0) & (days < time.days)
    span = f"{time.start} to the eve of {time.date_of(time.days)}"
    if len(days) and not inside.any():
        raise InputError(
            f"The {what} from {time.date_of(days.min())} all fall outside the run ({span}). "
            "Correct their dates, or [time]."
        )
    if not inside.all():
        warn(
            "left-out",
            f"{(~inside).sum()} of the {len(days)} dates of the {what} fall outside the run ({span}) and are left out.",
        )
    return np.asarray(inside)


def visit_days(section: Repeating, time: TimeSection, what: str, warn: Warn) -> np.ndarray:
    """Return the days of the run on which a section's visits fall, in order. The rest is as in ``within_run``."""
    if section.dates is not None:
        days = np.unique(np.array([time.day_of(date) for date in section.dates], int))
    else:
        first = time.day_of(section.start or time.start)
        last = time.days - 1 if section.end is None else min(time.day_of(section.end), time.days - 1)
        if section.end is not None and section.start is None and last < 0:
            first = last  # the visits end before the run starts, which ``within_run`` reports
        days = np.arange(first, max(first, last) + 1, section.every_days) if section.every_days else np.array([first])
        if section.end is not None and not section.every_days:
            warn(
                "suspect",
                f"The {what} that end on {section.end} happen only once. To repeat them until then, add every_days.",
            )
    return days[within_run(days, time, what, warn)]
