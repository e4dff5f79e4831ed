"""The one parser of dates.

In a column, the order of day and month is settled for all its cells together. A date that stands alone, in a
scenario, an argument or a file's name, has no such help, so its year must come first.
"""

import datetime
import re
from pathlib import Path
from typing import NamedTuple

from geohyacinth.common.errors import InputError
from geohyacinth.common.text import plain, tidy

ORDERS = ("dmy", "mdy", "ymd")

# English, Afrikaans, Dutch, German, French, Spanish, Portuguese and Italian.
_MONTH_NAMES = (
    "january januarie januari januar janvier enero janeiro gennaio",
    "february februarie februari februar fevrier febrero fevereiro febbraio",
    "march maart mrt marz maerz mrz mars marzo marco",
    "april avril abril aprile",
    "may mei mai mayo maio maggio",
    "june junie juni juin junio junho giugno",
    "july julie juli juillet julio julho luglio",
    "august augustus aout agosto",
    "september septembre septiembre setembro settembre",
    "october oktober octobre octubre outubro ottobre",
    "november novembre noviembre novembro",
    "december desember dezember decembre diciembre dezembro dicembre",
)
_MONTHS = {
    name[:length]: number
    for number, names in enumerate(_MONTH_NAMES, 1)
    for name in names.split()
    for length in range(3, len(name) + 1)
    if name[:length] != "jui"  # juin or juillet
}
_FILLERS = re.compile(r"st|nd|rd|th|er|of|de|del|at|(mon|tues?|wed(nes)?|thu(rs?)?|fri|sat(ur)?|sun)(day)?|[年月日]")
_CLOCK = re.compile(
    r"(?:^|(?<=\d)t|[ ,_]+)(\d{1,2})[:h](\d\d)(?::(\d\d)(?:[.,]\d+)?)? ?(?:([ap])\.? ?(?:m\.?)?)?"
    r" ?(?:z|utc|gmt|[a-z]{1,3}t)? ?(?:[-+]\d\d?(?::?\d\d)?)?(?P<year> \d{4})?$"
)
_PACKED = re.compile(r"((?:18|19|20|21)\d\d)(\d\d)(\d\d)?(?:[t:_ ]?(\d\d)(\d\d)?(?:\d\d)?z?)?")
_YEAR_FIRST = re.compile(r"(\d{4})(?:[-/.](\d\d?)[-/.](\d\d?)|(\d\d)(\d\d))(?:[T ][\d:.]+(?:Z|[-+][\d:]+)?)?")
_YEAR_LAST = re.compile(r"^([0-3]\d)([0-3]\d)((?:19|20)\d\d)$")
_ORDINAL = re.compile(r"((?:19|20)\d\d)[-_]?([0-3]\d\d)")
_SERIAL = re.compile(r"[1-7]\d{4}(?:[.,]\d+)?")
_SPREADSHEET_EPOCH = datetime.datetime(1899, 12, 30)


class Written(NamedTuple):
    """The moments that the text of a date may stand for."""

    moments: dict[str, datetime.datetime]
    """The moment under each of ``ORDERS`` that gives a real date."""
    has_day: bool = True
    """False for a month alone, such as 2026-03, whose moment is its first day."""
    fixed: bool = True
    """Whether the text itself says which part is which."""


def month_number(text: str) -> int | None:
    """Return the number of a month, from 1, given its name or its first letters. Other text gives None."""
    return _MONTHS.get(plain(text).strip(" ."))


def split_clock(text: str) -> tuple[str, int | None]:
    """Split a time of day off the end of lower-case text. The clock is taken as written, whatever its zone.

    Returns:
        The rest of the text, and the seconds since midnight, which are None if there is no time of day.
    """
    clock = _CLOCK.search(text)
    if not clock:
        return text, None
    hour, minute, second = (int(part or 0) for part in clock.groups()[:3])
    if hour > 24 or minute > 59 or second > 60:
        return text, None
    if clock[4]:
        hour = hour % 12 + 12 * (clock[4] == "p")
    return text[: clock.start()] + (clock["year"] or ""), 3600 * hour + 60 * minute + second


def _moment(parts: list[str], order: str, seconds: int) -> datetime.datetime | None:
    """Join three numbers in an order such as "dmy", and seconds since midnight. An impossible date gives None."""
    year, month, day = (parts[order.index(part)] for part in "ymd")
    if len(year) not in (2, 4) or len(month) > 2 or len(day) > 2:
        return None
    century = 0
    if len(year) == 2:
        century = 2000 if int(year) < 50 else 1900
    try:
        return datetime.datetime(century + int(year), int(month), int(day)) + datetime.timedelta(seconds=seconds)
    except (ValueError, OverflowError):
        return None


