"""Numbers as people write them: 1234.5, 1 234,5, 1,234.5, −3, 25 °C."""

import re

from geohyacinth.common.text import tidy

BLANKS = frozenset(
    {"", "-", "--", "---", ".", "..", "...", "?", "*", "**", "***", "****", "m", "na", "n/a", "n.a.", "#n/a", "nan"}
    | {"nat", "<na>", "nd", "n.d.", "null", "none", "missing", "no data", "nodata", "unknown", "\\n"}
    | {"#div/0!", "#value!", "#num!", "#ref!"}  # as a workbook's own errors are read
)
_NUMBER = re.compile(r"([-+]?) ?([.,]?[0-9](?:[0-9.,' ]*[0-9])?[.,]?)(e[-+]?[0-9]{1,3})? ?(%|°? ?[cfk]|°|m)?", re.I)
_GROUPED = {mark: re.compile(rf"[1-9]\d{{0,2}}(?:[{mark}' ]\d{{2,3}})*[{mark}' ]\d{{3}}") for mark in ",."}


def is_blank(cell: object) -> bool:
    return cell is None or (isinstance(cell, str) and tidy(cell).lower() in BLANKS)


def readings(cell: str) -> dict[str, float]:
    """What the text is worth with a decimal point (".") and with a decimal comma (","), where it can be read so."""
    if not (match := _NUMBER.fullmatch(tidy(cell))):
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


def unit_of(cell: str) -> str:
    """The unit written after a number, in lower case and without a degree sign."""
    match = _NUMBER.fullmatch(tidy(cell))
    return (match[4] or "").strip("° ").lower() if match else ""
