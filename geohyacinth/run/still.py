"""The ``EngineAdapter`` for still mats."""

from typing import Any

import numpy as np

from geohyacinth.common import Warn
from geohyacinth.engine.interface import Engine, Event
from geohyacinth.engine.mesh import CELLS, TILE, index_of, tile_key
from geohyacinth.engine.still.layout import PLANE_FIELDS, PLANE_SIZE, ROW
from geohyacinth.engine.still.scheme import history_rows, steps_per_day
from geohyacinth.engine.still.tiled import TiledEngine
from geohyacinth.events.flight import Flight
from geohyacinth.events.releases import Releases
from geohyacinth.run.limits import Estimate, grid_bytes
from geohyacinth.run.reach import walking_distance_m
from geohyacinth.run.setup import Setup
from geohyacinth.scenario.schema import Scenario
from geohyacinth.storage.output_grid import coarsening

USES_THREADS = True

# Measured on the benchmarks' two cores; see docs/explanation/performance.md.
_BREEDING_CELL_STEPS_PER_SECOND = 3e8
_WEED_CELL_STEPS_PER_SECOND = 2e9
_MAP_CELLS_PER_SECOND = 4e7
_SHORE_CELLS_PER_SECOND = 2.5e8
"""The cells of shore tiles that are averaged into a map in a second. Building such a tile costs as much as 30 maps."""
_LIBRARY_BYTES = 300e6


def _tiles_within(setup: Setup, tiles: np.ndarray, distance_m: float) -> int:
    """Count, roughly, the tiles that lie within a distance of any of ``tiles``, going through the water."""
    mesh = setup.problem.mesh
    reached = np.zeros(len(mesh), bool)
    front = np.unique(tiles[tiles >= 0])
    reached[front] = True
    for ring in range(round(distance_m / mesh.cell_size / TILE)):
        # Taking the diagonals on every other ring makes the front nearly round.
        steps = [(-1, 0), (0, -1), (0, 0), (0, 1), (1, 0)]
        if ring % 2 == 0:
            steps += [(-1, -1), (-1, 1), (1, -1), (1, 1)]
        keys = [tile_key(mesh.tile_row[front] + r, mesh.tile_column[front] + c) for r, c in steps]
        found = index_of(mesh.keys, np.unique(np.concatenate(keys)))
        front = found[(found >= 0) & ~reached[found]]
        if not len(front):
            break
        reached[front] = True
    return int(reached.sum())


def _breeding_tiles(setup: Setup) -> int:
    """Estimate how many tiles will hold insects by the end of the run."""
    if not setup.programmes:
        return 0
    grid = setup.site.grid
    days = setup.scenario.time.days
    xy = np.concatenate([programme.xy for programme in setup.programmes])
    spread_m = walking_distance_m(days, setup.parameters)
    # Near the points, where they stand in their tiles matters; further out, whole tiles will do.
    near_m = min(spread_m, 1.5 * TILE * grid.cell_size)
    turns = np.exp(2j * np.pi * np.arange(12) / 12)
    places = (xy @ [1, 1j])[:, None] + near_m * np.r_[0, turns[::2] / 2, turns]
    rows, columns = (np.floor(index.ravel()).astype(np.int64) for index in grid.to_cells(places.real, places.imag))
    return _tiles_within(setup, grid.mesh.locate(rows, columns)[0], spread_m - near_m)


def _weed_tiles(setup: Setup) -> int:
    """Estimate how many tiles will hold weed that differs from cell to cell, and so must be stepped cell by cell."""
    problem = setup.problem
    parameters = setup.parameters
    weed = problem.weed
    beside = problem.mesh.neighbours
    varying = (weed.slot >= 0) | ((beside >= 0) & (weed.uniform[beside] != weed.uniform[:, None])).any(axis=1)
    for field in problem.habitat():
        varying |= field.slot >= 0
    for treatment in setup.treatments:
        varying[treatment.zone.tiles] = True
    front_m = float((2 * np.sqrt(problem.forcing.growth * parameters["weed_diffusion"])).sum())
    return _tiles_within(setup, np.flatnonzero(varying), front_m) if varying.any() else 0


def estimate(setup: Setup) -> Estimate:
    """Estimate the memory, disk and time that the run needs.

    docs/reference/limits.md compares the estimate with real runs. Flight can spread weevils further than it allows for.
    """
    scenario = setup.scenario
    grid = setup.site.grid
    mesh = setup.problem.mesh
    forcing = setup.problem.forcing
    breeding = _breeding_tiles(setup)
    weedy = _weed_tiles(setup)
    steps = steps_per_day(mesh, forcing)
    factor = coarsening(grid, scenario.output.cell_size)
    frames = forcing.days // scenario.output.every_days + 2
    stage_floats = int(history_rows(forcing)[-1]) * ROW + 2 * PLANE_FIELDS * PLANE_SIZE
    state = 4.0 * (breeding * stage_floats + weedy * PLANE_SIZE)
    frame = 4.0 * CELLS * (6 * breeding + weedy) + 32 * len(mesh)
    map_cells = len(mesh) * CELLS / factor**2
    geometry = 4.0 * CELLS * 5 * len(mesh.fraction.planes) + 200 * len(mesh) + 4 * map_cells
    runs = 2 if setup.programmes or setup.treatments else 1
    per_step = CELLS * (breeding / _BREEDING_CELL_STEPS_PER_SECOND + runs * weedy / _WEED_CELL_STEPS_PER_SECOND)
    running = geometry + state + frame + min(frames * frame, 200e6)
    mapping = 4 * frames * map_cells / _MAP_CELLS_PER_SECOND
    shore = (30 + frames) * CELLS * len(mesh.fraction.planes) / _SHORE_CELLS_PER_SECOND
    return Estimate(
        memory_bytes=_LIBRARY_BYTES + max(running, grid_bytes(grid.water, grid.cell_size)),
        further_bytes=running - 4.0 * CELLS * 3 * len(mesh.fraction.planes),
        disk_bytes=2 * state + frames * (frame + 0.3 * map_cells),
        seconds=2 + 0.7 * per_step * steps * forcing.days + mapping + shore,
        steps_per_day=steps,
        output_cell_size_m=factor * grid.cell_size,
    )


def start(setup: Setup, threads: int | None) -> Engine:
    """Return a new engine on day 0, which uses so many threads, or one for each core."""
    return TiledEngine(setup.problem, threads)


def insect_events(setup: Setup) -> list[Event]:
    """Return new events for the flights, if there are any, and for each programme of releases."""
    flight = setup.scenario.flight
    grid = setup.site.grid
    releases = [Releases(programme, grid, setup.parameters["cover_threshold"]) for programme in setup.programmes]
    if flight is None:
        return [*releases]
    return [Flight(flight, grid, setup.inputs.weather.maximum), *releases]


def summary_entries(setup: Setup) -> dict[str, Any]:
    """Return no entries, since a summary of still mats has only the common ones."""
    return {}


def warn_of_single_run(warn: Warn) -> None:
    """Give no warning, since no wind is drawn for still mats."""


def chosen_defaults(scenario: Scenario) -> dict[str, Any]:
    """Return no values, since the defaults of the paper's model do not change between versions."""
    return {}
