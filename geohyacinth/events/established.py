"""Insects that are on the water before the run starts."""

import numpy as np

from geohyacinth.biology.agents import agent_name
from geohyacinth.common import InputError, Warn
from geohyacinth.engine.interface import MatState
from geohyacinth.engine.mesh import TileField
from geohyacinth.geo.grid import Grid
from geohyacinth.geo.read.vectors import read_area
from geohyacinth.scenario.sections.agents import EstablishedSection


def established_share(section: EstablishedSection, grid: Grid, cover: TileField, warn: Warn) -> TileField:
    """Return the share of each cell that lies in a section's ``area``.

    Args:
        section: One ``[[established]]``.
        grid: The water.
        cover: The share of each cell that is under mat on day 0.
        warn: Is told of anything repaired in the file of the area.

    Raises:
        InputError: If the area has no weed for the insects to live on.
    """
    if section.area is None:
        return grid.mesh.constant(1)
    share = grid.share_inside(read_area(section.area, grid.crs, warn))
    if not grid.mesh.total(share.combine(cover, np.multiply)) > 0:
        raise InputError(
            f"{section.area.label} under [[established]] covers no weed on day 0, so its insects have nothing to live "
            "on. Check its place and its coordinate system."
        )
    return share


class Established:
    """An event for day 0, which stocks the mats with a counted load of insects.

    Args:
        section: One ``[[established]]``.
        share: The share of each cell that has the insects, from ``established_share``.
        plant_kg: The mass of one plant, for a count by the plant.
    """

    def __init__(self, section: EstablishedSection, share: TileField, plant_kg: float) -> None:
        self.days = {0}
        self.state: dict[str, np.ndarray] = {}
        self._section = section
        self._share = share
        self._plant_kg = plant_kg

    def apply(self, day: int, model: MatState) -> None:
        """Put the insects on the mats."""
        section = self._section
        per_kg = (section.adults_per_plant or 0) / self._plant_kg
        per_m2 = section.adults_per_m2 or section.insects_per_m2 or 0
        with_young = section.insects_per_m2 is not None
        agent = agent_name(section.agent)
        model.establish(agent, self._share, per_kg or per_m2, per_kg=per_kg > 0, with_young=with_young)
