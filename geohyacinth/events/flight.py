"""Adults that fly off still mats in groups.

They fly in groups because adults that landed singly would never pass the Allee threshold, and would wake every tile.
"""

import math

import numpy as np

from geohyacinth.engine.interface import CellState
from geohyacinth.engine.mesh import CELLS
from geohyacinth.events.footprints import footprints
from geohyacinth.geo.grid import Grid
from geohyacinth.scenario.sections.environment import FlightSection


def flight_distances(section: FlightSection, random: np.random.Generator, count: int) -> np.ndarray:
    """Draw the lengths of ``count`` flights in metres. Every kernel has ``mean_distance`` as its mean."""
    if section.kernel == "gaussian":
        return random.rayleigh(section.mean_distance / math.sqrt(math.pi / 2), count)
    if section.kernel == "exponential":
        return random.exponential(section.mean_distance, count)
    return section.mean_distance * random.pareto(2, count)  # the chance of passing d is (1 + d / mean)^-2


class Flight:
    """An event that moves groups of adults on warm days. A group that comes down on land is lost.

    Args:
        section: The keys of ``[flight]``.
        grid: The water.
        celsius: Each day's maximum temperature.
    """

    def __init__(self, section: FlightSection, grid: Grid, celsius: np.ndarray) -> None:
        self._section = section
        self._grid = grid
        self.days = frozenset(np.flatnonzero(celsius > section.above_temperature).tolist())
        self.state = {"adults_flown": np.zeros(len(celsius)), "adults_lost_in_flight": np.zeros(len(celsius))}

    def apply(self, day: int, model: CellState) -> None:
        """Draw the day's groups from each tile's adults, move them, and record how many flew and were lost."""
        section = self._section
        grid = self._grid
        mesh = self._grid.mesh
        random = np.random.default_rng([section.seed, day])  # by the day, so that a resumed run draws the same
        tiles, density = model.adults_by_tile()
        adults = (density * mesh.fraction.on(tiles)).reshape(-1, CELLS)
        # ``possible`` is how many groups each tile's adults would make. A tile with less than one sends none.
        possible = adults.sum(axis=1, dtype=np.float64) * mesh.cell_size**2 / section.group_size
        ready = np.flatnonzero(possible >= 1)
        groups = np.minimum(random.poisson(section.share_per_day * possible[ready]), possible[ready].astype(int))
        sources = ready[groups > 0]
        groups = groups[groups > 0]
        if not len(sources):
            return
        cells = [
            random.choice(CELLS, count, p=weights / weights.sum())
            for count, weights in zip(groups, adults[sources].astype(np.float64), strict=True)
        ]
        rows, columns = mesh.position(np.repeat(tiles[sources], groups), np.concatenate(cells))
        start = np.c_[grid.centres(rows, columns)]
        bearing = random.uniform(0, 2 * math.pi, len(start))
        distance = flight_distances(section, random, len(start)).clip(max=1e7)
        landings = footprints(grid, start + distance[:, None] * np.c_[np.cos(bearing), np.sin(bearing)], exact=False)

        model.scale_adults(tiles[sources], (1 - groups / possible[sources])[:, None, None])
        landings.add_adults(model, np.full(len(start), section.group_size))
        self.state["adults_flown"][day] = len(start) * section.group_size
        self.state["adults_lost_in_flight"][day] = (~landings.weight.any(axis=1)).sum() * section.group_size
