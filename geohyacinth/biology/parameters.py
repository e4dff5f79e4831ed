"""The one table of parameters, from which validation, the template and the docs are made.

The weed's defaults stand here, and serve every formulation. The other rows are the thesis's weevil, for the published
and the cohort formulation, and their values come from a flat species file. The field formulation takes its insects
from files that list their stages instead: see ``species_file.py``.
"""

import tomllib
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from functools import cache
from itertools import pairwise
from pathlib import Path
from typing import Any

from geohyacinth.common import InputError, did_you_mean

Parameters = Mapping[str, Any]
"""A value for every name in ``TABLE``: numbers, and (°C, rate) pairs for ``adult_mortality``.

``species`` holds the agent's name.
"""

STAGES = ("egg", "young_larva", "old_larva", "pupa")
DEFAULT_SPECIES = Path(__file__).parent / "species" / "neochetina_eichhorniae.toml"

_THESIS = "van Schalkwyk (2016)"
_WILSON = "van Schalkwyk (2016), after Wilson"
_PLANTS = "assumed; 0.24 to 1.4 at Batamote"


@dataclass(frozen=True)
class Parameter:
    """A figure that ``[parameters]`` can change, with its unit, its source and the values that are possible."""

    name: str
    unit: str
    meaning: str
    source: str
    least: float
    most: float
    weed_default: float | None = None
    """None for the agent's parameters, which a species file gives."""


def _tent(prefix: str, what: str, defaults: tuple[float | None, ...] = (None,) * 3) -> Iterator[Parameter]:
    meanings = {"low": "stops at and below", "best": "is greatest at", "high": "stops at and above"}
    for (suffix, meaning), default in zip(meanings.items(), defaults, strict=True):
        yield Parameter(f"{prefix}_{suffix}", "°C", f"{what} {meaning} this", _THESIS, -20, 60, default)


def _stage(stage: str) -> Iterator[Parameter]:
    label = stage.replace("_", " ")
    yield from _tent(stage, f"{label} development")
    # History is kept by the day, so a stage must last two days or more.
    yield Parameter(f"{stage}_development_max", "1/day", f"fastest {label} development", _THESIS, 1e-3, 0.5)
    yield Parameter(f"{stage}_longest_stay", "days", f"longest time spent as {label}", _THESIS, 2, 365)
    yield Parameter(f"{stage}_survival_max", "share", f"best survival of the {label} stage", _WILSON, 0, 1)


_ROWS = (
    Parameter("carrying_capacity", "kg/m²", "most weed that the water holds (K)", _WILSON, 0.01, 1e3, 70),
    Parameter("growth_max", "1/day", "fastest weed growth, before nutrients", _WILSON, 0, 2, 0.11),
    Parameter("nutrient_factor", "share", "multiplies weed growth", _THESIS, 0, 2, 0.875),
    *_tent("growth", "weed growth", (8, 30, 40)),
    Parameter("weed_diffusion", "m²/day", "spread of the weed (dW)", _THESIS, 0, 1e3, 0.08),
    Parameter("cover_threshold", "kg/m²", "least weed that covers the surface", _THESIS, 1e-6, 1e3, 1),
    Parameter("plant_mass", "kg", "one plant, for counts by the plant", _PLANTS, 0.01, 20, 1),
    Parameter("transpiration_factor", "-", "extra water loss per ln(1 + biomass)", _THESIS, 0, 10, 0.63),
    Parameter("damage_max", "kg/larva/day", "most weed that an old larva destroys (c)", _WILSON, 0, 10),
    Parameter("half_saturation", "kg/m²", "weed at which feeding is halved (H)", _WILSON, 1e-6, 1e3),
    *_tent("damage", "feeding"),
    Parameter("oviposition_max", "eggs/adult/day", "fastest laying (q)", _WILSON, 0, 1e3),
    *_tent("oviposition", "laying"),
    Parameter("allee_threshold", "adults/m²", "no breeding below this (a)", f"assumed by {_THESIS}", 0, 1e6),
    Parameter("crowding", "kg/larva", "competition among young larvae (J)", _WILSON, 0, 10),
    Parameter("adult_diffusion", "m²/day", "spread of adults (dA)", f"{_THESIS}, after Haag", 0, 1e3),
    Parameter("old_larva_spread", "m²", "old larvae's diffusion × their stay (d2 t2)", _THESIS, 0, 1e3),
    Parameter("adult_mortality", "[°C, 1/day] pairs", "joined by straight lines; 1 outside", _THESIS, 0, 10),
    *(parameter for stage in STAGES for parameter in _stage(stage)),
)
TABLE = {parameter.name: parameter for parameter in _ROWS}


