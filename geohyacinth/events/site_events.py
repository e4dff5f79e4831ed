"""What happens at a site with or without control: floods, frost, the seed bank and open ends."""

from dataclasses import dataclass
from itertools import pairwise

import numpy as np
import shapely

from geohyacinth.common import InputError, Warn, distance_text
from geohyacinth.engine.interface import ModelState
from geohyacinth.events.zone import Zone
from geohyacinth.geo.grid import Grid
from geohyacinth.geo.layers.shore import Shore
from geohyacinth.geo.read.vectors import read_area, read_shapes
from geohyacinth.geo.shapes import lines_of
from geohyacinth.scenario.sections.environment import FloodSection, FrostSection, OpenEndSection, SeedBankSection

_OPEN_END_DEPTH_M = 1.0
"""Whatever is within this distance of an open end has reached it, whatever the cell size."""


def flood_zone(section: FloodSection, grid: Grid, warn: Warn) -> Zone | None:
    """Read the area of a flood, or return None for one that acts everywhere. A dry area raises an InputError."""
    if section.area is None:
        return None
    zone = Zone.inside(read_area(section.area, grid.crs, warn), grid)
    if not len(zone.tiles):
        raise InputError(f"The flood area in {section.area.label} touches no water. Check its coordinate system.")
    return zone


class Flood:
    """An event that washes out a share of the weed and of every stage, in a zone or, without one, everywhere."""

    def __init__(self, day: int, share: float, zone: Zone | None) -> None:
        self.days = {day}
        self._share = share
        self._zone = zone
        self.state: dict[str, np.ndarray] = {}

    def apply(self, day: int, model: ModelState) -> None:
        """Take the flood's share."""
        if self._zone is None:
            model.scale_all(1 - self._share)
        else:
            self._zone.take(model, self._share, adults_too=True)


class Frost:
    """An event that kills a share of the weed after each cold night. ``minimum`` is each night's lowest °C."""

    def __init__(self, section: FrostSection, minimum: np.ndarray) -> None:
        self._share = section.share
        self.days = frozenset(np.flatnonzero(minimum < section.below_temperature).tolist())
        self.state: dict[str, np.ndarray] = {}

    def apply(self, day: int, model: ModelState) -> None:
        """Take the share of the weed, with the young insects inside it. The adults survive."""
        model.scale_all(1 - self._share, adults_too=False)


class SeedBank:
    """An event that adds seedlings on warm days, wherever a zone is clear of weed.

    Args:
        section: The keys of ``[seed_bank]``.
        zone: Where the seeds lie.
        celsius: Each day's maximum temperature.
        cover_threshold: On still mats, seeds sprout only in cells with less weed than this, in kg/m².
    """

    def __init__(self, section: SeedBankSection, zone: Zone, celsius: np.ndarray, cover_threshold: float) -> None:
        self._zone = zone
        self._kg_per_m2 = section.kg_per_m2_day
        self._cover_threshold = cover_threshold
        self.days = frozenset(np.flatnonzero(celsius > section.above_temperature).tolist())
        self.state: dict[str, np.ndarray] = {}

    def apply(self, day: int, model: ModelState) -> None:
        """Add the day's seedlings."""
        tiles = self._zone.tiles[~model.surely_above(self._zone.tiles, self._cover_threshold)]
        for batch, inside in self._zone.batches(tiles):
            sown = self._kg_per_m2 * inside * model.open_share(batch, self._cover_threshold)
            changed = sown.any(axis=(1, 2))
            model.add_weed(batch[changed], sown[changed])


@dataclass(frozen=True)
class OpenStretch:
    """An open end on the map: its keys, the lines of the edge that are open, and the water along them."""

    section: OpenEndSection
    lines: shapely.MultiLineString
    zone: Zone


def find_open_stretch(section: OpenEndSection, grid: Grid, shore: Shore, warn: Warn) -> OpenStretch:
    """Find the part of the water's edge that an ``[[open_ends]]`` section opens, or raise an InputError."""
    if section.stretch is None:
        lines = shore.cut_edges
        if lines.is_empty:
            raise InputError("[[open_ends]] needs stretch: a file that marks the open part of the boundary.")
    else:
        marks = shapely.get_parts(read_shapes(section.stretch, grid.crs, warn))
        areas = shapely.get_dimensions(marks) == 2
        marked = shapely.union_all(shapely.buffer(marks, np.where(areas, 0.01, section.distance)))
        lines = lines_of(shapely.intersection(grid.water.boundary, marked))
        if lines.is_empty:
            gap = shapely.distance(grid.water.boundary, marks).min()
            raise InputError(
                f"{section.stretch.label} is {distance_text(gap)} from the water's edge, so it opens nothing. "
                "Move it onto the edge, or raise distance under [[open_ends]]."
            )
    # Each edge is buffered alone, because a flat-ended buffer of a line loses area where the line turns near its end.
    edges = [shapely.LineString(ends) for line in lines.geoms for ends in pairwise(line.coords)]
    band = shapely.union_all(shapely.buffer(edges, _OPEN_END_DEPTH_M, cap_style="flat"))
    return OpenStretch(section, lines, Zone.inside(band, grid))


class OpenEnd:
    """An event that lets weed and insects out through an open stretch, and weed in, each day before ``last_day``."""

    def __init__(self, stretch: OpenStretch, last_day: int) -> None:
        self._zone = stretch.zone
        self._loss = stretch.section.loss_per_day
        self._inflow_kg = stretch.section.inflow_kg_per_m_day * stretch.lines.length
        self._inflow_kg_per_m2 = self._inflow_kg / stretch.zone.area_m2
        self.days = range(last_day)
        self.state = {"weed_lost_kg": np.zeros(last_day), "weed_inflow_kg": np.zeros(last_day)}

    def apply(self, day: int, model: ModelState) -> None:
        """Take the day's loss, then add the day's inflow, and record both in ``state``."""
        if self._loss:
            self.state["weed_lost_kg"][day] = self._zone.take(model, self._loss, adults_too=True)
        if self._inflow_kg:
            for tiles, inside in self._zone.batches(self._zone.tiles):
                model.add_weed(tiles, self._inflow_kg_per_m2 * inside)
            self.state["weed_inflow_kg"][day] = self._inflow_kg
