"""Options that several commands share, and the scenario that they stand for."""

from __future__ import annotations

import tomllib
from collections.abc import Callable
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from geohyacinth.cli.flags.groups import Command, flag_group
from geohyacinth.common import InputError, check_input

if TYPE_CHECKING:
    from geohyacinth.scenario.schema import Scenario

Source = Annotated[Path, typer.Argument(metavar="SCENARIO", help="A scenario (.toml), or a file of the water.")]
Water = Annotated[Path, typer.Argument(help="A file of the dam or river, such as dam.shp.")]
Set = Annotated[
    list[str] | None,
    typer.Option("--set", metavar="KEY=VALUE", help="Change a scenario key, such as releases.adults=500. Repeatable."),
]
Json = Annotated[bool, typer.Option("--json", help="Print only the summary, as one JSON object.")]
Threads = Annotated[int | None, typer.Option(min=1, help="Threads to use.  [default: one per core]")]

Temperature = Annotated[
    str | None, typer.Option(metavar="°C", help="Mean daily maximum: one value, or twelve joined by commas.")
]
MinimumTemperature = Annotated[
    str | None, typer.Option(metavar="°C", help="Like --temperature, but the mean daily minimum.")
]
Weather = Annotated[Path | None, typer.Option(help="A weather file, in place of --temperature.")]
Preset = Annotated[str | None, typer.Option(help="A built-in climate: cape-town.")]
DewPoint = Annotated[str | None, typer.Option(metavar="°C", help="Like --temperature; for water savings.")]
Name = Annotated[str | None, typer.Option(help="Take only the water with this name.")]
Where = Annotated[str | None, typer.Option(help='Take only the features that meet a condition, such as "AREA > 5".')]
Clip = Annotated[Path | None, typer.Option(help="A file of polygons; study only the water inside them.")]
LayerName = Annotated[str | None, typer.Option("--layer", help="The layer, in a file that has several.")]
Crs = Annotated[str | None, typer.Option(help="The coordinate system, for a file that has none.")]
Width = Annotated[float | None, typer.Option(help="Metres; turns river centrelines into water.")]
Start = Annotated[str | None, typer.Option(metavar="DATE", help="Year-month-day.  [default: the 1st of next month]")]
Days = Annotated[int | None, typer.Option(help="Days to run.  [default: 720]")]
Adults = Annotated[float | None, typer.Option(help="Adults per point and visit.  [illustrative default: 1000]")]
EveryDays = Annotated[int | None, typer.Option(help="Days between visits; 0 is once.  [illustrative default: 28]")]
Spacing = Annotated[float | None, typer.Option(help="Metres between release points.")]
Count = Annotated[int | None, typer.Option(help="Release points, evenly spread.  [illustrative default: 20]")]
Points = Annotated[Path | None, typer.Option(help="A file of release points.")]
Access = Annotated[Path | None, typer.Option(help="Roads, paths or slipways that lead to the shore.")]
Mats = Annotated[
    str | None,
    typer.Option(help="drifting for real waters, or still as in the paper.  [default: still; for init, drifting]"),
]
Cover = Annotated[float | None, typer.Option(metavar="PERCENT", help="Cover at the start.  [default: 100]")]
Formulation = Annotated[
    str | None, typer.Option(help="field, published or cohort.  [default: field if mats drift, else published]")
]

ILLUSTRATIVE_PLAN = {"adults": 1000, "every_days": 28, "count": 20}
STAND_IN_CLIMATE = {"temperature": 26, "mean_temperature": 20, "dew_point": 13, "elevation": 0}
"""For checking a water whose climate is not given yet. No result is ever made with it."""

_FLAGS: dict[str, dict[str, Any]] = {
    "climate": {
        "temperature": Temperature,
        "minimum_temperature": MinimumTemperature,
        "weather": Weather,
        "preset": Preset,
        "dew_point": DewPoint,
    },
    "waterbody": {"name": Name, "where": Where, "clip": Clip, "layer": LayerName, "crs": Crs, "width": Width},
    "time": {"start": Start, "days": Days},
    "releases": {
        "adults": Adults,
        "every_days": EveryDays,
        "spacing": Spacing,
        "count": Count,
        "points": Points,
        "access": Access,
    },
    "model": {"mats": Mats, "formulation": Formulation},
    "infestation": {"cover_pct": Cover},
}
"""The flags that stand for scenario keys, by section."""
_CLIMATE_KEYS = ("climate.temperature", "climate.file", "climate.preset")
_ALTERNATIVES = (_CLIMATE_KEYS, ("releases.spacing", "releases.count", "releases.points"))
"""The groups of keys of which a scenario may give only one."""


