"""Picking features by name or by a condition, in the same way for every format and for data in memory."""

import re
import sqlite3
import unicodedata
from collections.abc import Iterable
from contextlib import closing
from difflib import get_close_matches

import geopandas
import numpy as np
import pandas as pd

from geohyacinth.common import InputError, listing
from geohyacinth.common.text import plain

_QUOTED = re.compile(r"""'(?:[^']|'')*'|"((?:[^"]|"")*)"|\b(ILIKE)\b""", re.IGNORECASE)
_ONLY_READING = (sqlite3.SQLITE_SELECT, sqlite3.SQLITE_READ, sqlite3.SQLITE_FUNCTION)
_EXAMPLE = """Write it like where = "AREA > 5 AND TYPE = 'lake'"."""


def attributes(features: geopandas.GeoDataFrame) -> pd.DataFrame:
    return pd.DataFrame(features.drop(columns=features.geometry.name))


def find_column(features: geopandas.GeoDataFrame, wanted: str) -> str | None:
    """Shapefiles change the case of a column's name, and keep only its first ten letters."""
    columns = [column for column in attributes(features).columns if isinstance(column, str)]
    near = (column for column in columns if column.casefold() in (wanted.casefold(), wanted[:10].casefold()))
    return wanted if wanted in columns else next(near, None)


def _plain(text: str) -> str:
    return " ".join(unicodedata.normalize("NFC", text).replace("’", "'").casefold().split())


def _texts(features: geopandas.GeoDataFrame) -> tuple[pd.DataFrame, list[str]]:
    """The columns that can hold text, and each distinct text in them."""
    table = attributes(features)
    table = table.loc[:, [dtype.kind == "O" for dtype in table.dtypes]].astype(object)
    table = table.where(table.map(lambda cell: isinstance(cell, str)), "")
    return table, [text for text in pd.unique(table.to_numpy().ravel()) if text.strip()]


def _without_accents(text: str) -> str:
    return plain(_plain(text))


def rows_named(features: geopandas.GeoDataFrame, name: str) -> np.ndarray:
    """Rows with this text in any column. Case never counts, and accents only if they tell two names apart."""
    table, texts = _texts(features)
    spellings = [text for text in texts if _plain(text) == _plain(name)]
    wanted = _without_accents(name)
    spellings = spellings or [text for text in texts if _without_accents(text) == wanted]
    # OpenStreetMap joins a lake's names in two languages with a stroke.
    spellings = spellings or [text for text in texts if wanted in _without_accents(text).split(" / ")]
    return np.asarray(table.isin(spellings).any(axis=1).to_numpy(bool))


def no_such_name(layers: Iterable[geopandas.GeoDataFrame], name: str, label: str) -> InputError:
    known = {_without_accents(text): text.strip() for layer in layers for text in _texts(layer)[1] if len(text) < 200}
    if not known:
        return InputError(f"Nothing in {label} has a name. Remove name, or pick the water with where or clip.")
    wanted = _without_accents(name)
    near = sorted((text for text in known if wanted in text), key=len) + get_close_matches(wanted, known, 5, 0.5)
    near = list(dict.fromkeys(near))[:5] or get_close_matches(wanted, known, 5, 0)
    garbled = not name.isascii() and not any(wanted[:3] in text for text in near)
    return InputError(
        f"Nothing in {label} is named {name!r}. The nearest names are: {', '.join(repr(known[text]) for text in near)}."
        + (" If they look garbled, save the file as UTF-8, or name its code page in a .cpg file." if garbled else "")
    )


def example_name(features: geopandas.GeoDataFrame) -> str | None:
    """The name of the first feature that has one, if a column looks like names."""
    table = _texts(features)[0]
    columns = [column for column in table.columns if re.search("name|naam|nom|nym", str(column), re.IGNORECASE)]
    return next((text.strip() for text in table[columns].to_numpy().ravel() if len(text.strip()) > 1), None)


def _for_sqlite(values: pd.Series) -> tuple[str, list[object]]:
    """A column's type and cells. KML keeps numbers as text; they compare as numbers unless they are codes like 007."""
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


def rows_where(features: geopandas.GeoDataFrame, condition: str, label: str) -> np.ndarray:
    """Rows that meet an SQL condition on their columns."""
    table = attributes(features)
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
    names, columns = ['"#"'], [[0] * len(table)]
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
            if missing := re.match("no such column: (.*)", str(error)):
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
