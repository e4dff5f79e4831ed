"""One heading for each column: joined from several rows, and lined up with the cells below."""

import re
from collections.abc import Sequence

from geohyacinth.common import InputError, Warn
from geohyacinth.common.table_keys import TableKeys
from geohyacinth.common.units import parse_unit
from geohyacinth.tables.delimited import is_value
from geohyacinth.tables.names import ColumnSpec
from geohyacinth.tables.numbers import is_blank
from geohyacinth.tables.table import Cell, as_text

Texts = list[str]

_IN_PLACE_OF_A_UNIT = re.compile(r"[(\[].*[)\]]|(0[.,]1 ?)?.{0,2}[CFK%]|-|deg.*|[-/.ymd]{6,}|\d\d?[sdn]", re.I)
"""Anything in brackets, a garbled degree sign, the pattern of a date, or the USGS's width and type of a column."""
_REMARKS = re.compile(r"note|remark|comment|flag|opmerk|bemerk|observa", re.I)
_SAMPLE_ROWS = 200


def texts_of(row: Sequence[Cell]) -> Texts:
    """Give a row's cells as text, with single spaces."""
    return [" ".join(as_text(cell).split()) for cell in row]


def is_wanted(heading: str, wanted: Sequence[ColumnSpec]) -> bool:
    """Tell whether a heading fits any of the wanted columns."""
    return bool(heading) and any(column.rank(heading) is not None for column in wanted)


def _count_wanted(headings: Texts, wanted: Sequence[ColumnSpec]) -> int:
    return sum(any(heading and column.rank(heading) is not None for heading in headings) for column in wanted)


def _is_unit(text: str) -> bool:
    return bool(_IN_PLACE_OF_A_UNIT.fullmatch(text)) or (len(text) < 40 and parse_unit(text) is not None)


def is_units(row: Texts) -> bool:
    """Tell whether a row holds units, and no numbers or dates."""
    return all(not is_value(text) or _IN_PLACE_OF_A_UNIT.fullmatch(text) for text in row) and any(map(_is_unit, row))


def _padded(row: Texts, width: int) -> Texts:
    return row + [""] * (width - len(row))


def _stacked(upper: Texts, lower: Texts, wanted: Sequence[ColumnSpec]) -> Texts:
    """Read each pair downwards. If only one of the two names a wanted column, the other goes in brackets."""
    width = max(len(upper), len(lower))
    headings = []
    group = ""
    for over, under in zip(_padded(upper, width), _padded(lower, width), strict=True):
        # A merged cell has its text in its first column only.
        group = over or (group if under else "")
        if not (group and under):
            headings.append(group or under)
            continue
        spellings = [f"{group} {under}", f"{under} ({group})", *[f"{over} ({under})"] * bool(over)]
        headings.append(next((text for text in spellings if is_wanted(text, wanted)), spellings[0]))
    return headings


def _with_units(headings: Texts, units: Texts) -> Texts:
    """Put each unit after its heading. The USGS puts each column's width and type where others put its unit."""
    width = max(len(headings), len(units))
    pairs = zip(_padded(headings, width), (unit.strip("()[]") for unit in _padded(units, width)), strict=True)
    return [f"{name} ({unit})" if name and not re.fullmatch(r"-*|\d\d?[sdn]", unit) else name for name, unit in pairs]


def with_row_above(headings: Texts, above: Texts, wanted: Sequence[ColumnSpec]) -> Texts | None:
    """Join the headings to the row above them. The result is None if that row is a title."""
    filled = [text for text in above if text]
    named = [text for text in headings if text]
    if not filled or any(map(is_value, filled)):
        return None
    starts_with_table = next(i for i, text in enumerate(above) if text) <= headings.index(named[0])
    joined = _stacked(above, headings, wanted)
    if len(filled) == 1:
        return joined if not starts_with_table and is_wanted(filled[0], wanted) else None
    fills_a_blank = any(over and not under for over, under in zip(above, headings, strict=False))
    gain = _count_wanted(joined, wanted) - _count_wanted(headings, wanted)
    groups = not starts_with_table and (gain == 0 or _count_wanted(above, wanted) > 0)
    return joined if groups or fills_a_blank or gain > 0 or len(set(named)) < len(named) else None


