"""From a scene's stored numbers to reflectance. NDVI is blind to their scale, but not to their offset."""

import re
from collections.abc import Callable
from contextlib import suppress

import numpy as np

from geohyacinth.common import InputError, Warn, share_text
from geohyacinth.geo.read.products import SENTINEL_2, UNKNOWN
from geohyacinth.geo.read.rasters import FILL_VALUES, Band
from geohyacinth.geo.read.scenes import Picture
from geohyacinth.scenario.sections.site import CoverKeys

MOST_REFLECTANCE = 2
_SENTINEL_OFFSET = -0.1
_FIRST_BASELINE_WITH_OFFSET = 4.0
_TOO_DARK = 900
"""With the offset, this number is a reflectance of −0.01, which only a few pixels have."""
_FEW = 0.005
_SOME = 0.05
_MOST = 0.5
_ADD_OFFSET = re.compile(r"(?:BOA|RADIO)_ADD_OFFSET[^<>=]*(?:=\"\d+\")?[>=]\s*(-?\d+)")
_BASELINE = re.compile(r"PROCESSING_BASELINE\W+(\d\d\.\d\d)", re.I)

ShareBelow = Callable[[float], float]
"""Gives the share of the clear water on which the red or the near-infrared is stored as less than a number."""


def _metadata(band: Band, picture: Picture) -> str:
    """Gather the text of a Sentinel-2 scene's own metadata: its file's tags, and the MTD file of its folder."""
    texts = [f"{key}={value}" for key, value in getattr(band.raster, "tags", dict)().items()]
    path = picture.first.path
    for folder in (path.parent, *(folder for folder in path.parents if folder.suffix == ".SAFE")):
        for file in sorted(folder.glob("MTD_MSIL*.xml"))[:1]:
            with suppress(OSError), file.open(encoding="utf-8", errors="replace") as stream:
                texts.append(stream.read(1_000_000))
    return "\n".join(texts)


def _offset_of_baseline(baseline: float) -> float:
    return _SENTINEL_OFFSET if baseline >= _FIRST_BASELINE_WITH_OFFSET else 0


def _offset_in_metadata(text: str) -> float | None:
    added = _ADD_OFFSET.search(text)
    if added:
        return int(added[1]) / 10_000
    baseline = _BASELINE.search(text)
    return _offset_of_baseline(float(baseline[1])) if baseline else None


def _sentinel_offset(picture: Picture, band: Band, share_below: ShareBelow, keys: CoverKeys, warn: Warn) -> float:
    """Decide whether a scene holds the 1,000 that Sentinel-2 has added since its processing baseline 4.00.

    What the scene states counts, unless the bulk of its pixels rule that out: some services take the offset off again,
    and keep the name.
    """
    stated = _offset_in_metadata(_metadata(band, picture))
    ruled_out_above = _SOME if stated is None else _MOST
    named = re.search(r"_N(\d\d)(\d\d)_", str(picture.first.path))
    if stated is None and named:
        stated = _offset_of_baseline(float(f"{named[1]}.{named[2]}"))
    if stated is not None and (stated == 0 or picture.first.path.suffix.lower() == ".jp2"):
        return stated  # no service rewrites the product's own JPEG 2000
    dark = share_below(_TOO_DARK)
    fact = "the 1,000 that Sentinel-2 has added since 2022"
    if stated is None and dark > _MOST:
        return 0  # the values leave no doubt
    if dark > ruled_out_above:
        warn(
            "assumed",
            f"{share_text(dark, 0)} of the water in {picture.label} is darker than {_TOO_DARK}, so its numbers were "
            f"taken to lack {fact}. If they include it, give offset = -0.1 {keys.where_keys_go}.",
        )
        return 0
    if stated is None or (dark > _FEW and ruled_out_above == _SOME):
        warn(
            "assumed",
            f"Hardly any water in {picture.label} is darker than {_TOO_DARK}, so its numbers were taken to include "
            f"{fact}. If they do not, give offset = 0 {keys.where_keys_go}.",
        )
    return stated or _SENTINEL_OFFSET


def to_reflectance(
    picture: Picture, band: Band, seen: np.ndarray, share_below: ShareBelow, keys: CoverKeys, warn: Warn
) -> tuple[float, float]:
    """Find the scale and the offset that turn a scene's numbers into reflectance.

    The user's keys come first; then the band's own scale and offset; then the product's.

    Args:
        picture: The scene.
        band: Its red band, whose own scale and offset are applied as it is read.
        seen: The distinct values of its red and near-infrared on the water, sorted.
        share_below: Looks at its pixels, if that is needed.
        keys: The user's keys.
        warn: Is told of every assumption.

    Raises:
        InputError: If the product holds no reflectance.
    """
    product = picture.product
    data = seen[(seen != 0) & ~np.isin(seen, FILL_VALUES)]
    if not data.size or np.median(data) <= MOST_REFLECTANCE:
        return keys.scale or 1, keys.offset or 0
    if keys.scale is not None or keys.offset is not None:
        return keys.scale or 1e-4, keys.offset or 0
    if "(raw)" in picture.first.path.name.lower():
        top = 255 if data[-1] <= 255 else 65535
        warn(
            "assumed",
            f"{picture.label} was taken as reflectance times {top:,}, as the Copernicus Browser saves whole numbers. "
            "Its 32-bit TIFF leaves no doubt.",
        )
        return 1 / top, 0
    if product.scale is None:
        raise InputError(
            f"{picture.label} is a Level-1 scene, which holds no reflectance. Get its Level-2 product; or give the "
            f"scale and offset of its MTL file {keys.where_keys_go}."
        )
    if product == UNKNOWN:
        warn(
            "assumed",
            f"The bands of {picture.label} were taken as they are. If they have an offset, give scale and offset.",
        )
        return (1e-4 if data[-1] > 255 else 1 / 255), 0
    if band.raster.offsets[band.number - 1]:
        return product.scale, 0
    if product == SENTINEL_2:
        return product.scale, _sentinel_offset(picture, band, share_below, keys, warn)
    return product.scale, product.offset
