"""Coordinates as people and GPS receivers write them: angles, metres with their axis, and a pair in one cell."""

import re
from dataclasses import replace

import numpy as np

from geohyacinth.common import InputError
from geohyacinth.tables import Column
from geohyacinth.tables.numbers import is_blank

_PART = r"(\d+(?:[.,]\d+)?)"
_MARK = r"(?:[^\w.,]|[ºd]|deg|m(?:in)?)"
_ANGLE = re.compile(
    rf"([NSEW])?\s*([-−+])?{_PART}(?:{_MARK}+{_PART}(?:{_MARK}+{_PART})?)?(?:{_MARK}|s(?:ec)?)*([NSEW])?"
)
_DOTTED = re.compile(r"(?<![\d.])(\d{1,3})\.(\d\d?)\.(?=\d\d?(?!\d))")
_METRES = re.compile(r"^[NE]\s*(?=\d)|(?<=\d)\s*(?:m\s*[NSE]?|[NE])$")
"""The S of a northing only names the hemisphere of its UTM zone."""
_BETWEEN = (r"\s*[;/]\s*", r",\s+", ",", r"(?<=[NSEW])\s+", r"\s+(?=[NSEW]\s*\d)", r"\s+")


def _degrees(text: str, sides: str) -> float | None:
    """Read an angle such as 33°55'12.5"S, S 33 55.208, 33d55m12sS, 33-55-12S or 33.92 S. Other text gives None."""
    match = _ANGLE.fullmatch(_DOTTED.sub(r"\1 \2 ", text))
    if match is None or (match[4] and not match[3].isdigit()) or (match[5] and not match[4].isdigit()):
        return None
    if text.endswith("s") and "m" not in text:  # south, or seconds
        return None
    degrees, minutes, seconds = (float((part or "0").replace(",", ".")) for part in match.group(3, 4, 5))
    side = match[1] or match[6] or sides[0]
    if side not in sides or degrees > 360 or minutes >= 60 or seconds > 60:
        return None
    # Some systems put the minus last.
    is_negative = match[2] in ("-", "−") or text.endswith(("-", "−", "–")) or side == sides[1]
    return (degrees + minutes / 60 + seconds / 3600) * (-1 if is_negative else 1)


def _angles(column: Column, sides: str) -> np.ndarray:
    values = [np.nan if is_blank(text) else _degrees(text, sides) for text in column.text()]
    if None in values:
        raise column.fault(values.index(None), "is not a coordinate. Write it like -33.92 or 33°55'12\"S.")
    return np.array(values)


def read_coordinates(column: Column, sides: str, *, degrees: bool) -> np.ndarray:
    """Read a column of coordinates, with NaN for its blank cells.

    Args:
        column: The cells.
        sides: The letters of the positive and the negative direction: "EW" or "NS".
        degrees: Whether the coordinates are angles, and not metres.
    """
    try:
        values = column.numbers(limit=360 if degrees else 4e7)
    except InputError:
        if not degrees:
            return replace(column, cells=[_METRES.sub("", text) for text in column.text()]).numbers(limit=4e7)
        values = _angles(column, sides)
    heading = re.sub("[_º]", " ", column.heading.upper())
    named_sides = {word[0] for word in re.findall(r"\b(?:[NSEW]|NORTH|SOUTH|EAST|WEST)\b", heading)} & set(sides)
    if degrees and named_sides == {sides[1]}:  # Latitude (°S)
        return np.asarray(-np.abs(values))
    return values


def _halves(text: str, longitude_first: bool) -> tuple[str, str] | None:
    """Split one cell into its longitude and its latitude. Letters for the sides overrule the order."""
    for between in _BETWEEN:
        halves = re.split(between, text.strip("()[] "))
        if len(halves) == 2:
            usual = halves if longitude_first else halves[::-1]
            for x, y in (usual, usual[::-1]):
                if _degrees(x, "EW") is not None and _degrees(y, "NS") is not None and not (x + y).isdigit():
                    return x, y
    return None


def split_pairs(column: Column) -> tuple[Column, Column]:
    """Split cells such as "-25.40, 31.86" into a column of longitudes and one of latitudes.

    The latitude comes first in a cell, unless the heading says otherwise.
    """
    longitude_first = bool(re.search("lo?ng?.*lat|x.?y", column.heading, re.IGNORECASE))
    pairs = []
    for row, text in enumerate(column.text()):
        pair = ("", "") if is_blank(text) else _halves(text, longitude_first)
        if pair is None:
            raise column.fault(row, "is not a latitude and a longitude. Write it like -25.402, 31.857.")
        pairs.append(pair)
    return replace(column, cells=[x for x, _ in pairs]), replace(column, cells=[y for _, y in pairs])
