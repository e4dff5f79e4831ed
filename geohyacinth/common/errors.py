"""The errors users see. Each message names the input, the fault and the repair."""

from collections.abc import Callable, Iterable
from difflib import get_close_matches

Warn = Callable[[str], None]
"""Takes one plain sentence about something that was repaired, assumed or left out."""

OUT_OF_MEMORY = (
    "The run has outgrown this computer's memory and was stopped. Use fewer release points "
    "or days, clip the water to the part that matters, or close other programs."
)


class GeohyacinthError(Exception):
    """A failure with a message written for the user."""


class InputError(GeohyacinthError, ValueError):
    """A file, key or value that cannot be used as it is."""


def did_you_mean(word: str, known: Iterable[str]) -> str:
    """Name the nearest known word, or all of them when none is near."""
    known = list(known)
    if near := get_close_matches(word.lower(), known, n=1):
        return f"Did you mean {near[0]}?"
    return f"Choose from: {', '.join(known)}."
