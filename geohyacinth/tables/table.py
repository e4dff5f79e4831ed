"""A table's columns, and their cells as numbers, dates or text."""

from __future__ import annotations

import datetime
import math
import re
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager, suppress
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd

from geohyacinth.common import InputError, Warn, counted
from geohyacinth.common.dates import ORDERS, Written, possible_orders, read_date
from geohyacinth.common.table_keys import TableKeys
from geohyacinth.tables.names import ColumnSpec
from geohyacinth.tables.numbered_dates import since_1970, year_and_day
from geohyacinth.tables.numbers import is_blank, marks_shown, possible_numbers
from geohyacinth.tables.where import rows_where

Cell = str | float | datetime.datetime | None

_ISO = re.compile(r"\d{4}-\d\d-\d\d([T ]\d\d:\d\d(:\d\d)?)?")
_THREE_DECIMALS = re.compile(r"-?\d+[.,]\d{3}")
_FEWEST_DATES_TO_OUTVOTE = 6


def as_cell(value: Any) -> Cell:
    """Turn a value from a workbook or a DataFrame into a cell. A time keeps its clock and loses its zone."""
    if isinstance(value, str):
        return value.strip()
    if value is None or pd.isna(value) is True:
        return None
    if isinstance(value, datetime.datetime):
        return datetime.datetime.combine(value.date(), value.time())
    if isinstance(value, datetime.date):
        return datetime.datetime.combine(value, datetime.time())
    if isinstance(value, int | float | np.number) and not isinstance(value, bool):
        return float(value)
    return str(value)


def as_text(cell: Cell) -> str:
    """Write a cell as text, which is empty for an empty cell."""
    if isinstance(cell, float):
        return f"{cell:.15g}"
    return "" if cell is None else str(cell)


@contextmanager
def unless_needed(what: str, warn: Warn, *, needed: bool) -> Iterator[None]:
    """Turn a fault in a column that the run can do without into a warning.

    Args:
        what: What the column holds, as a plural.
        warn: Takes the warning.
        needed: Whether the fault must stop the run after all.
    """
    try:
        yield
    except InputError as fault:
        if needed:
            raise
        warn("unused", f"The run goes without the file's {what}. {fault}")


def _span_if_in_order(dates: Mapping[Cell, Written], order: str) -> float:
    """Give the seconds that some dates span in an order of day and month; infinity unless they only rise or fall."""
    moments = [date.moments[order] for date in dates.values() if order in date.moments]
    if not moments or moments not in (sorted(moments), sorted(moments, reverse=True)):
        return math.inf
    return abs((moments[-1] - moments[0]).total_seconds())


