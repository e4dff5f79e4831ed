"""One case under one solver, in the same form whichever solver it is.

A record's arrays are the daily totals of ``STOCKS``, ``cover`` (m²), ``released`` and, with a dew point,
``water_saved``. ``biomass_DAY`` and ``adults_DAY`` are maps of 1 m cells, indexed by [x, y].
"""

from collections import defaultdict
from dataclasses import dataclass, field

import numpy as np

from geohyacinth.common import WarningLog
from geohyacinth.engine.interface import STOCKS, Engine
from geohyacinth.run.outcome import run_totals
from geohyacinth.run.setup import Setup
from geohyacinth.studies.core.job import RunOutput

SOLVERS = ("thesis", "published", "cohort")
SEARCHES = ("inward", "sideways")
"""The paper's two searches for a release point that still has weed (its Figure 4)."""
_MAPPED = ("biomass", "adults")

_MAX_WEED = 1.05
"""Times the carrying capacity. The equations cannot pass 1, so a run whose mean passes this has diverged."""
_MAX_INSECTS_M2 = 1e5
"""Likewise for the mean of any stage: over a thousand insects to each kilogram of a full mat."""


def _cells(setup: Setup) -> tuple[np.ndarray, np.ndarray]:
    """Return where the engine keeps the rectangle's cells, by [x, y]."""
    grid = setup.site.grid
    west, south, east, north = np.rint(grid.water.bounds)
    rows, columns = grid.to_cells(*np.mgrid[west + 0.5 : east, south + 0.5 : north])
    return grid.mesh.locate(np.floor(rows).astype(int), np.floor(columns).astype(int))


def _between(values: np.ndarray) -> np.ndarray:
    """Return the mean of each four neighbours, which turns nodes into cells or cells into nodes."""
    return np.asarray(values[1:, 1:] + values[1:, :-1] + values[:-1, 1:] + values[:-1, :-1]) / 4


@dataclass
class _Maps:
    days: tuple[int, ...]
    cells: tuple[np.ndarray, np.ndarray]
    arrays: dict[str, np.ndarray] = field(default_factory=dict)

    def observe(self, engine: Engine) -> None:
        if engine.day in self.days:
            self.arrays |= {f"{name}_{engine.day}": engine.fields()[name].at(*self.cells) for name in _MAPPED}


@dataclass(frozen=True)
class ByEngine:
    """A ``Job.method`` that runs a case on the still engine, and keeps the maps of some days."""

    map_days: tuple[int, ...] = ()

    def __call__(self, setup: Setup) -> RunOutput:
        maps = _Maps(self.map_days, _cells(setup))
        outcome = run_totals(setup, WarningLog(quiet=True), observers=[maps])
        daily = outcome.daily
        releases = outcome.releases
        arrays = {name: daily[f"total_{name}"] for name in STOCKS} | {"cover": daily["cover_area"]}
        arrays["released"] = np.bincount(releases["day"], releases["adults"], setup.scenario.time.days + 1)
        if "water_saved" in daily:
            arrays["water_saved"] = daily["water_saved"]
        return RunOutput({"diverged_on_day": None}, arrays | maps.arrays)


@dataclass(frozen=True)
class ByThesisSolver:
    """A ``Job.method`` that runs a case with the thesis's own finite-element solver."""

    map_days: tuple[int, ...] = ()
    search: str = "inward"

    def __call__(self, setup: Setup) -> RunOutput:
        from geohyacinth.studies.reproduction.elements import elements_of  # scikit-fem is optional
        from geohyacinth.studies.reproduction.thesis_solver import Visits, solve

        p = setup.parameters
        cells = setup.problem.weed.at(*_cells(setup)).astype(float)
        elements = elements_of(*cells.shape)
        corner = np.array(setup.site.grid.water.bounds[:2])
        visits = Visits(np.empty(0), np.empty(0), [])
        if setup.programmes:
            (plan,) = setup.programmes
            orders = [search_order(elements.shape, (xy - corner).round(6), self.search) for xy in plan.xy]
            visits = Visits(plan.day, plan.adults, [orders[point] for point in plan.point])

        area = elements.area_m2
        weed = _between(np.pad(cells, 1, "edge")).ravel()
        limits = cells.size * np.r_[_MAX_WEED * p["carrying_capacity"], [_MAX_INSECTS_M2] * 3]
        daily = defaultdict(list)
        maps: dict[str, np.ndarray] = {}
        for day, state in enumerate(solve(elements, weed, setup.celsius, p, visits)):
            totals = {name: getattr(state, name) @ area for name in STOCKS}
            if not np.all(list(totals.values()) <= limits):  # NaN fails too
                return RunOutput({"diverged_on_day": day}, {})
            totals |= {
                "cover": (state.biomass >= p["cover_threshold"]) @ area,
                "log_biomass": np.log1p(state.biomass) @ area,
                "released": state.released,
            }
            for name, total in totals.items():
                daily[name].append(total)
            if day in self.map_days:
                maps |= {f"{name}_{day}": _between(getattr(state, name).reshape(elements.shape)) for name in _MAPPED}

        arrays = {name: np.array(values) for name, values in daily.items()}
        # As in the thesis, water saved is measured against a full mat.
        fewer = cells.size * np.log1p(p["carrying_capacity"]) - arrays.pop("log_biomass")
        if setup.evaporation is not None:
            arrays["water_saved"] = np.r_[setup.evaporation * p["transpiration_factor"] * fewer[1:], 0]
        return RunOutput({"diverged_on_day": None}, arrays | maps)


def search_order(shape: tuple[int, int], xy: np.ndarray, search: str) -> np.ndarray:
    """The nodes to try for a release at this point by the shore, from the first node off the shore to the middle.

    ``inward`` goes straight ahead. ``sideways`` first tries the rest of each row, to the crew's right.
    """
    nodes = np.arange(shape[0] * shape[1]).reshape(shape)
    (x, y) = xy
    width = shape[0] - 1
    height = shape[1] - 1
    column = int(x + 0.5)
    row = int(y + 0.5)
    # Each edge, seen from its bank: how far off it is, the nodes by [to the right, ahead], and where the crew stands.
    _, view, start = min(
        (y, nodes, column),
        (height - y, nodes[::-1, ::-1], width - column),
        (x, nodes.T[::-1], height - row),
        (width - x, nodes.T[:, ::-1], row),
        key=lambda edge: edge[0],
    )
    across = slice(start, start + 1 if search == "inward" else -1)
    return np.asarray(view[across, 1 : (view.shape[1] + 1) // 2].T.ravel())
