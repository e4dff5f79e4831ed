"""Whether a run's engine and formulation are fit for its water and weather, and what to use if they are not."""

import math
from collections.abc import Sequence

import numpy as np
import shapely
from scipy.spatial import KDTree

from geohyacinth.analysis.summary_text import MIN_REACH
from geohyacinth.biology.agents import Agent, agent_name
from geohyacinth.biology.forcing import NO_SURVIVAL, Forcing
from geohyacinth.biology.parameters import Parameters
from geohyacinth.climate.weather import Weather
from geohyacinth.common import InputError, Warn
from geohyacinth.engine.interface import Problem
from geohyacinth.engine.mesh import CELLS, Mesh, TileField
from geohyacinth.events.release_plan import Programme
from geohyacinth.geo.grid import Grid
from geohyacinth.scenario.formulations import cohort_only_keys
from geohyacinth.scenario.schema import Scenario
from geohyacinth.scenario.sections.drift import DriftSection

_SAMPLES = 2000
_GENERATION_DAYS = 60
_MIN_DAYS = 720
"""A shorter run is judged as if it were this long: its shortness is no fault of the engine."""
_BIG_LAKE_M2 = 5e6
"""Between the reservoirs that were seen full, of up to 134 ha, and Hartbeespoort, which never is."""
_RIVER_SHAPE = 12
"""A water that is so many times longer than its greatest width looks like a river."""
_LASTING_LOSS = 0.8
"""A month that leaves less than this share of the larvae's later survival is worth a warning."""


def choose_model(
    temperature_changes: bool, mats: str | None = None, formulation: str | None = None
) -> tuple[dict[str, str], str]:
    """Return the keys of ``[model]`` for a new scenario, and a sentence that says why.

    Args:
        temperature_changes: Whether the climate has seasons.
        mats: The user's own choice, if any.
        formulation: The user's own choice, if any.
    """
    if formulation == "field" or (formulation is None and mats != "still"):
        why = "The field formulation is the model for real waters: mats drift, and insects breed as they do outdoors."
        return {"mats": "drifting", "formulation": "field"}, why
    if mats == "drifting":
        return {"mats": "drifting", "formulation": "cohort"}, "That was asked for, though field suits real waters."
    why = "This is the paper's model, which was asked for."
    if formulation:
        return {"mats": "still", "formulation": formulation}, why
    if temperature_changes:
        return {"mats": "still", "formulation": "cohort"}, f"{why} The cohort formulation holds as seasons change."
    return {"mats": "still", "formulation": "published"}, f"{why} The published formulation suits one temperature."


def walking_distance_m(days: int, parameters: Parameters) -> float:
    """At 28 °C and 0.09 m²/day, weevils breed within 19 m of a release after one year and 35 m after two."""
    return (5 + 0.045 * days) * math.sqrt(parameters["adult_diffusion"] / 0.09)


def _weed_samples(grid: Grid, weed: TileField) -> np.ndarray:
    """(samples, 2) places that each stand for an equal share of the weed."""
    mesh, random = grid.mesh, np.random.default_rng(0)
    kg = weed.uniform * mesh.tile_area_m2
    kg[weed.slot >= 0] = weed.planes.mean(axis=(1, 2))[weed.slot[weed.slot >= 0]] * mesh.tile_area_m2[weed.slot >= 0]
    tiles = np.searchsorted(np.cumsum(kg), (np.arange(_SAMPLES) + 0.5) / _SAMPLES * kg.sum())
    tiles, counts = np.unique(tiles.clip(max=len(mesh) - 1), return_counts=True)
    weights = np.cumsum((weed.on(tiles) * mesh.fraction.on(tiles)).reshape(-1, CELLS), axis=1)
    cells = [np.searchsorted(row, row[-1] * random.random(count)) for row, count in zip(weights, counts, strict=True)]
    return np.c_[grid.centres(*mesh.position(np.repeat(tiles, counts), np.concatenate(cells)))]


def weed_within_reach(
    scenario: Scenario, grid: Grid, problem: Problem, programmes: Sequence[Programme], warn: Warn
) -> float | None:
    """The share of the starting weed that weevils could walk to on still mats, with one flight a generation."""
    if scenario.drift or not programmes:
        return None
    days = max(scenario.time.days, _MIN_DAYS)
    metres = walking_distance_m(days, problem.forcing.parameters)
    metres += scenario.flight.mean_distance * days / _GENERATION_DAYS if scenario.flight else 0
    points = KDTree(np.concatenate([programme.xy for programme in programmes]))
    share = float((points.query(_weed_samples(grid, problem.weed))[0] <= metres).mean())
    if share < MIN_REACH:
        warn(
            "beyond-reach",
            "This water is beyond the model with still mats: its weevils can reach under a tenth of the weed, so it "
            'understates what they do. Use mats = "drifting" under [model] (or --mats drifting).',
        )
    return share


def warn_of_formulation(
    scenario: Scenario, forcing: Forcing, celsius: np.ndarray, programmes: Sequence[Programme], warn: Warn
) -> None:
    cap, time = forcing.log_survival_cap, scenario.time
    if scenario.model.formulation != "published":
        return
    if (fatal := np.flatnonzero(cap == NO_SURVIVAL)).size:
        warn(
            "breeding-ended",
            f"From {time.date_of(int(fatal[0]))}, a month at {celsius[fatal[0]]:.1f} °C ends all breeding "
            "for good: in the published equations, larval survival never recovers. "
            'Run with formulation = "cohort" under [model], in which it does.',
        )
        return
    first = min(int(programme.day.min(initial=time.days - 1)) for programme in programmes)
    if (kept := math.exp(cap[: first + 1].min() - cap[first])) < _LASTING_LOSS:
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
    """Say when drifting mats run under the cohort formulation, and why if the scenario does not name it."""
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
    """Pass on the cautions in the agents' species files, as one warning for each agent."""
    released = {agent_name(section.agent) for section in scenario.releases}
    for agent in agents:
        species = agent.species
        sentences = [species.caution, species.release_caution if agent.name in released else ""]
        if any(sentences):
            warn("provisional", " ".join(filter(None, sentences)))


def warn_of_closed_river(scenario: Scenario, water: shapely.Geometry, warn: Warn) -> None:
    """Say so if a long, narrow water has nothing that carries weed through it."""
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
    """Of keys of ``[drift]`` that do not fit the weed at the start, or that a big lake lacks."""
    at_start = 100 * mesh.total(cover) / mesh.area_m2
    shrunk = cover.combine(weed, lambda share, kg: np.minimum(share, kg / drift.mat_density))
    if (after_a_day := 100 * mesh.total(shrunk) / mesh.area_m2) < 0.95 * at_start:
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
