"""The agents and the parameters of a run: the defaults, then the species files, then the scenario's own."""

from collections.abc import Callable, Mapping
from pathlib import Path
from typing import Any, TypeVar

from geohyacinth.biology.agents import WEED_PARAMETERS, Agent, field_parameters
from geohyacinth.biology.parameters import Parameters, resolve, species_parameters
from geohyacinth.biology.species_file import read_species, shipped_species
from geohyacinth.common import InputError
from geohyacinth.scenario.files import read_toml
from geohyacinth.scenario.formulations import STILL_ONLY, agent_keys
from geohyacinth.scenario.schema import Scenario

_T = TypeVar("_T")


def _read_species_file(file: Path, check: Callable[[Mapping[str, Any]], _T]) -> _T:
    """Read a species file and pass it through ``check``. Any error names the file."""
    document = read_toml(file)
    try:
        return check(document)
    except InputError as error:
        raise InputError(f"{file.name}: {error}") from None


def _thesis_species(document: Mapping[str, Any]) -> Parameters:
    if "stages" in document:
        raise InputError(
            "It lists stages, which only the field formulation has. "
            "Remove species under [model], and give the file as agent under [[releases]]."
        )
    return species_parameters(document)


def read_agents(scenario: Scenario) -> tuple[Agent, ...]:
    """Return the agents of a scenario under the field formulation. The others have only the thesis's weevil."""
    if scenario.model.formulation != "field":
        return ()
    return tuple(
        Agent(name, shipped_species(key) if isinstance(key, str) else _read_species_file(key, read_species))
        for name, key in agent_keys(scenario).items()
    )


def read_parameters(scenario: Scenario, agents: tuple[Agent, ...] | None = None) -> Parameters:
    """Return the value of every parameter that the scenario's formulation has.

    Args:
        scenario: Its ``[parameters]`` replace the defaults.
        agents: The scenario's agents, if they have been read already.
    """
    if scenario.model.formulation != "field":
        file = scenario.model.species
        species = None if file is None else _read_species_file(file, _thesis_species)
        return resolve(scenario.parameters, species)
    overrides = {
        name: value for name, value in scenario.parameters.items() if name in WEED_PARAMETERS or name not in STILL_ONLY
    }
    return with_flights(field_parameters(agents or read_agents(scenario), overrides), scenario)


def numbers_of(parameters: Parameters) -> dict[str, Any]:
    """Return the parameters that a scenario can set, which are all but the name of the species."""
    return {name: value for name, value in parameters.items() if name != "species"}


def with_flights(parameters: Parameters, scenario: Scenario) -> Parameters:
    """Return the field formulation's parameters, with the weevil's flight replaced by any that ``[drift]`` gives."""
    assert scenario.drift is not None
    flights = {}
    for key in scenario.drift.given("flight_share", "flight_distance"):
        if f"adult_{key}" not in parameters:
            raise InputError(
                f"{key} under [drift] is the weevil's, and this run has no weevil. Remove it. Another agent's flight "
                f"is a parameter, such as planthopper_adult_{key}."
            )
        flights[f"adult_{key}"] = getattr(scenario.drift, key)
    return {**parameters, **flights}
