"""Driving the engine directly, with arrays."""

from dataclasses import dataclass, field

import numpy as np

from geohyacinth.biology.forcing import make_forcing
from geohyacinth.biology.parameters import resolve
from geohyacinth.engine.interface import Problem
from geohyacinth.engine.mesh import CELLS, TileField

INERT = {"growth_max": 0, "oviposition_max": 0, "adult_mortality": 0}
"""Leaves nothing but diffusion."""


def problem(grid, celsius, weed=None, formulation="published", **parameters):
    forcing = make_forcing(np.asarray(celsius, float), resolve(parameters), formulation)
    return Problem(grid.mesh, forcing, weed or grid.mesh.constant(70))


def field_of(grid, function):
    """``function(x, y)`` at the middle of every cell."""
    tiles = np.arange(len(grid.mesh))
    x, y = grid.centres(*grid.mesh.position(tiles[:, None], np.arange(CELLS)))
    return TileField.of(np.zeros(len(tiles)), tiles, np.broadcast_to(function(x, y), x.shape))


@dataclass
class Act:
    """An event that calls ``action(water)`` on some days."""

    days: tuple
    action: object
    state: dict = field(default_factory=dict)

    def apply(self, day, water):
        self.action(water)


def adults_everywhere(grid, density, day=0):
    """An event that adds a ``TileField`` of adults."""
    tile, cell = (index.ravel() for index in grid.mesh.locate_all())
    wet = grid.mesh.fraction.at(tile, cell) > 0
    return Act((day,), lambda water: water.add_adults(tile[wet], cell[wet], density.at(tile[wet], cell[wet])))


@dataclass
class Watch:
    """An observer that keeps ``look(engine)`` on some days."""

    days: tuple
    look: object = lambda engine: engine.fields()
    seen: dict = field(default_factory=dict)

    def observe(self, engine):
        if engine.day in self.days:
            self.seen[engine.day] = self.look(engine)
