"""From the bytes of a text file to rows of cells, whatever its encoding and delimiter."""

import csv
import re
from collections.abc import Iterator
from functools import lru_cache

from geohyacinth.common import InputError
from geohyacinth.common.dates import read_date, split_clock
from geohyacinth.tables.numbers import possible_numbers

_SAMPLE_LINES = 300


@lru_cache(maxsize=4096)
def is_value(text: str) -> bool:
    """Whether this is a number, a date or a time."""
    return bool(re.search("[0-9]", text)) and bool(
        possible_numbers(text) or (";" not in text and "\t" not in text and read_date(text)) or not split_clock(text)[0]
    )


def _split(lines: list[str], delimiter: str) -> Iterator[tuple[int, list[str]]]:
    if delimiter == " ":
        lines = [line.replace("\t", " ").strip() for line in lines]
    reader = csv.reader((line + "\n" for line in lines), delimiter=delimiter, skipinitialspace=True)
    number = 1
    for row in reader:
        yield number, [cell.strip() for cell in row]
        number = reader.line_num + 1


def _score(lines: list[str], delimiter: str) -> float:
    """Rate a delimiter by the digits that end up in cells which are numbers or dates."""
    rows = [row for _, row in _split(lines, delimiter) if len(row) > 1]
    values = [[cell for cell in row[:40] if is_value(cell)] for row in rows]
    if delimiter == " ":  # spaces also part the words of a title, a remark or a date
        values = [found for found, row in zip(values, rows, strict=True) if 2 * len(found) >= len(row[:40])]
    digits = sum(sum(map(str.isdigit, cell)) for found in values for cell in found)
    return (digits + len(values)) * (0.6 if delimiter == " " else 1)


def split_rows(text: str, label: str) -> tuple[list[tuple[int, list[str]]], str]:
    """Split text into rows of cells. Return each row with the number of its line, and the delimiter that was found."""
    lines = text.split("\n")
    csv.field_size_limit(max(csv.field_size_limit(), len(text) + 1))  # a lake's outline in WKT is one long cell
    declared = re.fullmatch(r'"?sep=([^"])"?\W*', lines[0], re.I)
    if declared:
        delimiter = declared[1]
        lines[0] = ""
    else:
        sample = [line[:2000] for line in lines[:_SAMPLE_LINES]]
        everywhere = [mark for mark in "\t;|," if all(mark in line for line in lines[:_SAMPLE_LINES] if line.strip())]
        # Commas and spaces also occur within cells, so they yield to a mark that every line has.
        scores = {mark: _score(sample, mark) for mark in ["\t", ";", "|", *(everywhere or ", ")]}
        delimiter = max(scores, key=lambda mark: scores[mark]) if any(scores.values()) else ","
    rows = list(_split(lines, delimiter))
    for number, row in rows if '"' in text else ():
        if any("\n" in cell and cell.rpartition("\n")[2].count(delimiter) >= max(len(row) - 1, 1) for cell in row):
            raise InputError(f'A quote (") in line {number} of {label} is not closed, and hides other rows. Remove it.')
    return rows, delimiter
