"""Picking rows by an SQL condition on their columns, as in QGIS's filters."""

import re
import sqlite3
from contextlib import closing

import numpy as np
import pandas as pd

from geohyacinth.common import InputError, listing

_QUOTED = re.compile(r"""'(?:[^']|'')*'|"((?:[^"]|"")*)"|\b(ILIKE)\b""", re.IGNORECASE)
_ONLY_READING = (sqlite3.SQLITE_SELECT, sqlite3.SQLITE_READ, sqlite3.SQLITE_FUNCTION)
_EXAMPLE = """Write it like where = "AREA > 5 AND TYPE = 'lake'"."""


def _for_sqlite(values: pd.Series) -> tuple[str, list[object]]:
    """Return a column's SQLite type and its cells.

    KML keeps numbers as text. They compare as numbers, unless they are codes such as 007.
    """
    if values.dtype.kind == "M":
        values = values.astype(str).where(values.notna())
    cells = values.astype(object).where(values.notna(), None).tolist()
    # SQLite reads the rest from text, as it must an integer that is too large for it.
    cells = [cell if cell is None or isinstance(cell, bool | float) else str(cell) for cell in cells]
    is_code = any(isinstance(cell, str) and re.match(r"0\d", cell) for cell in cells)
    return "TEXT" if is_code else "NUMERIC", cells


def _some_values(column: pd.Series) -> str:
    values = column.dropna()
    if values.dtype.kind in "iuf" and len(values):
        return f"numbers from {values.min():g} to {values.max():g}"
    return listing((f"'{text:.40}'" for text in values.astype(str).unique()), 6)


def names_column(condition: str, heading: str) -> bool:
    """Tell whether an SQLite condition mentions a heading, outside its quoted values."""
    name = re.escape(heading.replace('"', '""'))
    return bool(re.search(rf"(?<!\w){name}(?!\w)", re.sub(r"(?<!\w)'(?:[^']|'')*'", "", condition), re.IGNORECASE))


def rows_where(table: pd.DataFrame, condition: str, label: str) -> np.ndarray:
    """Return whether each row meets an SQLite condition. If none does, raise an InputError that names ``label``."""
    places = {str(column).casefold(): place for place, column in reversed(list(enumerate(table.columns)))}

    def no_column(word: str) -> InputError:
        return InputError(
            f"where = {condition!r} names {word}, but {label} has no such column; it has: "
            f"{listing(table.columns, 20)}. "
            "Put text in single quotes, and a column with spaces or dots in double quotes."
        )

    def checked(match: re.Match[str]) -> str:
        # SQLite would take a misspelt "column" for text, and compare that instead.
        if match[1] is not None and match[1].replace('""', '"').casefold() not in places:
            raise no_column(match[0])
        return "LIKE" if match[2] else match[0]

    query = f"SELECT rowid - 1 FROM features WHERE (\n{_QUOTED.sub(checked, condition)}\n)"
    names = ['"#"']
    columns = [[0] * len(table)]
    for folded, place in places.items():
        if folded and folded != "#" and folded.replace('"', '""') in condition.casefold():
            kind, cells = _for_sqlite(table.iloc[:, place])
            quoted = str(table.columns[place]).replace('"', '""')
            names.append(f'"{quoted}" {kind} COLLATE NOCASE')
            columns.append(cells)  # type: ignore[arg-type]
    with closing(sqlite3.connect(":memory:")) as database:
        database.execute(f"CREATE TABLE features ({', '.join(names)})")
        database.executemany(f"INSERT INTO features VALUES ({', '.join('?' * len(names))})", zip(*columns, strict=True))
        database.set_authorizer(
            lambda action, *_: sqlite3.SQLITE_OK if action in _ONLY_READING else sqlite3.SQLITE_DENY
        )
        try:
            found = [row for (row,) in database.execute(query)]
        except (sqlite3.Error, ValueError) as error:
            missing = re.match("no such column: (.*)", str(error))
            if missing:
                raise no_column(missing[1]) from None
            fault = str(error).rstrip(".").replace('near ")": syntax error', "it is not complete")
            raise InputError(f"where = {condition!r} cannot be used on {label}: {fault}. {_EXAMPLE}") from None
    if not found:
        values = [
            f"{table.columns[place]} holds {_some_values(table.iloc[:, place])}. "
            for folded, place in places.items()
            if re.search(rf"\b{re.escape(folded)}\b", condition.casefold())
        ]
        raise InputError(
            f"Nothing in {label} matches where = {condition!r}. {''.join(values[:2])}Change the condition."
        )
    return np.isin(np.arange(len(table)), found)