@dataclass(frozen=True, eq=False)
class Column:
    """One column's cells, as they were written."""

    table: Table
    heading: str
    cells: Sequence[Cell]

    def place(self, row: int) -> str:
        """Say where a row is in the file, as in "line 4 of log.csv"."""
        return self.table.place(row)

    def fault(self, row: int, what: str) -> InputError:
        """Make an error about one cell. ``what`` follows its value: "is not a number. Correct it."."""
        shown = "".join(letter if letter.isprintable() else " " for letter in as_text(self.cells[row])[:60])
        return InputError(f'In {self.place(row)}, "{shown:.60}" under "{self.heading:.60}" {what}')

    def text(self) -> list[str]:
        """Give every cell as text."""
        return [as_text(cell) for cell in self.cells]

    def blanks(self) -> np.ndarray:
        """Tell for each cell whether it is empty, or holds a word for nothing."""
        blank = {cell: is_blank(cell) for cell in set(self.cells)}
        return np.array([blank[cell] for cell in self.cells], bool)

    def without_gaps(self) -> Column:
        """Empty the cells that the user listed under ``missing``. A listed number matches in any spelling."""
        codes = self.table.keys.missing
        if not codes:
            return self
        words = {as_text(code).strip().casefold() for code in codes}
        numbers = {value for code in codes for value in possible_numbers(as_text(code)).values()}

        def is_gap(cell: Cell) -> bool:
            values = possible_numbers(as_text(cell)).values()
            return as_text(cell).casefold() in words or min(values, key=abs, default=None) in numbers

        gaps = set(filter(is_gap, set(self.cells)))
        return replace(self, cells=[None if cell in gaps else cell for cell in self.cells])

    def numbers(self, *, limit: float = math.inf, counts: bool = False) -> np.ndarray:
        """Read the cells as numbers. Both arguments serve only to settle what 1,234 means.

        Args:
            limit: The largest plausible size.
            counts: Whether the numbers are whole.

        Returns:
            The numbers, with NaN where a cell is blank.

        Raises:
            InputError: If a cell is no number, or could be either of two.
        """
        distinct = list(dict.fromkeys(self.cells))
        marks = marks_shown(distinct)
        values = {cell: self._number(cell, marks, limit, counts) for cell in distinct}
        return np.array([values[cell] for cell in self.cells], float)

    def measurements(self, warn: Warn, *, limit: float = math.inf) -> np.ndarray:
        """Read ``numbers`` from a record with gaps: any word is a gap, and so are a few garbled or flagged numbers."""
        unread = {
            cell for cell in set(self.cells) if isinstance(cell, str) and not (is_blank(cell) or possible_numbers(cell))
        }
        if not unread:
            return self.numbers(limit=limit)
        values = replace(self, cells=[None if cell in unread else cell for cell in self.cells]).numbers(limit=limit)
        rows = [row for row, cell in enumerate(self.cells) if cell in unread]
        garbled = [row for row in rows if re.search(r"\d", as_text(self.cells[row]))]
        count = np.isfinite(values).sum()
        if not count:
            raise self.fault(
                rows[0],
                f"is not a number, nor is any other cell there. Check {self.table.keys.key('columns')}, and set "
                f"{self.table.keys.key('heading_row')} if the headings were not found.",
            )
        if len(garbled) > count / 10:
            raise self._no_number(garbled[0])
        warn(
            "left-out",
            str(self.fault(rows[0], f"is not a number. It counts as missing ({counted(len(rows), 'such cell')}).")),
        )
        return values

    def _no_number(self, row: int) -> InputError:
        missing = self.table.keys.key("missing")
        return self.fault(row, f"is not a number. Write it in figures alone, or if it is a gap, list it in {missing}.")

    def _number(self, cell: Cell, marks: set[str], limit: float, counts: bool) -> float:
        if is_blank(cell):
            return math.nan
        if isinstance(cell, float) and math.isfinite(cell):
            return cell
        values = possible_numbers(cell) if isinstance(cell, str) else {}
        if not values or not all(map(math.isfinite, values.values())):
            raise self._no_number(self.cells.index(cell))
        keys = self.table.keys
        if keys.decimal in values:
            return values[keys.decimal]
        small = min(values.values(), key=abs)
        large = max(values.values(), key=abs)
        if small == large or abs(large) > limit:
            return small
        marks = marks or self.table.decimal_marks
        if len(marks) == 1:
            return values[next(iter(marks))]
        if counts and not marks:
            return large
        raise self.fault(
            self.cells.index(cell),
            f'could be {small:g} or {large:g}. Set {keys.key("decimal")} to the decimal mark, "." or ",".',
        )

    def dates(self, *, months: bool = False) -> np.ndarray:
        """Read the cells as moments. Counts since 1970 are in UTC.

        Args:
            months: Whether "Jan 2020" is accepted, as the first of that month.

        Returns:
            The moments as datetime64[s], with NaT where a cell is blank.

        Raises:
            InputError: If a cell is no date, or the order of day and month cannot be told.
        """
        if all(isinstance(cell, str) and _ISO.fullmatch(cell) for cell in self.cells):
            with suppress(ValueError):  # decades of hours are read at once; what fails is explained below
                return np.array(self.cells, "datetime64[s]")
        distinct = [cell for cell in dict.fromkeys(self.cells) if not is_blank(cell)]
        for read in (since_1970, year_and_day):
            moments = read([as_text(cell) for cell in distinct])
            if moments is not None:
                by_cell = dict(zip(distinct, moments, strict=True))
                return np.array([by_cell.get(cell) for cell in self.cells], "datetime64[s]")
        written = {cell: self._written(cell, months) for cell in distinct}
        written = self._with_conversion_undone(written)
        order = self.table.keys.date_order or self._order({c: date for c, date in written.items() if not date.fixed})
        for cell, date in written.items():
            if order not in date.moments:
                raise self._no_date(cell, f"is not a date in the column's order, {order}")
        dates = [written[cell].moments[order] if cell in written else None for cell in self.cells]
        return np.asarray(pd.DatetimeIndex(dates).as_unit("s"))

    def comparable(self) -> np.ndarray:
        """Give numbers or dates if all its cells are those, and else text. Codes such as 007 stay text."""
        texts = self.text()
        if not any(re.fullmatch(r"0\d+", text) for text in set(texts)):
            for read in (self.numbers, self.dates):
                with suppress(InputError):
                    values = read()
                    if not pd.isna(values).all():
                        return values
        return np.array([text or None for text in texts], object)

    def _no_date(self, cell: Cell, fault: str) -> InputError:
        repair = f"Write it like 2026-12-31, or list it in {self.table.keys.key('missing')} to leave its row out."
        return self.fault(self.cells.index(cell), f"{fault}. {repair}")

    def _written(self, cell: Cell, months: bool) -> Written:
        if isinstance(cell, datetime.datetime):
            return Written(dict.fromkeys(ORDERS, cell))
        date = read_date(as_text(cell))
        if date is None or not (date.has_day or months):
            raise self._no_date(cell, "is not a whole date")
        return date

    def _order(self, loose: dict[Cell, Written]) -> str:
        """Settle the order of day and month for the cells that do not show it by themselves."""
        orders = possible_orders(list(loose.values()))
        key = self.table.keys.key("date_order")
        if len(orders) == 1:
            self._refuse_order_of_one_stray(loose, orders[0])
            return orders[0]
        one, other = orders[:2]
        both = {cell: date.moments for cell, date in loose.items() if {one, other} <= date.moments.keys()}
        cell = next((cell for cell, moments in both.items() if moments[one] != moments[other]), None)
        if cell is None or len(both) < len(loose):
            return one  # no order fits them all, which the caller reports
        first, second = (f"{both[cell][order].day} {both[cell][order]:%B %Y}" for order in (one, other))
        raise self.fault(
            self.cells.index(cell),
            f"could be {first} or {second}: the order of day and month cannot be told. "
            f'Set {key} to "{one}" or "{other}", or write the dates like 2026-12-31.',
        )

    def _refuse_order_of_one_stray(self, loose: dict[Cell, Written], order: str) -> None:
        """Refuse an order that rests on one date, if the other order makes a far closer series of all the rest."""
        other = {"dmy": "mdy", "mdy": "dmy"}.get(order, order)
        deciding = [cell for cell, date in loose.items() if other not in date.moments]
        rest = [date.moments for date in loose.values() if {order, other} <= date.moments.keys()]
        if len(deciding) != 1 or len(rest) < _FEWEST_DATES_TO_OUTVOTE:
            return
        span, other_span = (max(one[name] for one in rest) - min(one[name] for one in rest) for name in (order, other))
        if span > 5 * other_span and _span_if_in_order(loose, order) == math.inf:
            raise self.fault(
                self.cells.index(deciding[0]),
                f'alone puts the dates in the order "{order}", while the others look like "{other}". '
                f"Set {self.table.keys.key('date_order')} to the right one.",
            )

    def _with_conversion_undone(self, written: dict[Cell, Written]) -> dict[Cell, Written]:
        """Deal with the work of a spreadsheet that turned 03/01 into 1 March, and left 13/01 as text.

        With ``date_order``, the converted dates are swapped back if that makes a far closer series of the column.
        """
        converted = [cell for cell in written if isinstance(cell, datetime.datetime)]
        left = [date for date in written.values() if not date.fixed]
        suspect = next((cell for cell in converted if cell.day != cell.month), None)
        if not left or suspect is None or any(cell.day > 12 for cell in converted):
            return written
        if any({"dmy", "mdy"} <= date.moments.keys() for date in left):
            return written
        order = self.table.keys.date_order
        repair = f", or set {self.table.keys.key('date_order')} to the order of the others"
        if order is not None:
            swapped = dict(written)
            for cell in converted:
                swapped[cell] = Written({order: cell.replace(month=cell.day, day=cell.month)})
            as_they_are, swapped_back = (_span_if_in_order(dates, order) for dates in (written, swapped))
            if 5 * swapped_back < as_they_are:
                return swapped
            if 5 * as_they_are < swapped_back:
                return written
            repair = ""
        raise self.fault(
            self.cells.index(suspect),
            "may have its day and month swapped: the spreadsheet took only the days up to the 12th as dates, "
            f"and left the others as text. Enter the dates again like 2026-12-31{repair}.",
        )


