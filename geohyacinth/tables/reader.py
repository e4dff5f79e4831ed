"""Opening a table: a file of text, a workbook, a layer of a GeoPackage or a DataFrame."""

import gzip
import io
import zipfile
import zlib
from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from pathlib import Path

import pandas as pd

from geohyacinth.common import InputError, Warn, check_input, listing
from geohyacinth.common.archives import member_sizes, unpacked
from geohyacinth.common.table_keys import TableKeys
from geohyacinth.common.text import decode
from geohyacinth.tables.delimited import split_rows
from geohyacinth.tables.geopackage_layers import SQLITE, layers_of
from geohyacinth.tables.layout import Rows, Sheet, find_headings, lay_out
from geohyacinth.tables.names import ColumnSpec
from geohyacinth.tables.table import Table, as_cell

SUFFIXES = (".csv", ".tsv", ".txt", ".xlsx", ".xlsm", ".xlsb", ".xls", ".ods")
MAX_BYTES = 200_000_000
"""Of a table once it is unpacked. A century of hourly weather is about a quarter of this."""

SpecialFormat = Callable[[str, str], Table | None]
"""Reads a text file's content and name as a format that is not delimited, or gives None."""

_ZIP = b"PK\x03\x04"
_OLD_EXCEL = b"\xd0\xcf\x11\xe0"
_GZIP = b"\x1f\x8b"
_PARTS_OF_A_WORKBOOK = {"[Content_Types].xml", "xl/workbook.xml", "xl/workbook.bin", "content.xml"}


def _refuse_if_large(size: int, label: str) -> None:
    if size > MAX_BYTES:
        raise InputError(
            f"{label} holds more than {MAX_BYTES // 10**6} MB, the limit for a table. Keep only the rows you need."
        )


def _read_bytes(path: Path, label: str) -> bytes:
    """Read a file's content, unpacked if it is gzipped. Of a GeoPackage, only the signature is read."""
    check_input(path)
    if path.is_dir():
        raise InputError(f"{path} is a folder. Give the name of a table in it.")
    try:
        with path.open("rb") as file:
            if file.read(len(SQLITE)) == SQLITE:
                return SQLITE
        _refuse_if_large(path.stat().st_size, label)
        data = path.read_bytes()
        if data.startswith(_GZIP):
            data = gzip.GzipFile(fileobj=io.BytesIO(data)).read(MAX_BYTES + 1)
    except (gzip.BadGzipFile, EOFError, zlib.error):
        raise InputError(f"{label} is damaged or cut short. Download it again.") from None
    except OSError as error:
        raise InputError(f"Cannot read {path}: {error.strerror}. Close it elsewhere, or check its rights.") from None
    _refuse_if_large(len(data), label)
    return data


def _table_among(files: list[Path], label: str, keys: TableKeys) -> tuple[Path, TableKeys]:
    """Choose the file of a zip that holds the table. Return it with the keys that are left to apply to it."""
    named = [file for file in files if file.name.casefold() == (keys.layer or "").strip().casefold()]
    if len(named) == 1:
        return named[0], replace(keys, layer=None)
    tables = [file for file in files if file.suffix.lower() in (*SUFFIXES, ".gpkg")]
    if len(tables) != 1:
        raise InputError(
            f"{label} is a zip of {listing((file.name for file in files[::-1]), 8)}. "
            f"Set {keys.key('layer')} to the one that holds the table."
        )
    return tables[0], keys


def _sheets(data: bytes, label: str, wanted: str | None) -> dict[str, Rows]:
    """Read the sheet that is wanted or, if none is, all that are visible and hold something."""
    from python_calamine import CalamineError, CalamineWorkbook, SheetVisibleEnum

    try:
        if data.startswith(_ZIP):
            _refuse_if_large(sum(member_sizes(io.BytesIO(data)).values()), label)
        book = CalamineWorkbook.from_filelike(io.BytesIO(data))
        if wanted is None:
            names = [about.name for about in book.sheets_metadata if about.visible == SheetVisibleEnum.Visible]
        else:
            names = [name for name in book.sheet_names if name.strip().casefold() == wanted.strip().casefold()]
        if wanted is not None and not names:
            raise InputError(f'{label} has no sheet "{wanted}". Choose from: {", ".join(book.sheet_names)}.')
        grids = {name: book.get_sheet_by_name(name).to_python(skip_empty_area=False) for name in names}
    except (CalamineError, zipfile.BadZipFile):
        raise InputError(
            f"{label} cannot be opened as a workbook: it is damaged, locked with a password, or a zip of other files. "
            "Unzip it, or save it again as Excel or CSV."
        ) from None
    return {
        name: [(number, [as_cell(value) for value in row]) for number, row in enumerate(grid, 1)]
        for name, grid in grids.items()
        if grid
    }


