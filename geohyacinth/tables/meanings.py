"""Taking a heading apart: its ideas, its unit, its height, and whatever else it holds that is not understood."""

import re
from dataclasses import dataclass
from functools import lru_cache

from geohyacinth.common.units import (
    ANGLE,
    LENGTH,
    TEMPERATURE,
    Mention,
    Unit,
    is_unit_word,
    mentions_in,
    multiplier_in,
    number_of,
    tokens_in,
    unit_named,
)
from geohyacinth.tables.vocabulary import PHRASES, ideas_of, words_of_compound

_LONGEST_HEADING = 300
_HEIGHTS_M = (0.01, 300)


@dataclass(frozen=True)
class Meaning:
    """What a heading, a variable's name or a line of a legend says."""

    ideas: frozenset[str]
    unknown: tuple[str, ...]
    """The words that are not understood."""
    is_unknown_in_brackets: bool
    """Whether all of those stand in brackets, as a remark does."""
    units: tuple[Unit, ...]
    has_unclear_unit: bool
    """Whether it holds a unit whose size cannot be told, or that measures nothing that is read."""
    multiplier: float
    """One that stands apart from any unit, as in "TMAX (tenths)"."""
    height_m: float | None


def _whole_words(text: str) -> list[str]:
    """Split a heading into tokens, with numbers parted from letters and compounds parted into their words."""
    joined = " ".join(tokens_in(text[:_LONGEST_HEADING]))
    for phrase, reading in PHRASES.items():
        joined = re.sub(phrase, reading, joined)
    words: list[str] = []
    for token in joined.split():
        if ideas_of(token) is not None or is_unit_word(token) or number_of(token) is not None:
            words.append(token)
            continue
        for part in re.findall(r"\d+|\D+", token):
            # T2MDEW is T, 2 m and DEW.
            follows_number = bool(words) and words[-1].isdigit() and part != token
            if follows_number and part.startswith("m") and ideas_of(part) is None and ideas_of(part[1:]) is not None:
                words += ["m", part[1:]]
            else:
                words += [piece for word in words_of_compound(part) for piece in tokens_in(word) or [word]]
    return words


def _take_height(words: list[str]) -> float | None:
    """Remove a height such as "10 m", or the 10 of "u10", from the words. Return it in metres."""
    for index, word in enumerate(words):
        number = number_of(word)
        if number is None:
            continue
        before = words[index - 1] if index else ""
        following = words[index + 1 : index + 3]
        unit = next(mentions_in(following[:1]), Mention(0, 0, None)).unit
        is_start_of_speed = following[1:] in (["/"], ["per"], ["s"], ["s^-1"], ["h"], ["h^-1"])
        if unit is not None and unit.dimension == LENGTH and not is_start_of_speed:
            metres = number * unit.scale
            length = 2
        elif before in ("u", "v", "si") or following[:1] in (["u"], ["v"]):
            metres = number
            length = 1
        else:
            continue
        if _HEIGHTS_M[0] <= metres <= _HEIGHTS_M[1]:
            del words[index : index + length]
            return metres
    return None


def _is_stray_letter(words: list[str], mention: Mention) -> bool:
    """Tell whether one letter follows an unknown word, as in "Station F", and so is no unit."""
    if mention.stop - mention.start > 1 or not re.fullmatch("[a-z]", words[mention.start]):
        return False
    before = words[mention.start - 1] if mention.start else "("
    return before.isalpha() and ideas_of(before) is None and not is_unit_word(before)


def _has_unclear_size(words: list[str], mention: Mention) -> bool:
    """Tell whether a power of ten that was not taken as its multiplier stands beside a unit."""
    beside = [*words[max(mention.start - 1, 0) : mention.start], *words[mention.stop : mention.stop + 1]]
    return any(re.fullmatch(r"1000+|1e-?\d+", word) for word in beside)


@lru_cache(maxsize=4096)
def meaning_of(heading: str) -> Meaning:
    """Take a heading apart."""
    words = _whole_words(heading)
    height_m = _take_height(words)
    mentions = [mention for mention in mentions_in(words) if not _is_stray_letter(words, mention)]
    in_units = {index for mention in mentions for index in range(mention.start, mention.stop)}
    is_unclear = any(mention.unit is None or _has_unclear_size(words, mention) for mention in mentions)
    ideas: set[str] = set()
    unknown: list[tuple[str, bool]] = []
    multiplier = 1.0
    depth = 0
    for index, word in enumerate(words):
        following = words[index + 1] if index + 1 < len(words) else ""
        divides_by_more = index + 1 not in in_units and bool(number_of(following) or is_unit_word(following))
        divides_by_more &= not (following == "day" and "temperature" in ideas)  # "Tmax per day"
        if word in ("(", ")"):
            depth += 1 if word == "(" else -1
        elif index in in_units:
            continue
        elif word == "×" or (word in ("/", "per") and divides_by_more):
            is_unclear = True
        elif multiplier_in(word):
            multiplier *= multiplier_in(word) or 1
        elif ideas_of(word) is not None:
            ideas |= ideas_of(word) or set()
        elif word != "/":
            unknown.append((word, depth > 0))
    units = [mention.unit for mention in mentions if mention.unit is not None]
    if any(unit.dimension == TEMPERATURE for unit in units):  # "degrees (C)" is no angle
        units = [unit for unit in units if unit.dimension != ANGLE]
    if "temperature" in ideas or "dew_point" in ideas:  # nor is "Temp (°)"
        units = [unit for unit in units if unit.dimension != ANGLE]
        if not units and multiplier == 0.1:
            units = [unit_named("°C")]
    return Meaning(
        frozenset(ideas),
        tuple(word for word, _ in unknown),
        all(in_brackets for _, in_brackets in unknown),
        tuple(units),
        is_unclear,
        multiplier,
        height_m,
    )
