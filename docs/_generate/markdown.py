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
    """A class or function as it is written, with the docstrings of its attributes."""
    return _package()[f"{thing.__module__.partition('.')[2]}.{thing.__qualname__}"]


def line(text: str) -> str:
    return " ".join(text.replace("``", "`").split())


def docstring(written: griffe.Object | None) -> str:
    return line(written.docstring.value) if written is not None and written.docstring else ""


def table(headings: Sequence[str], rows: Iterable[Sequence[str]]) -> str:
    lines = [headings, ["---"] * len(headings), *rows]
    return "\n".join(f"| {' | '.join(re.sub(r'[|]', '&#124;', cell) for cell in cells)} |" for cells in lines)


def page(title: str, *parts: str) -> str:
    note = "<!-- Made from the code by `make docs`. Edit the docstrings, not this page. -->"
    return "\n\n".join(filter(None, [f"# {title}", note, *parts])) + "\n"
