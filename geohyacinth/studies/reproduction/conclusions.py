"""Which of the thesis's conclusions hold, on the pairs of its rows that differ in one thing."""

from collections.abc import Callable, Sequence
from typing import NamedTuple

import pandas as pd

_SAME_EFFORT = 0.1
"""Two plans are paired only if the insects that they need in four weeks differ by no more than this share."""
_CONDITIONS = ("width_m", "height_m", "days", "month", "edges", "spacing_m", "every_days")


class Conclusion(NamedTuple):
    """A conclusion of the thesis in words, with the column in which its pairs of rows differ."""

    words: str
    differs: str
    favours: Callable[[pd.Series, pd.Series, pd.Series], pd.Series]
    """Whether the thesis favours the first value over the second, in a run of this many days."""


CONCLUSIONS = (
    Conclusion("Summer beats winter", "month", lambda a, b, days: (a == 12) & (b == 6)),
    Conclusion("More banks are better", "edges", lambda a, b, days: a > b),
    Conclusion("Closer points are better", "spacing_m", lambda a, b, days: a < b),
    Conclusion("Frequent beats once, over years", "every_days", lambda a, b, days: (a > 0) & (b == 0) & (days > 360)),
    Conclusion(
        "Once beats frequent, in six months", "every_days", lambda a, b, days: (a == 0) & (b > 0) & (days < 360)
    ),
)


def _pairs(table: pd.DataFrame, conclusion: Conclusion) -> pd.DataFrame:
    """Return the pairs of rows that test a conclusion. The columns of the unfavoured row end in ``_other``."""
    plans = table[table["month"].notna()]
    visits = (28 / plans["every_days"]).where(plans["every_days"] > 0, 1)
    plans = plans.assign(effort=plans["adults"] * plans["points"] * visits)
    shared = [name for name in _CONDITIONS if name != conclusion.differs]
    pairs = plans.merge(plans, on=shared, suffixes=("", "_other"))
    efforts = pairs[["effort", "effort_other"]]
    alike = efforts.min(axis=1) >= (1 - _SAME_EFFORT) * efforts.max(axis=1)
    return pairs[
        alike & conclusion.favours(pairs[conclusion.differs], pairs[f"{conclusion.differs}_other"], pairs["days"])
    ]


def check_conclusions(table: pd.DataFrame, solvers: Sequence[str]) -> pd.DataFrame:
    """Count each conclusion's pairs, and those in which it holds. With a tie or a divergence it does not hold."""
    lines = []
    sources = ["printed", *solvers]
    for conclusion in CONCLUSIONS:
        pairs = _pairs(table, conclusion)
        if len(pairs):
            weed = {source: pairs[source] < pairs[f"{source}_other"] for source in sources}
            water = {
                source: pairs[f"{source}_water_value"] > pairs[f"{source}_water_value_other"] for source in sources
            }
            for by, holds in (("less weed", weed), ("more water saved", water)):
                lines.append([conclusion.words, by, len(pairs), *(int(held.sum()) for held in holds.values())])
    return pd.DataFrame(lines, columns=["conclusion", "by", "pairs", *sources])
