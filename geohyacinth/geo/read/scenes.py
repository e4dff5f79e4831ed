"""Finding dated pictures in files and folders: single rasters, and the bands of satellites' scenes."""

import datetime
import re
from collections import defaultdict
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, replace
from pathlib import Path
from typing import NamedTuple

from rasterio.io import DatasetReader
from rasterio.windows import Window

from geohyacinth.common import InputError, check_input, listing
from geohyacinth.common.dates import date_in_name
from geohyacinth.geo.read.netcdf_rasters import NetcdfRaster
from geohyacinth.geo.read.products import (
    BAND_NAME,
    MASKS,
    PLANETSCOPE,
    PLANETSCOPE_BANDS,
    UNKNOWN,
    Product,
    band_name,
    identify,
    landsat_by_mask,
)
from geohyacinth.geo.read.raster_files import is_raster_folder, open_raster, rasters_in, variables_in
from geohyacinth.scenario.sections.site import CoverKeys

_DAY_OF_YEAR = re.compile(r"(?:HLS\.[LS]30\.T\w{5}\.|_doy)((?:19|20)\d\d)([0-3]\d\d)")
"""NASA's Harmonized Landsat Sentinel-2 and AppEEARS give the year and the day of the year."""
_PRODUCT_DATE = re.compile(r"(?:L[COTE]0\d_\w{4}_\d{6}|S2[A-D]_MSI\w{3}|^\d{8}T\d{6}(?=_\d{8}T))_?(\d{8})?")
_PLANET_MASK = re.compile(r"_udm2?(?![a-z\d])", re.I)
_SAMPLE_SIDE = 200


class BandFile(NamedTuple):
    """Where one band is kept."""

    path: Path
    number: int | None = None
    variable: str | None = None


class Mask(NamedTuple):
    """A band that says which pixels can be used."""

    band: BandFile
    kind: str
    """Its key in ``MASKS``."""


@dataclass(frozen=True)
class Picture:
    """The water on one date: one band of values or, for a scene, red with near-infrared and perhaps masks."""

    label: str
    date: datetime.date | None
    first: BandFile
    nir: BandFile | None = None
    masks: tuple[Mask, ...] = ()
    product: Product = UNKNOWN
    might_be: str = ""
    """The name of another product, with other bands, that nothing rules out."""

    @property
    def bands(self) -> list[BandFile]:
        """All that is read: the first band, any near-infrared, and then the masks."""
        return [self.first, *filter(None, [self.nir]), *(mask.band for mask in self.masks)]


def _date_of(path: Path, top: Path) -> datetime.date | None:
    """Read a date from a file's name, or a folder's up to ``top``. A product's name gives the picture's day first."""
    counted = _DAY_OF_YEAR.search(path.name)
    if counted:
        return datetime.date(int(counted[1]), 1, 1) + datetime.timedelta(int(counted[2]) - 1)
    for place in (path, *(folder for folder in path.parents if folder.is_relative_to(top))):
        product = _PRODUCT_DATE.search(place.name)
        text = (product[1] or product[0]) if product else place.name
        date = date_in_name(Path(f"{text}.tif"))
        if date:
            return date
    return None


def _masks(path: Path, bands: Mapping[str, BandFile], keys: CoverKeys) -> tuple[Mask, ...]:
    """Choose a scene's masks: the one that the user named, or else its best and those that add to it."""
    own = [Mask(bands[kind], kind) for kind in MASKS if kind in bands]
    if keys.clouds or keys.cloud_file:
        band = BandFile(keys.cloud_file or path, keys.clouds or 1)
        known = band_name(band.path.stem) if keys.cloud_file else next((m.kind for m in own if m.band == band), "")
        known = "udm2" if "_udm2" in band.path.stem.lower() and band.number == 1 else known
        return (Mask(band, keys.cloud_codes or (known if known in MASKS else "")),)
    best = next((mask for mask in own if not MASKS[mask.kind].adds_to_others), None)
    # SCL has the clouds of the other masks too.
    adding = [mask for mask in own if MASKS[mask.kind].adds_to_others]
    adding = [mask for mask in adding if not (best and best.kind == "scl" and MASKS[mask.kind].shows_cloud)]
    return (*filter(None, [best]), *adding)


