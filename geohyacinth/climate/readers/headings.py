"""Telling what a heading or a variable holds, and in which unit.

A heading made wholly of known words is sure. One that names a temperature among unknown words is a loose fit, unless
they tell of something other than the air, as in "soil_temperature_max".
"""

import re
from functools import lru_cache
from typing import NamedTuple

from geohyacinth.climate.readers.vocabulary import Vocabulary
from geohyacinth.common.text import plain
from geohyacinth.scenario.sections.climate import WeatherColumns
from geohyacinth.tables import ColumnSpec

QUANTITIES = {
    "maximum": "daily maximum temperatures",
    "mean": "mean temperatures",
    "minimum": "daily minimum temperatures",
    "dew_point": "dew points",
    "humidity": "relative humidities",
    "humidity_maximum": "highest humidities",
    "humidity_minimum": "lowest humidities",
    "range": "daily ranges of temperature",
}
TEMPERATURES = ("maximum", "mean", "minimum", "dew_point")

_VOCABULARY = Vocabulary(
    {
        "temperature": "t temp temps temperature temperatures temperatuur temperatur temperatura temperaturas "
        "suhu tas tmp",
        "maximum": "max maximum maxima maximo maximale maks maksimum massima hi high highs mx",
        "minimum": "min minimum minima minimo minimale lo low lows mn",
        "mean": "mean avg ave av average med media medio moy moyenne gem gemiddeld gemiddelde mittel",
        "dew_point": "dew dewp dewpoint dewpt dwpt dpt doupunt dauwpunt taupunkt rosee rocio orvalho td tdps d2m 2d",
        "humidity": "rh rhum hum humid humidity hurs humidite humedad umidade humiditeit luftfeuchte luftfeuchtigkeit",
        "range": "range",
        "C": "c oc celsius centigrade",
        "F": "f fahrenheit",
        "K": "k kelvin",
        "tenths": "01 tenths",
        "": "air aire daily day monthly 2m 2metre 2meter 2meters deg degree degrees at de of point "
        "rel relative relativa percent pct outdoor outside ambient drybulb out 24h normal mly dly "
        "punto ponto hourly pt ar do da del du luft lug lucht diaria diario horaria bulboseco",
        "temperature maximum": "tx mx2t tmmx",
        "temperature minimum": "tn mn2t tmmn",
        "temperature mean": "tg tm 2t",
    }
)
_OTHER_THINGS = re.compile(
    r"water|wasser|agua|acqua|eau\b|lake|river|sea|surface|skin|soil|suelo|\bsolo?\b|boden|grond|ground|grass|relva|wet"
    r"|[hu]umedo|umido|apparent|feel|sensa|chill|heat|index|record|extrem|absolut|indoor|inside|\bin temp|batt|panel"
    r"|anomal|depart|diff|deviat|\bstd|flag|attrib|quality|count|days|time|date|wind"
)
LOOSE = 20
"""The rank from which a heading only fits loosely."""


class Meaning(NamedTuple):
    quantity: str
    rank: int
    """Lower is a better name for it."""


def _letters(heading: str) -> str:
    # In a file that went through the wrong code page, the degree sign becomes Â° or ¬∞.
    text = plain(re.sub(r"Â(?=[°º])", "", re.sub(r"\boF\b", "F", heading)))
    # "in" is known only before a unit, because "In Temp" is measured indoors.
    return re.sub(r"\bin\b(?=\W*(deg|celsius|fahrenheit|kelvin|[cfk]\b|%))|[^a-z0-9]", "", text)[:80]


def unit_in(heading: str) -> str | None:
    """C, F, K or tenths (of a degree Celsius), if a heading or a unit's name says so."""
    text = re.sub(r"(?<=[a-z])(?=[A-Z])", " ", heading)
    found = re.findall(r"(?<![a-z])(?:deg(?:rees?)?)?(c|f|k|celsius|fahrenheit|kelvin)(?![a-z0-9])", text.lower())
    # A K that is joined to the name may be anything, as in TXK, and kelvin shows in the values.
    units = {word[0].upper() for word in found} or {"C", "F"} & (_VOCABULARY.meanings(_letters(heading)) or set())
    if re.search(r"tenths|(?<![\d.])0[.,]1(?!\d)|1/10", heading, re.I) and units <= {"C"}:
        return "tenths"
    return next(iter(units)) if len(units) == 1 else None


def _known_among(heading: str) -> frozenset[str] | None:
    """The meanings of those words that are known, if they name a temperature."""
    words = re.findall("[a-z0-9]{3,}", plain(re.sub(r"(?<=[a-z])(?=[A-Z])", " ", heading[:200])))
    known = frozenset().union(*(_VOCABULARY.meanings(word) or () for word in words))
    return known if "temperature" in known or (unit_in(heading) and "°" in plain(heading)) else None


@lru_cache(maxsize=4096)
def meaning_of(heading: str) -> Meaning | None:
    words, rank = _VOCABULARY.meanings(_letters(heading)), 4 * ("monthly" in heading.lower())
    if words is None and not _OTHER_THINGS.search(plain(heading).replace("_", " ")):
        words = _VOCABULARY.meanings(_letters(re.sub(r"\(.*?\)|\[.*?\]", "", heading)))
        if words and words.isdisjoint({"temperature", "dew_point", "humidity"}) and not unit_in(heading):
            return None  # Max (mm)
        if words is None:
            words, rank = _known_among(heading), LOOSE
    if not words or len(extreme := words & {"maximum", "minimum", "range"}) > 1:
        return None
    if "dew_point" in words:
        return None if extreme else Meaning("dew_point", rank + ("mean" not in words))
    if "humidity" in words:
        return None if "range" in extreme else Meaning("_".join(["humidity", *extreme]), rank + ("mean" not in words))
    if "range" in extreme and "temperature" not in words:
        return None
    if re.search(r"%|\b(kt|ft)\b", heading, re.I) or words.isdisjoint({"temperature", "mean", *extreme}):
        return None
    return Meaning(next(iter(extreme), "mean"), rank + 2 * ("temperature" not in words) + ("mean" not in words))


def wanted_quantities(named: WeatherColumns) -> dict[str, ColumnSpec]:
    taken = [ColumnSpec("", (), name) for name in named.model_dump(exclude_none=True).values()]

    def wanted(quantity: str) -> ColumnSpec:
        def rank(heading: str) -> int | None:
            meaning = meaning_of(heading)
            free = meaning and meaning.quantity == quantity and all(other.rank(heading) is None for other in taken)
            return meaning.rank if meaning and free else None

        key = f"columns.{quantity} under [climate]" if quantity in WeatherColumns.model_fields else None
        return ColumnSpec(QUANTITIES[quantity], rank, getattr(named, quantity, None), key)

    return {quantity: wanted(quantity) for quantity in QUANTITIES}
