"""The still engine as a run uses it: an ``EngineAdapter``."""

import numpy as np

from geohyacinth.engine.interface import Engine, Event
from geohyacinth.engine.mesh import CELLS, TILE, index_of, tile_key
from geohyacinth.engine.still.layout import PLANE_FIELDS, PLANE_SIZE, ROW
from geohyacinth.engine.still.scheme import history_rows, steps_per_day
from geohyacinth.engine.still.tiled import TiledEngine
from geohyacinth.events.flight import Flight
from geohyacinth.events.releases import Releases
from geohyacinth.run.cautions import walking_distance_m
from geohyacinth.run.limits import Estimate, grid_bytes
from geohyacinth.run.setup import Setup
from geohyacinth.storage.output_grid import coarsening

USES_THREADS = True

# Measured on the benchmarks' two cores; see docs/explanation/performance.md.
_BREEDING_CELL_STEPS_PER_SECOND = 3e8
_WEED_CELL_STEPS_PER_SECOND = 2e9
_MAP_CELLS_PER_SECOND = 4e7
_SHORE_CELLS_PER_SECOND = 2.5e8
"""Cells of shore tiles averaged into one map. Building a shore tile costs as much as 30 maps."""
_LIBRARY_BYTES = 300e6


def _tiles_within(setup: Setup, tiles: np.ndarray, distance_m: float) -> int:
    """About how many tiles of water lie this near to any of these."""
    mesh = setup.problem.mesh
    reached = np.zeros(len(mesh), bool)
    reached[front := np.unique(tiles[tiles >= 0])] = True
    for ring in range(round(distance_m / mesh.cell_size / TILE)):
        # Taking the diagonals on every other ring makes the front nearly round.
        steps = [(r, c) for r in (-1, 0, 1) for c in (-1, 0, 1) if not (r and c and ring % 2)]
        keys = [tile_key(mesh.tile_row[front] + r, mesh.tile_column[front] + c) for r, c in steps]
        found = index_of(mesh.keys, np.unique(np.concatenate(keys)))
        if not len(front := found[(found >= 0) & ~reached[found]]):
            break
        reached[front] = True
    return int(reached.sum())


def _breeding_tiles(setup: Setup) -> int:
    if not setup.programmes:
        return 0
    grid, days = setup.site.grid, setup.scenario.time.days
    xy = np.concatenate([programme.xy for programme in setup.programmes])
    spread_m = walking_distance_m(days, setup.parameters)
    # Near the points, where they stand in their tiles matters; further out, whole tiles will do.
    near_m = min(spread_m, 1.5 * TILE * grid.cell_size)
    turns = np.exp(2j * np.pi * np.arange(12) / 12)
    places = (xy @ [1, 1j])[:, None] + near_m * np.r_[0, turns[::2] / 2, turns]
    rows, columns = (np.floor(index.ravel()).astype(np.int64) for index in grid.to_cells(places.real, places.imag))
    return _tiles_within(setup, grid.mesh.locate(rows, columns)[0], spread_m - near_m)


def _weed_tiles(setup: Setup) -> int:
    problem, parameters = setup.problem, setup.parameters
    weed, beside = problem.weed, problem.mesh.neighbours
    varying = (weed.slot >= 0) | ((beside >= 0) & (weed.uniform[beside] != weed.uniform[:, None])).any(axis=1)
    for field in problem.habitat():
        varying |= field.slot >= 0
    for treatment in setup.treatments:
        varying[treatment.zone.tiles] = True
    front_m = float((2 * np.sqrt(problem.forcing.growth * parameters["weed_diffusion"])).sum())
    return _tiles_within(setup, np.flatnonzero(varying), front_m) if varying.any() else 0


def estimate(setup: Setup) -> Estimate:
    """docs/reference/limits.md compares it with real runs. Flight can spread weevils further than it allows for."""
    scenario, grid, mesh, forcing = setup.scenario, setup.site.grid, setup.problem.mesh, setup.problem.forcing
    breeding, weedy, steps = _breeding_tiles(setup), _weed_tiles(setup), steps_per_day(mesh, forcing)
    factor, frames = (coarsening(grid, scenario.output.cell_size), forcing.days // scenario.output.every_days + 2)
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
    return TiledEngine(setup.problem, threads)


def insect_events(setup: Setup) -> list[Event]:
    flight, grid = setup.scenario.flight, setup.site.grid
    releases = [Releases(programme, grid, setup.parameters["cover_threshold"]) for programme in setup.programmes]
    return [*([Flight(flight, grid, setup.inputs.weather.maximum)] if flight else []), *releases]