def _scene(
    label: str, path: Path, top: Path, bands: Mapping[str, BandFile], keys: CoverKeys, by_mask: Product | None = None
) -> Picture | None:
    """Make a scene of some named bands, if its red and near-infrared are among them or are given by the keys."""
    product, might_be = identify(f"{path.parent.name}/{path.name}", bands, by_mask)
    plain = {name.removeprefix("sr_"): band for name, band in bands.items()}
    red = next((plain[name] for name in product.red if name in plain), None)
    nir = next((plain[name] for name in product.nir if name in plain), None)
    if keys.red and keys.nir:
        red = BandFile(path, keys.red)
        nir = BandFile(path, keys.nir)
        might_be = ""
    if red is None or nir is None:
        return None
    return Picture(label, _date_of(path, top), red, nir, _masks(path, bands, keys), product, might_be)


def _in_variables(path: Path, top: Path, keys: CoverKeys) -> list[Picture]:
    """Find the scenes of a NetCDF file that has a variable for each band."""
    if keys.given("layer", "red"):
        return []
    variables = {band_name(variable) or "": variable for variable in variables_in(path) if band_name(variable)}
    if not variables:
        return []
    with open_raster(keys.model_copy(update={"path": path, "layer": next(iter(variables.values()))})) as raster:
        dates = raster.dates() if isinstance(raster, NetcdfRaster) else []
    scenes = []
    numbered = list(enumerate(dates, 1)) if dates else [(None, _date_of(path, top))]
    for number, date in numbered:
        bands = {name: BandFile(path, number, variable) for name, variable in variables.items()}
        scene = _scene(path.name, path, top, bands, keys) if keys.band in (None, number) else None
        if scene:
            scenes.append(replace(scene, date=date, label=f"{path.name} on {date}" if dates else path.name))
    return scenes


def _product_by_mask(raster: DatasetReader, number: int) -> Product | None:
    shape = min(raster.height, _SAMPLE_SIDE), min(raster.width, _SAMPLE_SIDE)
    whole = Window(0, 0, raster.width, raster.height)
    return landsat_by_mask(raster.read(number, window=whole, out_shape=shape, masked=True).compressed())


def _is_planet_mask_of(mask: Path, picture: Path) -> bool:
    """Tell whether one file is the other's mask, which Planet delivers beside it under a like name."""
    found = _PLANET_MASK.search(mask.stem)
    if found is None or _PLANET_MASK.search(picture.stem) or mask.parent != picture.parent:
        return False
    start = re.sub("_AnalyticMS_DN$", "", mask.stem[: found.start()])
    return picture.stem == start or picture.stem.startswith(f"{start}_")


def _planet_mask(path: Path) -> dict[str, BandFile]:
    beside = sorted(path.parent.glob("*_udm2*.tif"))
    return next(({"udm2": BandFile(mask, 1)} for mask in beside if _is_planet_mask_of(mask, path)), {})


def _in_file(path: Path, top: Path, keys: CoverKeys) -> list[Picture]:
    scenes = _in_variables(path, top, keys)
    if scenes:
        return scenes
    with open_raster(keys.model_copy(update={"path": path})) as raster:
        names = [band_name(text or "") for text in raster.descriptions]
        dates = raster.dates() if isinstance(raster, NetcdfRaster) else []
        by_mask = _product_by_mask(raster, names.index("qa_pixel") + 1) if "qa_pixel" in names else None
    if keys.band is None:
        numbers = {name: number for number, name in enumerate(names, 1) if name}
        if not numbers and re.search(PLANETSCOPE.in_file_name, path.name):
            numbers = PLANETSCOPE_BANDS.get(len(names), {})
        bands = {name: BandFile(path, number) for name, number in numbers.items()}
        beside = _planet_mask(path) if len(names) > 1 else {}
        scene = _scene(path.name, path, top, bands | beside, keys, by_mask)
        if scene:
            return [scene]
    series = [Picture(f"{path.name} on {date}", date, BandFile(path, n)) for n, date in enumerate(dates, 1)]
    chosen = [picture for picture in series if keys.band in (None, picture.first.number)]
    return chosen or [Picture(path.name, _date_of(path, top), BandFile(path, keys.band))]


