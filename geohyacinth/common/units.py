"""Units in their ordinary spellings: found among the words of a heading, and worked out by UDUNITS.

Text is split into tokens. Each run of tokens that spell units is rewritten as UDUNITS spells it, and that library
says what the run measures and how large it is.
"""

import re
from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import lru_cache
from typing import NamedTuple

from geohyacinth.common.text import in_code_page, plain, with_capitals_apart
from geohyacinth.common.udunits import conversion


class Dimension(NamedTuple):
    """A kind of thing that is measured."""

    name: str
    standard: str
    """The unit that readers convert to, as UDUNITS spells it."""
    usual: tuple[str, ...]
    """The usual units, as messages spell them. The first is the standard one."""


TEMPERATURE = Dimension("temperature", "degC", ("°C", "°F", "kelvin", "tenths of a °C"))
SPEED = Dimension("speed", "m/s", ("m/s", "km/h", "knots", "mph", "ft/s", "km/day", "0.1 m/s", "cm/s"))
DISCHARGE = Dimension("discharge", "m^3/s", ("m³/s", "l/s", "cfs", "ML/day", "m³/day"))
AREA = Dimension("area", "m^2", ("m²", "ha", "km²"))
MASS_PER_AREA = Dimension("mass per area", "kg/m^2", ("kg/m²", "g/m²", "t/ha"))
PER_AREA = Dimension("number per area", "1/m^2", ("per m²", "per ha"))
LENGTH = Dimension("length", "m", ("m", "km", "ft"))
ANGLE = Dimension("angle", "degree", ("degrees", "tens of degrees", "22.5 degrees", "radians"))
SHARE = Dimension("share", "percent", ("%", "share"))
_PHYSICAL = (TEMPERATURE, SPEED, DISCHARGE, AREA, MASS_PER_AREA, PER_AREA, LENGTH)
_WITHOUT_DIMENSION = {"degree": ANGLE, "radian": ANGLE, "percent": SHARE, "1": SHARE}
"""UDUNITS cannot tell an angle from a share, so their symbols do."""

_SPELLINGS = {
    "degC": "c celsius centigrade centigrados degc",
    "degF": "f fahrenheit degf",
    "K": "k kelvin kelvins degk",
    "degree": "° deg degs degt degree degrees grad grados graus gradi graden degres",
    "radian": "rad radian radians",
    "percent": "% pct perc percent percentage",
    "1": "share fraction proportion frac",
    "m": "m meter meters metre metres metro metros",
    "km": "km kilometer kilometers kilometre kilometres",
    "cm": "cm centimeter centimeters centimetre centimetres",
    "mm": "mm millimeter millimeters millimetre millimetres",
    "dm": "dm",
    "hm": "hm",
    "ft": "ft foot feet",
    "mile": "mi mile miles",
    "hectare": "ha hectare hectares",
    "acre": "ac acre acres",
    "L": "l liter liters litre litres litro litros",
    "kL": "kl kiloliter kiloliters kilolitre kilolitres",
    "ML": "ml megaliter megaliters megalitre megalitres",
    "GL": "gl gigaliter gigaliters gigalitre gigalitres",
    "kg": "kg kilogram kilograms",
    "g": "g gram grams",
    "tonne": "tonne tonnes",
    "knot": "kn kt kts knot knots nudos noeuds knoten",
    "s": "s sec secs seg second seconds segundo",
    "min": "min minute",
    "h": "h hr hour hora",
    "d": "d day dia",
    "week": "week",
    "month": "month",
    "year": "yr year",
    "/": "/ per por",
    # These may be any of several sizes, or do not grow evenly, so UDUNITS is given nothing that it could convert.
    "?": "gal gallon gallons gpm gpd mgd bft beaufort",
}
_SYMBOLS = {word: symbol for symbol, words in _SPELLINGS.items() for word in words.split()}
_TIMES = ("s", "min", "h", "d", "week", "month", "year")
_SHORT_FORMS = {
    "m / s": "ms mps msec",
    "km / h": "kmh kph kmph kmhr",
    "mile / h": "mph",
    "ft / s": "fps",
    "m^3 / s": "cms cumec cumecs",
    "m^3 / d": "cmd",
    "ft^3 / s": "cfs cusec cusecs",
    "thousand ft^3 / s": "kcfs",
    "l / s": "ls lps",
    "l / min": "lpm",
    "ml / d": "mld",
    "million m^3": "mcm mm^3",
    "acre ft": "af",
    "m^2": "sqm",
    "km^2": "sqkm",
}
_LONG_FORMS = {word: meaning.split() for meaning, words in _SHORT_FORMS.items() for word in words.split()}
_MULTIPLIERS = {"tenth": 0.1, "hundredth": 0.01, "tens": 10.0, "thousand": 1e3, "million": 1e6}

