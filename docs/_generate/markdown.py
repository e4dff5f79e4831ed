"""Docstrings and tables as Markdown."""

import re
from collections.abc import Iterable, Sequence
from functools import cache
from pathlib import Path

import griffe


@cache
def _package() -> griffe.Module:
    parsing = {"docstring_parser": "google", "docstring_options": {"warnings": False}}
    return griffe.load("geohyacinth", search_paths=[Path(__file__).parents[2]], **parsing)


def source_of(thing: type) -> griffe.Object:
    """Return a class or function as its source has it, which includes the docstrings of its attributes."""
    return _package()[f"{thing.__module__.partition('.')[2]}.{thing.__qualname__}"]


def line(text: str) -> str:
    """Turn a docstring's text into one line of Markdown."""
    return " ".join(text.replace("``", "`").split())


def docstring(written: griffe.Object | None) -> str:
    """Return an object's docstring as one line, which is empty if there is none."""
    return line(written.docstring.value) if written is not None and written.docstring else ""


def table(headings: Sequence[str], rows: Iterable[Sequence[str]]) -> str:
    """Return a Markdown table. Bars in the cells are escaped."""
    lines = [headings, ["---"] * len(headings), *rows]
    return "\n".join(f"| {' | '.join(re.sub(r'[|]', '&#124;', cell) for cell in cells)} |" for cells in lines)


def page(title: str, *parts: str) -> str:
    """Join blocks of Markdown into a page that says it is generated. Empty blocks are left out."""
    note = "<!-- Made from the code by `make docs`. Edit the docstrings, not this page. -->"
    return "\n\n".join(filter(None, [f"# {title}", note, *parts])) + "\n"
