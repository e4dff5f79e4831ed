"""Opening a table: a file of text, a workbook or a DataFrame."""

import gzip
import io
import re
import zipfile
import zlib
from collections.abc import Callable, Sequence
from pathlib import Path

import pandas as pd

from geohyacinth.common import InputError, Warn, check_input, listing
from geohyacinth.common.text import decode
from geohyacinth.tables.delimited import split_rows
from geohyacinth.tables.layout import Rows, find_headings, lay_out
from geohyacinth.tables.names import ColumnSpec
from geohyacinth.tables.table import Table, as_cell

SUFFIXES = (".csv", ".tsv", ".txt", ".xlsx", ".xlsm", ".xlsb", ".xls", ".ods")
MAX_BYTES = 200_000_000
"""Of a table once it is unpacked. A century of hourly weather is about a quarter of this."""

_ZIP, _OLD_EXCEL, _GZIP = b"PK\x03\x04", b"\xd0\xcf\x11\xe0", b"\x1f\x8b"


def _refuse_if_large(size: int, label: str) -> None:
    if size > MAX_BYTES:
        raise InputError(
            f"{label} holds more than {MAX_BYTES // 10**6} MB, the limit for a table. Keep only the rows you need."
        )


def _only_table_in(data: bytes, label: str) -> bytes:
    """A workbook is a zip too, and is returned as it is; so is a damaged zip, which may have been one."""
    try:
        archive = zipfile.ZipFile(io.BytesIO(data))
        names = [name for name in archive.namelist() if not re.search(r"(^|/)(\.|$)", name)]
        if any(name.lower().endswith((".xml", ".bin")) for name in names):
            return data
        tables = [name for name in names if name.lower().endswith(SUFFIXES)]
        if len(tables) != 1:
            raise InputError(f"{label} is a zip of {listing(names, 5) or 'nothing'}. Unzip it, and give the table.")
        return archive.open(tables[0]).read(MAX_BYTES + 1)
    except (zipfile.BadZipFile, RuntimeError):
        return data


def _read_bytes(path: Path) -> bytes:
    """The file's content, unpacked if it is gzipped or is alone in a zip."""
    check_input(path)
    if path.is_dir():
        raise InputError(f"{path} is a folder. Give the name of a table in it.")
    try:
        _refuse_if_large(path.stat().st_size, path.name)
        if (data := path.read_bytes()).startswith(_GZIP):
            data = gzip.GzipFile(fileobj=io.BytesIO(data)).read(MAX_BYTES + 1)
        elif data.startswith(_ZIP):
            data = _only_table_in(data, path.name)
    except (gzip.BadGzipFile, EOFError, zlib.error):
        raise InputError(f"{path.name} is damaged or cut short. Download it again.") from None
    except OSError as error:
        raise InputError(f"Cannot read {path}: {error.strerror}. Close it elsewhere, or check its rights.") from None
    _refuse_if_large(len(data), path.name)
    return data


def _sheets(data: bytes, label: str, sheet: str | None) -> dict[str, Rows]:
    """The sheet asked for, or all that are visible and hold something."""
    from python_calamine import CalamineError, CalamineWorkbook, SheetVisibleEnum

    try:
        if data.startswith(_ZIP):
            _refuse_if_large(sum(part.file_size for part in zipfile.ZipFile(io.BytesIO(data)).infolist()), label)
        book = CalamineWorkbook.from_filelike(io.BytesIO(data))
        if sheet is None:
            names = [about.name for about in book.sheets_metadata if about.visible == SheetVisibleEnum.Visible]
        elif not (names := [name for name in book.sheet_names if name.strip().casefold() == sheet.strip().casefold()]):
            raise InputError(f'{label} has no sheet "{sheet}". Choose from: {", ".join(book.sheet_names)}.')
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


def _from_workbook(
    data: bytes, label: str, wanted: Sequence[ColumnSpec], warn: Warn, sheet: str | None, sheet_key: str
) -> Table:
    sheets = _sheets(data, label, sheet)
    found = {name: find_headings(rows, wanted)[1] for name, rows in sheets.items()}
    best = [name for name, count in found.items() if count == max(found.values())]
    if len(best) > 1 and found[best[0]]:
        raise InputError(f"{label} has several sheets that fit. Set {sheet_key} to one of: {', '.join(best)}.")
    if sum(count > 1 for count in found.values()) > 1:
        warn("left-out", f'Of the sheets in {label}, only "{best[0]}" is used. Set {sheet_key} for another.')
    rows = sheets[best[0]] if best else []
    if rows and all(len(row) == 1 and isinstance(row[0], str) for _, row in rows):
        # A CSV opened with the wrong delimiter has each whole line in the first column.
        return _from_text("\n".join(str(row[0]) for _, row in rows), label, wanted, warn)
    return lay_out(rows, wanted, label, None, warn)


def _from_text(text: str, label: str, wanted: Sequence[ColumnSpec], warn: Warn) -> Table:
    if text.lstrip().startswith(("<", "{", "%PDF")):
        raise InputError(f"{label} is a web page, JSON or PDF, not a table. Download or save it as CSV or Excel.")
    rows, delimiter = split_rows(text, label)
    return lay_out(rows, wanted, label, delimiter, warn)


def read_table(
    source: Path | pd.DataFrame,
    wanted: Sequence[ColumnSpec],
    warn: Warn,
    *,
    sheet: str | None = None,
    sheet_key: str = "sheet",
    special: Callable[[str, str], Table | None] | None = None,
) -> Table:
    """The table that has the most of the ``wanted`` columns. A file's content decides its kind, not its name.

    ``special`` is first offered a text file's content and name, for formats that are not delimited.
    """
    if not isinstance(source, Path):
        frame = pd.DataFrame(source)
        if frame.empty:
            raise InputError("The DataFrame is empty. Check how it was made.")
        if isinstance(frame.index, pd.DatetimeIndex) and frame.index.name is None:
            frame = frame.rename_axis("date")
        unique = set(frame.index.names).isdisjoint([None, *frame.columns])
        return Table.from_frame(frame.reset_index() if unique else frame, "the DataFrame")
    if (data := _read_bytes(source)).startswith((_ZIP, _OLD_EXCEL)):
        return _from_workbook(data, source.name, wanted, warn, sheet, sheet_key)
    text = decode(data, source.name)
    return (special and special(text, source.name)) or _from_text(text, source.name, wanted, warn)
