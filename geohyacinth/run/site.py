"""The part of a scenario that lies on the map. It is slow to read, and serves any number of plans."""

import copy
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Self

from geohyacinth.common import Warn, check_input
from geohyacinth.events.release_plan import check_size
from geohyacinth.events.site_events import OpenStretch, find_open_stretch, flood_zone
from geohyacinth.events.zone import Zone
from geohyacinth.geo.grid import Grid
from geohyacinth.geo.layers.habitat import read_habitat
from geohyacinth.geo.layers.infestation import Infestation, read_infestation
from geohyacinth.geo.layers.outline import read_outline
from geohyacinth.geo.layers.shore import Shore
from geohyacinth.geo.read.rasters import PartialField
from geohyacinth.run.limits import check_limits
from geohyacinth.run.waterway import Waterway, drift_cell_size, load_waterway
from geohyacinth.scenario.schema import Scenario


@dataclass(frozen=True)
class Site:
    """All that a scenario puts on the map, but its releases and treatments."""

    shore: Shore
    grid: Grid
    infestation: Infestation
    habitat: dict[str, PartialField]
    flood_zones: list[Zone | None]
    seed_zone: Zone | None
    open_stretches: list[OpenStretch]
    waterway: Waterway | None
    """For drifting mats."""

    def for_thread(self) -> Self:
        """GEOS builds a prepared shape's index on first use, without a lock, so threads must not share one."""
        return replace(self, grid=replace(self.grid, water=copy.copy(self.grid.water)))


def load_site(scenario: Scenario, warn: Warn) -> Site:
    outline, cell_size = read_outline(scenario.waterbody, warn), scenario.waterbody.cell_size
    check_limits(scenario, outline.water)
    if scenario.drift:
        cell_size = drift_cell_size(scenario, outline.water)
    elif cell_size > 2:
        warn(
            "approximate",
            f"Cells of {cell_size:g} m give wrong answers, because breeding and crowding depend on the density "
            "within a metre or two. Keep cell_size = 1 under [waterbody] and coarsen it under [output] instead.",
        )
    shore = Shore(outline)
    for programme in scenario.releases:
        check_size(programme, shore, scenario.time)
    for file in scenario.climate.file or ():
        if isinstance(file, Path):
            check_input(file)
    grid = Grid.build(outline.water, outline.crs, cell_size)
    layers = dict(scenario.habitat) if scenario.habitat else {}
    return Site(
        shore,
        grid,
        read_infestation(scenario.infestation, grid, warn, whole_cells=not scenario.drift),
        {name: read_habitat(layer, name, grid, warn) for name, layer in layers.items() if layer is not None},
        [flood_zone(section, grid, warn) for section in scenario.floods],
        Zone.inside(shore.strip(scenario.seed_bank.shore_strip), grid) if scenario.seed_bank else None,
        [find_open_stretch(section, grid, shore, warn) for section in scenario.open_ends],
        load_waterway(scenario, grid, warn) if scenario.drift else None,
    )
