"""How much of the weed the weevils can reach when the mats are still."""

import math
from collections.abc import Sequence

import numpy as np
from scipy.spatial import KDTree

from geohyacinth.analysis.summary_text import MIN_REACH
from geohyacinth.biology.parameters import Parameters
from geohyacinth.common import Warn
from geohyacinth.engine.interface import Problem
from geohyacinth.engine.mesh import CELLS, TileField
from geohyacinth.events.release_plan import Programme
from geohyacinth.geo.grid import Grid
from geohyacinth.scenario.schema import Scenario

_SAMPLES = 2000
_GENERATION_DAYS = 60
_MIN_DAYS = 720
"""A shorter run is judged as if it were this long, since a lack of time is no fault of the engine."""


def walking_distance_m(days: int, parameters: Parameters) -> float:
    """Estimate how far from a release the weevils breed after some days, in metres.

    At 28 °C and a diffusion of 0.09 m²/day, they breed within 19 m after one year and 35 m after two. The distance
    grows with the square root of the diffusion.
    """
    return (5 + 0.045 * days) * math.sqrt(parameters["adult_diffusion"] / 0.09)


def _weed_samples(grid: Grid, weed: TileField) -> np.ndarray:
    """Return (samples, 2) map coordinates of places that each stand for an equal share of the weed."""
    mesh = grid.mesh
    random = np.random.default_rng(0)
    tile_kg = weed.uniform * mesh.tile_area_m2
    varies = weed.slot >= 0
    tile_kg[varies] = weed.planes.mean(axis=(1, 2))[weed.slot[varies]] * mesh.tile_area_m2[varies]
    # The samples are shared among the tiles by their weed, and then drawn from each tile's cells by theirs.
    tiles = np.searchsorted(np.cumsum(tile_kg), (np.arange(_SAMPLES) + 0.5) / _SAMPLES * tile_kg.sum())
    tiles, counts = np.unique(tiles.clip(max=len(mesh) - 1), return_counts=True)
    weights = np.cumsum((weed.on(tiles) * mesh.fraction.on(tiles)).reshape(-1, CELLS), axis=1)
    cells = [np.searchsorted(row, row[-1] * random.random(count)) for row, count in zip(weights, counts, strict=True)]
    rows, columns = mesh.position(np.repeat(tiles, counts), np.concatenate(cells))
    return np.c_[grid.centres(rows, columns)]


def weed_within_reach(
    scenario: Scenario, grid: Grid, problem: Problem, programmes: Sequence[Programme], warn: Warn
) -> float:
    """Return the share of the starting weed that the weevils could reach, and warn if that is too little.

    The weevils walk from the points of the programmes, of which there must be at least one. If the scenario has
    ``[flight]``, they also make one flight in each generation.
    """
    days = max(scenario.time.days, _MIN_DAYS)
    metres = walking_distance_m(days, problem.forcing.parameters)
    if scenario.flight:
        metres += scenario.flight.mean_distance * days / _GENERATION_DAYS
    points = KDTree(np.concatenate([programme.xy for programme in programmes]))
    distances, _ = points.query(_weed_samples(grid, problem.weed))
    share = float((distances <= metres).mean())
    if share < MIN_REACH:
        warn(
            "beyond-reach",
            "This water is beyond the model with still mats: its weevils can reach under a tenth of the weed, so it "
            'understates what they do. Use mats = "drifting" under [model] (or --mats drifting).',
        )
    return share
