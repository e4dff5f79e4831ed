"""Writing a table that a spreadsheet opens safely."""

import numbers
from collections.abc import Iterable
from pathlib import Path
from typing import Any

import pandas as pd

from geohyacinth.common import check_output, replacing


def _inert(cell: Any) -> Any:
    if isinstance(cell, numbers.Number):
        return cell
    text = str(cell)
    return f"'{text}" if text.startswith(("\t", "\r")) or text.lstrip().startswith(("=", "+", "-", "@")) else cell


def write_csv(table: pd.DataFrame, path: Path, inputs: Iterable[Path] = ()) -> None:
    """Write the columns, not the index. Text that a spreadsheet would run as a formula gets an apostrophe."""
    check_output(path, inputs)
    safe = table.copy()
    for position, kind in enumerate(table.dtypes):
        if kind.kind not in "biufM":
            safe.isetitem(position, table.iloc[:, position].astype(object).map(_inert))
    with replacing(path) as temporary:
        # Excel needs the byte-order mark to read UTF-8, but it trips other readers, so plain ASCII goes without.
        text = safe.rename(columns=_inert).to_csv(index=False, lineterminator="\r\n")
        temporary.write_text(text, encoding="ascii" if text.isascii() else "utf-8-sig", newline="")
