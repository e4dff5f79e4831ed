"""Saving figures."""

from __future__ import annotations

import warnings
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import TYPE_CHECKING

from geohyacinth.common import check_named, log_warning, replacing

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_PICTURES = (".png", ".pdf", ".svg", ".jpg")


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
        log_warning("font", "The picture's font lacks some letters of its title. Set font.family in matplotlibrc.")


def save_figure(figure: Figure, path: Path, inputs: Iterable[Path] = (), *, dpi: int = 130) -> None:
    """Write a figure without its empty margins. An older file stays until the new one is whole."""
    check_picture(path, inputs)
    with replacing(path) as temporary, one_font_warning():
        figure.savefig(temporary, dpi=dpi, bbox_inches="tight" if figure.get_layout_engine() else None)
