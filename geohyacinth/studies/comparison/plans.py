"""The plans that ``compare`` is given: by name, as a grid, or in a file."""

import calendar
import datetime
import itertools
import math
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any

import numpy as np

from geohyacinth.common import InputError, did_you_mean
from geohyacinth.common.dates import month_number
from geohyacinth.scenario.files import convert_leaves, read_toml
from geohyacinth.scenario.loading import load, source_file
from geohyacinth.scenario.schema import Scenario, given_keys
from geohyacinth.studies.core.agents import releases_of, without_absent_agents
from geohyacinth.studies.core.plan_table import NO_CONTROL

_MAX_PLANS = 10_000
_SECTIONS = ("releases", "treatments", "economics")
_PLACINGS = ("spacing", "count", "points")
_AXES = {
    "agent": "{}",
    "adults": "{} adults",
    "every_days": "every {} days",
    "start_month": "from {}",
    "start": "from {}",
    "end": "until {}",
    "spacing": "{} m apart",
    "count": "{} points",
    "points": "at {}",
    "access": "access {}",
    "access_distance": "within {} m",
    "rotate": "rotate {}",
}
"""What a grid can vary, and how each reads in a plan's name."""


@dataclass(frozen=True)
class Plan:
    """A named plan. ``settings`` holds its place in the grid, if it is from one."""

    name: str
    scenario: Scenario
    settings: dict[str, Any] = field(default_factory=dict)


def _changed(scenario: Scenario, name: str, keys: Mapping[str, Any], folder: Path | None) -> Scenario:
    """Return the scenario with a plan's changes. Files that they name are looked for in ``folder``."""
    changes: dict[str, Any] = {}
    for key, value in keys.items():
        section = str(key).partition(".")[0]
        if section not in _SECTIONS:
            raise InputError(
                f'Plan "{name}" sets {key}, but plans share all except their releases, treatments and economics. '
                + did_you_mean(section, _SECTIONS)
            )
        whole_section = key != section or not isinstance(value, Mapping)
        changes |= {key: value} if whole_section else {f"{key}.{inner}": item for inner, item in value.items()}
    if any(changes.get(f"releases.{placing}") is not None for placing in _PLACINGS):
        changes = {f"releases.{placing}": None for placing in _PLACINGS} | changes
    try:
        return load(Scenario, given_keys(scenario), changes, folder=folder)
    except InputError as error:
        raise InputError(f'Plan "{name}": {error}') from None


def _month(value: Any) -> int:
    text = str(value).strip()
    month = int(text) if text.isdecimal() else month_number(text) or 0
    if not 1 <= month <= 12:
        raise InputError(f"start_month = {value!r} is not a month. Give a number from 1 to 12, or a name such as Dec.")
    return month


def _starting_in(scenario: Scenario, month: int) -> Scenario:
    """Put off the run, with the plan's own dates, until a month. Floods keep their dates."""
    old = scenario.time.start
    if month == old.month:
        return scenario
    new = datetime.date(old.year + (month < old.month), month, 1)
    keys = given_keys(scenario)
    changes = convert_leaves(
        {name: keys.get(name, []) for name in ("releases", "treatments")},
        lambda value, _: value + (new - old) if isinstance(value, datetime.date) else value,
    )
    if any(flood.date < new for flood in scenario.floods):
        raise InputError(
            f"A run put off until {new} would miss a flood that the other plans meet. "
            "Vary start in place of start_month: it delays the releases and keeps the run."
        )
    return scenario.updated(changes | {"time.start": new})


def _word(value: Any, number: int) -> Any:
    """Return what a table calls the value that stands at this number on an axis of the grid."""
    if isinstance(value, str | Path):
        return Path(value).stem if Path(value).suffix else str(value)
    if isinstance(value, list | tuple) and all(isinstance(part, str | Path) for part in value):
        return "+".join(_word(part, number) for part in value)
    if value is None:
        return "all"
    if isinstance(value, datetime.date):
        return value.isoformat()
    return value if isinstance(value, int | float) else f"number {number}"


def _axis(key: str, values: Any) -> list[tuple[Any, Any]]:
    """Return each value of an axis, after what a table calls it. A mapping names its own values."""
    if key not in _AXES:
        raise InputError(f"A grid cannot vary {key}. {did_you_mean(key, _AXES)}")
    if isinstance(values, Mapping) and "path" not in values:
        pairs = list(values.items())
    else:
        values = values.tolist() if isinstance(values, np.ndarray) else values
        listed = list(values) if isinstance(values, list | tuple | range) else [values]
        pairs = [(_word(value, number), value) for number, value in enumerate(listed, 1)]
    if not pairs:
        raise InputError(f"The grid has no values for {key}. Give some, or leave it out.")
    if key == "start_month":
        return [(calendar.month_abbr[_month(value)], _month(value)) for _, value in pairs]
    return [
        (word, None if key == "access" and isinstance(value, str) and value == "all" else value)
        for word, value in pairs
    ]


