"""A table of surveys: the cover in any unit, and what was sampled within the mats."""

from collections.abc import Mapping, Sequence
from dataclasses import replace

import numpy as np

from geohyacinth.analysis.milestones import per_cent_covered
from geohyacinth.common import InputError, Warn, counted, listing
from geohyacinth.common.text import compact
from geohyacinth.common.units import AREA
from geohyacinth.tables import Column, Table
from geohyacinth.tables.agent_names import agent_column, agent_in
from geohyacinth.tables.meanings import meaning_of
from geohyacinth.tables.measuring import Measured
from geohyacinth.tables.quantities import QUANTITIES, SAMPLED, best_fit
from geohyacinth.tables.series import Series, find_column, read_series
from geohyacinth.tables.stated_units import how_to_set_unit, unit_from_key
from geohyacinth.tables.table import unless_needed
from geohyacinth.tables.times import date_spec

SURVEY_DATES = ("date", "survey date", "date of survey", "observation date", "image date", "observed", "day", "time")
COUNTS = ("adults_per_m2", "adults_per_plant")
SURVEYED = ("cover", *SAMPLED, "adults_counted")
"""What a survey may have found. A table needs one of these."""
_NUMBERS_OF_A_PLANT = ("plant", "plantno", "plantnumber")
"""These head a column that says which plant a row is of, and not how many were examined."""
_SPECIES_OF_WEEVIL = ("eichhorniae", "bruchi")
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


def survey_columns(table: Table, cover: Column | None, warn: Warn) -> dict[str, Column]:
    """Find what was sampled. Return its columns by the keys of their quantities, after any column of cover."""
    columns = {} if cover is None else {"cover": cover}
    for key in (*SURVEYED[1:], "plants"):
        with unless_needed(QUANTITIES[key].what, warn, needed=bool(table.keys.named(key))):
            column = find_column(table, key)
            if column is not None and (table.keys.named(key) or compact(column.heading) not in _NUMBERS_OF_A_PLANT):
                columns[key] = column
    if cover is not None:
        _say_if_other_cover(cover, warn)
    _say_if_other_samples(table, [key for key in SAMPLED if key not in columns], warn)
    taken = {column.heading for column in columns.values()}
    if not columns.keys() & {*COUNTS, "adults_counted"}:
        for heading in table.headings:
            if heading not in taken and meaning_of(heading).ideas == {"adults"}:
                warn(
                    "unused",
                    f'"{heading}" in {table.label} is not used, because it does not say on what the adults were. '
                    'Head it "adults per plant", "adults per m2", or "adults counted" beside "plants examined".',
                )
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
        return replace(cover, values=per_cent_covered(cover.values, water_m2))
    if cover.is_assumed and "area" in meaning_of(cover.heading).ideas:
        raise InputError(f'The unit of "{cover.heading}" in {table.label} is unclear. {repair}')
    is_sure = unit_from_key(cover.quantity, table.keys) is not None or any("%" in text for text in column.text())
    if cover.unit.scale == 1 and not is_sure and 0 < largest <= 1:
        raise InputError(
            f'No value under "{cover.heading}" in {table.label} is above 1, so they may be shares, not percent '
            f"(a spreadsheet stores 45% as 0.45). {repair}"
        )
    return cover


def _only(columns: Mapping[str, Column], rows: np.ndarray) -> dict[str, Column]:
    """Return the same columns of a table that has only these rows."""
    table = next(iter(columns.values())).table.only(rows)
    return {key: Column(table, one.heading, [one.cells[row] for row in rows]) for key, one in columns.items()}


def dated_rows(columns: Mapping[str, Column], warn: Warn) -> dict[str, Column]:
    """Leave out, with a warning, the surveys whose date is blank. If all are, the reader refuses the table later."""
    chief = next(iter(columns.values()))
    dates = chief.table.find(date_spec(chief.table.keys, SURVEY_DATES))
    if dates is None:
        return dict(columns)
    is_filled = ~np.all([column.blanks() for key, column in columns.items() if key != "plants"], axis=0)
    is_undated = is_filled & dates.blanks()
    if not is_undated.any() or is_undated.sum() == is_filled.sum():
        return dict(columns)
    warn(
        "left-out",
        f"The survey in {chief.place(int(is_undated.argmax()))} has no date, and is left out "
        f"({counted(is_undated.sum(), 'such row')}). Add the date, even if it is only known to a week or two.",
    )
    return _only(columns, np.flatnonzero(~is_undated))


