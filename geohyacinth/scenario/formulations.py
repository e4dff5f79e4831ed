"""Which keys belong to which model, and the defaults that depend on the model.

Whatever is decided here is written into the scenario's own sections. So a result's stored scenario, in which every key
stands with its value, loads again and gives the same run. For that reason another model's key is accepted while it has
its default value.

The functions take a ``Scenario``, which is typed as ``Any`` because its module imports this one.
"""

from collections.abc import Iterable
from pathlib import Path
from typing import Any, TypeVar

from geohyacinth.biology.agents import agent_name, is_only_in_cohort
from geohyacinth.biology.parameters import TABLE, resolve
from geohyacinth.biology.species_file import WEEVIL
from geohyacinth.scenario.sections.base import Section
from geohyacinth.scenario.sections.control import ReleasesSection
from geohyacinth.scenario.sections.drift import COHORT_DEFAULTS, LIGHTEST_MAT, DriftSection

STILL_ONLY = ("allee_threshold", "weed_diffusion", "adult_diffusion", "old_larva_spread", "cover_threshold")
"""Parameters that drifting mats do not have. They may still be given as 0, which is what they are there."""

_S = TypeVar("_S", bound=Section)


def agent_keys(scenario: Any) -> dict[str, str | Path]:
    """Return a scenario's agents: for each name, the shipped agent or the species file that it stands for.

    The weevil comes first, and is the only agent of a scenario that names none.
    """
    agents: dict[str, str | Path] = {}
    for section in (*scenario.established, *scenario.releases):
        name = agent_name(section.agent)
        if agents.setdefault(name, section.agent) != section.agent:
            raise ValueError(f"Two different agents are both called {name}. Give a species file another name.")
    return dict(sorted(agents.items(), key=lambda agent: agent[0] != WEEVIL)) or {WEEVIL: WEEVIL}


def cohort_only_figures(names: Iterable[str]) -> list[str]:
    """Return those of some parameters, or figures that a study varies, that only the cohort formulation has."""
    others = ("drift.temperature_offset",)
    return [name for name in names if name in others or (is_only_in_cohort(name) and name not in STILL_ONLY)]


def cohort_only_keys(scenario: Any) -> list[str]:
    """Return the keys that make a drifting scenario run under ``cohort`` if it names no formulation."""
    keys = cohort_only_figures([*scenario.parameters, *(scenario.uncertainty or ())])
    if scenario.drift and "temperature_offset" in scenario.drift.model_fields_set:
        keys.append("drift.temperature_offset")
    if scenario.model.species:
        keys.append("model.species")
    return keys


def field_only_keys(scenario: Any) -> list[str]:
    """Return, as a message names them, the keys that no other formulation than ``field`` has."""
    keys = ["[[established]]"] if scenario.established else []
    keys += [f"The agent {name}" for name, key in agent_keys(scenario).items() if key != WEEVIL]
    return keys + [f"The parameter {name}" for name in scenario.parameters if name not in TABLE]


def _with_defaults(section: _S, defaults: dict[str, Any]) -> _S:
    """Return a copy of a section in which these values stand for the keys that were not given."""
    values = dict(section)
    values |= {
        key: value for key, value in defaults.items() if key not in section.model_fields_set or values[key] is None
    }
    return type(section).model_construct(section.model_fields_set, **values)


def _check_still(scenario: Any) -> None:
    """Refuse the keys that have no effect on still mats."""
    unused = [name for name in ("drift", "wind", "current", "booms") if getattr(scenario, name)]
    if unused:
        heading = "[[booms]]" if unused[0] == "booms" else f"[{unused[0]}]"
        raise ValueError(f'{heading} has no effect on still mats. Add mats = "drifting" under [model], or remove it.')
    unused = [name for name in scenario.uncertainty or () if name.startswith("drift.")]
    if unused:
        raise ValueError(f"{unused[0]} under [uncertainty] has no effect on still mats. Remove it.")
    if any(section.follow_mats for section in scenario.releases):
        raise ValueError("follow_mats under [[releases]] has no effect on still mats. Remove it.")
    unused = field_only_keys(scenario)
    if unused:
        raise ValueError(
            f"{unused[0]} needs drifting mats: still mats have only the weevils that are released. "
            'Use mats = "drifting" and formulation = "field" under [model].'
        )


