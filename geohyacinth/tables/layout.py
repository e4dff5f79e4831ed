"""Finding the table among titles, notes, units and totals."""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import islice

from geohyacinth.common import InputError, Warn, counted
from geohyacinth.common.dates import month_number
from geohyacinth.common.table_keys import TableKeys
from geohyacinth.common.text import compact
from geohyacinth.tables.delimited import is_value
from geohyacinth.tables.fixed_widths import split_by_position
from geohyacinth.tables.headings import (
    by_number,
    is_units,
    is_wanted,
    lined_up,
    texts_of,
    with_row_above,
    with_row_below,
    with_whole_remark,
)
from geohyacinth.tables.names import ColumnSpec
from geohyacinth.tables.table import Cell, Table, as_text

Rows = Sequence[tuple[int, Sequence[Cell]]]
"""Each row of a file or sheet, with its number."""

_MAX_TITLE_ROWS = 300
_MAX_HEADING_ROWS = 4
_TOTAL = re.compile(r"(grand|sub)?(totals?|totaal|totale|sum|summe)")
_COORDINATE = re.compile(r"\d[°º]\s*\d|\d\W*[NSEW]$|^[NSEW]\s*\d|\(-?[\d.]+ -?\d")
_AVERAGE = re.compile(r"ann|(annual|yearly)?(mean|average|avg)|annual|year|yearly|min(imum)?|max(imum)?")
_RULE = re.compile(r"[-=_+|: ]{3,}|Z{6,}")
"""A line that is drawn with letters. South Africa's gauges end a record with a row of Z."""


@dataclass(frozen=True)
class Sheet:
    """All the rows of a sheet or of a text file, before the table is found among them."""

    label: str
    rows: Rows
    delimiter: str | None = None
    """None for a workbook."""
    lines: Sequence[str] = ()
    """The lines of a text file, as they were written."""

    @property
    def row_word(self) -> str:
        """What messages call a row: "line" in a text file, and "row" in a sheet."""
        return "line" if self.delimiter else "row"


def _is_value(cell: Cell) -> bool:
    return is_value(cell) if isinstance(cell, str) else cell is not None


def _filled(row: Sequence[Cell]) -> list[Cell]:
    return [cell for cell in row if cell is not None and cell != ""]


def _has_values(row: Sequence[Cell]) -> bool:
    return any(map(_is_value, row))


def _is_data(row: Sequence[Cell]) -> bool:
    """Tell a row of readings from a line of words with a number in it."""
    filled = _filled(row[:50])
    values = sum(map(_is_value, filled))
    return values > 1 or (values == 1 and len(filled) > 1 and (len(filled) == 2 or _is_value(filled[0])))


def _counts_days(row: Sequence[Cell]) -> bool:
    """Tell whether a row has a heading for each day of a month."""
    return " ".join(map(str, range(1, 29))) in " ".join(as_text(cell).lstrip("0") for cell in row[:50])


def _recognised(row: Sequence[Cell], wanted: Sequence[ColumnSpec]) -> int:
    """Count the wanted columns that a row of words names."""
    words = [cell for cell in row if isinstance(cell, str) and cell and not is_value(cell)]
    if 2 * len(words) <= len(_filled(row)) and not _counts_days(row):
        return 0
    return sum(any(column.rank(word) is not None for word in words) for column in wanted)


def _stands_over_data(rows: Rows, index: int) -> bool:
    """Tell whether data follow so soon that this row can be their headings, and not a line of a legend."""
    below = (row for _, row in rows[index + 1 : index + 20] if _filled(row))
    return len(_filled(rows[index][1])) > 1 and any(map(_is_data, islice(below, _MAX_HEADING_ROWS)))


def find_headings(rows: Rows, wanted: Sequence[ColumnSpec]) -> tuple[int, int]:
    """Find the row of headings.

    Returns:
        Its index, and how many of the wanted columns it has.
    """
    after_gaps = [i for i in range(_MAX_TITLE_ROWS, len(rows)) if not any(rows[i - 1][1])][:_MAX_TITLE_ROWS]
    top = {i: rows[i][1] for i in [*range(min(len(rows), _MAX_TITLE_ROWS)), *after_gaps]}
    found = {i: _recognised(row, wanted) for i, row in top.items()}
    over_data = {i for i in top if found[i] and _stands_over_data(rows, i)}
    # Ties go to a row without values, then to the widest: a title such as "Date: 1 May" also has known words.
    best = max(top, key=lambda i: (found[i] + (i in over_data), not _has_values(top[i]), len(_filled(top[i]))))
    return best, found[best]


def _is_summary(row: Sequence[Cell], first_row: Sequence[Cell]) -> bool:
    """Tell whether a row holds totals or averages. In a table of months across, a row called Mean is data."""
    index, cell = next((i, cell) for i, cell in enumerate(row) if cell is not None and cell != "")
    if not isinstance(cell, str) or not cell[0].isalpha():
        return False
    above = first_row[index] if index < len(first_row) else None
    under_dates = _is_value(above) or month_number(as_text(above))
    return bool(_TOTAL.fullmatch(compact(cell)) or (under_dates and _AVERAGE.fullmatch(compact(cell))))