def _bands_in_own_files(files: Iterable[Path], keys: CoverKeys) -> dict[tuple[Path, str], dict[str, BandFile]]:
    """Group the files that hold one band each by their folder and the rest of their name."""
    groups: dict[tuple[Path, str], dict[str, BandFile]] = defaultdict(dict)
    for file in sorted(files, reverse=True):  # of a band in several resolutions, the finest comes last
        name = band_name(file.stem)
        if name is None or (file.name.startswith("MSK_") and name not in MASKS):
            continue
        folder = file.parent.parent if re.fullmatch(r"R\d0m", file.parent.name) else file.parent
        bands = groups[folder, BAND_NAME.sub("", file.stem).rstrip("_-. ")]
        bands[name] = BandFile(file)
        if "(raw)" in file.name.lower():
            with open_raster(keys.model_copy(update={"path": file})) as raster:
                if raster.count == 2:  # the Copernicus Browser can add its dataMask to each band
                    bands[name] = BandFile(file, 1)
                    bands["datamask"] = BandFile(file, 2)
    return groups


def _among(files: Mapping[Path, Path], keys: CoverKeys) -> list[Picture]:
    """Find the pictures in some files, each of which is given with the topmost folder whose name may date it."""
    masks = [file for file in files if _PLANET_MASK.search(file.stem)]
    masks = [mask for mask in masks if any(_is_planet_mask_of(mask, other) for other in files)]
    files = {file: top for file, top in files.items() if file not in (*masks, keys.cloud_file)}
    scenes = []
    lacking = []
    for (folder, stem), bands in sorted(_bands_in_own_files(files, keys).items()):
        file = next(iter(bands.values())).path
        if keys.red and len(bands) > 1:
            raise InputError(
                f"red and nir number the bands of one file, and the scene {stem or folder.name} has a file for each "
                f"band. Remove them {keys.where_keys_go}."
            )
        scene = _scene(stem or folder.name, file, files[file], bands, keys)
        if scene:
            scenes.append(scene)
        elif len(bands) > 1 or identify(f"{file.parent.name}/{file.name}", bands)[0] != UNKNOWN:
            names = sorted(name.removeprefix("sr_").upper() for name in bands)
            lacking.append(f"{stem or folder.name} has only the bands {listing(names)}")
    if lacking and len(files) > 1:
        raise InputError(
            f"The scene {lacking[0]}. Add its red and near-infrared, under the names that they were downloaded with: "
            "B04 and B08 of Sentinel-2, B4 and B5 of Landsat 8 and 9, or B3 and B4 of earlier Landsats."
        )
    # A product holds many rasters besides its bands. They are those with the date of a scene, or with none.
    taken = {None, *(scene.date for scene in scenes)} if scenes else set()
    others = [file for file in sorted(files) if _date_of(file, files[file]) not in taken]
    return scenes + [picture for file in others for picture in _in_file(file, files[file], keys)]


def find_pictures(paths: Iterable[Path], keys: CoverKeys) -> list[Picture]:
    """Find all the pictures in some rasters and folders.

    Raises:
        InputError: If a folder holds no rasters, or a scene lacks a band.
    """
    files: dict[Path, Path] = {}
    for path in paths:
        check_input(path)
        if not path.is_dir() or is_raster_folder(path):
            files[path] = path
            continue
        found = rasters_in(path)
        if not found:
            raise InputError(f"The folder {path.name} holds no rasters. If its scenes are zipped, unpack them.")
        files |= dict.fromkeys(found, path)
    pictures = _among(files, keys)
    if keys.cloud_file and (len(pictures) > 1 or any(picture.nir is None for picture in pictures)):
        raise InputError(
            f"cloud_file is the mask of one scene with red and near-infrared. Remove it {keys.where_keys_go}."
        )
    return pictures