_LENGTH = r"(?:[ckdhm]?m|ft|feet|foot|(?:kilo)?met(?:er|re)s?)"
_REWRITES = (
    (r"[−–]", "-"),
    (r"(?<![a-z])mp/h", "mph"),
    (r"(?<![a-z])deg t\b", "deg"),
    (r"(?<![a-z])km/u\b", "km/h"),
    (r"(?<![a-z])t ?/ ?ha\b", "tonne/ha"),
    (r"(?<![a-z])([ck]?m)([sh])(?=(\^|\*\*)?-1)", r"\1 \2"),
    (rf"(?<![a-z])(?:cubic|cu)[ ._]*({_LENGTH})(?![a-z])", r"\1^3"),
    (rf"(?<![a-z])(?:square|sq)[ ._]+({_LENGTH})(?![a-z])", r"\1^2"),
    (rf"(?<![a-z])({_LENGTH})(?:\^|\*\*)?(-2|[23])(?!\d)", r" \1^\2 "),
    (r"(?<![a-z])(s|sec|second|h|hr|hour|d|day|ha)(?:\^|\*\*)?-1(?!\d)", r" \1^-1 "),
    (r"(?<![\d/])1/10(?![\d/])", " tenth "),
    (r"(?<!\d)10'?s(?![a-z])", " tens "),
    (r"(?<!\d)(?:1,?000'?s|'000)(?![a-z\d])", " thousand "),
    (r"(?<![\d.,])1[, ]000(?![\d.,])", "1000"),
    (r"(?<![\d.])10(?:\^|\*\*)(-?\d)", r"1e\1"),
    (r"(?<![a-z])(tenth|hundredth|thousand|million)s(?![a-z])", r"\1"),
    (r"(?<![a-z])[x×*] ?(?=1[0e]|0[.,]\d)", " × "),
    (r"[\[{]", "("),
    (r"[\]}]", ")"),
)
_DEGREE_SIGN = re.compile(r"(?:\bo|ø|¡[ãÆ]?|¬∞|Â°|\x81‹|¢X)(?=[CF]\b)")
"""As it is typed, and as it looks when it was saved in a code page of DOS, the Mac or East Asia."""
_TOKEN = re.compile(r"[a-z]+\^-?\d|1e-?\d+|\d+[.,]\d+|[^\W_]+|[()/%°×]")


@dataclass(frozen=True)
class Unit:
    """A unit, and its size in the standard unit of its dimension."""

    text: str
    """As it was spelt."""
    dimension: Dimension
    scale: float = 1.0
    offset: float = 0.0
    multiplier: float = 1.0
    """The number that was written before the unit. It is part of ``scale``."""

    def times(self, multiplier: float) -> "Unit":
        """Give the unit that is so many of this one."""
        if multiplier == 1:
            return self
        text = f"{multiplier:g} {self.name}"
        return replace(self, text=text, scale=self.scale * multiplier, multiplier=self.multiplier * multiplier)

    def is_same(self, other: "Unit") -> bool:
        """Tell whether two units differ only in their spelling."""
        same_size = abs(self.scale / other.scale - 1) < 1e-9 and abs(self.offset - other.offset) < 1e-9
        return self.dimension == other.dimension and same_size

    @property
    def name(self) -> str:
        """The usual spelling, if the unit has one."""
        return next((name for name in self.dimension.usual if self.is_same(unit_named(name))), self.text)


class Mention(NamedTuple):
    """A run of tokens that spells a unit."""

    start: int
    stop: int
    unit: Unit | None
    """None if it measures nothing that is read here, or if its size is unclear."""


def tokens_in(text: str) -> list[str]:
    """Split text into lower-case words, numbers, brackets and the signs of units. An exponent stays on its unit."""
    with suppress(UnicodeError):  # UTF-8 that a spreadsheet has read and saved as Windows text
        text = in_code_page(text, "utf-8")
    text = _DEGREE_SIGN.sub("°", text)
    text = re.sub(r"10([³⁶])", r"10^\1", text)
    text = plain(with_capitals_apart(text))
    for pattern, spelling in _REWRITES:
        text = re.sub(pattern, spelling, text)
    return [part for token in _TOKEN.findall(text) for part in _LONG_FORMS.get(token, [token])]


def number_of(token: str) -> float | None:
    """Read a token as a number, or give None."""
    return float(token.replace(",", ".")) if re.fullmatch(r"1e-?\d\d?|[0-9]{1,12}([.,][0-9]+)?", token) else None


def is_unit_word(token: str) -> bool:
    """Tell whether a token can be part of a unit."""
    return token.partition("^")[0] in _SYMBOLS or token in _LONG_FORMS


def _expression(tokens: Sequence[str]) -> str:
    """Spell a run of tokens for UDUNITS. A time at its end divides even without a slash, as in flow_m3_s."""
    terms = []
    for token in tokens:
        word, caret, exponent = token.partition("^")
        terms.append(_SYMBOLS[word] + caret + exponent)
    if len(terms) == 2 and terms[0] == "degree" and terms[1] in ("degC", "degF", "K"):
        return terms[1]
    follows_mass = len(terms) == 2 and terms[0] in ("kg", "g", "tonne") and terms[1] in ("m^2", "hectare")
    if len(terms) > 1 and terms[-2] != "/" and (terms[-1] in _TIMES or follows_mass):
        terms.insert(-1, "/")
    if terms[0] == "/":
        terms.insert(0, "1")
    return " ".join(terms).replace(" / ", "/")