def _grid(scenario: Scenario, grid: Mapping[str, Any], folder: Path | None) -> Iterator[Plan]:
    axes = {key: _axis(key, values) for key, values in grid.items()}
    size = math.prod(map(len, axes.values()))
    if size > _MAX_PLANS:
        raise InputError(f"The grid holds {size:,} plans; the limit is {_MAX_PLANS:,}. Give fewer values.")
    on_points = "points" in axes or any(section.points is not None for section in scenario.releases)
    if "access" in axes and on_points and not axes.keys() & {"spacing", "count"}:
        raise InputError("Access makes no difference to releases at given points. Add spacing or count to the grid.")
    if "agent" in axes and not scenario.releases:
        raise InputError("To compare agents, the scenario needs [[releases]] that say how many, where and when.")
    for choice in itertools.product(*axes.values()):
        words = {key: word for key, (word, _) in zip(axes, choice, strict=True)}
        values = {key: value for key, (_, value) in zip(axes, choice, strict=True)}
        varying = {key: word for key, word in words.items() if len(axes[key]) > 1} or words
        name = ", ".join(
            "once" if (key, word) == ("every_days", 0) else _AXES[key].format(word) for key, word in varying.items()
        )
        month = values.pop("start_month", scenario.time.start.month)
        plan = scenario
        if "agent" in values:
            plan = _changed(scenario, name, {"releases": releases_of(scenario, values.pop("agent"))}, folder)
        yield Plan(name, _starting_in(_changed(plan, name, {"releases": values}, folder), month), words)


def _read_file(path: Path) -> tuple[list[tuple[Any, Any]], Mapping[str, Any]]:
    document = read_toml(path)
    for key in document.keys() - {"plans", "grid"}:
        raise InputError(f"{path.name}: unknown key {key}. A file of plans holds [[plans]], a [grid], or both.")
    plans = document.get("plans", [])
    grid = document.get("grid", {})
    if not (isinstance(plans, list) and all(isinstance(plan, dict) and "name" in plan for plan in plans)):
        raise InputError(f"{path.name}: start each plan with [[plans]], in double brackets, and give it a name.")
    if not isinstance(grid, dict):
        raise InputError(f"{path.name}: write [grid] once, in single brackets.")
    if not plans and not grid:
        raise InputError(f"{path.name} holds no plans. Add [[plans]] or a [grid].")
    return [(plan.pop("name"), plan) for plan in plans], grid


def _own_plans(scenario: Scenario) -> list[tuple[str, dict[str, Any]]]:
    if scenario.releases and scenario.treatments:
        return [
            ("Releases and treatments", {}),
            ("Releases alone", {"treatments": []}),
            ("Treatments alone", {"releases": []}),
        ]
    if not scenario.releases and not scenario.treatments:
        raise InputError(
            "There is nothing to compare: the scenario has no releases or treatments. Give plans or a grid."
        )
    return [("The scenario's plan", {})]


def gather_plans(scenario: Scenario, plans: Any, grid: Mapping[str, Any] | None) -> list[Plan]:
    """Return the plans to compare, after no control.

    Args:
        scenario: What the plans change.
        plans: A file of plans; or names, each with its changes; or None.
        grid: Values for keys of ``[[releases]]``, of which every combination is a plan.
    """
    file = source_file(scenario)
    folder = file.parent if file else None
    gathered: list[Plan] = []
    if isinstance(plans, Path):
        named, file_grid = _read_file(plans)
        gathered += _grid(scenario, file_grid, plans.parent) if file_grid else []
    elif plans is None or (isinstance(plans, Mapping) and all(isinstance(keys, Mapping) for keys in plans.values())):
        named = list((plans or {}).items()) if plans or grid else _own_plans(scenario)
    else:
        raise InputError('Give plans as a file, or as names and changes: {"Fewer": {"releases.adults": 500}}.')
    home = plans.parent if isinstance(plans, Path) else folder
    gathered[:0] = [Plan(str(name), _changed(scenario, name, keys, home)) for name, keys in named]
    gathered += _grid(scenario, grid, folder) if grid else []
    seen = {NO_CONTROL}
    for plan in gathered:
        if plan.name in seen:
            raise InputError(f'Two plans are called "{plan.name}". Rename one, or remove the repeated value.')
        seen.add(plan.name)
    idle = Plan(NO_CONTROL, scenario.updated({"releases": [], "treatments": []}))
    return [replace(plan, scenario=without_absent_agents(plan.scenario, scenario)) for plan in (idle, *gathered)]
