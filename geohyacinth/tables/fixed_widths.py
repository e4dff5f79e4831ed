"""Text whose columns keep their places, so that an empty cell and a heading of several words can be told."""

import re
from collections.abc import Sequence

from geohyacinth.tables.delimited import is_value


def _spans(heading: str, lines: Sequence[str]) -> list[tuple[int, int]]:
    """Find where the columns start and stop: each is a stretch in which some line has text."""
    is_used = [False] * max(map(len, [heading, *lines]))
    for line in (heading, *lines):
        for word in re.finditer(r"\S+", line):
            is_used[word.start() : word.end()] = [True] * len(word[0])
    pattern = "".join("x" if used else " " for used in is_used)
    spans: list[tuple[int, int]] = []
    for stretch in re.finditer("x+", pattern):
        start, stop = stretch.span()
        if spans and start - spans[-1][1] == 1:
            before = slice(*spans[-1])
            starts_a_heading = not any(line[before].strip() for line in lines)
            if starts_a_heading or not heading[start:stop].strip():
                start = spans.pop()[0]
        spans.append((start, stop))
    return spans


def split_by_position(heading: str, lines: Sequence[str]) -> list[list[str]] | None:
    """Cut the line of headings and the lines of data at the places that are blank in all of them.

    Returns:
        The cells of each line, the headings first. None unless every column has a heading and single values.
    """
    spans = _spans(heading, lines)
    rows = [[line[start:stop].strip() for start, stop in spans] for line in (heading, *lines)]
    cells = {cell for row in rows[1:] for cell in row if " " in cell}
    holds_several = any(not is_value(cell) and any(map(is_value, cell.split())) for cell in cells)
    return rows if len(spans) > 1 and all(rows[0]) and not holds_several else None
