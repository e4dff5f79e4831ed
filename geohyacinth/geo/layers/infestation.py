"""Where the weed is on day 0."""

from dataclasses import dataclass

import numpy as np

from geohyacinth.common import InputError, Warn, check_input, distance_text, listing, share_text
from geohyacinth.engine.mesh import TileField
from geohyacinth.geo.grid import Grid
from geohyacinth.geo.layers.cover_maps import CoverMap, read_cover
from geohyacinth.geo.layers.pixel_values import ROUNDING, choices
from geohyacinth.geo.read.raster_files import is_raster
from geohyacinth.geo.read.scenes import Picture, find_pictures
from geohyacinth.geo.read.vectors import read_area
from geohyacinth.geo.whole_cells import as_whole_cells
from geohyacinth.scenario.sections.site import InfestationSection


@dataclass(frozen=True)
class Infestation:
    """The weed on day 0."""

    cover: TileField
    """The share of each cell's water that is under mat."""
    kg_per_m2: TileField | None = None
    """The kg of weed on a m² of water, if the user gave a biomass."""

    def biomass(self, capacity: TileField) -> TileField:
        """Return the kg of weed on a m² of water. Unless the user gave a biomass, the mats weigh ``capacity`` kg/m²."""
        return self.cover.combine(capacity, np.multiply) if self.kg_per_m2 is None else self.kg_per_m2


def _only_picture(section: InfestationSection) -> Picture:
    pictures = find_pictures([section.path], section)
    if len(pictures) > 1:
        raise InputError(
            f"{section.label} holds {len(pictures)} maps ({listing((one.label for one in pictures), 3)}), and the weed "
            "at the start needs one. Give the path of one, or for a NetCDF file its band, counting from 1."
        )
    return pictures[0]


def _from_raster(section: InfestationSection, grid: Grid, warn: Warn) -> CoverMap:
    label = section.label
    mesh = grid.mesh
    picture = _only_picture(section)
    found = read_cover(picture, section, grid, warn)
    amount = (found.kg_per_m2 or found.cover).weighted
    known = mesh.total(found.cover.covered) / mesh.area_m2
    mean = mesh.total(amount) / mesh.area_m2
    if known == 0:
        raise InputError(
            f"{label} has no data anywhere on the water. Check its place, its coordinate system and any cloud."
        )
    if mean == 0:
        span = "" if picture.nir else f" Its values there run from {found.seen[0]:.4g} to {found.seen[-1]:.4g}."
        keys = section.given("threshold", "classes") or ["band"]
        raise InputError(
            f"{label} shows no weed on the water.{span} Check the file, and {keys[0]} under [infestation]."
        )
    if picture.nir is None and not section.given("values", "threshold", "classes"):
        warn("assumed", f"{label} was taken as cover from 0 to 1, because its values fit that. {choices(section)}")
    elif section.values == "percent" and found.seen[-1] <= 1:
        warn("suspect", f'{label} never passes 1%. If 1 means full cover, set values = "cover" under [infestation].')
    if known < 1 - ROUNDING:
        warn("filled", f"{label} has no data for {share_text(1 - known)} of the water, which starts free of weed.")
    if found.kg_per_m2:
        bare = mesh.total(amount.map(lambda kg: kg == 0)) / mesh.area_m2
        warn(
            "as-read",
            f"{label} puts a mean of {mean:.3g} kg/m² on the water, and leaves {share_text(bare)} of it uncovered.",
        )
    else:
        _say_cover(mean, f"The weed in {label} covers", warn)
    return found


def _say_cover(share: float, subject: str, warn: Warn) -> None:
    if share < 1 - ROUNDING:
        warn(
            "as-read",
            f"{subject} {share_text(share)} of the water; the other {share_text(1 - share)} starts uncovered.",
        )


def _from_mats(section: InfestationSection, grid: Grid, warn: Warn) -> TileField:
    label = section.label
    keys = section.raster_keys
    if keys:
        check_input(section.path)
        raise InputError(
            f"{keys[0]} under [infestation] is for a raster, and {label} is not one. Remove it; "
            "or, if the file holds a raster, unzip it or name its layer."
        )
    mats = read_area(section, grid.crs, warn)
    cover = grid.share_inside(mats)
    area_m2 = grid.mesh.total(cover)
    if area_m2 == 0:
        raise InputError(
            f"None of the mats in {label} lies on the water: the nearest is {distance_text(mats.distance(grid.water))} "
            "from it. Check the file and its coordinate system."
        )
    _say_cover(area_m2 / grid.mesh.area_m2, f"The mats in {label} cover", warn)
    return cover


def read_infestation(
    section: InfestationSection | None, grid: Grid, warn: Warn, *, whole_cells: bool = True
) -> Infestation:
    """Lay the starting weed onto the grid.

    Args:
        section: The keys of ``[infestation]``, or None for a water that is full of weed.
        grid: The water.
        warn: Is told of what was read or assumed.
        whole_cells: Whether a share of cover becomes that share of wholly covered cells, as still mats need.
    """
    if section is None:
        return Infestation(grid.mesh.constant(1))
    if section.cover_pct is not None:
        cover = grid.mesh.constant(section.cover_pct / 100)
        has_shares = section.cover_pct < 100
    elif not is_raster(section):
        cover = _from_mats(section, grid, warn)
        has_shares = False
    else:
        found = _from_raster(section, grid, warn)
        if found.kg_per_m2:
            return Infestation(found.cover.weighted, found.kg_per_m2.weighted)
        cover = found.cover.weighted
        has_shares = found.has_shares
    if whole_cells and has_shares:
        cover = as_whole_cells(cover, grid.mesh)
        warn(
            "assumed",
            "Partial cover was laid out as evenly spaced mats with open water between them. How soon still mats "
            "close the gaps depends on that layout; if you know where they lie, give them as polygons.",
        )
    biomass = section.biomass
    return Infestation(cover, None if biomass is None else cover.map(lambda share: share * biomass))