def is_number(value: Any) -> bool:
    """Whether a value is an integer or a float, and not True or False."""
    return isinstance(value, int | float) and not isinstance(value, bool)


def _check_mortality(value: Any) -> list[list[float]]:
    row = TABLE["adult_mortality"]
    pairs = [[-20, value], [60, value]] if is_number(value) else value
    if not (
        isinstance(pairs, list | tuple)
        and len(pairs) >= 2
        and all(isinstance(p, list | tuple) and len(p) == 2 and all(map(is_number, p)) for p in pairs)
        and all(row.least <= rate <= row.most for _, rate in pairs)
        and all(cooler[0] < warmer[0] for cooler, warmer in pairwise(pairs))
    ):
        raise InputError(
            f"adult_mortality must be one daily rate from {row.least:g} to {row.most:g}, or [°C, rate] "
            "pairs in rising order of temperature, such as [[0, 0.03], [30, 0.02]]."
        )
    return [[float(celsius), float(rate)] for celsius, rate in pairs]


def check_value(name: str, value: Any) -> Any:
    """Return the value of one of ``TABLE`` as floats, or raise InputError if the parameter cannot take it."""
    if name not in TABLE:
        raise InputError(f"There is no parameter {name}. {did_you_mean(name, TABLE)}")
    if name == "adult_mortality":
        return _check_mortality(value)
    row = TABLE[name]
    if not is_number(value) or not row.least <= value <= row.most:
        raise InputError(
            f"{name} = {value!r} is not possible. Give a number from {row.least:g} to {row.most:g} ({row.unit})."
        )
    return float(value)


def species_parameters(document: Mapping[str, Any]) -> dict[str, Any]:
    """Return the checked values of a parsed species file in the thesis's form. It must give every figure."""
    keys = ("name", "source", "parameters")
    for key in document:
        if key not in keys:
            raise InputError(f"Unknown key {key}. {did_you_mean(key, keys)}")
    if not all(document.get(key) for key in keys) or not isinstance(document["parameters"], dict):
        raise InputError("A species file needs a name, a source for its figures and a [parameters] table.")
    values = {name: check_value(name, value) for name, value in document["parameters"].items()}
    wanted = [row.name for row in _ROWS if row.weed_default is None]
    weed = [name for name in values if name not in wanted]
    if weed:
        raise InputError(f"{weed[0]} describes the weed. Move it to [parameters] in the scenario.")
    missing = [name for name in wanted if name not in values]
    if missing:
        raise InputError(f"These parameters are missing; add them: {', '.join(missing)}.")
    return values | {"species": str(document["name"])}


@cache
def _default_species() -> dict[str, Any]:
    return species_parameters(tomllib.loads(DEFAULT_SPECIES.read_text(encoding="utf-8")))


def resolve(overrides: Parameters | None = None, species: Parameters | None = None) -> Parameters:
    """Return every parameter's value under the published and the cohort formulation.

    Args:
        overrides: The user's own values, which come before all others.
        species: The values of a species file. By default those of the thesis's weevil.
    """
    values: dict[str, Any] = {row.name: row.weed_default for row in _ROWS}
    values |= species or _default_species()
    values |= {name: check_value(name, value) for name, value in (overrides or {}).items()}
    for prefix in ("growth", "damage", "oviposition", *STAGES):
        low, best, high = (values[f"{prefix}_{point}"] for point in ("low", "best", "high"))
        if not low < best < high:
            raise InputError(
                f"{prefix}_low, {prefix}_best and {prefix}_high must rise in that order, "
                f"but are {low:g}, {best:g} and {high:g}. Correct them under [parameters]."
            )
    return values