@dataclass(frozen=True, eq=False)
class Table:
    """Rows of cells under headings, each with its number in the file."""

    label: str
    """What messages call it."""
    headings: list[str]
    rows: Sequence[Sequence[Cell]]
    """Each as long as the headings."""
    row_numbers: Sequence[int]
    row_word: str = "row"
    preamble: list[list[str]] = field(default_factory=list)
    """The rows above the headings."""
    delimiter: str | None = None
    keys: TableKeys = field(default_factory=TableKeys)
    """What the user has said about it."""
    format_units: Mapping[str, str] = field(default_factory=dict)
    """By heading, the units that the file's format lays down."""

    @classmethod
    def from_frame(cls, frame: pd.DataFrame, label: str, row_word: str = "row", keys: TableKeys | None = None) -> Table:
        """Make a table of a DataFrame's columns."""
        rows = [[as_cell(value) for value in row] for row in frame.to_numpy(object)]
        headings = [str(name).strip() for name in frame.columns]
        return cls(label, headings, rows, range(1, len(rows) + 1), row_word, keys=keys or TableKeys())

    def place(self, row: int) -> str:
        """Say where a row is in the file, as in "line 4 of log.csv"."""
        return f"{self.row_word} {self.row_numbers[row]} of {self.label}"

    def column(self, index: int) -> Column:
        """Give a column by its index, counted from 0."""
        return Column(self, self.headings[index], [row[index] for row in self.rows])

    def columns(self) -> Iterator[Column]:
        """Give every column, from the left."""
        return map(self.column, range(len(self.headings)))

    def only(self, rows: Sequence[int] | np.ndarray) -> Table:
        """Keep the rows with these indices."""
        return replace(self, rows=[self.rows[row] for row in rows], row_numbers=[self.row_numbers[row] for row in rows])

    def where(self, condition: str | None) -> Table:
        """Keep the rows that meet an SQL condition, if there is one. Numbers and dates compare as what they mean."""
        if condition is None:
            return self
        named = [name and name.casefold().replace('"', '""') in condition.casefold() for name in self.headings]
        frame = pd.DataFrame(
            {i: self.column(i).comparable() if used else None for i, used in enumerate(named)}, range(len(self.rows))
        )
        return self.only(np.flatnonzero(rows_where(frame.set_axis(self.headings, axis=1), condition, self.label)))

    @cached_property
    def decimal_marks(self) -> set[str]:
        """The decimal marks that its numbers show; else that of its delimiter; else that of a pattern in its legend."""
        shown = marks_shown(cell for row in self.rows[:500] for cell in row)
        if shown or self.delimiter == ",":
            return shown or {"."}
        above = (word for row in self.preamble[:100] for cell in row for word in cell.split())
        return marks_shown(word for word in above if _THREE_DECIMALS.fullmatch(word))

    def listing(self) -> str:
        """List its headings for a message."""
        names = [f"{heading:.40}" for heading in self.headings if heading]
        return ", ".join(names[:30]) + (", …" if len(names) > 30 else "")

    def find(self, wanted: ColumnSpec) -> Column | None:
        """Find the column that fits best, an empty one coming last.

        Raises:
            InputError: If two fit equally, or if the user named one that is not there.
        """
        ranks = {i: wanted.rank(heading) for i, heading in enumerate(self.headings)}
        fits = {i: rank for i, rank in ranks.items() if rank is not None}
        if not fits and wanted.named is not None:
            if re.fullmatch("[1-9][0-9]{0,4}", wanted.named) and int(wanted.named) <= len(self.headings):
                return self.column(int(wanted.named) - 1)
            raise InputError(
                f'{self.label} has no column "{wanted.named}". Set {wanted.key} to one of: {self.listing()}.'
            )
        if len(fits) > 1 and wanted.named is None:
            fits = {i: rank for i, rank in fits.items() if not all(is_blank(row[i]) for row in self.rows)} or fits
        best = {i: self.column(i) for i, rank in fits.items() if rank == min(fits.values())}
        if not best:
            return None
        first = min(best)
        rival = next((i for i, column in best.items() if column.cells != best[first].cells), None)
        if rival is not None:
            repair = "Rename the other."
            if wanted.key:
                repair = (
                    f"Set {wanted.key} to the right heading, or to its column's number: {first + 1} or {rival + 1}."
                )
            raise InputError(
                f'In {self.label}, both "{best[first].heading}" and "{best[rival].heading}" could hold the '
                f"{wanted.what}. {repair}"
            )
        return best[first]

    def require(self, wanted: ColumnSpec) -> Column:
        """Find a column as ``find`` does, and refuse a table that lacks it."""
        column = self.find(wanted)
        if column is None:
            repairs = [] if callable(wanted.usual) else [f'head it "{wanted.usual[0]}"']
            repairs += [f"name it with {wanted.key}"] if wanted.key else []
            raise InputError(
                f"{self.label} has no column of {wanted.what}; its columns are: {self.listing()}. "
                f"If one of them is, {', or '.join(repairs) or 'rename it'}. "
                f"If those are not its headings, set {self.keys.key('heading_row')} to their line."
            )
        return column