def parse_value(text: str) -> Any:
    """Read a value that was typed after a flag.

    Args:
        text: The value as typed.

    Returns:
        The number, date, list or table, if the text is valid TOML. Otherwise it is the text itself, so that names need
        no quotes.
    """
    from geohyacinth.scenario.toml_text import with_literal_paths

    try:
        return tomllib.loads(with_literal_paths(f"value = {text}"))["value"]
    except tomllib.TOMLDecodeError:
        return text


def _key_and_value(section: str, flag: str, value: Any) -> tuple[str, Any]:
    """Return the dotted scenario key that a flag stands for, and the value to give that key."""
    if flag in ("temperature", "minimum_temperature", "dew_point"):
        value = parse_value(f"[{value}]")
    if isinstance(value, Path):
        value = value.absolute()
    key = "file" if flag == "weather" else flag
    return f"{section}.{key}", value


def changes_from(settings: list[str] | None = None, **flags: Any) -> dict[str, Any]:
    """Turn flags into changes to a scenario. Choosing one of several alternative keys removes the others.

    Args:
        settings: The values of ``--set``, each as KEY=VALUE.
        **flags: The flags that stand for scenario keys. One that was not given is None.

    Returns:
        The new values by dotted key, such as "releases.adults". A value of None removes its key.
    """
    changes = dict(
        _key_and_value(section, name, flags[name])
        for section, names in _FLAGS.items()
        for name in names
        if flags.get(name) is not None
    )
    for setting in settings or []:
        key, equals, text = setting.partition("=")
        if not equals or not key.strip():
            raise InputError(f"--set {setting} is not of the form KEY=VALUE, such as --set time.days=360.")
        changes[key.strip()] = parse_value(text.strip())
    for keys in _ALTERNATIVES:
        if changes.keys() & keys:
            changes = dict.fromkeys(keys) | changes
    return changes


def scenario_flags(*, without: str = "") -> Callable[[Command], Command]:
    """Make a decorator that gives a command ``--set`` and the flags that stand for scenario keys.

    Args:
        without: The names of the flags to leave out, parted by spaces.

    Returns:
        The decorator. The command's argument ``changes`` receives the result of ``changes_from``.
    """
    flags = {"settings": Set} | {name: kind for section in _FLAGS.values() for name, kind in section.items()}
    return flag_group("changes", {name: flags[name] for name in flags if name not in without.split()}, changes_from)


def gives_climate(changes: dict[str, Any]) -> bool:
    """Tell whether these changes to a scenario give its temperatures."""
    return bool(changes.keys() & _CLIMATE_KEYS)


def is_scenario(path: Path) -> bool:
    """Tell whether a file is named as a scenario. That includes .toml.txt, because Notepad adds the .txt."""
    return path.name.lower().endswith((".toml", ".toml.txt"))


def _without_field_if_still(path: Path, changes: dict[str, Any]) -> dict[str, Any]:
    """Let ``--mats still`` alone choose the paper's model for a scenario that names the field formulation."""
    from geohyacinth.scenario.files import read_toml

    if changes.get("model.mats") != "still":
        return changes
    model = read_toml(path).get("model")
    names_field = isinstance(model, dict) and model.get("formulation") == "field"
    return {"model.formulation": "cohort"} | changes if names_field else changes


def load_scenario(path: Path, changes: dict[str, Any]) -> Scenario:
    """Load the scenario that a command was given.

    Args:
        path: A scenario file. Any other file is taken as the water, and gets an illustrative release plan.
        changes: The result of ``changes_from``.

    Returns:
        The checked scenario, with the changes made.
    """
    from geohyacinth.cli import console
    from geohyacinth.scenario.loading import load
    from geohyacinth.scenario.schema import Scenario

    if is_scenario(path):
        return Scenario.from_file(path, _without_field_if_still(path, changes))
    check_input(path)
    if not gives_climate(changes):
        raise InputError(
            f"Say what climate {path.name} has: --temperature 26 (the mean daily maximum, °C), "
            "--weather FILE or --preset cape-town."
        )
    plan = {} if changes.get("releases.points") else ILLUSTRATIVE_PLAN
    scenario = load(Scenario, {"waterbody": {"path": path}, "releases": [dict(plan)]}, changes)
    assumed = {key: value for key, value in plan.items() if f"releases.{key}" not in changes}
    if assumed:
        flags = " ".join(f"--{key.replace('_', '-')} {value}" for key, value in assumed.items())
        console.tell("note", f"Using an illustrative release plan: {flags}")
    return scenario
