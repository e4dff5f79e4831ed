"""Where the weed is on day 0."""

from dataclasses import dataclass

import numpy as np

from .._errors import InputError, Warn
from ..engine.mesh import TileField
from ..scenario.site import InfestationSection
from .grid import Grid
from .vectors import read_area


@dataclass(frozen=True)
class Infestation:
    amount: TileField
    is_biomass: bool
    """True if ``amount`` is kg/m²; else it is a share of the carrying capacity."""

    def biomass(self, capacity: TileField) -> TileField:
        return self.amount if self.is_biomass else self.amount.combine(capacity, np.multiply)


def read_infestation(section: InfestationSection | None, grid: Grid, warn: Warn) -> Infestation:
    if section is None:
        return Infestation(grid.mesh.constant(1), False)
    cover = grid.share_inside(read_area(section, grid.crs, warn))
    if grid.mesh.total(cover) == 0:
        raise InputError(f"None of the mats in {section.label} lies on the water. Check its coordinate system.")
    if (biomass := section.biomass) is None:
        return Infestation(cover, False)
    return Infestation(cover.map(lambda share: share * biomass), True)
