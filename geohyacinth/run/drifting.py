"""The drifting engine as a run uses it: an ``EngineAdapter``."""

import numpy as np

from geohyacinth.engine.drifting.engine import DriftingEngine
from geohyacinth.engine.drifting.problem import DriftProblem
from geohyacinth.engine.interface import Engine, Event
from geohyacinth.engine.mesh import CELLS
from geohyacinth.events.mat_releases import MatReleases
from geohyacinth.run.limits import Estimate
from geohyacinth.run.setup import Setup
from geohyacinth.run.waterway import SECONDS_A_DAY, on_the_grid
from geohyacinth.storage.output_grid import coarsening

USES_THREADS = False

# Measured on the benchmarks' machine; see docs/explanation/performance.md.
_RAFTS_IN_A_PIECE = 2
_RAFT_DAYS_PER_SECOND = 4e6
_LIBRARY_BYTES = 300e6
_BYTES_PER_PIECE = 3000


def drift_problem(setup: Setup) -> DriftProblem:
    scenario, site, inputs = setup.scenario, setup.site, setup.inputs
    section, waterway, grid, time = scenario.drift, site.waterway, site.grid, scenario.time
    assert section is not None and waterway is not None and inputs.wind is not None
    cells = np.divmod(waterway.pieces.cell, CELLS)
    strip = grid.share_inside(site.shore.strip(section.held_strip)) if section.held_strip else grid.mesh.constant(0)
    floods: dict[int, np.ndarray] = {}
    for flood, zone in zip(scenario.floods, site.flood_zones, strict=True):
        flooded = (grid.mesh.constant(1) if zone is None else zone.share).at(*cells) > 0
        floods[time.day_of(flood.date)] = flooded | floods.get(time.day_of(flood.date), False)
    wind = inputs.wind.draw(section.seed, other_years=inputs.other_winds)
    from_file = scenario.current is not None and scenario.current.file is not None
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
        flow=np.full(time.days, float(from_file)) if from_file or inputs.discharge is None else inputs.discharge,
        current=waterway.current,
        potential=waterway.potential,
        outflow=waterway.outflow,
        held_share=strip.at(*cells).astype(float),
        floods=floods,
    )


def start(setup: Setup, threads: int | None) -> Engine:
    return DriftingEngine(drift_problem(setup))


def insect_events(setup: Setup) -> list[Event]:
    site = setup.site
    assert site.waterway is not None
    days = setup.scenario.time.days
    return [MatReleases(programme, site.grid, site.waterway.pieces, days) for programme in setup.programmes]


def estimate(setup: Setup) -> Estimate:
    """For a water that fills up with weed."""
    scenario, grid, forcing = setup.scenario, setup.site.grid, setup.problem.forcing
    assert setup.site.waterway is not None
    pieces, frames = len(setup.site.waterway.pieces), forcing.days // scenario.output.every_days + 2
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
