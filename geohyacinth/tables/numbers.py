"""Numbers as people write them: 1234.5, 1 234,5, 1,234.5, −3, 25 °C."""

import re
from collections.abc import Iterable

from geohyacinth.common.text import tidy

BLANKS = frozenset(
    {"", "-", "--", "---", ".", "..", "...", "?", "*", "**", "***", "****", "m", "na", "n/a", "n.a.", "#n/a", "nan"}
    | {"nat", "<na>", "nd", "n.d.", "null", "none", "missing", "no data", "nodata", "unknown", "\\n"}
    | {"#div/0!", "#value!", "#num!", "#ref!"}  # as a workbook's own errors are read
)
_NUMBER = re.compile(r"([-+]?) ?([.,]?[0-9](?:[0-9.,' ]*[0-9])?[.,]?)(e[-+]?[0-9]{1,3})? ?(%|°? ?[cfk]|°|m)?", re.I)
_WITH_UNIT = re.compile(r"([-+]? ?[.,]?[0-9](?:[0-9.,' ]*[0-9])?) ?((?![eE][-+]?[0-9])(?:[^\W\d]|[°%]).{0,20})")
_GAP_CODE = re.compile(r"-999([.,])000")
_GROUPED = {mark: re.compile(rf"[1-9]\d{{0,2}}(?:[{mark}' ]\d{{2,3}})*[{mark}' ]\d{{3}}") for mark in ",."}


def is_blank(cell: object) -> bool:
    """Tell whether a cell is empty, or holds one of the usual words for nothing."""
    return cell is None or (isinstance(cell, str) and tidy(cell).lower() in BLANKS)


def possible_numbers(cell: str) -> dict[str, float]:
    """Read text as a number in each way that it can be.

    Returns:
        Its value by decimal mark, "." or ",". The result is empty if the text is no number.
    """
    match = _NUMBER.fullmatch(tidy(cell))
    if not match:
        return {}
    sign, digits, exponent, _ = match.groups("")
    values = {}
    for mark, thousands in (".,", ",."):
        whole, _, fraction = digits.partition(mark)
        if _GROUPED[thousands].fullmatch(whole):
            whole = re.sub(r"\D", "", whole)
        if (whole + fraction).isdigit():
            values[mark] = float(f"{sign}{whole}.{fraction}{exponent}")
    return values


def marks_shown(cells: Iterable[object]) -> set[str]:
    """Give the decimal marks of those numbers that can be read in one way only. A gap's code, -999.000, is one."""
    marks: set[str] = set()
    for cell in cells:
        if isinstance(cell, str):
            code = _GAP_CODE.fullmatch(cell)
            values = [code[1]] if code else list(possible_numbers(cell))
            marks.update(values if len(values) == 1 else ())
    return marks


def number_and_unit(cell: str) -> tuple[str, str]:
    """Part a cell such as "12 km/h" into the number and what follows it. Any other cell has an empty second part."""
    match = _WITH_UNIT.fullmatch(tidy(cell))
    return (match[1], match[2]) if match else (cell, "")
