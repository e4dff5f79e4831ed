"""Species files, which describe a control agent as a list of stages.

A stage does everything in step with its own curve of temperature, which rises from ``low`` to ``best`` and falls to
``high``. So each rate in a file is the rate at the best temperature. docs/how-to/agents.md shows how to write one.
"""

import re
import tomllib
from collections.abc import Mapping
from dataclasses import dataclass
from functools import cache
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from geohyacinth.biology.parameters import STAGES, is_number, species_parameters
from geohyacinth.common import InputError, did_you_mean

WEEVIL = "weevil"
"""The default agent. Its stocks and parameters have no prefix in their names."""
SHIPPED = (WEEVIL, "planthopper")
ADULT = "adult"

_FOLDER = Path(__file__).parent / "species"
_MOST_STAGES = 12


class Figure(NamedTuple):
    """A kind of figure that a stage can have, and the values that are possible for it."""

    unit: str
    meaning: str
    least: float
    most: float


FIGURES = {
    "low": Figure("°C", "the temperature at and below which the stage is idle", -20, 60),
    "best": Figure("°C", "the temperature at which the stage is most active", -20, 60),
    "high": Figure("°C", "the temperature at and above which the stage is idle", -20, 60),
    # The model steps by the day, so a stage must last two days or more.
    "development": Figure("1/day", "one over the days that the stage lasts", 1e-3, 0.5),
    "survival": Figure("share", "the share that lives through the stage, without crowding or cold", 1e-6, 1),
    "feeding": Figure("kg/day", "the weed that one insect destroys", 0, 10),
    "idle_damage": Figure("share", "the share of that damage that goes on while the stage is idle", 0, 1),
    "crowding": Figure("kg/day", "the daily death rate for each insect of this stage on a kg of weed", 0, 10),
    "cold_mortality": Figure("1/day", "the death rate while it is colder than low", 0, 10),
    "laying": Figure("eggs/day", "the eggs laid for each adult, males included", 0, 1e3),
    "lifespan": Figure("days", "the mean life of an adult", 1, 1e4),
    "flight_share": Figure("1/day", "the share of the adults that flies", 0, 1),
    "flight_distance": Figure("m", "the mean length of a flight", 1, 1e5),
}

_CURVE = ("low", "best", "high")
_REQUIRED = {"egg": (*_CURVE, "development", "survival"), ADULT: (*_CURVE, "laying", "lifespan")}
_REQUIRED["young"] = _REQUIRED["egg"]
_OPTIONAL = {
    "egg": ("cold_mortality",),
    "young": ("feeding", "idle_damage", "crowding", "cold_mortality"),
    ADULT: ("feeding", "idle_damage", "cold_mortality", "flight_share", "flight_distance"),
}

THESIS_NAMES = {
    "oviposition_max": "adult_laying",
    "damage_max": "old_larva_feeding",
    "crowding": "young_larva_crowding",
    **{f"oviposition_{point}": f"adult_{point}" for point in _CURVE},
    **{f"{stage}_{figure}_max": f"{stage}_{figure}" for stage in STAGES for figure in ("development", "survival")},
}
"""The thesis's parameters that the field formulation has under another name."""


@dataclass(frozen=True)
class Stage:
    """One stage of a species.

    Attributes:
        name: Its name in the singular, such as ``young_larva``.
        plural: What results call its members, such as ``young larvae``.
        figures: Its values, by the keys of ``FIGURES``.
        sources: Where each value comes from.
    """

    name: str
    plural: str
    figures: dict[str, float]
    sources: dict[str, str]

    @property
    def is_counted(self) -> bool:
        """Whether a run keeps the stage's numbers. Eggs and pupae only wait, so their history is enough."""
        return self.name == ADULT or "feeding" in self.figures or "crowding" in self.figures


@dataclass(frozen=True)
class Species:
    """A species file, checked.

    Attributes:
        name: The scientific name.
        stages: From the egg to the adult.
        caution: A sentence that every result with this species repeats; empty if there is none.
        release_caution: A sentence for results that put a value on releasing it; empty if there is none.
    """

    name: str
    stages: tuple[Stage, ...]
    caution: str = ""
    release_caution: str = ""


def check_figure(label: str, key: str, value: Any) -> float:
    """Return a figure as a float.

    Args:
        label: What to call the figure in an error.
        key: Which of ``FIGURES`` it is.
        value: What the user gave.

    Raises:
        InputError: If the value is not a number within the figure's limits.
    """
    figure = FIGURES[key]
    if not is_number(value) or not figure.least <= value <= figure.most:
        raise InputError(
            f"{label} = {value!r} is not possible. It is {figure.meaning}. "
            f"Give a number from {figure.least:g} to {figure.most:g} ({figure.unit})."
        )
    return float(value)


def _check_keys(table: Mapping[str, Any], allowed: tuple[str, ...], where: str) -> None:
    for key in table:
        if key not in allowed:
            raise InputError(f"{where} cannot have the key {key}. {did_you_mean(key, allowed)}")