def _best_of(found: Mapping[str, int], kind: str, label: str, keys: TableKeys, warn: Warn) -> str:
    """Choose the sheet or layer with the most of the wanted columns, given how many each has."""
    best = [name for name, count in found.items() if count == max(found.values())]
    if len(best) > 1 and found[best[0]]:
        raise InputError(f"{label} has several {kind} that fit. Set {keys.key('layer')} to one of: {', '.join(best)}.")
    if sum(count > 1 for count in found.values()) > 1:
        warn("left-out", f'Of the {kind} in {label}, only "{best[0]}" is used. Set {keys.key("layer")} for another.')
    return best[0]


def _from_workbook(data: bytes, label: str, wanted: Sequence[ColumnSpec], keys: TableKeys, warn: Warn) -> Table:
    sheets = _sheets(data, label, keys.layer)
    found = {name: find_headings(rows, wanted)[1] for name, rows in sheets.items()}
    rows = sheets[_best_of(found, "sheets", label, keys, warn)] if sheets else []
    if rows and all(len(row) == 1 and isinstance(row[0], str) for _, row in rows):
        # A CSV opened with the wrong delimiter has each whole line in the first column.
        return _from_text("\n".join(str(row[0]) for _, row in rows), label, wanted, keys, warn)
    return lay_out(Sheet(label, rows), wanted, keys, warn)


def _from_geopackage(path: Path, label: str, wanted: Sequence[ColumnSpec], keys: TableKeys, warn: Warn) -> Table:
    layers = layers_of(path, keys.layer)
    found = {name: find_headings([(1, list(frame.columns))], wanted)[1] for name, frame in layers.items()}
    name = _best_of(found, "layers", label, keys, warn)
    if layers[name].empty:
        raise InputError(f'The layer "{name}" of {label} is empty. Check that it is the right file.')
    return Table.from_frame(layers[name], label, "feature", keys)


def _from_text(text: str, label: str, wanted: Sequence[ColumnSpec], keys: TableKeys, warn: Warn) -> Table:
    if text.lstrip().startswith(("<", "{", "%PDF")) and keys.heading_row is None:
        raise InputError(
            f"{label} is a web page, JSON or PDF, not a table. Download or save it as CSV or Excel. "
            f"If it does hold a table as plain text, set {keys.key('heading_row')} to the line of its headings."
        )
    rows, delimiter = split_rows(text, label)
    if not any(any(row[1:]) for _, row in rows):
        # A spreadsheet that did not know the delimiter has saved each whole line as its first cell.
        text = "\n".join("".join(row) for _, row in rows)
        rows, delimiter = split_rows(text, label)
    return lay_out(Sheet(label, rows, delimiter, text.split("\n")), wanted, keys, warn)


def _from_frame(source: pd.DataFrame, keys: TableKeys) -> Table:
    frame = pd.DataFrame(source)
    if frame.empty:
        raise InputError("The DataFrame is empty. Check how it was made.")
    if isinstance(frame.index, pd.DatetimeIndex) and frame.index.name is None:
        frame = frame.rename_axis("date")
    has_own_index = set(frame.index.names).isdisjoint([None, *frame.columns])
    return Table.from_frame(frame.reset_index() if has_own_index else frame, "the DataFrame", keys=keys)


def _from_file(
    path: Path, label: str, wanted: Sequence[ColumnSpec], keys: TableKeys, warn: Warn, special: SpecialFormat | None
) -> Table:
    data = _read_bytes(path, label)
    if data == SQLITE:
        return _from_geopackage(path, label, wanted, keys, warn)
    if data.startswith((_ZIP, _OLD_EXCEL)):
        return _from_workbook(data, label, wanted, keys, warn)
    text = decode(data, label)
    table = special(text, label) if special else None
    return _from_text(text, label, wanted, keys, warn) if table is None else replace(table, keys=keys)


def read_table(
    source: Path | pd.DataFrame,
    wanted: Sequence[ColumnSpec],
    warn: Warn,
    keys: TableKeys | None = None,
    *,
    special: SpecialFormat | None = None,
) -> Table:
    """Open a table. A file's content decides its kind, not its name.

    Args:
        source: The file, or a DataFrame.
        wanted: The columns by which the table is known among titles, sheets and layers.
        warn: Is told of whatever is left out.
        keys: What the user has said about the table.
        special: Is first offered a text file.

    Returns:
        The rows that ``keys.where`` picks.

    Raises:
        InputError: If there is no table that can be read.
    """
    keys = keys or TableKeys()
    if not isinstance(source, Path):
        return _from_frame(source, keys).where(keys.where)
    check_input(source)
    members = member_sizes(source)
    if not members or not _PARTS_OF_A_WORKBOOK.isdisjoint(members):
        return _from_file(source, source.name, wanted, keys, warn, special).where(keys.where)
    with unpacked(source) as files:
        file, keys = _table_among(files, source.name, keys)
        return _from_file(file, source.name, wanted, keys, warn, special).where(keys.where)
