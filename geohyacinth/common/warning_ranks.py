"""Which warnings a reader sees first. Every page and command goes by this one ranking.

At most three warnings lead, and they are those most likely to change a decision. The others follow as notes.
"""

from collections.abc import Collection, Iterable, Mapping
from enum import IntEnum
from typing import Any, NamedTuple

MOST_LEADING = 3


class Rank(IntEnum):
    """How much a kind of warning matters. The lowest number matters most."""

    DECISIVE = 0
    """The input looks wrong, the model does not fit the case, or the plan cannot work."""
    SHAKY = 1
    """The forecast rests on something that is known to be weak."""
    ALTERED = 2
    """Some of the user's data was repaired, left out or not used."""
    ASSUMED = 3
    """Something that the user did not give was assumed."""
    ROUTINE = 4
    """Worth a note, but no decision depends on it. Such a warning never leads."""


_CODES = {
    Rank.DECISIVE: "adds-little beyond-reach breeding-ended damaged no-effect rearing-limit refused suspect",
    Rank.SHAKY: "closed-lake formulation lasting-cold no-minimum provisional uncalibrated",
    Rank.ALTERED: "filled left-out repaired stale-files substituted unused",
    Rank.ASSUMED: "approximate assumed incomplete",
    Rank.ROUTINE: "as-read checkpoint encoding font one-draw read reprojected slow",
}
RANKS = {code: rank for rank, codes in _CODES.items() for code in codes.split()}
"""The rank of each code in ``warning_log.Code``."""

_OLD_PHRASES = {
    "little effect is likely": "no-effect",
    "No release was made": "no-effect",
    "sooner than in any field record": "suspect",
    "beyond the model": "beyond-reach",
    "ends all breeding": "breeding-ended",
    "rearing limit": "rearing-limit",
    "damaged": "damaged",
    "Check ": "suspect",
    "formulation": "formulation",
    "so the model and its results use": "reprojected",
    "One run is one draw": "one-draw",
    "starts uncovered": "as-read",
    "repaired": "repaired",
    "were left out": "left-out",
}
"""Results from before version 0.3 have no codes. Their wording can no longer change, so it stands in for the code."""


class RankedWarnings(NamedTuple):
    """Warnings in the order in which to show them.

    Attributes:
        leading: Up to three that could change a decision, the weightiest first.
        notes: All the others, also the weightiest first.
    """

    leading: list[str]
    notes: list[str]


def rank_of(code: str) -> Rank:
    """Return the rank of a warning's code. A code from a later version counts as an assumption."""
    return RANKS.get(code, Rank.ASSUMED)


def _code_by_wording(sentence: str) -> str:
    return next((code for phrase, code in _OLD_PHRASES.items() if phrase in sentence), "assumed")


def rank_warnings(
    sentences: Iterable[str], codes: Mapping[str, str], already_said: Collection[str] = ()
) -> RankedWarnings:
    """Sort warnings into those that lead and those that are notes. Equals keep their order.

    A warning that another one repeats word for word, alone or with more to say, is given once.

    Args:
        sentences: The warnings, in the order in which they arose.
        codes: The code of each sentence, where it is known.
        already_said: The codes of warnings to leave out, because the page says the same in its own words.
    """
    coded = {sentence: codes.get(sentence) or _code_by_wording(sentence) for sentence in sentences}
    kept = [
        sentence
        for sentence, code in coded.items()
        if code not in already_said and not any(other.startswith(f"{sentence} ") for other in coded)
    ]
    kept.sort(key=lambda sentence: rank_of(coded[sentence]))
    leading = [sentence for sentence in kept[:MOST_LEADING] if rank_of(coded[sentence]) < Rank.ROUTINE]
    return RankedWarnings(leading, kept[len(leading) :])


def ranked_in(summary: Mapping[str, Any], already_said: Collection[str] = ()) -> RankedWarnings:
    """Rank the warnings of a run or a study, whichever version stored it.

    Args:
        summary: Its summary.
        already_said: As for ``rank_warnings``.
    """
    return rank_warnings(summary["warnings"], summary.get("warning_codes", {}), already_said)
