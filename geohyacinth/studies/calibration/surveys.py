"""A table of surveys: the cover in any unit, and what was sampled within the mats."""

from collections.abc import Mapping
from dataclasses import replace

import numpy as np

from geohyacinth.common import InputError, Warn
from geohyacinth.common.units import AREA
from geohyacinth.tables import Column, Table
from geohyacinth.tables.meanings import meaning_of
from geohyacinth.tables.measuring import Measured
from geohyacinth.tables.quantities import QUANTITIES, SAMPLED, best_fit
from geohyacinth.tables.series import Series, find_column, read_series
from geohyacinth.tables.stated_units import how_to_set_unit, unit_from_key
from geohyacinth.tables.table import unless_needed

SURVEY_DATES = ("date", "survey date", "date of survey", "observation date", "image date", "observed", "day", "time")
_LARGEST_MAT = 1.05
"""As a share of the water. A mapped mat can be a little larger than the outline."""


def _say_if_other_cover(cover: Column, warn: Warn) -> None:
    """Tell of a column that names the weed, where the one that was taken does not."""
    table = cover.table
    if table.keys.named("cover") or "weed" in meaning_of(cover.heading).ideas:
        return
    for heading in table.headings:
        if "weed" in meaning_of(heading).ideas and best_fit(heading, SAMPLED) is None:
            warn(
                "unused",
                f'The cover in {table.label} is taken from "{cover.heading}", not from "{heading}". '
                f"To use that, name it with {table.keys.key('columns.cover')}.",
            )


def _say_if_other_samples(table: Table, unfound: list[str], warn: Warn) -> None:
    """Tell of a column that is in the unit of a sampled quantity, but is not named as one."""
    for key in unfound:
        for heading in table.headings if key not in table.keys.columns else ():
            if QUANTITIES[key].units_in(meaning_of(heading)) and best_fit(heading, SAMPLED) is None:
                warn(
                    "unused",
                    f'"{heading}" in {table.label} is not used. If it holds the {QUANTITIES[key].what}, '
                    f"name it with {table.keys.key(f'columns.{key}')}.",
                )


def survey_columns(cover: Column, warn: Warn) -> dict[str, Column]:
    """Find what was sampled beside a column of cover. Return all the columns by the keys of their quantities."""
    table = cover.table
    columns = {"cover": cover}
    for key in SAMPLED:
        with unless_needed(QUANTITIES[key].what, warn, needed=bool(table.keys.named(key))):
            column = find_column(table, key)
            if column is not None:
                columns[key] = column
    _say_if_other_cover(cover, warn)
    _say_if_other_samples(table, [key for key in SAMPLED if key not in columns], warn)
    return columns


def _as_percent(cover: Measured, column: Column, water_m2: float) -> Measured:
    """Turn an area into per cent of the water, and refuse percentages that may be shares or areas."""
    assert cover.unit is not None
    table = column.table
    repair = how_to_set_unit(cover.quantity, table.keys)
    largest = np.nanmax(cover.values)
    if cover.unit.dimension == AREA:
        if largest > _LARGEST_MAT * water_m2:
            raise InputError(
                f'{largest / cover.unit.scale:,.6g} under "{cover.heading}" in {table.label} is not possible: the '
                f"water has {water_m2 / cover.unit.scale:,.6g} {cover.unit.name}. Correct it. {repair}"
            )
        return replace(cover, values=np.minimum(100 * cover.values / water_m2, 100))
    if cover.is_assumed and "area" in meaning_of(cover.heading).ideas:
        raise InputError(f'The unit of "{cover.heading}" in {table.label} is unclear. {repair}')
    is_sure = unit_from_key(cover.quantity, table.keys) is not None or any("%" in text for text in column.text())
    if cover.unit.scale == 1 and not is_sure and 0 < largest <= 1:
        raise InputError(
            f'No value under "{cover.heading}" in {table.label} is above 1, so they may be shares, not percent '
            f"(a spreadsheet stores 45% as 0.45). {repair}"
        )
    return cover


def read_surveys(columns: Mapping[str, Column], water_m2: float, warn: Warn) -> Series:
    """Read the columns that ``survey_columns`` found.

    Args:
        columns: By the keys of their quantities.
        water_m2: The area of the water.
        warn: Is told of every assumption.

    Returns:
        The surveys, with the cover in per cent of the water.

    Raises:
        InputError: If there is no cover, or a cover or a date cannot be right.
    """
    cover = columns["cover"]
    largest_m2 = _LARGEST_MAT * water_m2
    surveys = read_series(columns, {"cover"}, warn, dates=SURVEY_DATES, surveys=True, largest_area_m2=largest_m2)
    if surveys is None or "cover" not in surveys.measured:
        raise InputError(
            f'"{cover.heading}" in {cover.table.label} is empty. '
            f"Fill it in, or name another column with {cover.table.keys.key('columns.cover')}."
        )
    percent = _as_percent(surveys.measured["cover"], cover, water_m2)
    return replace(surveys, measured={**surveys.measured, "cover": percent})
