"""The weed alone, dW/dt = D ∇²W + r W (1 − W/K), on 512 x 512 cells at 0.25 days: against py-pde and Devito."""

import os
from collections.abc import Callable, Iterator
from concurrent.futures import ProcessPoolExecutor
from functools import partial
from importlib.util import find_spec
from multiprocessing import get_context

import numba
import numpy as np

from geohyacinth.engine.interface import Problem
from geohyacinth.engine.still import diffusion, reactions, tile_step
from geohyacinth.engine.still.layout import WEED, StateArrays, StaticArrays
from geohyacinth.engine.still.tiled import TiledEngine

from ._common import Row, best_seconds
from ._square import CELL_STEPS_PER_DAY, SIDE, engine_rate, square

DAYS, DIFFUSION, CAPACITY = 300, 0.08, 70
GROWTH = 0.11 * 0.875 * 18 / 22


def _py_pde(start: np.ndarray) -> Callable[[], np.ndarray]:
    import pde

    field = pde.ScalarField(pde.UnitGrid([SIDE, SIDE]), start)
    equation = pde.PDE({"w": f"{DIFFUSION} * laplace(w) + {GROWTH} * w * (1 - w / {CAPACITY})"})
    stepper = pde.EulerSolver(equation, backend="numba", adaptive=False).make_stepper(field, dt=0.25)

    def run() -> np.ndarray:
        field.data[:] = start
        stepper(field, 0, DAYS)
        return field.data

    return run


def _devito(start: np.ndarray) -> Callable[[], np.ndarray]:
    """With OpenMP and float32, and with no shore to mind: its edge cells see open water beyond."""
    os.environ.setdefault("DEVITO_LANGUAGE", "openmp")
    os.environ.setdefault("DEVITO_LOGGING", "ERROR")
    import devito

    grid = devito.Grid((SIDE, SIDE), extent=(SIDE - 1, SIDE - 1), dtype=np.float32)
    w = devito.TimeFunction(name="w", grid=grid, space_order=2)
    change = DIFFUSION * w.laplace + GROWTH * w * (1 - w / CAPACITY)
    operator = devito.Operator(devito.Eq(w.forward, w + 0.25 * change), subs=grid.spacing_map)

    def run() -> np.ndarray:
        w.data[0] = start
        operator.apply(time_M=4 * DAYS - 1, nthreads=2)
        return np.asarray(w.data[0])

    return run


def _rival_rate(
    build: Callable[..., Callable[[], np.ndarray]], start: np.ndarray, mean: float, warm_heap: bool
) -> float:
    if warm_heap:
        np.ones(4_000_000).sum()  # once a large array is freed, the C library keeps smaller ones for reuse
    run = build(start)
    assert abs(run().mean() / mean - 1) < 0.25, "the rival must solve the same problem"
    return CELL_STEPS_PER_DAY * DAYS / best_seconds(run, 6)


_PARTS = ("the stencil", "the stencil on a shore tile", "growth", "edges", "daily totals")


@numba.njit(_nrt=False)
def _repeat(part: int, static: StaticArrays, tiles: StateArrays, times: int) -> None:
    inner, corner, tiny = 40, 0, np.float32(1e-7)
    for _ in range(times):
        if part < 2:
            diffusion.diffuse(static, tiles, corner if part else inner, WEED, tiny, 0)
        elif part == 2:
            reactions.grow(static, inner, tiles.planes[tiles.plane_slot[inner, WEED]], tiny)
        elif part == 3:
            tile_step.write_halos(tiles, inner, 1)
        else:
            tile_step.measure(static, tiles, inner, tiny)


def _profile(problem: Problem) -> str:
    """Each part by itself, in cache. Totals are taken on one step in four."""
    store, times = TiledEngine(problem).store, (2000, 2000, 2000, 2000, 500)
    took = [best_seconds(partial(_repeat, part, store.static, store.view(), n), 50) for part, n in enumerate(times)]
    return ", ".join(f"{name} {1e9 * part / 2000:.0f} ns" for name, part in zip(_PARTS, took, strict=True))


def measure() -> Iterator[Row]:
    # One seedling in each tile: fronts keep every tile awake, and no value is denormal.
    start = np.full((SIDE, SIDE), 1e-12)
    start[16::32, 16::32] = 1e-6
    problem = square(DAYS, start)
    mean = TiledEngine(problem).run()["biomass"][-1] / SIDE**2
    ours = max(engine_rate(problem, [], 2) for _ in range(12))
    yield Row("Weed alone, 512 × 512, two threads", f"{ours / 1e6:,.0f} M cell-steps/s")
    for name, build, target in (("py-pde", _py_pde, "8 ×"), ("Devito", _devito, "1 ×")):
        if find_spec(name.lower().removeprefix("py-")) is None:
            yield Row(f"… against {name}", "not installed", target)
            continue
        # A rival's speed varies up to threefold with where the allocator puts its arrays. It gets its best.
        rate = 0.0
        for warm_heap in (False, True):
            with ProcessPoolExecutor(1, mp_context=get_context("spawn")) as pool:
                rate = max(rate, pool.submit(_rival_rate, build, start, mean, warm_heap).result())
        yield Row(f"… against {name}", f"{ours / rate:.2f} × its {rate / 1e6:,.0f} M", target)
    yield Row("… of which, per tile of 1,024 cells and step", _profile(problem))
