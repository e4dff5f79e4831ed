"""The 512 x 512 square that the kernel benchmarks step."""

import time
from collections.abc import Sequence

import numpy as np
import shapely
from pyproj import CRS

from geohyacinth.biology.forcing import make_forcing
from geohyacinth.biology.parameters import resolve
from geohyacinth.engine.interface import CellState, Event, Problem
from geohyacinth.engine.mesh import TileField
from geohyacinth.engine.still.tiled import TiledEngine
from geohyacinth.geo.grid import Grid

SIDE = 512
CELL_STEPS_PER_DAY = SIDE * SIDE * 4


def square(days: int, weed: np.ndarray | None = None, side: int = SIDE) -> Problem:
    mesh = Grid.build(shapely.box(0, 0, side, side), CRS.from_epsg(32734), 1.0).mesh
    field = mesh.constant(70)
    if weed is not None:
        field = TileField.of(field.uniform, np.arange(len(mesh)), weed.reshape(16, 32, 16, 32).swapaxes(1, 2))
    return Problem(mesh, make_forcing(np.full(days, 26.0), resolve(), "published"), field)


class Everywhere:
    """Puts breeding adults on every cell."""

    days = (0,)

    def __init__(self, problem: Problem) -> None:
        self.state: dict[str, np.ndarray] = {}
        self._cells = [index.ravel() for index in problem.mesh.locate_all()]

    def apply(self, day: int, model: CellState) -> None:
        model.add_adults(*self._cells, np.random.default_rng(0).uniform(4, 8, len(self._cells[0])))


class _Stopwatch:
    days = (0,)

    def observe(self, engine: TiledEngine) -> None:
        if engine.day == 0:
            self.began = time.perf_counter()
        assert len(engine.store.awake) == len(engine.mesh), "a sleeping tile would flatter the rate"


def engine_rate(problem: Problem, events: Sequence[Event], threads: int) -> float:
    """Cell-steps a second, daily totals included, from the moment that day 0 is set up."""
    TiledEngine(problem, threads).run(events, [watch := _Stopwatch()])
    return 4 * problem.mesh.area_m2 * problem.forcing.days / (time.perf_counter() - watch.began)
