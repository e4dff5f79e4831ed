"""Units of speed and points of the compass, as people write them."""

import re

from geohyacinth.common.text import compact, plain

SPEED_UNITS = {
    "m/s": 1.0,
    "km/h": 1 / 3.6,
    "knots": 1852 / 3600,
    "mph": 0.44704,
    "ft/s": 0.3048,
    "km/day": 1 / 86.4,
    "0.1 m/s": 0.1,
}
"""Each in metres a second."""

_PER = r"[ _]*(?:/|per|p)?[ _.]*"
_SPELLINGS = {
    "m/s": rf"(?:m|met(?:er|re)s?){_PER}(?:s|sec|second)",
    "km/h": rf"(?:km|kilomet(?:er|re)s?){_PER}(?:h|hr|hour|u)|kph",
    "knots": r"kn|kts?|knots?|sknt",
    "mph": rf"mph|(?:mi|miles?){_PER}(?:h|hr|hour)|mp/h",
    "ft/s": rf"(?:ft|feet){_PER}(?:s|sec|second)|fps",
    "km/day": rf"km{_PER}(?:d|day)",
}
SPEED_UNIT = re.compile(
    rf"(?<![a-z])(?:{'|'.join(f'({spelling})' for spelling in _SPELLINGS.values())})(?:[*^ ]*[-−]1)?(?![a-z])"
)
"""For text in lower case."""
_TENTHS = re.compile(r"tenths|(?<![\d.])0[.,]1(?!\d)|1/10")
_POINTS = "n nne ne ene e ese se sse s ssw sw wsw w wnw nw nnw"


def speed_unit_in(text: str) -> str | None:
    """The key of ``SPEED_UNITS``, if the text names exactly one."""
    text = plain(text)
    units = {list(_SPELLINGS)[(match.lastindex or 0) - 1] for match in SPEED_UNIT.finditer(text)}
    if _TENTHS.search(text):
        return "0.1 m/s" if units == {"m/s"} else None
    return units.pop() if len(units) == 1 else None


def compass_degrees(text: str) -> float | None:
    """SW or south-west as 225. Only in English: O is east in German and west in Spanish."""
    letters = re.sub(r"(north|south|east|west)(erly)?", lambda word: word[0][0], compact(text))
    points = _POINTS.split()
    return 22.5 * points.index(letters) if letters in points else None