def by_agent(columns: Mapping[str, Column], agents: Sequence[str], warn: Warn) -> dict[str, dict[str, Column]]:
    """Part a table's rows by the agent that was counted in them.

    Args:
        columns: What ``survey_columns`` found.
        agents: The run's agents. A row that names none is of the one that the heading names, or else of the first.
        warn: Is told if that choice was a guess.

    Raises:
        InputError: If a count is of an agent that the run lacks.
    """
    table = next(iter(columns.values())).table
    counts = [columns[key] for key in (*COUNTS, "adults_counted") if key in columns]
    if not counts:
        return {agents[0]: dict(columns)}
    key = table.keys.key("columns.agent")
    named = None if table.keys.columns.get("agent") is False else agent_column(table, table.keys.named("agent"), key)
    in_heading = agent_in(counts[0].heading)
    if named is not None and all(any(one in compact(text) for text in named.text()) for one in _SPECIES_OF_WEEVIL):
        warn(
            "suspect",
            f"{table.label} counts the two species of weevil apart, and each row is taken for all the weevils. The "
            "model has them as one agent, so add up each survey's counts in one row.",
        )
    of_rows: list[str] = []
    for row, has_count in enumerate(~np.all([column.blanks() for column in counts], axis=0)):
        text = "" if named is None or not has_count else str(named.cells[row] or "").strip()
        agent = agent_in(text, agents) if text else in_heading or agents[0]
        if has_count and agent not in agents:
            raise InputError(
                f'The count in {table.place(row)} is of "{text or agent:.40}", and the scenario has only: '
                f"{listing(agents)}. Correct the name, add that agent to the scenario, or leave its rows out with "
                f"{table.keys.key('where')}."
            )
        if has_count and not text and in_heading is None and len(agents) > 1:
            warn("assumed", f'Counts in {table.label} that name no agent are taken to be of the {agent}. Add "agent".')
        of_rows.append(agent if agent and agent in agents else agents[0])
    return {agent: _only(columns, np.flatnonzero(np.array(of_rows) == agent)) for agent in dict.fromkeys(of_rows)}


def _with_counts_by_the_plant(surveys: Series, label: str) -> Series:
    """Turn the adults that were counted on some plants into adults per plant."""
    measured = dict(surveys.measured)
    nothing = np.full(len(surveys.times.moments), np.nan)
    plants = measured["plants"].values if "plants" in measured else nothing
    has_count = np.any([np.isfinite(one.values) for key, one in measured.items() if key.startswith("adults")], axis=0)
    total = measured.pop("adults_counted", None)
    lacks_plants = has_count & (plants < 1)
    if total is not None:
        lacks_plants |= np.isfinite(total.values) & np.isnan(plants)
    if lacks_plants.any():
        date = surveys.times.moments[lacks_plants.argmax()].astype("datetime64[D]")
        raise InputError(f'The count of {date} in {label} needs the number of plants. Give it under "plants examined".')
    if total is not None:
        given = measured["adults_per_plant"].values if "adults_per_plant" in measured else nothing
        values = np.where(np.isfinite(total.values), total.values / plants.clip(1), given)
        measured["adults_per_plant"] = replace(total, quantity=QUANTITIES["adults_per_plant"], values=values)
    return replace(surveys, measured=measured)


def read_surveys(columns: Mapping[str, Column], water_m2: float, warn: Warn) -> Series | None:
    """Read the columns that ``survey_columns`` found.

    Args:
        columns: By the keys of their quantities.
        water_m2: The area of the water.
        warn: Is told of every assumption.

    Returns:
        The surveys, with the cover in per cent of the water and any total count as adults per plant; or None if no row
        is filled in.

    Raises:
        InputError: If a cover or a date cannot be right, or a total count lacks its number of plants.
    """
    chief = next(iter(columns.values()))
    # A sheet may give the plants to examine in rows whose survey has not been made yet.
    is_filled = ~np.all([column.blanks() for key, column in columns.items() if key != "plants"], axis=0)
    if "plants" in columns:
        cells = [cell if filled else None for cell, filled in zip(columns["plants"].cells, is_filled, strict=True)]
        columns = {**columns, "plants": replace(columns["plants"], cells=cells)}
    needed = {"cover", "adults_counted", "plants", next(iter(columns))}
    surveys = read_series(
        columns, needed, warn, dates=SURVEY_DATES, surveys=True, largest_area_m2=_LARGEST_MAT * water_m2
    )
    if surveys is None:
        return None
    if "cover" in surveys.measured:
        percent = _as_percent(surveys.measured["cover"], columns["cover"], water_m2)
        surveys = replace(surveys, measured={**surveys.measured, "cover": percent})
    return _with_counts_by_the_plant(surveys, chief.table.label)