def _read_stage(table: Mapping[str, Any], kind: str, file_source: str) -> Stage:
    """Check one ``[[stages]]`` table. ``kind`` is ``egg`` for the first, ``adult`` for the last, or else ``young``."""
    name = table.get("name")
    if not isinstance(name, str) or not re.fullmatch(r"[a-z][a-z0-9_]*", name):
        raise InputError('Each stage needs a name of small letters, digits and _, such as name = "young_larva".')
    if (name == ADULT) != (kind == ADULT):
        raise InputError('The last stage, and no other, must have name = "adult". Put the stages in their order.')
    if "crowding" in table and kind != "young":
        raise InputError(f"Only a stage between the first and the adult can have crowding. Remove it from {name}.")
    place = {"egg": "The first stage", "young": "The stage", ADULT: "The last stage"}[kind]
    _check_keys(table, ("name", "plural", *_REQUIRED[kind], *_OPTIONAL[kind]), f"{place}, {name},")
    missing = [key for key in _REQUIRED[kind] if key not in table]
    if missing:
        raise InputError(f"The stage {name} lacks {', '.join(missing)}. Add them: no figure is borrowed.")
    if ("flight_share" in table) != ("flight_distance" in table):
        raise InputError("Give the adult both flight_share and flight_distance, or neither if it cannot fly.")
    if "idle_damage" in table and "feeding" not in table:
        raise InputError(f"idle_damage of the stage {name} is a share of its feeding. Add feeding, or remove it.")

    figures = {}
    sources = {}
    for key in FIGURES:
        if key not in table:
            continue
        entry = table[key] if isinstance(table[key], dict) else {"value": table[key]}
        _check_keys(entry, ("value", "source"), f"{key} of the stage {name}")
        figures[key] = check_figure(f"{key} of the stage {name}", key, entry.get("value"))
        sources[key] = str(entry.get("source", file_source))
    if not figures["low"] < figures["best"] < figures["high"]:
        raise InputError(f"low, best and high of the stage {name} must rise in that order. Correct them.")

    usual_plural = name.replace("_", " ") + ("e" if name.endswith("a") else "s")
    plural = table.get("plural", usual_plural)
    if not isinstance(plural, str) or not re.fullmatch(r"[a-z][a-z0-9 ]*", plural):
        raise InputError(f"plural of the stage {name} must be small letters, digits and spaces. Correct it.")
    if name == ADULT and plural != "adults":
        raise InputError('The adults are always called "adults". Remove plural from the last stage.')
    return Stage(name, plural, figures, sources)


def _stages_of_thesis_file(document: Mapping[str, Any]) -> dict[str, Any]:
    """Turn a species file with the thesis's flat ``[parameters]`` into one that lists its stages."""
    given = species_parameters(document)
    renamed = {THESIS_NAMES.get(name, name): value for name, value in given.items()}
    temperatures, death_rates = np.transpose(given["adult_mortality"])
    death_rate = np.interp(given["oviposition_best"], temperatures, death_rates)
    renamed["adult_lifespan"] = float(np.clip(1 / max(death_rate, 1e-9), 1, FIGURES["lifespan"].most))
    for key in ("flight_share", "flight_distance"):
        renamed[f"adult_{key}"] = shipped_species(WEEVIL).stages[-1].figures[key]
    stages = []
    for stage in (*STAGES, ADULT):
        figures = {key: renamed[f"{stage}_{key}"] for key in FIGURES if f"{stage}_{key}" in renamed}
        stages.append({"name": stage, **figures})
    caution = (
        f"The file of {given['species']} is in the thesis's form. Its best rates are used by degree-days, its adults "
        "do not feed, and they fly as the weevil does. List its stages to set those yourself."
    )
    return {"name": document["name"], "source": document["source"], "caution": caution, "stages": stages}


def read_species(document: Mapping[str, Any]) -> Species:
    """Check a parsed species file.

    Args:
        document: The file's TOML as a dict. It may list stages, or have the thesis's flat ``[parameters]``.

    Raises:
        InputError: If a key is unknown or missing, or a figure is not possible.
    """
    if "parameters" in document and "stages" not in document:
        document = _stages_of_thesis_file(document)
    _check_keys(document, ("name", "source", "caution", "release_caution", "stages"), "A species file")
    tables = document.get("stages")
    is_list_of_tables = isinstance(tables, list) and all(isinstance(table, dict) for table in tables)
    for key, what in (("name", "the species' name"), ("source", "where its figures come from")):
        if not document.get(key):
            raise InputError(f'A species file needs a {key}. Above the first stage, add {key} = "...", with {what}.')
    if not (tables and is_list_of_tables):
        raise InputError("A species file needs its stages. Write [[stages]], in double brackets, above each.")
    if not 2 <= len(tables) <= _MOST_STAGES:
        raise InputError(f"Give from 2 to {_MOST_STAGES} [[stages]], from the egg to the adult.")

    kinds = ["egg", *["young"] * (len(tables) - 2), ADULT]
    source = str(document["source"])
    stages = tuple(_read_stage(table, kind, source) for table, kind in zip(tables, kinds, strict=True))
    for names in ([stage.name for stage in stages], [stage.plural for stage in stages]):
        repeated = [name for name in names if names.count(name) > 1]
        if repeated:
            raise InputError(f"Two stages are called {repeated[0]}. Give each its own name.")
    return Species(
        name=str(document["name"]),
        stages=stages,
        caution=str(document.get("caution", "")),
        release_caution=str(document.get("release_caution", "")),
    )


@cache
def shipped_species(agent: str) -> Species:
    """Return the species of one of the ``SHIPPED`` agents."""
    return read_species(tomllib.loads((_FOLDER / f"{agent}.toml").read_text(encoding="utf-8")))
