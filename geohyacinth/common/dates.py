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
    text = _YEAR_LAST.sub(r"\1/\2/\3", text)
    if packed := _PACKED.fullmatch(text):
        year, month, day, hour, minute = packed.groups("")
        seconds += 3600 * int(hour or 0) + 60 * int(minute or 0)
        return _fixed(_moment([year, month, day or "1"], "ymd", seconds), bool(day))
    if ordinal := _ORDINAL.fullmatch(text):
        counted = datetime.datetime(int(ordinal[1]), 1, 1) + datetime.timedelta(int(ordinal[2]) - 1, seconds)
        return _fixed(counted if counted.year == int(ordinal[1]) else None)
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
    # 15/01/26 also reads as 26 January 2015. Keep year-first only if it gives the column a shorter span of time.
    if any(order != "ymd" and span <= spans.get("ymd", span) for order, span in spans.items()):
        fits.pop("ymd", None)
    return list({tuple(moments): order for order, moments in reversed(fits.items())}.values())[::-1]


def parse_date(value: object) -> datetime.date:
    """A date that stands alone. The ValueError says how to write it."""
    if not (match := _YEAR_FIRST.fullmatch(str(getattr(value, "values", value)).strip())):  # xarray wraps its times
        raise ValueError("Write a date as year-month-day, such as 2026-12-01.")
    parts = [part for part in match.groups() if part]
    if (moment := _moment(parts, "ymd", 0)) is None:
        raise ValueError("There is no such day. Write it as year-month-day, such as 2026-12-01.")
    return moment.date()


def date_argument(value: object, fault: str) -> datetime.date:
    """``parse_date`` for a function's argument. ``fault`` is the first sentence of the error."""
    try:
        return parse_date(value)
    except ValueError as error:
        raise InputError(f"{fault} {error}") from None


def date_in_name(path: Path) -> datetime.date | None:
    """The date in a name such as cover-2027-03-01.tif; None unless it holds exactly one."""
    found = set(re.findall(r"(?<!\d)((?:19|20)\d\d)[-_]?([01]\d)[-_]?([0-3]\d)(?!\d)", path.stem))
    moment = _moment(list(found.pop()), "ymd", 0) if len(found) == 1 else None
    return moment and moment.date()
