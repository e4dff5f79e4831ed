"""The errors users see. Each message names the input, the fault and the repair."""

from collections.abc import Iterable
from difflib import get_close_matches
from typing import Any

OUT_OF_MEMORY = (
    "The run has outgrown this computer's memory and was stopped. Use fewer release points "
    "or days, clip the water to the part that matters, or close other programs."
)


class GeohyacinthError(Exception):
    """A failure with a message written for the user."""


class InputError(GeohyacinthError, ValueError):
    """A file, key or value that cannot be used as it is."""


def did_you_mean(word: str, known: Iterable[str]) -> str:
    """Return a sentence that suggests the known word nearest to ``word``, or lists them all when none is near."""
    known = list(known)
    near = get_close_matches(word.lower(), known, n=1)
    if near:
        return f"Did you mean {near[0]}?"
    return f"Choose from: {', '.join(known)}."


def check_whole(name: str, value: Any, least: int, most: int) -> int:
    """Return the argument ``name`` as an int. Raise an InputError unless it is whole, from ``least`` to ``most``."""
    if isinstance(value, bool) or not hasattr(value, "__index__") or not least <= value <= most:
        raise InputError(f"{name} = {value!r} is not possible. Give a whole number from {least:,} to {most:,}.")
    return int(value)


def check_number(name: str, value: Any, least: float, most: float) -> float:
    """Return the argument ``name`` as a float. Raise an InputError unless it lies from ``least`` to ``most``."""
    if isinstance(value, bool | str) or not hasattr(value, "__float__") or not least <= value <= most:
        raise InputError(f"{name} = {value!r} is not possible. Give a number from {least:g} to {most:g}.")
    return float(value)
