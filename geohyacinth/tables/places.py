"""The one rule for several places in one table.

A column refuses the table if its heading says that it holds places, if it holds coordinates that lie apart, or if it
parts the readings of each date. Any other column of labels that repeat is named in one warning, unless its heading
says that it holds something else. What the labels themselves say is not weighed, since a place may have any name.
"""

import re
from collections.abc import Collection, Sequence
from typing import Literal

import numpy as np
import pandas as pd

from geohyacinth.common import InputError, Warn, listing
from geohyacinth.common.dates import month_number
from geohyacinth.common.text import compact, plain, words_in
from geohyacinth.tables.delimited import is_value
from geohyacinth.tables.numbers import is_blank, possible_numbers
from geohyacinth.tables.table import Column, Table, as_text
from geohyacinth.tables.where import names_column

_Verdict = Literal["places", "perhaps"] | None


def _words(text: str) -> frozenset[str]:
    return frozenset(text.split())


STATIONS = ("station", "stn", "estacion", "estacao", "stasie", "stazione")
_WATERS = _words("dam lake pond river reservoir gauge lac lago laguna lagoa presa embalse represa barrage rio meer")
"""As a heading over numbers, these may be a level."""
_PLACES = {*_WATERS, *STATIONS} | _words(
    "site sites place location locality city town waterbody bay basin zone region reach aoi gage lugar sitio lieu ort "
    "standort"
)
_OF_A_PLACE = _words("name id code no nr number num body water weather sampling survey of de del la nombre nome nom")
_AXES = _words("lat latitude latitud lon long lng longitude longitud")
_NOT_PLACES = _words(
    "observer observers surveyor recorder operator by method sensor satellite platform spacecraft instrument replicate "
    "rep quadrat flag flags quality qual qua qualifier qc qa qn cd status grade symbol approval attributes unit units "
    "note notes remark remarks comment comments conditions icon sky weather wind direction dir rain precipitation "
    "season month week weekday year day hour"
)
"""A heading that ends in one of these says that its labels are something else."""
_SEASONS = _words("verano otono invierno primavera verao outono inverno seca lluvias")
_POSITION = re.compile(r"\(?(-?\d{1,3}\.\d{3,})[ ,;]+(-?\d{1,3}\.\d{3,})(?:[ ,;]+-?[\d.]+){0,2}\)?")
"""A latitude and a longitude in one cell, perhaps with a height and an accuracy, as field apps write them."""
_SAME_PLACE_DEGREES = 0.02
_MANY = 200
_CALENDAR = ("year", "month", "quarter", "day", "day_of_week", "hour", "minute")


def spelt_alike(texts: Sequence[str]) -> list[str]:
    """Give each name in its first spelling, where others differ only in case, accents or punctuation."""
    first: dict[str, str] = {}
    usual = {
        text: text
        if possible_numbers(text)
        else first.setdefault(" ".join(re.findall(r"\w+", plain(text))) or text, text)
        for text in dict.fromkeys(texts)
    }
    return [usual[text] for text in texts]


def only_seem_names(names: Collection[str]) -> bool:
    """Tell whether the labels under a heading of places are positions, or seasons, which Estación also means."""
    return all(_POSITION.fullmatch(name) or compact(name) in _SEASONS for name in names)


def _heading_names_places(heading: str, *, over_numbers: bool = False) -> bool:
    words = set(words_in(heading))
    return bool(words & _PLACES) and words <= _PLACES | _OF_A_PLACE and not (over_numbers and words <= _WATERS)


def _heading_names_other(heading: str) -> bool:
    words = [word for word in words_in(re.sub(r"\(.*?\)", "", heading)) if not word.isdigit()]
    while len(words) > 1 and words[-1] in _OF_A_PLACE:
        words.pop()
    return bool(words) and words[-1] in _NOT_PLACES


def _is_axis(heading: str) -> bool:
    return not _AXES.isdisjoint(words_in(heading))


class _Labels:
    """One column beside the times of its rows. A label that is written once holds for the rows below it."""

    def __init__(self, column: Column, times: np.ndarray) -> None:
        written = pd.Series(spelt_alike(column.text()), dtype=object).mask(column.blanks())
        self.heading = column.heading
        self.is_full = bool(written[~np.isnat(times)].notna().all())
        self.rows = pd.DataFrame({"name": written.ffill(), "time": times}).dropna(subset="time")
        self.names: list[str] = self.rows["name"].dropna().unique().tolist()
        self.repeat = len(self.rows) >= 1.5 * len(self.names)

    def in_blocks(self) -> bool:
        """Tell whether each label has one stretch of the rows, or of time."""
        orders = (self.rows["name"], self.rows.sort_values("time", kind="stable")["name"])
        return any((names != names.shift()).sum() == len(self.names) for names in orders)

    def part_the_times(self) -> bool:
        """Tell whether times repeat, but never under one label."""
        return len(self.rows) >= 1.25 * self.rows["time"].nunique() and not self.rows.duplicated().any()

    def disagree(self, values: np.ndarray) -> bool:
        """Tell whether, in most hours, readings under different labels lie more than one unit apart."""
        hours = self.rows["time"].dt.floor("h")
        by_hour = pd.Series(values[self.rows.index], self.rows.index).groupby([hours, self.rows["name"]]).mean()
        return bool((by_hour.groupby(level=0).max() - by_hour.groupby(level=0).min()).median() > 1)

    def count_time(self, numbers: list[float]) -> bool:
        """Tell whether these numbers, one for each label, are the rows' own years, months, weeks or the like."""
        own = self.rows["name"].map(dict(zip(self.names, numbers, strict=True)))
        moments = self.rows["time"].dt
        parts = [getattr(moments, part) for part in _CALENDAR]
        parts += [moments.isocalendar().week.astype(int), 100 * moments.year + moments.month]
        days = moments.normalize()
        one_a_day = len(set(zip(own, days, strict=True))) == days.nunique() == len(numbers)
        return one_a_day or any((own == part).all() for part in parts)

    def are_weekdays(self) -> bool:
        """Tell whether there is one label for each day of the week."""
        pairs = set(zip(self.rows["name"], self.rows["time"].dt.day_of_week, strict=True))
        return len(pairs) == len(self.names) == 7