@lru_cache(maxsize=4096)
def _unit_of(tokens: tuple[str, ...]) -> Unit | None:
    """Work out the unit that these tokens spell, if it is of a dimension that is read here."""
    expression = _expression(tokens)
    if expression in _WITHOUT_DIMENSION:
        dimensions: Sequence[Dimension] = [_WITHOUT_DIMENSION[expression]]
    elif set(re.split("[ /]", expression.removeprefix("1/"))).isdisjoint(_WITHOUT_DIMENSION):
        # A standard unit is tried against its own dimension first, which spares loading the library.
        dimensions = sorted(_PHYSICAL, key=lambda dimension: dimension.standard != expression)
    else:
        return None
    for dimension in dimensions:
        size = conversion(expression, dimension.standard)
        if size is not None:
            return Unit(" ".join(tokens).replace(" / ", "/"), dimension, *size)
    return None


def _longest_unit(tokens: Sequence[str], start: int, stop: int) -> Mention | None:
    """Find the longest stretch of a run of unit words that is a unit. A stretch may not end at or beside a slash."""
    for length in range(min(stop - start, 6), 0, -1):
        for first in range(start, stop - length + 1):
            last = first + length
            # A slash that starts the run parts the name from the unit, as in "T / °C".
            beside = [*tokens[max(first - 1, start + 1) : first], *tokens[last - 1 : min(last + 1, stop)]]
            is_cut_at_slash = any(_SYMBOLS.get(token) == "/" for token in beside)
            unit = None if is_cut_at_slash else _unit_of(tuple(tokens[first:last]))
            if unit is not None:
                return Mention(first, last, unit)
    return None


def _with_multiplier(tokens: Sequence[str], mention: Mention) -> Mention:
    """Take in the number or the word before a unit, as in "(0.1 m/s)" or "tens of degrees".

    A bare number counts only after a bracket or "in". Elsewhere it may be a height, or the number of a gauge.
    """
    start = mention.start
    while start and tokens[start - 1] in ("of", "a"):
        start -= 1
    if not start or mention.unit is None:
        return mention
    multiplier = _MULTIPLIERS.get(tokens[start - 1])
    if multiplier is None and start > 1 and tokens[start - 2] in ("(", "in"):
        multiplier = number_of(tokens[start - 1])
    if not multiplier:
        return mention
    return Mention(start - 1, mention.stop, mention.unit.times(multiplier))


def mentions_in(tokens: Sequence[str]) -> Iterator[Mention]:
    """Find the units among tokens. A unit of time alone is passed over, since "day" and "min" mean other things."""
    start = 0
    while start < len(tokens):
        stop = start
        while stop < len(tokens) and is_unit_word(tokens[stop]):
            stop += 1
        symbols = {_SYMBOLS[token.partition("^")[0]] for token in tokens[start:stop]}
        mention = _longest_unit(tokens, start, stop)
        if mention is not None:
            yield _with_multiplier(tokens, mention)
        elif symbols - {*_TIMES, "/"}:
            yield Mention(start, stop, None)
        start = stop + 1 if mention is None else mention.stop


def multiplier_in(token: str) -> float | None:
    """Read a token that stands apart from any unit as a multiplier, as in "TX 0.1" or "TMAX (tenths)"."""
    return _MULTIPLIERS.get(token) or (number_of(token) if re.fullmatch(r"0[.,]0*1", token) else None)


@lru_cache(maxsize=1024)
def parse_unit(text: str, *dimensions: Dimension) -> Unit | None:
    """Read text that is a unit and nothing else, such as a key's value or a NetCDF attribute.

    Args:
        text: The unit, in an ordinary spelling or in any that UDUNITS knows.
        dimensions: Those that the unit may have. By default it may have any.

    Returns:
        The unit, or None if the text is not one.
    """
    tokens = ["(", *(token for token in tokens_in(text) if token not in ("(", ")", "true"))]
    if tokens == ["(", "tenth"] and TEMPERATURE in dimensions:
        return unit_named("tenths of a °C")
    if tokens == ["(", "1"] and SHARE in dimensions:
        return unit_named("share")
    for mention in mentions_in(tokens):
        if mention.unit is not None and (mention.start, mention.stop) == (1, len(tokens)):
            return mention.unit if mention.unit.dimension in dimensions or not dimensions else None
    is_plain = text.isascii() and text.isprintable() and "?" not in [_SYMBOLS.get(token) for token in tokens]
    if not is_plain or len(text) >= 80:
        return None
    for dimension in dimensions:
        size = conversion(text.strip(), dimension.standard) if dimension in _PHYSICAL else None
        if size is not None and size[0] > 0:
            return Unit(text.strip(), dimension, *size)
    return None


def unit_named(name: str) -> Unit:
    """Give a unit whose spelling is known to be sound."""
    unit = parse_unit(name)
    assert unit is not None, name
    return unit


def choices_of(*dimensions: Dimension) -> str:
    """List the usual units of some dimensions for a message, in quotes as a key takes them."""
    names = [f'"{name}"' for dimension in dimensions for name in dimension.usual]
    return f"{', '.join(names[:-1])} or {names[-1]}"
