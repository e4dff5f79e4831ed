"""Where the weed is on day 0."""

from dataclasses import dataclass

import numpy as np

from geohyacinth.common import InputError, Warn, distance_text, share_text
from geohyacinth.engine.mesh import TileField
from geohyacinth.geo.grid import Grid
from geohyacinth.geo.read.raster_files import is_raster
from geohyacinth.geo.read.rasters import read_raster
from geohyacinth.geo.read.vectors import read_area
from geohyacinth.geo.whole_cells import as_whole_cells
from geohyacinth.scenario.sections.site import MAX_BIOMASS, InfestationSection

_RASTER_KEYS = ("values", "threshold", "band", "nodata")
_MEANINGS = {
    "cover": (1, "cover from 0 to 1"),
    "percent": (100, "cover from 0 to 100"),
    "biomass": (MAX_BIOMASS, f"biomass from 0 to {MAX_BIOMASS:,} kg/m²"),
}
_CHOICES = (
    'Say what it holds under [infestation]: values = "cover" (0 to 1), "percent" or "biomass" (kg/m²); '
    "or, for an index such as NDVI, the threshold above which a pixel is weed."
)
_ROUNDING = 1e-4


@dataclass(frozen=True)
class Infestation:
    """The weed on day 0."""

    cover: TileField
    """The share of each cell's water that is under mat."""
    kg_per_m2: TileField | None = None
    """Weed per m² of water, if the user gave a biomass. Otherwise the mats are at the carrying capacity."""

    def biomass(self, capacity: TileField) -> TileField:
        """Kilograms per m² of water."""
        return self.cover.combine(capacity, np.multiply) if self.kg_per_m2 is None else self.kg_per_m2


class _Reading:
    """Turns a raster's values into cover or kg/m², and keeps their range for messages."""

    def __init__(self, section: InfestationSection) -> None:
        self._section, self.least, self.most = section, np.inf, -np.inf
        self.has_shares = False

    def __call__(self, values: np.ndarray) -> np.ndarray:
        section, least, most = self._section, values.min(initial=np.inf), values.max(initial=-np.inf)
        amount: np.ndarray
        if section.threshold is not None:
            amount = values >= section.threshold if section.weed_is == "above" else values <= section.threshold
        else:
            top, meaning = _MEANINGS[section.values or "cover"]
            if least < -_ROUNDING * top or most > (1 + _ROUNDING) * top:
                odd = least if least < 0 else most
                raise InputError(
                    f"{section.label} has values such as {odd:.4g} on the water, so it is not {meaning}. {_CHOICES} "
                    f"If that value stands for no data, add nodata = {odd:g}."
                )
            amount = values.clip(0, top) / (100 if section.values == "percent" else 1)
            self.has_shares |= bool(((amount > _ROUNDING) & (amount < 1 - _ROUNDING)).any())
        self.least, self.most = min(self.least, least), max(self.most, most)
        return np.asarray(amount)


def _from_raster(section: InfestationSection, grid: Grid, warn: Warn) -> tuple[TileField, bool]:
    """Cover or kg/m², and whether any pixel is only partly covered."""
    label, mesh, reading = section.label, grid.mesh, _Reading(section)
    found = read_raster(section, grid, section.band, reading, nodata=section.nodata, warn=warn)
    known, mean = (mesh.total(field) / mesh.area_m2 for field in (found.covered, found.weighted))
    if known == 0:
        raise InputError(f"{label} has no data anywhere on the water. Check its place and its coordinate system.")
    span = f"Near the water its values run from {reading.least:.4g} to {reading.most:.4g}."
    if mean == 0:
        repair = "Check the file and its band." if section.threshold is None else "Change threshold or weed_is."
        raise InputError(f"{label} shows no weed on the water. {span} {repair}")
    if section.values is None and section.threshold is None:
        warn("assumed", f"{label} was taken as cover from 0 to 1, because its values fit that. {_CHOICES}")
    elif section.values == "percent" and reading.most <= 1:
        warn("suspect", f'{label} never passes 1%. If 1 means full cover, set values = "cover" under [infestation].')
    if known < 1 - _ROUNDING:
        warn("filled", f"{label} has no data for {share_text(1 - known)} of the water, which starts free of weed.")
    if section.values == "biomass":
        bare = mesh.total(found.weighted.map(lambda kg: kg == 0)) / mesh.area_m2
        warn(
            "as-read",
            f"{label} puts a mean of {mean:.3g} kg/m² on the water, and leaves {share_text(bare)} of it uncovered.",
        )
    else:
        _say_cover(mean, f"The weed in {label} covers", warn)
    return found.weighted, reading.has_shares


def _say_cover(share: float, subject: str, warn: Warn) -> None:
    if share < 1 - _ROUNDING:
        warn(
            "as-read",
            f"{subject} {share_text(share)} of the water; the other {share_text(1 - share)} starts uncovered.",
        )


def _from_mats(section: InfestationSection, grid: Grid, warn: Warn) -> TileField:
    label = section.label
    if keys := section.given(*_RASTER_KEYS):
        raise InputError(f"{keys[0]} under [infestation] is for a raster, and {label} is not one. Remove it.")
    mats = read_area(section, grid.crs, warn)
    cover = grid.share_inside(mats)
    if (area_m2 := grid.mesh.total(cover)) == 0:
        raise InputError(
            f"None of the mats in {label} lies on the water: the nearest is {distance_text(mats.distance(grid.water))} "
            "from it. Check the file and its coordinate system."
        )
    _say_cover(area_m2 / grid.mesh.area_m2, f"The mats in {label} cover", warn)
    return cover


def read_infestation(
    section: InfestationSection | None, grid: Grid, warn: Warn, *, whole_cells: bool = True
) -> Infestation:
    """With ``whole_cells``, as still mats need, a share of cover becomes that share of wholly covered cells."""
    if section is None:
        return Infestation(grid.mesh.constant(1))
    if section.cover_pct is not None:
        cover, has_shares = grid.mesh.constant(section.cover_pct / 100), section.cover_pct < 100
    elif not is_raster(section):
        cover, has_shares = _from_mats(section, grid, warn), False
    elif section.values == "biomass":
        kg_per_m2, _ = _from_raster(section, grid, warn)
        mats = read_raster(section, grid, section.band, lambda kg: kg > 0, nodata=section.nodata, warn=warn)
        return Infestation(mats.weighted, kg_per_m2)
    else:
        cover, has_shares = _from_raster(section, grid, warn)
    if whole_cells and has_shares:
        cover = as_whole_cells(cover, grid.mesh)
        warn(
            "assumed",
            "Partial cover was laid out as evenly spaced mats with open water between them. How soon still mats "
            "close the gaps depends on that layout; if you know where they lie, give them as polygons.",
        )
    biomass = section.biomass
    return Infestation(cover, None if biomass is None else cover.map(lambda share: share * biomass))
