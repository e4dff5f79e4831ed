"""NOAA's formats that are not ordinary tables: GSOD, GHCN-Daily, and the packed cells of the hourly ISD."""

import calendar
import re
from dataclasses import replace

from geohyacinth.common import InputError
from geohyacinth.tables import Table
from geohyacinth.tables.table import Cell, as_text

_GSOD_LINE = re.compile(r"^\w{6}[ ,]+\d{5}[ ,]+\d{8}[ ,]", re.M)
_DLY_LINE = re.compile(r"[A-Z]{2}[\w-]{9}\d{6}[A-Z][A-Z0-9*]{3}[ \d-]{5}")
_BY_STATION_LINE = re.compile(r"[A-Z]{2}[\w-]{9},\d{8},[A-Z][A-Z0-9*]{3},")
_ELEMENTS = {"TMAX": "TMAX (tenths)", "TMIN": "TMIN (tenths)", "TAVG": "TAVG (tenths)", "RHAV": "RHAV"}
_ISD_WIND = re.compile(r"(\d{3}),(\w),(\w),(\d{4}),(\w)")
"""The direction and its quality, the kind of wind, and tenths of m/s and their quality."""
_ISD_TEMPERATURE = re.compile(r"([-+]\d{4}),(\w)")
_ISD_TEMPERATURES = {"TMP": "TMP (0.1 °C)", "DEW": "DEW (0.1 °C)"}
_ISD_FAILED = "2367"
"""The codes of quality for a value that is suspect or wrong."""
_ISD_KEPT = ("STATION", "DATE", "LATITUDE", "LONGITUDE", "ELEVATION", "NAME")

_Lines = list[tuple[int, str]]


def _damaged(number: int, label: str) -> InputError:
    return InputError(f"Line {number} of {label} is damaged or cut short. Download the file again.")


def _gsod(lines: _Lines, label: str) -> Table:
    rows = []
    numbers = []
    for number, line in lines:
        if line.lstrip().startswith("STN--"):
            continue
        # Six of the headings stand over two fields: a mean, and the count of its observations.
        fields = line.replace(",", " ").replace("*", " ").split()
        if len(fields) != 22:
            raise _damaged(number, label)
        rows.append([fields[1] if fields[0] == "999999" else fields[0], *(fields[i] for i in (2, 3, 5, 17, 18))])
        numbers.append(number)
    return Table(label, ["STATION", "DATE", "TEMP (°F)", "DEWP (°F)", "MAX (°F)", "MIN (°F)"], rows, numbers, "line")


def _dly_values(number: int, line: str, label: str) -> list[list[str]]:
    """Give station, date, element, value and quality flag: a line holds one element's month, in eight letters a day."""
    if not _DLY_LINE.match(line) or len(line) < 266 or not 1 <= int(line[15:17]) <= 12:
        raise _damaged(number, label)
    if line[17:21] not in _ELEMENTS:
        return []
    days = [line[21 + 8 * day :][:8] for day in range(calendar.monthrange(int(line[11:15]), int(line[15:17]))[1])]
    return [[line[:11], f"{line[11:17]}{day:02}", line[17:21], cell[:5], cell[6:7]] for day, cell in enumerate(days, 1)]


def _by_station_values(number: int, line: str, label: str) -> list[list[str]]:
    fields = line.split(",")
    if len(fields) < 6:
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
    """Read GSOD's .op, or GHCN-Daily's .dly or file by station. The result is None for any other text."""
    top = text[:2000].lstrip()
    if top.startswith("ID,DATE,ELEMENT,DATA_VALUE"):
        top = top.partition("\n")[2]
    gsod = top.startswith("STN--") and _GSOD_LINE.search(top)
    if not (gsod or _DLY_LINE.match(top) or _BY_STATION_LINE.match(top)):
        return None
    lines = [(i, line) for i, line in enumerate(text.split("\n"), 1) if line.strip() and not line.startswith("ID,")]
    return _gsod(lines, label) if gsod else _ghcn(lines, label)


def _isd_wind(cell: Cell) -> list[Cell]:
    """Unpack "135,1,N,0040,1" into a direction and a speed. The kind V is a variable wind."""
    wind = _ISD_WIND.fullmatch(as_text(cell))
    if wind is None or wind[4] == "9999" or wind[2] in _ISD_FAILED or wind[5] in _ISD_FAILED:
        return [None, None]
    if wind[1] == "999":
        return ["variable" if wind[3] in "CV" else None, float(wind[4])]
    return [float(wind[1]), float(wind[4])]


def _isd_temperature(cell: Cell) -> Cell:
    found = _ISD_TEMPERATURE.fullmatch(as_text(cell))
    return None if found is None or found[1] == "+9999" or found[2] in _ISD_FAILED else float(found[1])


def _unpacked_isd(table: Table) -> Table:
    """Give each packed value a column. Of several reports for one time, the first with a value counts."""
    kept = [name for name in _ISD_KEPT if name in table.headings]
    temperatures = [name for name in _ISD_TEMPERATURES if name in table.headings]
    reports: dict[tuple[Cell, ...], list[Cell]] = {}
    numbers: dict[tuple[Cell, ...], int] = {}
    for number, row in zip(table.row_numbers, table.rows, strict=True):
        cells = dict(zip(table.headings, row, strict=True))
        when = tuple(cells[name] for name in kept)
        values = [*_isd_wind(cells.get("WND")), *(_isd_temperature(cells[name]) for name in temperatures)]
        earlier = reports.get(when, values)
        wind = values[:2] if earlier[1] is None else earlier[:2]
        reports[when] = wind + [new if old is None else old for old, new in zip(earlier[2:], values[2:], strict=True)]
        numbers.setdefault(when, number)
    headings = [
        *kept,
        "WND direction (degrees)",
        "WND speed (0.1 m/s)",
        *map(_ISD_TEMPERATURES.__getitem__, temperatures),
    ]
    rows = [[*when, *values] for when, values in reports.items()]
    return replace(table, headings=headings, rows=rows, row_numbers=list(numbers.values()))


def with_noaa_conventions(table: Table) -> Table:
    """Apply what NOAA's manuals lay down for its CSV files. Any other table is returned as it is."""
    headings = [heading.upper() for heading in table.headings]
    if "FRSHTT" in headings or {"STATION", "TEMP", "DEWP", "MAX"} <= set(headings):  # GSOD
        return replace(table, format_units=dict.fromkeys(table.headings, "°F"))
    for name, packed in (("WND", _ISD_WIND), ("TMP", _ISD_TEMPERATURE)):
        if name in headings and "DATE" in headings:
            cells = table.column(headings.index(name)).text()[:50]
            if 2 * sum(packed.fullmatch(cell) is not None for cell in cells) > len(cells):
                return _unpacked_isd(replace(table, headings=headings))
    return table