def _check_drifting(scenario: Any) -> None:
    """Refuse the keys that have no effect on drifting mats."""
    unused = [name for name in scenario.uncertainty or () if name in STILL_ONLY or name.startswith("flight.")]
    if unused:
        raise ValueError(f"{unused[0]} under [uncertainty] has no effect on drifting mats. Remove it.")
    if scenario.flight:
        raise ValueError("[flight] is for still mats. Remove it: flight_share under [drift] takes its place.")
    if scenario.waterbody.cell_size != type(scenario.waterbody).model_fields["cell_size"].default:
        raise ValueError("cell_size under [waterbody] is for still mats. Remove it, or give it under [drift].")
    unused = [name for name in STILL_ONLY if scenario.parameters.get(name, 0) not in (0, resolve()[name])]
    if unused:
        raise ValueError(f"{unused[0]} under [parameters] has no effect on drifting mats. Remove it.")


def _check_field(scenario: Any) -> None:
    """Refuse the keys that the field formulation does not have."""
    if scenario.drift and scenario.drift.temperature_offset:
        raise ValueError(
            "temperature_offset under [drift] is only for the cohort formulation: the field formulation goes by each "
            'day\'s minimum and maximum. Remove it, or use formulation = "cohort" under [model].'
        )
    if scenario.model.species:
        raise ValueError(
            "species under [model] is for the published and the cohort formulation. "
            "For the field formulation, remove it and give the file as agent under [[releases]]."
        )


def _check_prices(scenario: Any) -> None:
    """Refuse prices by agent that lack a released agent. They may name further agents, so that plans can share them."""
    prices = scenario.economics.cost_per_insect if scenario.economics else 0
    if not isinstance(prices, dict):
        return
    for section in scenario.releases:
        if agent_name(section.agent) not in prices:
            raise ValueError(
                f"cost_per_insect under [economics] has no price for {agent_name(section.agent)}. Add one."
            )


def _follows_mats(section: ReleasesSection, formulation: str) -> bool:
    """Return the default of ``follow_mats`` for a programme."""
    if formulation == "cohort":
        return not section.model_fields_set & {"reach", "when_bare"}
    return section.when_bare == "inward"


def _drift_for_cohort(scenario: Any) -> DriftSection:
    """Return the ``[drift]`` section with the cohort formulation's defaults."""
    defaults = dict(COHORT_DEFAULTS)
    biomass = scenario.infestation and scenario.infestation.biomass
    if biomass and LIGHTEST_MAT <= biomass < defaults["mat_density"]:
        defaults["mat_density"] = biomass  # mats that were seen to float at this weight would otherwise shrink at once
    return _with_defaults(scenario.drift or DriftSection(), defaults)


def fitted_to_the_model(scenario: Any) -> dict[str, Any]:
    """Check that a scenario's keys belong to its model, and fill in the defaults that depend on the model.

    Returns:
        The sections that must be replaced, by name.

    Raises:
        ValueError: If a key would have no effect.
    """
    _check_prices(scenario)
    if scenario.model.mats == "still":
        _check_still(scenario)
        return {}

    _check_drifting(scenario)
    field_only = field_only_keys(scenario)
    usual = "cohort" if cohort_only_keys(scenario) and not field_only else "field"
    model = _with_defaults(scenario.model, {"formulation": usual})
    if model.formulation == "field":
        _check_field(scenario)
        drift = scenario.drift or DriftSection()
    elif field_only:
        raise ValueError(
            f"{field_only[0]} is not part of the cohort formulation. "
            'Check it, or use formulation = "field" under [model].'
        )
    else:
        drift = _drift_for_cohort(scenario)
    releases = [
        _with_defaults(section, {"follow_mats": _follows_mats(section, model.formulation)})
        for section in scenario.releases
    ]
    return {"model": model, "drift": drift, "releases": releases}