def _is_words(row: Sequence[Cell]) -> bool:
    words = [as_text(cell) for cell in _filled(row)]
    return not (_has_values(row) or month_number(words[0]) or any(map(_COORDINATE.search, words)))


def _body(sheet: Sheet, rows: Rows, header: Sequence[Cell], warn: Warn) -> list[tuple[int, Sequence[Cell]]]:
    """Keep the rows below the headings that are not blank, comments, repeated headings, totals or notes."""
    body: list[tuple[int, Sequence[Cell]]] = []
    left_out = []
    after_gap = False
    for number, row in rows:
        # The usual row, of which there may be a million, is known at a glance.
        if body and row and as_text(row[0])[:1].isdigit() and row != header:
            body.append((number, row))
            after_gap = False
            continue
        filled = _filled(row)
        if not filled:
            after_gap = True
            continue
        is_comment = as_text(filled[0]).startswith(("#", "//")) and _is_words(row)
        is_row_of_units = not body and len(row) == len(header) > 1 and is_units(texts_of(row))
        if filled == _filled(header) or (is_comment and not is_row_of_units):
            continue
        if body and after_gap and len(filled) > 1 and _is_words(row) and filled[:1] == _filled(header)[:1]:
            warn(
                "left-out", f"{sheet.label} holds a second table from {sheet.row_word} {number} on, which is not used."
            )
            break
        after_gap = False
        if all(_RULE.fullmatch(as_text(cell)) for cell in filled):
            continue
        first_row = next((above for _, above in body[: _MAX_HEADING_ROWS + 1] if not _is_words(above)), None)
        if first_row and _is_summary(row, first_row):
            left_out.append(number)
        else:
            body.append((number, row))
    while len(body) > 1 and _is_words(body[-1][1]) and len(_filled(body[-1][1])) < len(_filled(header or body[0][1])):
        left_out.append(body.pop()[0])
    if left_out:
        numbers = ", ".join(map(str, sorted(left_out)[:5])) + (", …" if len(left_out) > 5 else "")
        warn("left-out", f"Totals or notes in {sheet.label} were left out ({sheet.row_word} {numbers}).")
    return body


def _words_of(row: Sequence[Cell], delimiter: str | None) -> list[str]:
    """Give a row as headings. Between spaces, a unit in brackets belongs to the word before it."""
    texts = texts_of(row)
    if delimiter != " ":
        return texts
    return re.findall(r"\S+(?: [(\[].*?[)\]])?", re.sub("^[#@] ", "", " ".join(texts)))


def _join_headings(
    header: Sequence[Cell], preamble: list[list[str]], body: Rows, wanted: Sequence[ColumnSpec], delimiter: str | None
) -> tuple[list[str], int]:
    """Join the headings to the rows above and below that belong to them.

    Returns:
        The headings, and how many rows of ``body`` went into them.
    """
    headings = _words_of(header, delimiter)

    def fits(row: list[str]) -> bool:
        """A shorter row cannot be matched to its columns if empty cells leave no trace, or it stands under gaps."""
        under_gaps = any(text and not heading for heading, text in zip(headings, row, strict=False))
        return len(row) == len(headings) or (delimiter != " " and not (under_gaps and is_units(row)))

    for above in preamble[:-_MAX_HEADING_ROWS:-1]:
        is_comment = bool(above) and above[0].startswith("#") and len(_filled(above)) < len(headings)
        joined = with_row_above(headings, above, wanted) if fits(above) and not is_comment else None
        if joined is None:
            break
        headings = joined
    top = [texts_of(row) for _, row in body[: _MAX_HEADING_ROWS + 1]]
    words = next((i for i, row in enumerate(top) if not (_is_words(row) or is_units(row))), len(top))
    first_data = top[words] if words < len(top) else []
    for count, below in enumerate(top[:words]):
        if not fits(below) and is_units(below):
            preamble.append(below)
            continue
        joined = with_row_below(headings, below, first_data, wanted) if fits(below) else None
        if joined is None:
            return headings, count
        headings = joined
    return headings, words


def _warn_of_short_rows(body: Rows, headings: list[str], wanted: Sequence[ColumnSpec], label: str, warn: Warn) -> None:
    lengths = [len(row) for _, row in body]
    needed = max((i + 1 for i, heading in enumerate(headings) if is_wanted(heading, wanted)), default=0)
    short = [number for number, row in body if 1 < len(row) < needed]
    if len(body) > 2 and lengths[-1] < min(lengths[:-1]):
        warn(
            "suspect",
            f"The last line of {label} has fewer cells than the others. Check that the file was not cut short.",
        )
    elif 0 < len(short) < len(body) / 2:
        warn(
            "suspect",
            f"Line {short[0]} of {label} has fewer cells than there are headings ({counted(len(short), 'such line')}). "
            "Check that it lacks its last cells, and not one in the middle.",
        )