def _may_label(column: Column) -> bool:
    """Make a quick test, which spares long records the closer look at their measurements, times and counters."""
    distinct = list(dict.fromkeys(column.cells))
    texts = [as_text(cell) for cell in distinct[:_MANY] if not is_blank(cell)]
    if _is_axis(column.heading) or all(map(_POSITION.fullmatch, texts)):
        return True
    if len(distinct) > max(_MANY, len(column.cells) / 1.5):
        return False
    values = [possible_numbers(text) for text in texts]
    return not all(values) or all(any(number % 1 == 0 for number in one.values()) for one in values)


def _judge_coordinates(labels: _Labels, degrees: np.ndarray) -> _Verdict:
    """Judge a coordinate, or a pair of them, for each label. A GPS gives a slightly different one on each visit."""
    if np.ptp(degrees, axis=0).max() < _SAME_PLACE_DEGREES:
        return None
    return "places" if labels.repeat and labels.in_blocks() else "perhaps"


def _judge_numbers(labels: _Labels, numbers: list[float]) -> _Verdict:
    """Tell a code from a measurement. A code is whole, and keeps its value over one stretch or parts the times."""
    if _is_axis(labels.heading):
        return _judge_coordinates(labels, np.array(numbers))
    if any(number % 1 for number in numbers):
        return None
    if _heading_names_places(labels.heading, over_numbers=True):
        return "places"
    if not labels.repeat or re.search(r"[(\[%°]", labels.heading) or _heading_names_other(labels.heading):
        return None
    parting = labels.part_the_times()
    long_codes = min(numbers) >= 10_000 and len(labels.rows) >= 4 * len(numbers) and any(n % 100 for n in numbers)
    stands_out = long_codes or (labels.is_full and (labels.in_blocks() or parting) and min(numbers) > 0)
    if not stands_out or labels.count_time(numbers):
        return None
    is_code = _heading_names_places(labels.heading) or (parting and labels.heading.lower().endswith("id"))
    return "places" if is_code else "perhaps"


def _judge(labels: _Labels, readings_of_one: np.ndarray | None) -> _Verdict:
    names = labels.names
    if len(names) < 2:
        return None
    positions = [position.groups() for position in map(_POSITION.fullmatch, names) if position]
    if len(positions) == len(names):
        return _judge_coordinates(labels, np.array(positions, float))
    if all(map(possible_numbers, names)):
        return _judge_numbers(labels, [min(possible_numbers(name).values(), key=abs) for name in names])
    if _heading_names_places(labels.heading):
        return None if only_seem_names(names) else "places"
    # Times of day are values, and so are measurements with a few words among them.
    are_values = 2 * sum(map(is_value, names)) > len(names)
    is_calendar = all(map(month_number, names)) or labels.are_weekdays()
    if are_values or is_calendar or not labels.repeat:
        return None
    if labels.is_full and readings_of_one is not None and labels.disagree(readings_of_one):
        return "places"
    if _heading_names_other(labels.heading):
        return None
    if not labels.is_full:
        # The name of a place may be written once, but then it starts in the first row. Remarks start anywhere.
        return "perhaps" if labels.rows["name"].notna().all() and labels.in_blocks() else None
    return "places" if readings_of_one is None and labels.part_the_times() else "perhaps"


def _how_to_pick(table: Table, labels: _Labels) -> str:
    if not labels.heading:
        return f"one with {table.keys.key('where')}, after giving that column a heading"
    heading = labels.heading.replace('"', '""')
    first = labels.names[0].replace("'", "''")
    return f"one with {table.keys.key('where')}, such as: \"{heading:.80}\" = '{first:.80}'"


def check_one_place(
    table: Table, times: np.ndarray, known: Collection[str], warn: Warn, readings_of_one: np.ndarray | None = None
) -> None:
    """Refuse a table in which a column tells places apart, and warn of those that may.

    Args:
        table: The table. Columns that its key ``where`` names are passed over.
        times: When each row was measured, with NaT in the rows that are not used.
        known: The headings of further columns to pass over.
        warn: Takes the warning.
        readings_of_one: For each row, a value that one place cannot have twice in an hour.

    Raises:
        InputError: If the table holds several places.
    """
    doubtful = []
    for column in table.columns():
        is_picked = bool(column.heading and table.keys.where and names_column(table.keys.where, column.heading))
        if column.heading in known or is_picked or not _may_label(column):
            continue
        labels = _Labels(column, times)
        verdict = _judge(labels, readings_of_one)
        names = listing((f"{name:.40}" for name in labels.names), 6)
        if verdict == "places":
            raise InputError(
                f'{table.label} holds {len(labels.names):,} places under "{column.heading:.40}": {names}. '
                f"Pick {_how_to_pick(table, labels)}. "
                f'If they are all one place, list them there: "{column.heading:.40}" IN (…).'
            )
        if verdict == "perhaps":
            doubtful.append((labels, f'"{column.heading:.40}" tells them apart ({names})'))
    if doubtful:
        warn(
            "suspect",
            f"The rows of {table.label} are read as one place, though {listing([told for _, told in doubtful], 8)}. "
            f"If those are places, pick {_how_to_pick(table, doubtful[0][0])}.",
        )
