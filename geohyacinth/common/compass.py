"""Points of the compass, as people write them."""

import re

from geohyacinth.common.text import compact

_POINTS = ("n", "nne", "ne", "ene", "e", "ese", "se", "sse", "s", "ssw", "sw", "wsw", "w", "wnw", "nw", "nnw")


def compass_degrees(text: str) -> float | None:
    """Read SW or south-west as 225, and give None for other text.

    Only English is read, because O is east in German and west in Spanish.
    """
    letters = re.sub(r"(north|south|east|west)(erly)?", lambda word: word[0][0], compact(text))
    return 22.5 * _POINTS.index(letters) if letters in _POINTS else None
