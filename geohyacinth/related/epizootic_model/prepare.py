"""From the epizootic's scenario to a solver that is ready to step."""

import math

import numpy as np

from geohyacinth.common import InputError, Warn
from geohyacinth.geo.read.raster_files import open_raster
from geohyacinth.related.core.dense_grid import DenseGrid, grid_of_polygons
from geohyacinth.related.epizootic_model.boundary import Edge, read_edge
from geohyacinth.related.epizootic_model.cells import Cells
from geohyacinth.related.epizootic_model.exits import find_exits
from geohyacinth.related.epizootic_model.schema import AnimalsSection, EpizooticScenario, OutbreakSection
from geohyacinth.related.epizootic_model.solver import Rates, Solver
from geohyacinth.related.epizootic_model.transport import transport
from geohyacinth.scenario.sections.base import Layer

M2_PER_KM2 = 1e6
_BYTES_PER_CELL = 450
_MANY_CELL_STEPS = 2e10
_MAX_CELL_STEPS = 1e12
_MIN_CELLS_PER_STEP = 1000
"""A step costs about this many cells, however few there are."""


def _read(cells: Cells, source: Layer, band: int | None, warn: Warn, lowest: float = -math.inf) -> np.ndarray:
    def possible(values: np.ndarray) -> np.ndarray:
        wrong = (values < lowest) | (np.abs(values) > 1e15) | (values == -9999)
        if wrong.any():
            raise InputError(f"{source.label} holds the value {values[wrong][0]:g}. Correct it, or mark it as no-data.")
        return values

    values, covered = (array[cells.inside] for array in cells.ground.raster(source, band, possible, warn))
    share = np.average(covered > 0, weights=cells.fraction)
    if share < 0.999:
        warn("filled", f"{source.label} covers {share:.1%} of the region; the rest is taken as 0.")
    return values


def _velocity(cells: Cells, section: AnimalsSection, warn: Warn) -> np.ndarray:
    source = section.drift_raster
    if source is None:
        return np.tile(section.drift or (0.0, 0.0), (len(cells.fraction), 1))
    with open_raster(source) as raster:
        if raster.count != 2:
            raise InputError(
                f"{source.label} must have 2 bands, the drift to the east and to the north, but has {raster.count}."
            )
    return np.stack([_read(cells, source, band, warn) for band in (1, 2)], axis=1)


def _initial(cells: Cells, section: AnimalsSection, default: float, warn: Warn) -> np.ndarray:
    source = section.initial_raster
    if source is not None:
        return _read(cells, source, source.band, warn, lowest=0)
    return np.full(len(cells.fraction), default if section.initial_per_km2 is None else section.initial_per_km2)


def _outbreak(cells: Cells, section: OutbreakSection, warn: Warn) -> np.ndarray:
    """Return the density in each cell, per km², that puts exactly ``animals`` in the region at each point."""
    ground = cells.ground
    density = np.zeros(len(cells.fraction))
    xy = ground.points(section.points, section.at, "[[outbreaks]]", warn)
    nearest = cells.number[ground.nearest_cells(xy, section.points.label if section.points else "[[outbreaks]]")]
    area_km2 = ground.area_m2[cells.inside] / M2_PER_KM2
    if section.spread is None:
        return np.asarray(np.bincount(nearest, minlength=len(density)) * section.animals / area_km2)
    centres = np.c_[ground.grid.centres(*np.nonzero(cells.inside))]
    for point in xy:
        squared = ((centres - point) ** 2).sum(axis=1)
        bell = np.exp((squared.min() - squared) / (2 * section.spread**2))
        density += section.animals * bell / (bell @ area_km2)
    return density


def _rates(scenario: EpizooticScenario) -> Rates:
    susceptible = scenario.susceptible
    infected = scenario.infected
    contagion = scenario.contagion
    values = [susceptible.growth, susceptible.capacity_per_km2, susceptible.mortality]
    values += [infected.mortality, infected.disease_mortality]
    values += [contagion.mean, contagion.amplitude, 2 * math.pi / contagion.period_days]
    return Rates(*map(float, values))  # a default of 0 would compile the kernel anew, for integers


def check_work(solver: Solver, days: float, warn: Warn | None = None) -> None:
    """Refuse a run whose remaining ``days`` would take many hours, which a slip of units nearly always causes.

    A run that is merely slow gets a warning, if ``warn`` is given.
    """
    steps = solver.steps_a_day() * days
    cells = solver.state.shape[1]
    work = steps * max(cells, _MIN_CELLS_PER_STEP)
    if work < _MANY_CELL_STEPS:
        return
    advice = (
        f"it needs about {steps:.1e} steps of {cells:,} cells. Raise cell_size under [region], or check the units: "
        "diffusion is in m² a day, and contagion in km² per animal a day."
    )
    if work > _MAX_CELL_STEPS:
        raise InputError(f"This run would take many hours: {advice}")
    if warn is not None:
        warn("slow", f"This run may be slow: {advice}")


def prepare(scenario: EpizooticScenario, warn: Warn) -> tuple[Cells, Edge, Solver]:
    """Read a scenario's inputs. Return the region's cells, its edge, and a solver that stands at day 0."""
    susceptible = scenario.susceptible
    infected = scenario.infected
    cells = Cells(DenseGrid(grid_of_polygons(scenario.region, _BYTES_PER_CELL, warn)))
    edge = read_edge(scenario.boundaries, cells.ground.grid, warn)
    start = np.stack(
        [_initial(cells, susceptible, susceptible.capacity_per_km2, warn), _initial(cells, infected, 0.0, warn)]
    )
    for section in scenario.outbreaks:
        start[1] += _outbreak(cells, section, warn)
    if not start[1].any():
        warn("no-effect", "No animal is infected at the start, so there is no disease. Add [[outbreaks]].")
    exits, emptied = find_exits(cells, edge)
    first, second = (
        transport(cells, exits, emptied, section.diffusion, _velocity(cells, section, warn))
        for section in (susceptible, infected)
    )
    solver = Solver(cells, (first, second), _rates(scenario), start, scenario.time.longest_step)
    check_work(solver, scenario.time.days, warn)
    return cells, edge, solver
