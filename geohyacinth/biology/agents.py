"""The agents of a run, and the names that their stocks and parameters go by.

The weevil keeps the plain names: the stock ``adults`` and the parameter ``adult_laying``. Any other agent puts its own
name first: ``planthopper_adults`` and ``planthopper_adult_laying``.
"""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any, NamedTuple

from geohyacinth.biology.parameters import TABLE, Parameter, Parameters, check_value
from geohyacinth.biology.species_file import (
    FIGURES,
    SHIPPED,
    THESIS_NAMES,
    WEEVIL,
    Species,
    Stage,
    check_figure,
    shipped_species,
)
from geohyacinth.common import InputError, did_you_mean

WEED_PARAMETERS = tuple(name for name, row in TABLE.items() if row.weed_default is not None)


def agent_name(agent: str | Path) -> str:
    """Return what a run calls an agent: its own name if it is shipped, or else the name of its file."""
    if isinstance(agent, str):
        return agent
    name = re.sub(r"[^a-z0-9]+", "_", agent.stem.lower()).strip("_")
    return name if name[:1].isalpha() else f"agent_{name}".rstrip("_")


def prefixed(agent: str, name: str) -> str:
    """Return the name under which a run knows one of an agent's stocks, series or parameters."""
    return name if agent == WEEVIL else f"{agent}_{name}"


@dataclass(frozen=True)
class Agent:
    """A species, under the name that a scenario gives it."""

    name: str
    species: Species

    def parameter(self, stage: Stage, key: str) -> str:
        """Return the name of one of a stage's figures among the run's parameters."""
        return prefixed(self.name, f"{stage.name}_{key}")

    def figures(self, stage: Stage, parameters: Parameters) -> dict[str, float]:
        """Return a stage's figures as this run has them, by the keys of ``FIGURES``."""
        return {key: parameters[self.parameter(stage, key)] for key in stage.figures}


class AgentParameter(NamedTuple):
    """One figure of one stage of an agent.

    Attributes:
        key: Which of ``FIGURES`` it is.
        row: Its name in the run, unit, meaning, source and limits.
        default: Its value in the species file.
    """

    key: str
    row: Parameter
    default: float


def shipped_agents() -> list[Agent]:
    """Return the agents that come with the package."""
    return [Agent(name, shipped_species(name)) for name in SHIPPED]


def agent_parameters(agents: Sequence[Agent]) -> dict[str, AgentParameter]:
    """Return all the figures of some agents, by their names as parameters."""
    found = {}
    for agent in agents:
        for stage in agent.species.stages:
            for key, value in stage.figures.items():
                name = agent.parameter(stage, key)
                if name in found:
                    raise InputError(f"Two agents would share the parameter {name}. Rename the file of {agent.name}.")
                figure = FIGURES[key]
                row = Parameter(name, figure.unit, figure.meaning, stage.sources[key], figure.least, figure.most)
                found[name] = AgentParameter(key, row, value)
    return found


def is_only_in_cohort(name: str) -> bool:
    """Whether a parameter is one of the thesis's for the weevil that the field formulation lacks, by that name."""
    is_of_the_insect = name in TABLE and name not in WEED_PARAMETERS
    return is_of_the_insect and name not in agent_parameters(shipped_agents())


def field_parameters(agents: Sequence[Agent], overrides: Parameters) -> Parameters:
    """Return every parameter of a run under the field formulation.

    Args:
        agents: The run's agents, whose files give their defaults.
        overrides: The user's own values. One of ``THESIS_NAMES`` stands for the weevil's figure of the same meaning.

    Raises:
        InputError: If a name is unknown, a value is not possible, or a curve's temperatures are out of order.
    """
    defaults = agent_parameters(agents)
    values: dict[str, Any] = {name: TABLE[name].weed_default for name in WEED_PARAMETERS}
    values |= {name: parameter.default for name, parameter in defaults.items()}
    for given, value in overrides.items():
        name = THESIS_NAMES.get(given, given)
        if name != given and name in overrides:
            raise InputError(f"{given} and {name} under [parameters] are the same figure. Remove {given}.")
        if name in defaults:
            values[name] = check_figure(given, defaults[name].key, value)
        elif name in WEED_PARAMETERS:
            values[name] = check_value(name, value)
        elif is_only_in_cohort(given):
            raise InputError(
                f"{given} under [parameters] has no use in this run of the field formulation. "
                'Remove it, or use formulation = "cohort" under [model].'
            )
        else:
            raise InputError(f"There is no parameter {given}. {did_you_mean(given, values)}")

    for curve in (name.removesuffix("_best") for name in values if name.endswith("_best")):
        low, best, high = (values[f"{curve}_{point}"] for point in ("low", "best", "high"))
        if not low < best < high:
            raise InputError(
                f"{curve}_low, {curve}_best and {curve}_high must rise in that order, "
                f"but are {low:g}, {best:g} and {high:g}. Correct them under [parameters]."
            )
    return values | {"species": " and ".join(dict.fromkeys(agent.species.name for agent in agents))}
