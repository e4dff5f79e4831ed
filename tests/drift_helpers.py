"""Small drifting scenarios, and their engines."""

import numpy as np
import shapely
from helpers import EAST, NORTH, placed, scenario

from geohyacinth.common import WarningLog
from geohyacinth.engine.drifting import layout
from geohyacinth.run import drifting
from geohyacinth.run.engines import all_events
from geohyacinth.run.setup import prepare

CALM = {"speed": 0}
INERT = {"growth_max": 0}
"""Weed that does not grow, so that only drift is seen."""
LAKE = shapely.Point(0, 0).buffer(200, 32)


def steady(speed, direction):
    return {"speed": speed, "direction": direction, "steady": True}


def patch(shape):
    return {"path": placed(shape)}


def drifting_scenario(water=LAKE, days=30, drift=None, **sections):
    keys = {"cell_size": 20, "mat_density": 25, "temperature_offset": 0} | (drift or {})
    sections = {"waterbody": {"path": placed(water)}, "wind": CALM} | sections
    return scenario(days=days, model={"mats": "drifting"}, drift=keys, **sections)


class Run:
    """A drifting run, with a look at its rafts. Places are local metres."""

    def __init__(self, *arguments, **keywords):
        self.warnings = WarningLog(quiet=True)
        self.setup = prepare(drifting_scenario(*arguments, **keywords), self.warnings)
        self.engine, self.events = drifting.start(self.setup, 1), all_events(self.setup)
        self.grid, self.pieces = self.setup.site.grid, self.setup.site.waterway.pieces

    def go(self, each_day=lambda run: None):
        class Watcher:
            days = ()

            def observe(_, engine):
                each_day(self)

        self.totals = self.engine.run(self.events, [Watcher()])
        self.cover_pct = 100 * self.totals["cover"] / self.grid.mesh.area_m2
        return self

    def metres(self, cells):
        return np.c_[self.grid.centres(cells[:, 1] - 0.5, cells[:, 0] - 0.5)] - (EAST, NORTH)

    @property
    def area(self):
        return self.engine.state.values[layout.AREA]

    @property
    def places(self):
        return self.metres(self.engine.state.values[layout.X :].T)

    @property
    def piece_centres(self):
        """Of the piece that holds each raft."""
        return self.metres(self.pieces.centre[self.engine.state.tags[layout.PIECE]])

    @property
    def centre(self):
        return np.average(self.piece_centres, axis=0, weights=self.area)