def _by_position(sheet: Sheet, heading_line: int, body: Rows) -> tuple[list[str], Rows] | None:
    """Cut text by the places of its columns, where spaces alone do not give each row its cells."""
    lines = [sheet.lines[number - 1].expandtabs() for number in (heading_line, *(number for number, _ in body))]
    cells = split_by_position(re.sub("^[#@]", " ", lines[0]), lines[1:])
    if cells is None:
        return None
    return cells[0], [(number, row) for (number, _), row in zip(body, cells[1:], strict=True)]


def _refuse_uneven_rows(sheet: Sheet, body: Rows, width: int, keys: TableKeys) -> None:
    for number, row in body:
        if _filled(row[width:]) or (sheet.delimiter == " " and len(row) < width):
            repair = {
                ",": "If its numbers have decimal commas, save it with semicolons between the columns.",
                " ": "Save it as CSV, so that empty cells and spaces within cells can be told apart.",
            }.get(sheet.delimiter or "", "Give every column a heading.")
            raise InputError(
                f"Line {number} of {sheet.label} has {len(row)} cells under {width} headings. {repair} "
                f"If the headings are on another line, set {keys.key('heading_row')} to that. {by_number(keys)}"
            )


def _table(sheet: Sheet, headings: list[str], body: Rows, preamble: list[list[str]], keys: TableKeys) -> Table:
    width = len(headings)
    cells = [row if len(row) == width else [*row, *[None] * width][:width] for _, row in body]
    numbers = [number for number, _ in body]
    return Table(sheet.label, headings, cells, numbers, sheet.row_word, preamble, sheet.delimiter, keys)


def _without_headings(sheet: Sheet, keys: TableKeys, warn: Warn) -> Table:
    """Number the columns, from the first row of data on."""
    start = next((i for i, (_, row) in enumerate(sheet.rows) if _is_data(row)), 0)
    body = _body(sheet, sheet.rows[start:], [], warn)
    lengths = {len(row) for _, row in body}
    if len(lengths) > 1:
        warn(
            "suspect",
            f"The lines of {sheet.label} have from {min(lengths)} to {max(lengths)} cells. "
            "Check that each column keeps its number in all of them.",
        )
    preamble = [[as_text(cell) for cell in row] for _, row in sheet.rows[:start]]
    return _table(sheet, [str(number + 1) for number in range(max(lengths, default=0))], body, preamble, keys)


def _heading_index(sheet: Sheet, wanted: Sequence[ColumnSpec], keys: TableKeys) -> int:
    """Give the index of the row of headings: the one that the user named, or else the one that is found."""
    key = keys.key("heading_row")
    if keys.heading_row is not None:
        index = next((i for i, (number, row) in enumerate(sheet.rows) if number == keys.heading_row), None)
        if index is None or not _filled(sheet.rows[index][1]):
            raise InputError(f"{sheet.label} has nothing in {sheet.row_word} {keys.heading_row}. Correct {key}.")
        return index
    index, found = find_headings(sheet.rows, wanted)
    header = sheet.rows[index][1]
    if not found and (_has_values(header) or not _filled(header)):
        raise InputError(f"{sheet.label} has no row of headings that can be found. Set {key} to it. {by_number(keys)}")
    return index


def lay_out(sheet: Sheet, wanted: Sequence[ColumnSpec], keys: TableKeys, warn: Warn) -> Table:
    """Find the table in a sheet.

    Args:
        sheet: All its rows.
        wanted: The columns by which the row of headings is known.
        keys: What the user has said about the table.
        warn: Is told of rows that are left out.

    Raises:
        InputError: If there is no table, or its cells cannot be matched to its headings.
    """
    if not any(_filled(row) for _, row in sheet.rows):
        raise InputError(f"{sheet.label} is empty. Check that it is the right file.")
    if keys.heading_row == 0:
        return _without_headings(sheet, keys, warn)
    start = _heading_index(sheet, wanted, keys)
    heading_line, header = sheet.rows[start]
    preamble = [[as_text(cell) for cell in row] for _, row in sheet.rows[:start]]
    below = _body(sheet, sheet.rows[start + 1 :], header, warn)
    headings, heading_rows = _join_headings(header, preamble, below, wanted, sheet.delimiter)
    # Files that were pasted together repeat every row of their headings.
    repeated = [row for _, row in below[:heading_rows]]
    body: Rows = [(number, row) for number, row in below[heading_rows:] if row not in repeated]
    if not body:
        raise InputError(f"{sheet.label} has headings but no rows under them. Check that it is the right file.")

    if sheet.delimiter != " ":
        headings = lined_up(headings, [row for _, row in body], wanted, sheet.label, keys, warn)
    if sheet.delimiter:
        body = [(number, with_whole_remark(row, headings, sheet.delimiter)) for number, row in body]
    if sheet.delimiter == " " and not heading_rows and any(len(row) != len(headings) for _, row in body):
        headings, body = _by_position(sheet, heading_line, body) or (headings, body)
    _refuse_uneven_rows(sheet, body, len(headings), keys)
    _warn_of_short_rows(body, headings, wanted, sheet.label, warn)
    return _table(sheet, headings, body, preamble, keys)
