"""The weed alone, dW/dt = D ∇²W + r W (1 − W/K), on 512 x 512 cells at 0.25 days: against py-pde and Devito."""

import os
from collections.abc import Callable, Iterator

import numpy as np

from geohyacinth.engine.tiled import Engine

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


def measure() -> Iterator[Row]:
    # One seedling in each tile: fronts keep every tile awake, and no value is denormal.
    start = np.full((SIDE, SIDE), 1e-12)
    start[16::32, 16::32] = 1e-6
    problem = square(DAYS, start)
    mean = Engine(problem).run()["biomass"][-1] / SIDE**2
    ours = max(engine_rate(problem, [], 2) for _ in range(5))
    yield Row("Weed alone, 512 × 512, two threads", f"{ours / 1e6:,.0f} M cell-steps/s")
    for name, build, target in (("py-pde", _py_pde, "8 ×"), ("Devito", _devito, "1 ×")):
        try:
            run = build(start)
        except ImportError:
            yield Row(f"… against {name}", "not installed", target)
            continue
        assert abs(run().mean() / mean - 1) < 0.25, f"{name} must solve the same problem"
        rate = CELL_STEPS_PER_DAY * DAYS / best_seconds(run)
        yield Row(f"… against {name}", f"{ours / rate:.2f} × its {rate / 1e6:,.0f} M", target)