def with_row_below(headings: Texts, below: Texts, first_data: Texts, wanted: Sequence[ColumnSpec]) -> Texts | None:
    """Join the headings to a row of words below them. The result is None if that row may be data.

    ``first_data`` is the first row that has numbers or dates.
    """
    over_values = [
        text for text, cell in zip(_padded(below, len(first_data)), first_data, strict=False) if is_value(cell)
    ]
    joined = _stacked(headings, below, wanted)
    says_more = _count_wanted(joined, wanted) > _count_wanted(headings, wanted)
    if is_units(below) and _count_wanted(_with_units(headings, below), wanted) >= _count_wanted(joined, wanted):
        return _with_units(headings, below)
    if all(map(is_blank, over_values)):
        return None
    return joined if says_more or not (below[0] and over_values[0]) or _count_wanted(below, wanted) > 1 else None


def with_whole_remark(row: Sequence[Cell], headings: Texts, delimiter: str) -> Sequence[Cell]:
    """Join again the last column's words, where they were typed with the delimiter among them."""
    last = len(headings) - 1
    if len(row) > len(headings) and _REMARKS.search(headings[last]) and re.match(r"[^\W\d]", as_text(row[last])):
        return [*row[:last], delimiter.join(map(as_text, row[last:]))]
    return row


def by_number(keys: TableKeys) -> str:
    """Say how to read a table whose headings are of no use."""
    return f"Or set {keys.key('heading_row')} to 0, and give {keys.key('columns')} by their numbers, from 1."


def lined_up(
    headings: Texts,
    rows: Sequence[Sequence[Cell]],
    wanted: Sequence[ColumnSpec],
    label: str,
    keys: TableKeys,
    warn: Warn,
) -> Texts:
    """Drop the blanks that would shift the headings off their columns.

    Raises:
        InputError: If a wanted heading may stand over the wrong column.
    """
    named = [i for i, heading in enumerate(headings) if heading]
    longest = max(map(len, rows))
    if not named:
        return headings
    if longest <= named[-1] and longest == len(named):
        warn(
            "repaired",
            f"The headings of {label} have gaps that its rows lack. They were closed up: "
            f"{', '.join(headings[i] for i in named[:12]):.200}.",
        )
        return [headings[i] for i in named]

    def cells(index: int, among: Sequence[Sequence[Cell]]) -> Texts:
        return [as_text(row[index]) for row in among if index < len(row) and as_text(row[index])]

    sample = rows[:_SAMPLE_ROWS]
    empty = [i for i in named if not cells(i, sample) and not cells(i, rows)]
    # The first column often has no heading: it holds the numbers of the rows, or their dates.
    unnamed = [i for i in range(1, len(headings)) if i not in named]
    unnamed = [i for i in unnamed if 2 * sum(map(is_value, cells(i, sample))) > len(sample)]
    unreached = [i for i in named if i >= longest and not _REMARKS.search(headings[i])]
    between = [range(min(one, other), max(one, other) + 1) for one in empty for other in unnamed]
    doubtful = [i for span in (unreached, *between) for i in span if is_wanted(headings[i], wanted)]
    if doubtful:
        raise InputError(
            f'The headings of {label} do not line up with its rows, so "{headings[doubtful[0]]:.60}" may stand over '
            f"the wrong column. Put one heading over each column. {by_number(keys)}"
        )
    if unreached:
        warn(
            "suspect",
            f'No row of {label} reaches the heading "{headings[unreached[0]]:.60}". '
            "Check that each heading stands over its own column.",
        )
    return headings
