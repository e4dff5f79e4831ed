"""The part of a scenario that lies on the map. It is slow to read, and serves any number of plans."""

import copy
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Self

import shapely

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
    """All that a scenario puts on the map, apart from its releases and treatments."""

    shore: Shore
    grid: Grid
    infestation: Infestation
    habitat: dict[str, PartialField]
    """The maps under ``[habitat]``, by the name of the parameter that each replaces."""
    flood_zones: list[Zone | None]
    """The area of each flood, or None for a flood that reaches the whole water."""
    seed_zone: Zone | None
    """The strip of shore in which seeds sprout, if there is a seed bank."""
    open_stretches: list[OpenStretch]
    waterway: Waterway | None
    """The pieces of water, booms and current, which only drifting mats have."""

    def for_thread(self) -> Self:
        """Return a copy that another thread may use.

        GEOS builds a prepared shape's index on first use, without a lock, so threads must not share the water's
        outline.
        """
        return replace(self, grid=replace(self.grid, water=copy.copy(self.grid.water)))


def _cell_size(scenario: Scenario, water: shapely.Geometry, warn: Warn) -> float:
    """Return the size of the model's cells in metres."""
    if scenario.drift:
        return drift_cell_size(scenario, water)
    cell_size = scenario.waterbody.cell_size
    if cell_size > 2:
        warn(
            "approximate",
            f"Cells of {cell_size:g} m give wrong answers, because breeding and crowding depend on the density "
            "within a metre or two. Keep cell_size = 1 under [waterbody] and coarsen it under [output] instead.",
        )
    return cell_size


def load_site(scenario: Scenario, warn: Warn) -> Site:
    """Read a scenario's outline, build its grid, and lay its other maps on that grid.

    The quick checks of the releases and the weather files come first, because a large grid is slow to build.
    """
    outline = read_outline(scenario.waterbody, warn)
    check_limits(scenario, outline.water)
    cell_size = _cell_size(scenario, outline.water, warn)
    shore = Shore(outline)
    for programme in scenario.releases:
        check_size(programme, shore, scenario.time)
    for file in scenario.climate.file or ():
        if isinstance(file, Path):
            check_input(file)
    grid = Grid.build(outline.water, outline.crs, cell_size)
    layers = dict(scenario.habitat) if scenario.habitat else {}
    return Site(
        shore=shore,
        grid=grid,
        infestation=read_infestation(scenario.infestation, grid, warn, whole_cells=not scenario.drift),
        habitat={name: read_habitat(layer, name, grid, warn) for name, layer in layers.items() if layer is not None},
        flood_zones=[flood_zone(section, grid, warn) for section in scenario.floods],
        seed_zone=Zone.inside(shore.strip(scenario.seed_bank.shore_strip), grid) if scenario.seed_bank else None,
        open_stretches=[find_open_stretch(section, grid, shore, warn) for section in scenario.open_ends],
        waterway=load_waterway(scenario, grid, warn) if scenario.drift else None,
    )
