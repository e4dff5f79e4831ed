"""Herbicide and mechanical removal."""

from dataclasses import dataclass

import numpy as np
import shapely

from geohyacinth.common import InputError, Warn
from geohyacinth.engine.interface import ModelState
from geohyacinth.events.calendar import visit_days
from geohyacinth.events.zone import Zone
from geohyacinth.geo.grid import Grid
from geohyacinth.geo.layers.shore import Shore
from geohyacinth.geo.read.vectors import read_area
from geohyacinth.geo.shapes import polygons_of
from geohyacinth.scenario.sections.control import TreatmentSection
from geohyacinth.scenario.sections.site import TimeSection


@dataclass(frozen=True)
class PlannedTreatment:
    """Where one ``[[treatments]]`` section acts, and on which days of the run."""

    section: TreatmentSection
    area: shapely.MultiPolygon
    zone: Zone
    days: np.ndarray

    @property
    def hectares(self) -> float:
        """The hectares treated over all visits. The whole area counts each time, whatever weed is left in it."""
        return float(self.area.area / 1e4 * len(self.days))


def plan_treatment(
    section: TreatmentSection, grid: Grid, shore: Shore, time: TimeSection, warn: Warn
) -> PlannedTreatment:
    """Work out the water that a ``[[treatments]]`` section treats, and the days of its visits.

    Raises:
        InputError: If it touches no water, or all its visits fall outside the run.
    """
    area = grid.water if section.shore_strip is None else shore.strip(section.shore_strip)
    if section.area is not None:
        area = shapely.intersection(area, read_area(section.area, grid.crs, warn))
    if section.exclude is not None:
        refuge = read_area(section.exclude, grid.crs, warn)
        if not refuge.intersection(area).area > 0:
            warn("no-effect", f"{section.exclude.label} touches none of the treated water, so it spares nothing.")
        area = shapely.difference(area, refuge)
    area = polygons_of(area)
    if area.is_empty:
        raise InputError(f"The {section.kind} treatment touches no water. Check its area, shore_strip and exclude.")
    return PlannedTreatment(section, area, Zone.inside(area, grid), visit_days(section, time, "treatments", warn))


class Treatment:
    """An event that makes a planned treatment, in a run that ends on ``last_day``.

    Eggs, larvae and pupae share the fate of their plants. Adults survive herbicide, but not removal.
    """

    def __init__(self, planned: PlannedTreatment, last_day: int) -> None:
        self._planned = planned
        self.days = frozenset(planned.days.tolist())
        self.state = {"weed_treated_kg": np.zeros(last_day)}

    def apply(self, day: int, model: ModelState) -> None:
        """Take the weed, and record its mass in ``state``."""
        section = self._planned.section
        taken = self._planned.zone.take(model, section.efficacy, adults_too=section.kind == "removal")
        self.state["weed_treated_kg"][day] = taken
