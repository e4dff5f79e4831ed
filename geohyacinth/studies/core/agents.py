"""Plans that differ in their agents."""

from collections.abc import Mapping
from pathlib import Path
from typing import Any

from geohyacinth.biology.agents import WEED_PARAMETERS, agent_name
from geohyacinth.biology.parameters import TABLE
from geohyacinth.biology.species_file import SHIPPED, WEEVIL
from geohyacinth.scenario.formulations import STILL_ONLY, agent_keys
from geohyacinth.scenario.schema import Scenario, given_keys
from geohyacinth.studies.core.mats import is_field

_OF_THE_WEEVIL = ("drift.flight_share", "drift.flight_distance")
_OF_NO_AGENT = (*WEED_PARAMETERS, *STILL_ONLY, "temperature_shift")


def _name_of(agent: Any) -> str:
    return agent_name(Path(agent) if str(agent).lower().endswith(".toml") else str(agent).strip().lower())


def releases_of(scenario: Scenario, agents: Any) -> list[dict[str, Any]]:
    """Return the scenario's ``[[releases]]`` for some agents. One that has none of its own takes the first agent's.

    Args:
        scenario: Has at least one programme of releases.
        agents: One agent; several, in a list or joined by "+"; or "both", for the two that are shipped.
    """
    if isinstance(agents, str):
        agents = list(SHIPPED) if agents.strip().lower() == "both" else [part.strip() for part in agents.split("+")]
    by_name: dict[str, list[Mapping[str, Any]]] = {}
    for section, keys in zip(scenario.releases, given_keys(scenario)["releases"], strict=True):
        by_name.setdefault(agent_name(section.agent), []).append(keys)
    usual = next(iter(by_name.values()))
    return [
        {**keys, "agent": agent}
        for agent in (agents if isinstance(agents, list | tuple) else [agents])
        for keys in by_name.get(_name_of(agent), usual)
    ]


def _agent_of(figure: str, agents: list[str]) -> str | None:
    """Return the agent that a parameter belongs to, or None if it is the weed's or the site's."""
    for agent in agents:
        if agent != WEEVIL and figure.startswith(f"{agent}_"):
            return agent
    is_general = figure in _OF_NO_AGENT or "." in figure or (figure.endswith("_factor") and figure not in TABLE)
    return WEEVIL if figure in _OF_THE_WEEVIL or not is_general else None


def without_absent_agents(plan: Scenario, scenario: Scenario) -> Scenario:
    """Return a plan without the figures that its scenario gives for agents which the plan does not have."""
    agents = list(agent_keys(scenario))
    absent = set(agents) - set(agent_keys(plan))
    if not absent or not is_field(plan):
        return plan
    changes: dict[str, Any] = dict.fromkeys(_OF_THE_WEEVIL) if WEEVIL in absent else {}
    for section in ("parameters", "uncertainty"):
        figures = getattr(plan, section) or {}
        kept = {name: value for name, value in figures.items() if _agent_of(name, agents) not in absent}
        if kept != figures:
            changes[section] = kept or None
    return plan.updated(changes | {"model.formulation": "field"})
