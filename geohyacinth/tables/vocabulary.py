"""The words of headings, and the ideas that they stand for.

Only whole words count. A word that is not listed here is reported as not understood; it is never searched for parts
that look familiar. The one exception is a compound of listed words around a noun, such as "maxtemp" or "windspeed".
"""

from functools import lru_cache

_WORDS = {
    "temperature": "t temp temps temperature temperatures temperatuur temperatur temperatura temperaturas suhu tas tmp "
    "atmp tair airt tout ta",
    "temperature maximum": "tx txk tmax maxt tmaks tmx tmmx mx2t thi thigh tmaxima tamax",
    "temperature minimum": "tn tnk tmin mint tmn tmmn mn2t tlo tlow tminima tamin",
    "temperature mean": "tg tm tmk 2t tmean meant tavg avgt tave tav tmed tmedia tmoy tgem tmittel",
    "dew_point": "dew dewp dewpoint dewpt dwpt dpt dwp tdew doupunt dauwpunt taupunkt rosee rocio orvalho td tdps "
    "d2m 2d",
    "humidity": "rh rhum relh hum humid humidity hurs humidite humedad umidade humiditeit feuchte feuchtigkeit",
    "maximum": "max maximum maxima maximo maximale maks maksimum massima hi high highs highest mx",
    "minimum": "min minimum minima minimo minimale lo low lows lowest mn",
    "mean": "mean avg ave av average med media medio moy moyen moyenne gem gemiddeld gemiddelde mittel",
    "range": "range",
    "monthly": "monthly",
    "wind": "wind winds wnd viento vento vent",
    "speed": "speed spd velocity vel velocidad velocidade velocita vitesse snelheid spoed geschwindigkeit magnitude",
    "direction": "direction dir bearing direccion direcao direzione richting rigting richtung",
    "wind speed": "ws wsp wspd wdsp awnd si fhvec wspeed",
    "wind direction": "wd wdir drct ddvec",
    "from": "from",
    "towards": "toward towards hacia vers",
    "east": "east eastward zonal uo ueast",
    "north": "north northward meridional vo vnorth",
    "wind east": "ugrd uas uwnd uwind windu",
    "wind north": "vgrd vas vwnd vwind windv",
    "u": "u",
    "v": "v",
    "x": "x ucx vx",
    "y": "y ucy vy",
    "current": "current currents",
    "discharge": "discharge discharges flow flows streamflow inflow outflow overflow flowrate caudal caudales vazao "
    "vazoes debit debits debiet abfluss durchfluss afvoer vloei portata q",
    "cover": "cover coverage covered",
    "weed": "weed weeds hyacinth waterhyacinth wh mat mats infested infestation",
    "area": "area extent",
    "biomass": "biomass mass weight density fresh load",
    "adults": "adult adults weevil weevils",
    "plant": "plant plants",
    "counted": "counted found examined inspected",
    "water": "water wasser agua acqua eau lake river sea",
    "surface": "surface sfc",
    "dry": "dry",
    "wet": "wet wetbulb humedo umido",
    # Something other than the open air or the water is measured.
    "elsewhere": "skin soil suelo sol solo boden grond ground grass relva indoor indoors inside batt battery panel",
    # It is worked out from a quantity, and is not that quantity.
    "derived": "apparent feel feels feelslike sensacion sensacao chill heat index record extreme extrema absolute "
    "absoluta absolut anomaly anom departure diff difference deviation std stdev stddev sd se error gust gusts rajada "
    "racha rafale peak stress",
    # It says something about the readings.
    "about": "flag flags attribute attributes quality qual qualifier qualifiers qc code codes cd symbol status grade "
    "unit units days time date",
    "": "air aire daily day d deg degree degrees at de of in the by for per por point rel relative relativa outdoor "
    "outside ambient drybulb out normal mly dly punto ponto hourly pt ar do da del du luft lug lucht diaria diario "
    "horaria dominant prevailing vector component gr true blowing observed classified mapped total cor corrected rate "
    "value number no n sampled smp standing crop",
}
_IDEAS = {word: frozenset(ideas.split()) for ideas, words in _WORDS.items() for word in words.split()}
_NOUNS = frozenset({"temperature", "dew_point", "humidity", "wind", "discharge", "current"})
_SHORTEST_NOUN = 3
_UNITS_IN_COMPOUNDS = ("c", "f", "k", "kmph", "kmh", "kph", "mph", "kts", "knots", "cfs", "pct", "percent")

PHRASES = {
    r"\b(?:x )?(?:\d+ )?00060(?: 00003)?\b": "discharge ( ft^3 / s )",  # the USGS's codes for the mean discharge
    r"\bf / r\b": "flow",  # South Africa's flow rate
    r"\bsknt\b": "wind speed ( knots )",  # the Iowa Environmental Mesonet's names
    r"\bsped\b": "wind speed ( mile / h )",
    r"^ff\b": "speed",  # the weather services' old codes
    r"^dd\b": "direction",
    r"\b(?:dry bulb|bulbo seco)\b": "drybulb",
    r"\bwater (hyacinth|weeds?)\b": r"\1",
    r"\bof (?:the )?water\b|\bwater(?= (?:surface |area )?covered\b)": "",
    r"\bin temp\b": "indoor temp",
    r"\b24 ?h\b|\b\d+ ?min(?:ute)?s?\b|\b0 (?:to )?3(?:60|59)\b": "",
    r"\b(adults?|weevils?) (?=m\^2)": r"\1 per ",
    r"\b(?:clockwise |east |relative )?(?:from|of|to) (?:true )?north\b": "",
    r"\b(?:blow(?:ing|s)|going|heading) to\b|\bto(?= [()]|$| dir| deg| which| \d+m\b)": "towards",
    r"\b(?:lgr |sen )?s / n \d+": "",  # a logger's serial number
    r"^mesh2d\b": "",  # Delft3D
}
"""Runs of tokens that mean something only together, and what each is read as."""


def ideas_of(word: str) -> frozenset[str] | None:
    """Give the ideas that a listed word stands for: none for a word such as "of", and None if it is not listed."""
    return _IDEAS.get(word)


@lru_cache(maxsize=4096)
def _listed_parts(letters: str) -> tuple[str, ...] | None:
    """Cut letters into listed words of two letters or more, the longest first. A word such as "at" is no part."""
    if not letters:
        return ()
    for length in range(len(letters), 1, -1):
        ideas = _IDEAS.get(letters[:length])
        is_part = ideas is not None and (length > 2 or bool(ideas))
        rest = _listed_parts(letters[length:]) if is_part else None
        if rest is not None:
            return (letters[:length], *rest)
    return None


def _is_noun(word: str) -> bool:
    return not _IDEAS[word].isdisjoint(_NOUNS)


def words_of_compound(word: str) -> tuple[str, ...]:
    """Split a compound such as "maxtempf" into its words, and return any other word whole.

    Every part must be a listed word, and one must be a noun. Only a unit may follow them.
    """
    if word in _IDEAS or len(word) > 40:
        return (word,)
    if word in ("tc", "tf", "tk"):
        return tuple(word)
    for unit in ("", *_UNITS_IN_COMPOUNDS):
        parts = _listed_parts(word.removesuffix(unit)) if word.endswith(unit) else None
        if not parts or word == "task":
            continue
        nouns = [part for part in parts if _is_noun(part)]
        has_statistic = any(_IDEAS[part] & {"maximum", "minimum", "mean"} for part in parts)
        if any(len(noun) >= _SHORTEST_NOUN or has_statistic for noun in nouns):
            return (*parts, unit) if unit else parts
    return (word,)