def _fixed(moment: datetime.datetime | None, has_day: bool = True) -> Written | None:
    """Wrap a moment whose text leaves no doubt of the order."""
    return Written(dict.fromkeys(ORDERS, moment), has_day) if moment else None


def read_date(cell: str) -> Written | None:
    """Read a cell as a date in each possible order, or return None if it is no date in any.

    Beside the usual forms, this reads packed digits (20261201), a year with its day (2026-335), a spreadsheet's serial
    number, and the names of months in eight languages.
    """
    lowered = tidy(cell).lower() if cell.isascii() else plain(tidy(cell))
    text, clock = split_clock(lowered.removesuffix(".0"))
    seconds = clock or 0
    text = _YEAR_LAST.sub(r"\1/\2/\3", text)
    packed = _PACKED.fullmatch(text)
    if packed:
        year, month, day, hour, minute = packed.groups("")
        seconds += 3600 * int(hour or 0) + 60 * int(minute or 0)
        return _fixed(_moment([year, month, day or "1"], "ymd", seconds), bool(day))
    ordinal = _ORDINAL.fullmatch(text)
    if ordinal:
        counted = datetime.datetime(int(ordinal[1]), 1, 1) + datetime.timedelta(int(ordinal[2]) - 1, seconds)
        return _fixed(counted if counted.year == int(ordinal[1]) else None)
    if _SERIAL.fullmatch(text):
        seconds += round(float(text.replace(",", ".")) * 86400)
        return _fixed(_SPREADSHEET_EPOCH + datetime.timedelta(seconds=seconds))
    parts = re.findall("[0-9]+", text)
    words = [word for word in re.findall(r"[^\W\d_]+", text) if not _FILLERS.fullmatch(word)]
    if words:
        if len(words) > 1 or words[0] not in _MONTHS or len(parts) not in (1, 2):
            return None
        month = str(_MONTHS[words[0]])
        if len(parts) == 1:
            return _fixed(_moment([parts[0], month, "1"], "ymd", seconds), has_day=False)
        return _fixed(_moment([parts[0], month, parts[1]], "ymd" if len(parts[0]) == 4 else "dmy", seconds))
    if len(parts) == 2 and 4 in map(len, parts):
        return _fixed(_moment([*parts, "1"], "ymd" if len(parts[0]) == 4 else "myd", seconds), has_day=False)
    if len(parts) != 3:
        return None
    if len(parts[0]) == 4:
        return _fixed(_moment(parts, "ymd", seconds))
    tried = {order: _moment(parts, order, seconds) for order in ORDERS}
    moments = {order: moment for order, moment in tried.items() if moment}
    return Written(moments, fixed=False) if moments else None


def possible_orders(dates: list[Written]) -> list[str]:
    """Return the orders that fit the most of a column's dates. Orders that give the same dates count as one."""
    fits = {order: [date.moments[order] for date in dates if order in date.moments] for order in ORDERS}
    most = max(map(len, fits.values()))
    fits = {order: moments for order, moments in fits.items() if len(moments) == most}
    spans = {order: max(moments) - min(moments) for order, moments in fits.items() if moments}
    # 15/01/26 also reads as 26 January 2015. Keep year-first only if it gives the column a shorter span of time.
    if any(order != "ymd" and span <= spans.get("ymd", span) for order, span in spans.items()):
        fits.pop("ymd", None)
    # Of the orders that give the same dates, the first is kept.
    order_of_dates = {tuple(moments): order for order, moments in reversed(fits.items())}
    return list(order_of_dates.values())[::-1]


def parse_date(value: object) -> datetime.date:
    """Read a date that stands alone: a date object, or text with the year first.

    Raises:
        ValueError: If it is no such date. The message says how to write one.
    """
    unwrapped = getattr(value, "values", value)  # xarray wraps its times
    match = _YEAR_FIRST.fullmatch(str(unwrapped).strip())
    if not match:
        raise ValueError("Write a date as year-month-day, such as 2026-12-01.")
    parts = [part for part in match.groups() if part]
    moment = _moment(parts, "ymd", 0)
    if moment is None:
        raise ValueError("There is no such day. Write it as year-month-day, such as 2026-12-01.")
    return moment.date()


def date_argument(value: object, fault: str) -> datetime.date:
    """Read a function's argument as ``parse_date`` does, or raise an InputError whose first sentence is ``fault``."""
    try:
        return parse_date(value)
    except ValueError as error:
        raise InputError(f"{fault} {error}") from None


def date_in_name(path: Path) -> datetime.date | None:
    """Return the date in a name such as cover-2027-03-01.tif, or None unless the name holds exactly one."""
    found = set(re.findall(r"(?<!\d)((?:19|20)\d\d)[-_]?([01]\d)[-_]?([0-3]\d)(?!\d)", path.stem))
    moment = _moment(list(found.pop()), "ymd", 0) if len(found) == 1 else None
    return moment and moment.date()
