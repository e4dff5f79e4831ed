"""Dates as people write them. The order of day and month is settled for a whole column, never cell by cell."""

import datetime
import re
from typing import NamedTuple

from geohyacinth.tables.names import plain
from geohyacinth.tables.numbers import tidy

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
    r"(?:^|(?<=\d)t|[ ,_]+)(\d{1,2})[:h](\d\d)(?::(\d\d)(?:[.,]\d+)?)? ?(?:([ap])\.?m\.?)?"
    r" ?(?:z|utc|gmt|[a-z]{1,3}t)? ?(?:[-+]\d\d?(?::?\d\d)?)?(?P<year> \d{4})?$"
)
_PACKED = re.compile(r"((?:18|19|20|21)\d\d)(\d\d)(\d\d)?(?:[t:_ ]?(\d\d)(\d\d)?(?:\d\d)?z?)?")
_SERIAL = re.compile(r"[1-7]\d{4}(?:[.,]\d+)?")
_SPREADSHEET_EPOCH = datetime.datetime(1899, 12, 30)


class Written(NamedTuple):
    """The moment that some text stands for in each order of its parts, where that is a real date."""

    moments: dict[str, datetime.datetime]
    has_day: bool = True
    fixed: bool = True
    """Whether the text itself says which part is which."""


def month_number(text: str) -> int | None:
    return _MONTHS.get(plain(text).strip(" ."))


def split_clock(text: str) -> tuple[str, int | None]:
    """The text before a time of day, and that time in seconds. The clock is taken as written, whatever its zone."""
    if not (clock := _CLOCK.search(text)):
        return text, None
    hour, minute, second = (int(part or 0) for part in clock.groups()[:3])
    if hour > 24 or minute > 59 or second > 60:
        return text, None
    if clock[4]:
        hour = hour % 12 + 12 * (clock[4] == "p")
    return text[: clock.start()] + (clock["year"] or ""), 3600 * hour + 60 * minute + second


def _moment(parts: list[str], order: str, seconds: int) -> datetime.datetime | None:
    year, month, day = (parts[order.index(part)] for part in "ymd")
    if len(year) not in (2, 4) or len(month) > 2 or len(day) > 2:
        return None
    century = 0 if len(year) == 4 else 2000 if int(year) < 50 else 1900
    try:
        return datetime.datetime(century + int(year), int(month), int(day)) + datetime.timedelta(seconds=seconds)
    except (ValueError, OverflowError):
        return None


def _fixed(moment: datetime.datetime | None, has_day: bool = True) -> Written | None:
    return Written(dict.fromkeys(ORDERS, moment), has_day) if moment else None


def read_date(cell: str) -> Written | None:
    """None if the text is no date in any order."""
    text, clock = split_clock((tidy(cell).lower() if cell.isascii() else plain(tidy(cell))).removesuffix(".0"))
    seconds = clock or 0
    if packed := _PACKED.fullmatch(text):
        year, month, day, hour, minute = packed.groups("")
        seconds += 3600 * int(hour or 0) + 60 * int(minute or 0)
        return _fixed(_moment([year, month, day or "1"], "ymd", seconds), bool(day))
    if _SERIAL.fullmatch(text):
        seconds += round(float(text.replace(",", ".")) * 86400)
        return _fixed(_SPREADSHEET_EPOCH + datetime.timedelta(seconds=seconds))
    parts = re.findall("[0-9]+", text)
    if words := [word for word in re.findall(r"[^\W\d_]+", text) if not _FILLERS.fullmatch(word)]:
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
    moments = {order: moment for order in ORDERS if (moment := _moment(parts, order, seconds))}
    return Written(moments, fixed=False) if moments else None


def possible_orders(dates: list[Written]) -> list[str]:
    """The orders that fit the most dates, less those that give the same dates as another."""
    fits = {order: [date.moments[order] for date in dates if order in date.moments] for order in ORDERS}
    most = max(map(len, fits.values()))
    fits = {order: moments for order, moments in fits.items() if len(moments) == most}
    spans = {order: max(moments) - min(moments) for order, moments in fits.items() if moments}
    # Nearly every 15/01/26 could be a day in 2015. That is a rival only if it draws the dates closer together.
    if any(order != "ymd" and span <= spans.get("ymd", span) for order, span in spans.items()):
        fits.pop("ymd", None)
    return list({tuple(moments): order for order, moments in reversed(fits.items())}.values())[::-1]
