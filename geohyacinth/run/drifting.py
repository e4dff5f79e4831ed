"""The ``EngineAdapter`` for drifting mats."""

from typing import Any

import numpy as np

from geohyacinth.common import Warn
from geohyacinth.engine.drifting.engine import DriftingEngine
from geohyacinth.engine.drifting.problem import DriftProblem
from geohyacinth.engine.interface import Engine, Event
from geohyacinth.engine.mesh import CELLS
from geohyacinth.events.mat_releases import MatReleases
from geohyacinth.run.limits import Estimate
from geohyacinth.run.parameters import numbers_of, read_parameters
from geohyacinth.run.setup import Setup
from geohyacinth.run.waterway import SECONDS_A_DAY, on_the_grid
from geohyacinth.scenario.schema import Scenario
from geohyacinth.scenario.sections.drift import COHORT_DEFAULTS
from geohyacinth.storage.output_grid import coarsening

USES_THREADS = False

# Measured on the benchmarks' machine; see docs/explanation/performance.md.
_RAFTS_IN_A_PIECE = 2
_RAFT_DAYS_PER_SECOND = 4e6
_LIBRARY_BYTES = 300e6
_BYTES_PER_PIECE = 3000


def drift_problem(setup: Setup) -> DriftProblem:
    """Gather what the drifting engine needs: the common problem, and the wind, current, shore strip and floods."""
    scenario = setup.scenario
    site = setup.site
    inputs = setup.inputs
    section = scenario.drift
    waterway = site.waterway
    grid = site.grid
    time = scenario.time
    assert section is not None and waterway is not None and inputs.wind is not None
    cells = np.divmod(waterway.pieces.cell, CELLS)
    strip = grid.share_inside(site.shore.strip(section.held_strip)) if section.held_strip else grid.mesh.constant(0)
    floods: dict[int, np.ndarray] = {}
    for flood, zone in zip(scenario.floods, site.flood_zones, strict=True):
        flooded = (grid.mesh.constant(1) if zone is None else zone.share).at(*cells) > 0
        day = time.day_of(flood.date)
        floods[day] = flooded | floods.get(day, False)
    wind = inputs.wind.draw(section.seed, other_years=inputs.other_winds)
    from_file = scenario.current is not None and scenario.current.file is not None
    # A computed current is that of 1 m³/s, so the discharge scales it. A file's velocities are used as they are.
    flow = np.full(time.days, float(from_file)) if from_file or inputs.discharge is None else inputs.discharge
    return DriftProblem(
        **vars(setup.problem),
        pieces=waterway.pieces,
        cover=site.infestation.cover,
        mat_density=section.mat_density,
        max_cover=section.max_cover_pct / 100,
        is_field=scenario.model.formulation == "field",
        shelter_m=section.shelter,
        wind_variation=section.wind_variation,
        seed=section.seed,
        wind_drift=section.windage * SECONDS_A_DAY * on_the_grid(wind, grid),
        flow=flow,
        current=waterway.current,
        potential=waterway.potential,
        outflow=waterway.outflow,
        held_share=strip.at(*cells).astype(float),
        floods=floods,
    )


def start(setup: Setup, threads: int | None) -> Engine:
    """Return a new engine on day 0. The drifting engine uses one core, so ``threads`` is ignored."""
    return DriftingEngine(drift_problem(setup))


def insect_events(setup: Setup) -> list[Event]:
    """Return a new event for each programme of releases."""
    site = setup.site
    assert site.waterway is not None
    days = setup.scenario.time.days
    return [MatReleases(programme, site.grid, site.waterway.pieces, days) for programme in setup.programmes]


def summary_entries(setup: Setup) -> dict[str, Any]:
    """Return the summary's entries that say which draw of the wind the run was."""
    drift = setup.scenario.drift
    wind = setup.inputs.wind
    assert drift is not None and wind is not None
    return {"seed": drift.seed, "wind": wind.source}


def warn_of_single_run(warn: Warn) -> None:
    """Warn that one run is only one of the possible outcomes."""
    warn(
        "one-draw",
        "One run is one draw, and waters differ in how well their insects do. "
        "Run `geohyacinth ensemble` for the range and the odds.",
    )


def chosen_defaults(scenario: Scenario) -> dict[str, Any]:
    """Return, by dotted key, the values that a later version might choose otherwise."""
    drift = scenario.drift
    assert drift is not None
    chosen = {f"drift.{key}": getattr(drift, key) for key in COHORT_DEFAULTS if key not in drift.model_fields_set}
    if scenario.model.formulation == "field":
        chosen |= {f"parameters.{name}": value for name, value in numbers_of(read_parameters(scenario)).items()}
    return chosen | {"model.formulation": scenario.model.formulation}


def estimate(setup: Setup) -> Estimate:
    """Estimate the memory, disk and time that the run needs if the water fills up with weed."""
    scenario = setup.scenario
    grid = setup.site.grid
    forcing = setup.problem.forcing
    assert setup.site.waterway is not None
    pieces = len(setup.site.waterway.pieces)
    frames = forcing.days // scenario.output.every_days + 2
    rafts = _RAFTS_IN_A_PIECE * pieces
    has_insects = bool(setup.programmes or scenario.established)
    state = rafts * (2 * 4 * forcing.slots * has_insects + 600)
    frame = (2 + len(forcing.stocks)) * 4.0 * CELLS * len(grid.mesh)
    running = state + min(frames * frame, 200e6)
    return Estimate(
        memory_bytes=_LIBRARY_BYTES + _BYTES_PER_PIECE * pieces + running,
        further_bytes=running,
        disk_bytes=2 * state + 1.3 * frames * frame,
        seconds=2 + rafts * forcing.days / _RAFT_DAYS_PER_SECOND,
        steps_per_day=1,
        output_cell_size_m=coarsening(grid, scenario.output.cell_size) * grid.cell_size,
    )
