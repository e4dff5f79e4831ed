"""NOAA's formats that are not ordinary tables: GSOD's .op, and GHCN-Daily's .dly and files by station."""

import calendar
import re

from geohyacinth.common import InputError
from geohyacinth.tables import Table

_GSOD_LINE = re.compile(r"^\w{6}[ ,]+\d{5}[ ,]+\d{8}[ ,]", re.M)
_DLY_LINE = re.compile(r"[A-Z]{2}[\w-]{9}\d{6}[A-Z][A-Z0-9*]{3}[ \d-]{5}")
_BY_STATION_LINE = re.compile(r"[A-Z]{2}[\w-]{9},\d{8},[A-Z][A-Z0-9*]{3},")
_ELEMENTS = {"TMAX": "TMAX (tenths)", "TMIN": "TMIN (tenths)", "TAVG": "TAVG (tenths)", "RHAV": "RHAV"}

_Lines = list[tuple[int, str]]


def _damaged(number: int, label: str) -> InputError:
    return InputError(f"Line {number} of {label} is damaged or cut short. Download the file again.")


def _gsod(lines: _Lines, label: str) -> Table:
    rows, numbers = [], []
    for number, line in lines:
        if line.lstrip().startswith("STN--"):
            continue
        # Six of the headings stand over two fields: a mean, and the count of its observations.
        if len(fields := line.replace(",", " ").replace("*", " ").split()) != 22:
            raise _damaged(number, label)
        rows.append([fields[1] if fields[0] == "999999" else fields[0], *(fields[i] for i in (2, 3, 5, 17, 18))])
        numbers.append(number)
    return Table(label, ["STATION", "DATE", "TEMP (°F)", "DEWP (°F)", "MAX (°F)", "MIN (°F)"], rows, numbers, "line")


def _dly_values(number: int, line: str, label: str) -> list[list[str]]:
    """Station, date, element, value and quality flag: a line holds one element's month, in eight letters a day."""
    if not _DLY_LINE.match(line) or len(line) < 266 or not 1 <= int(line[15:17]) <= 12:
        raise _damaged(number, label)
    if line[17:21] not in _ELEMENTS:
        return []
    days = [line[21 + 8 * day :][:8] for day in range(calendar.monthrange(int(line[11:15]), int(line[15:17]))[1])]
    return [[line[:11], f"{line[11:17]}{day:02}", line[17:21], cell[:5], cell[6:7]] for day, cell in enumerate(days, 1)]


def _by_station_values(number: int, line: str, label: str) -> list[list[str]]:
    if len(fields := line.split(",")) < 6:
        raise _damaged(number, label)
    return [[*fields[:4], fields[5]]] if fields[2] in _ELEMENTS else []


def _ghcn(lines: _Lines, label: str) -> Table:
    values = _dly_values if _DLY_LINE.match(lines[0][1]) else _by_station_values
    days: dict[tuple[str, str], dict[str, str]] = {}
    numbers: dict[tuple[str, str], int] = {}
    for number, line in lines:
        for station, date, element, value, failed_check in values(number, line, label):
            if not failed_check.strip():
                days.setdefault((station, date), {})[element] = value.strip()
                numbers.setdefault((station, date), number)
    if not days:
        raise InputError(f"{label} holds no temperatures; many stations record only rain. Choose another station.")
    rows = [[*key, *map(day.get, _ELEMENTS)] for key, day in days.items()]
    return Table(label, ["STATION", "DATE", *_ELEMENTS.values()], rows, list(numbers.values()), "line")


def noaa_table(text: str, label: str) -> Table | None:
    """None if the text is in none of these formats."""
    top = text[:2000].lstrip()
    if top.startswith("ID,DATE,ELEMENT,DATA_VALUE"):
        top = top.partition("\n")[2]
    gsod = top.startswith("STN--") and _GSOD_LINE.search(top)
    if not (gsod or _DLY_LINE.match(top) or _BY_STATION_LINE.match(top)):
        return None
    lines = [(i, line) for i, line in enumerate(text.split("\n"), 1) if line.strip() and not line.startswith("ID,")]
    return _gsod(lines, label) if gsod else _ghcn(lines, label)
