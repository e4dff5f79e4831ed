"""Telling which headings or variables hold the wind, and at what height."""

import re
from typing import NamedTuple

from geohyacinth.climate.readers.vocabulary import Vocabulary
from geohyacinth.common.text import plain
from geohyacinth.common.wind_units import SPEED_UNIT

WIND_QUANTITIES = {
    "speed": "wind speeds",
    "direction": "wind directions",
    "u": "eastward winds",
    "v": "northward winds",
}
STANDARD_HEIGHT_M = 10.0

_VOCABULARY = Vocabulary(
    {
        "wind": "wind winds wnd viento vento vent",
        "speed": "speed spd velocity vel velocidad velocidade velocita vitesse snelheid spoed geschwindigkeit",
        "direction": "direction dir bearing direccion direcao direzione richting rigting richtung",
        "wind speed": "ws wsp wspd wdsp awnd si fhvec",
        "wind direction": "wd wdir drct ddvec",
        "u": "u eastward zonal ugrd uas",
        "v": "v northward meridional vgrd vas",
        "maximum": "max maximum maxima hi high",
        "": "mean avg ave average media medio moyenne gemiddelde daily diaria hourly horaria dominant prevailing from "
        "vector component of at de del do du sfc surface deg degree degrees gr true",
    }
)
_CODES = {"ff": "speed", "dd": "direction", "sknt": "speed"}
_HEIGHT = re.compile(r"(?<![\d.])(\d{1,3}(?:\.\d)?)[ _]?(?:m|met(?:er|re)s?)(?![a-z])|(?<=^[uv])(\d+)$|^(\d+)(?=[uv]$)")
_OTHER_THINGS = re.compile(r"gust|rajada|racha|rafale|current|flag")


class WindMeaning(NamedTuple):
    quantity: str
    height_m: float | None
    is_maximum: bool
    rank: int
    """Lower is better: means before maxima, then the height nearest to 10 m, then the plainer name."""


def height_in(text: str) -> float | None:
    found = _HEIGHT.search(SPEED_UNIT.sub("", plain(text)).strip())
    metres = float(found[found.lastindex or 0]) if found else 0
    return metres if 0.5 <= metres <= 300 else None


def wind_meaning_of(heading: str) -> WindMeaning | None:
    """None unless the heading is made wholly of known words, so that "Wind chill" and "Gust" are passed over."""
    text = plain(heading)
    if _OTHER_THINGS.search(text):
        return None
    bare = re.sub(r"\(.*?\)|\[.*?\]", "", text).strip()
    if bare in _CODES:
        return WindMeaning(_CODES[bare], None, False, 9)
    words = _VOCABULARY.meanings(re.sub(r"[^a-z]", "", _HEIGHT.sub("", SPEED_UNIT.sub("", bare))))
    if not words:
        return None
    height_m = height_in(heading)
    named = words & {"u", "v"} or words & {"direction"} or words & {"speed"}
    if not named and "wind" in words:  # "Wind (km/h)", "wind_deg"
        named = frozenset({"direction" if re.search("deg|°", text) else "speed"})
    if len(named) != 1:
        return None
    from_standard = 1 if height_m is None else 2 * round(abs(height_m - STANDARD_HEIGHT_M))
    is_maximum = "maximum" in words
    return WindMeaning(
        min(named), height_m, is_maximum, 10_000 * is_maximum + 2 * from_standard + ("wind" not in words)
    )
