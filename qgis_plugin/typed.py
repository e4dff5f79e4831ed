"""Reading what people type into a form. Text that could mean two things is refused, never guessed."""

from __future__ import annotations

import json
import math
import re
from typing import Any

from qgis.PyQt.QtCore import QDate

from .errors import PluginError


def _finite_numbers(words: list[str]) -> list[float]:
    """Return the words as numbers, or an empty list if any of them is no finite number."""
    try:
        values = [float(word) for word in words if word]
    except ValueError:
        return []
    return values if all(map(math.isfinite, values)) else []


def _has_decimal_comma(text: str) -> bool:
    """Tell 26,5 and 0,125 from 1,000, whose comma may part the thousands."""
    return re.fullmatch(r"-?(\d+,\d{1,2}|0,\d+)", text) is not None


def number(text: str, label: str) -> float | int:
    """Read one number, with a decimal point or a decimal comma.

    Args:
        text: What was typed. It may end in a percent sign, and have spaces between the thousands.
        label: What a message calls the field.

    Returns:
        The number, as an ``int`` if it is whole.

    Raises:
        PluginError: If the text is no number, or is one such as 1,000.
    """
    bare = text.replace("−", "-").strip().rstrip("%").strip()
    bare = re.sub(r"(?<=\d)\s(?=\d{3}\b)", "", bare)
    values = _finite_numbers([bare.replace(",", ".") if _has_decimal_comma(bare) else bare])
    if not values:
        raise PluginError(f'{label} needs a number such as 1000 or 26.5, without a unit. Correct "{text}".')
    return int(values[0]) if values[0].is_integer() else values[0]


def monthly(text: str, what: str, unit: str = "°C") -> float | list[float]:
    """Read one value for the whole year, or twelve from January on.

    Args:
        text: Values with commas or spaces between them, or a row from a spreadsheet, which may have decimal commas.
        what: What a message calls the quantity, such as "temperature".
        unit: Its unit, for that message.

    Returns:
        One number, or a list of twelve.

    Raises:
        PluginError: If the text holds anything else.
    """
    bare = re.sub(r"[°º]?\s*[cC]\b|°", "", text).replace("−", "-").strip("[] \t\r\n")
    words = re.split(r"[;\s]+", bare)
    if len(words) == 12 and not any(word.endswith(",") for word in words):
        words = [word.replace(",", ".") for word in words]
    elif re.fullmatch(r"-?\d+,\d", bare):
        words = [bare.replace(",", ".")]
    else:
        words = re.split(r"[,;\s]+", bare)
    values = _finite_numbers(words)
    if len(values) not in (1, 12):
        raise PluginError(f'The {what} "{text}" is not one number of {unit}, or twelve from January on. Correct it.')
    return values[0] if len(values) == 1 else values


def date(text: str, label: str) -> str:
    """Read a date whose year comes first, and return it as 2026-12-01.

    Raises:
        PluginError: For any other order, since 01/02/2026 is two dates; and for a day that does not exist.
    """
    found = re.fullmatch(r"\s*(\d{4})[-/.](\d{1,2})[-/.](\d{1,2})(?:[T ]\d\d:\d\d.*)?\s*", text)
    day = QDate(*map(int, found.groups())) if found else QDate()
    if not day.isValid():
        raise PluginError(f'{label} is not a date: "{text}". Write it as year-month-day, such as 2026-12-01.')
    return day.toString("yyyy-MM-dd")


def first_of_next_month() -> str:
    """Return the usual first day. It is written into the scenario, so that this runs the same on a later day."""
    return QDate.currentDate().addMonths(1).toString("yyyy-MM-01")


def direction(text: str) -> float | str:
    """Return degrees as a number. A point of the compass stays text, which the engine reads."""
    degrees = re.fullmatch(r"\s*(\d+(?:\.\d+)?)\s*[°º]?\s*", text)
    return float(degrees.group(1)) if degrees else text.strip()


def settings(text: str) -> dict[str, Any]:
    """Read the field "Other settings", which reaches the keys of a scenario that have no field of their own.

    Args:
        text: One ``section.key = value`` to a line. A value that is no number, list, true or false is text.

    Returns:
        The values by their dotted keys.

    Raises:
        PluginError: If a line has another form.
    """
    keys = {}
    for line in filter(str.strip, text.splitlines()):
        found = re.fullmatch(r"\s*([\w.-]+)\s*=\s*(\S.*?)\s*", line)
        if not found:
            raise PluginError(f'"{line.strip()}" under “Other settings” is not like climate.units = F. Correct it.')
        key, value = found.groups()
        is_windows_path = re.match(r'"[A-Za-z]:\\[^\\]', value)  # JSON would read its \t as a tab
        try:
            keys[key] = value.strip('"') if is_windows_path else json.loads(value)
        except ValueError:
            keys[key] = value.strip("\"'“”")
    return keys
