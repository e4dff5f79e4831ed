"""Warnings that a run's model does not suit its water, its weather or its insects."""

import math
from collections.abc import Sequence

import numpy as np
import shapely

from geohyacinth.biology.agents import Agent, agent_name
from geohyacinth.biology.forcing import NO_SURVIVAL, Forcing
from geohyacinth.climate.weather import Weather
from geohyacinth.common import InputError, Warn
from geohyacinth.engine.mesh import Mesh, TileField
from geohyacinth.events.release_plan import Programme
from geohyacinth.scenario.formulations import cohort_only_keys
from geohyacinth.scenario.schema import Scenario
from geohyacinth.scenario.sections.drift import DriftSection

_BIG_LAKE_M2 = 5e6
"""A bigger water is not expected to fill. Reservoirs of up to 134 ha were seen full, and Hartbeespoort never is."""
_RIVER_SHAPE = 12
"""A water that is so many times longer than its greatest width looks like a river."""
_LASTING_LOSS = 0.8
"""A month that leaves less than this share of the larvae's later survival is worth a warning."""


def warn_of_formulation(
    scenario: Scenario, forcing: Forcing, celsius: np.ndarray, programmes: Sequence[Programme], warn: Warn
) -> None:
    """Warn where the published formulation misleads, which is when the temperature changes.

    Args:
        scenario: A scenario with still mats. Under the cohort formulation nothing is said.
        forcing: The run's daily rates.
        celsius: Each day's maximum, as the model uses it.
        programmes: The planned releases, of which there must be at least one.
        warn: Receives the warnings.
    """
    cap = forcing.log_survival_cap
    time = scenario.time
    if scenario.model.formulation != "published":
        return
    fatal = np.flatnonzero(cap == NO_SURVIVAL)
    if fatal.size:
        warn(
            "breeding-ended",
            f"From {time.date_of(int(fatal[0]))}, a month at {celsius[fatal[0]]:.1f} °C ends all breeding "
            "for good: in the published equations, larval survival never recovers. "
            'Run with formulation = "cohort" under [model], in which it does.',
        )
        return
    first = min(int(programme.day.min(initial=time.days - 1)) for programme in programmes)
    kept = math.exp(cap[: first + 1].min() - cap[first])
    if kept < _LASTING_LOSS:
        worst = int(cap[: first + 1].argmin())
        warn(
            "lasting-cold",
            f"{time.date_of(worst):%B %Y}, at {celsius[worst]:.1f} °C, comes before the first release but weakens the "
            f"weevils for good: the published equations hold larval survival at {kept:.0%} of what it would be. "
            'Start the run later, or use formulation = "cohort" under [model].',
        )
    if np.ptp(celsius) > 1:
        warn(
            "formulation",
            "The published formulation is meant for constant temperatures: when they change, it counts some insects "
            'twice, and the two formulations can disagree widely. Plan with formulation = "cohort" under [model].',
        )


def check_frost(scenario: Scenario, weather: Weather, warn: Warn) -> None:
    """Refuse ``[frost]`` if the weather has no minima, and warn if the minima are only monthly."""
    if scenario.frost is None:
        return
    if weather.minimum is None:
        raise InputError(
            "[frost] needs each night's minimum. Under [climate], give a file that has it, or minimum_temperature."
        )
    if scenario.climate.minimum_temperature:
        warn(
            "approximate",
            "With monthly minima, a month has frost on every night or on none. A daily weather file is better.",
        )


def warn_of_drifting_cohort(scenario: Scenario, warn: Warn) -> None:
    """Warn when drifting mats run under the cohort formulation, and say why if the scenario did not ask for it."""
    if scenario.model.formulation != "cohort":
        return
    if "formulation" in scenario.model.model_fields_set:
        cause = "This run is under the cohort formulation"
    else:
        cause = f"This run is under the cohort formulation, because only that has {cohort_only_keys(scenario)[0]}"
    warn(
        "formulation",
        f'{cause}. Its weevils are not true to the field. For a forecast, use formulation = "field" under [model].',
    )


def warn_of_agents(scenario: Scenario, agents: Sequence[Agent], warn: Warn) -> None:
    """Pass on the cautions in the agents' species files, and warn of an agent that does no damage."""
    released = {agent_name(section.agent) for section in scenario.releases}
    for agent in agents:
        species = agent.species
        sentences = [species.caution, species.release_caution if agent.name in released else ""]
        if any(sentences):
            warn("provisional", " ".join(filter(None, sentences)))
        if not any(stage.figures.get("feeding") for stage in species.stages):
            warn(
                "no-effect",
                f"No stage of the {agent.name} has feeding, so it does the weed no harm. "
                "In its species file, add feeding to each stage that eats.",
            )


def warn_of_closed_river(scenario: Scenario, water: shapely.Geometry, warn: Warn) -> None:
    """Warn if a long, narrow water has neither a current nor an open end. ``water`` is the outline in metres."""
    if scenario.current or scenario.open_ends:
        return
    largest = max(shapely.get_parts(water), key=lambda part: part.area)
    width_m = 2 * shapely.maximum_inscribed_circle(largest, largest.length / 1e4).length
    west, south, east, north = largest.bounds
    length_m = math.hypot(east - west, north - south)
    if length_m > _RIVER_SHAPE * width_m:
        warn(
            "closed-lake",
            "This water is long and narrow, like a river, but it has no current. So it runs as a closed lake, from "
            "which no weed or insect washes out. If the water flows, describe that under [current].",
        )


def warn_of_starting_mats(drift: DriftSection, mesh: Mesh, cover: TileField, weed: TileField, warn: Warn) -> None:
    """Warn of keys under ``[drift]`` that do not fit the starting weed, or that a big lake lacks.

    Args:
        drift: The section to judge.
        mesh: The cells of the water.
        cover: The share of each cell that is under mat on day 0.
        weed: The weed on day 0, in kg/m² of water.
        warn: Receives the warnings.
    """
    at_start = 100 * mesh.total(cover) / mesh.area_m2
    shrunk = cover.combine(weed, lambda share, kg: np.minimum(share, kg / drift.mat_density))
    after_a_day = 100 * mesh.total(shrunk) / mesh.area_m2
    if after_a_day < 0.95 * at_start:
        warn(
            "suspect",
            f"The weed at the start is thinner than a loose mat, so its cover shrinks at once from {at_start:.3g}% to "
            f"{after_a_day:.3g}%, with or without control. If such mats hold together here, lower mat_density "
            "under [drift].",
        )
    if at_start > drift.max_cover_pct + 1:
        warn(
            "suspect",
            f"The weed covers {at_start:.3g}% at the start, which is above max_cover_pct under [drift]. It does not "
            "shrink to that, but only stops spreading. Check both figures.",
        )
    elif mesh.area_m2 > _BIG_LAKE_M2 and at_start < 95 and drift.max_cover_pct == 100:
        warn(
            "assumed",
            "Mats are free to fill this water, which waves and stranding prevent on a big lake. Give the most cover "
            "that it has been seen to carry as max_cover_pct under [drift].",
        )
