"""Saving figures and tables for people to open."""

from __future__ import annotations

import numbers
import warnings
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import TYPE_CHECKING, Any

from geohyacinth.common.files import check_output, check_suffix, replacing
from geohyacinth.common.warning_log import log

if TYPE_CHECKING:
    import pandas as pd
    from matplotlib.figure import Figure

_PICTURES = (".png", ".pdf", ".svg", ".jpg")


def check_named(path: Path, suffixes: tuple[str, ...], inputs: Iterable[Path] = ()) -> None:
    """``check_output``, for a file whose name must end in one of these ways."""
    check_suffix(path, suffixes)
    check_output(path, inputs)


def check_picture(path: Path, inputs: Iterable[Path] = ()) -> None:
    """Refuse, before any work is done, a name under which ``save_figure`` would fail."""
    check_named(path, _PICTURES, inputs)


@contextmanager
def one_font_warning() -> Iterator[None]:
    """Matplotlib warns for each letter that its font lacks, each time it draws; say it once."""
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        yield
    others = [warning for warning in caught if "missing from" not in str(warning.message)]
    for warning in others:
        warnings.warn_explicit(warning.message, warning.category, warning.filename, warning.lineno)
    if len(others) < len(caught):
        log.warning("The picture's font lacks some letters of its title. Set font.family in matplotlibrc.")


def save_figure(figure: Figure, path: Path, inputs: Iterable[Path] = (), *, dpi: int = 130) -> None:
    """Write a figure without its empty margins. An older file stays until the new one is whole."""
    check_picture(path, inputs)
    with replacing(path) as temporary, one_font_warning():
        figure.savefig(temporary, dpi=dpi, bbox_inches="tight" if figure.get_layout_engine() else None)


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
