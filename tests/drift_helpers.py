"""Small drifting scenarios, and their engines."""

import numpy as np
import shapely
import tomli_w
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


def drifting_scenario(water=LAKE, days=30, drift=None, formulation="cohort", **sections):
    """Under cohort the mat is as warm as the air. Under field, only the cells differ from the shipped defaults."""
    keys = {"cell_size": 20} | ({"mat_density": 25, "temperature_offset": 0} if formulation == "cohort" else {})
    climate = {"temperature": 32, "minimum_temperature": 22, "dew_point": 13, "elevation": 42}
    usual = {"waterbody": {"path": placed(water)}, "wind": CALM} | (
        {} if formulation == "cohort" else {"climate": climate}
    )
    model = {"mats": "drifting", "formulation": formulation}
    return scenario(days=days, model=model, drift=keys | (drift or {}), **usual | sections)


def field_scenario(water=LAKE, days=30, drift=None, **sections):
    return drifting_scenario(water, days, drift, "field", **sections)


def species_file(path, stages, name="Made up"):
    """Write a species file. Stages that give no temperatures have the weevil's curve of laying."""
    curve = {"low": 10, "best": 30, "high": 40}
    document = {"name": name, "source": "made up for a test", "stages": [curve | stage for stage in stages]}
    path.write_text(tomli_w.dumps(document), encoding="utf-8")
    return path


MOTH = [
    {"name": "egg", "development": 0.25, "survival": 0.8, "cold_mortality": 0.02},
    {"name": "small_larva", "development": 0.2, "survival": 0.7, "crowding": 0.003, "feeding": 0.001},
    {"name": "middle_larva", "development": 0.15, "survival": 0.8, "crowding": 0.001},
    {"name": "large_larva", "development": 0.1, "survival": 0.9, "feeding": 0.02, "idle_damage": 0.3},
    {"name": "prepupa", "development": 0.5, "survival": 1},
    {"name": "pupa", "development": 0.12, "survival": 0.6},
    {"name": "adult", "laying": 4, "lifespan": 6, "flight_share": 0, "flight_distance": 100},
]
"""A made-up agent with seven stages, whose adults do not feed."""


class Run:
    """A drifting run, with a look at its rafts. Places are local metres."""

    def __init__(self, *arguments, **keywords):
        self.warnings = WarningLog(quiet=True)
        self.setup = prepare(drifting_scenario(*arguments, **keywords), self.warnings)
        self.engine, self.events = drifting.start(self.setup, 1), all_events(self.setup)
        self.grid, self.pieces = self.setup.site.grid, self.setup.site.waterway.pieces

    def go(self, each_day=None):
        class Watcher:
            days = range(self.engine.last_day + 1)

            def observe(_, engine):
                each_day(self)

        self.totals = self.engine.run(self.events, [Watcher()] if each_day else [])
        self.cover_pct = 100 * self.totals["cover"] / self.grid.mesh.area_m2
        return self

    def metres(self, cells):
        return np.c_[self.grid.centres(cells[:, 1] - 0.5, cells[:, 0] - 0.5)] - (EAST, NORTH)

    def stock(self, name):
        """The insects of one stock on each raft."""
        names = [stock.name for stock in self.setup.stocks]
        return self.engine.state.values[layout.FIRST_STOCK + names.index(name)]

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
