"""The one reader from a raster or a satellite scene to cover, for the weed at the start and for observations."""

from collections.abc import Callable, Sequence
from contextlib import ExitStack
from dataclasses import dataclass

import numpy as np

from geohyacinth.common import InputError, Warn
from geohyacinth.geo.grid import Grid
from geohyacinth.geo.layers.pixel_values import ROUNDING, Meaning, is_weed, meaning_of, threshold_text
from geohyacinth.geo.layers.reflectance import MOST_REFLECTANCE, to_reflectance
from geohyacinth.geo.read.products import MASKS
from geohyacinth.geo.read.rasters import Band, PartialField, average, open_band, range_text, values_on_water
from geohyacinth.geo.read.scenes import BandFile, Picture
from geohyacinth.scenario.sections.site import CoverKeys

LEAST_NIR = 0.05
"""Reflectance. Over dark water NDVI is a ratio of noise; the darkest labelled hyacinth pixel is well above this."""
_NO_REFLECTANCE = (-9999, 9999, 65535)

IsClear = Callable[[np.ndarray], np.ndarray]
"""Tells from a mask's stored values which pixels can be used."""


@dataclass(frozen=True)
class CoverMap:
    """A picture on the model's cells."""

    cover: PartialField
    """The share under mat, from 0 to 1."""
    kg_per_m2: PartialField | None
    seen: np.ndarray
    """The distinct values of its pixels on the water, sorted; of red, for a scene."""
    has_shares: bool
    """Whether any pixel is only partly covered."""
    pixel_m: float
    hides_open_water: bool
    """Whether its no-data value is 0, which would also be the value of open water."""


def _open(stack: ExitStack, file: BandFile, keys: CoverKeys, warn: Warn) -> Band:
    source = keys.model_copy(update={"path": file.path, "layer": file.variable or keys.layer})
    return stack.enter_context(open_band(source, file.number, keys.nodata, warn))


def values_of(picture: Picture, keys: CoverKeys, grid: Grid, warn: Warn) -> np.ndarray:
    """Give the distinct values of a picture's first band on the water."""
    with ExitStack() as stack:
        return values_on_water(_open(stack, picture.first, keys, warn), grid)


def _reader_of_mask(kind: str, seen: np.ndarray, picture: Picture, warn: Warn) -> IsClear:
    """Make the function that reads a mask, given its distinct values on the water.

    An export that was turned into reflectance as a whole has had its mask's codes scaled too, which is undone here.
    """
    product = picture.product
    scalings = [(1.0, 0.0), (1e-4, 0.0), (1e-4, -0.1), (product.scale or 1.0, product.offset)]

    def gives_codes(scale: float, offset: float) -> bool:
        codes = (seen.astype(float) - offset) / scale
        slack = 0.02 if scale < 1 else 0
        return bool((np.abs(codes - codes.round()) <= slack).all() and ((codes > -0.5) & (codes < 65536)).all())

    fitting = [scaling for scaling in scalings if gives_codes(*scaling)] if kind else scalings
    if not fitting and (seen % 1).any():
        warn(
            "suspect",
            f"{kind.upper()} in {picture.label} holds values such as {seen[seen % 1 != 0][0]:.4g}, which are no codes, "
            "so the cloud may be wrongly masked. Export it without scaling, and with the nearest neighbour.",
        )
    scale, offset = (fitting or scalings)[0]

    def is_clear(values: np.ndarray) -> np.ndarray:
        codes = np.nan_to_num((values.astype(float) - offset) / scale, nan=MASKS[kind].code_for_no_data)
        return MASKS[kind].is_clear((codes.round() if scale < 1 else codes).astype(int))

    return is_clear


def _masks_of(picture: Picture, bands: Sequence[Band], grid: Grid, warn: Warn) -> list[IsClear]:
    """Make a reader for each of a scene's masks, and say so if none of them can be relied on to show cloud."""
    seen = [values_on_water(band, grid) for band in bands]
    showing = {mask.kind: one for mask, one in zip(picture.masks, seen, strict=True) if MASKS[mask.kind].shows_cloud}
    if not showing:
        warn(
            "incomplete",
            f"{picture.label} has no cloud mask (such as SCL or QA_PIXEL), so cloud can pass for water or weed. "
            "If another file has one, give that as cloud_file.",
        )
    elif set(showing) == {"qa60"} and not showing["qa60"].any():
        warn(
            "incomplete",
            f"QA60 in {picture.label} marks no cloud on the water, so none was masked. That band is empty in many "
            "scenes from 2022 to 2024: unless the sky was clear, export SCL or MSK_CLASSI_OPAQUE too.",
        )
    return [_reader_of_mask(mask.kind, one, picture, warn) for mask, one in zip(picture.masks, seen, strict=True)]


def _scene_meaning(
    picture: Picture, bands: Sequence[Band], seen: np.ndarray, keys: CoverKeys, grid: Grid, warn: Warn
) -> Meaning:
    """Work out how a scene's bands give cover. ``seen`` are the distinct values of its red on the water."""
    if keys.classes or keys.values not in (None, "ndvi"):
        raise InputError(f"{picture.label} is a scene, which is read as NDVI. Remove values and classes, or give band.")
    if picture.might_be:
        warn(
            "assumed",
            f"{picture.label} was taken for {picture.product.name}, though its bands could be those of "
            f"{picture.might_be}. If they are, give the numbers of its red and nir {keys.where_keys_go}.",
        )
    masks = _masks_of(picture, bands[2:], grid, warn)

    def is_usable(red: np.ndarray, nir: np.ndarray, codes: Sequence[np.ndarray]) -> np.ndarray:
        usable = np.isfinite(nir) & ((red != 0) | (nir != 0)) & ~np.isin(np.minimum(red, nir), _NO_REFLECTANCE)
        for is_clear, values in zip(masks, codes, strict=True):
            usable &= is_clear(values)
        return np.asarray(usable)

    def share_below(number: float) -> float:
        def is_below(red: np.ndarray, nir: np.ndarray, *codes: np.ndarray) -> np.ndarray:
            return np.where(is_usable(red, nir, codes), np.minimum(red, nir) < number, np.nan)

        below = average(bands, is_below, grid)
        return float(grid.mesh.total(below.weighted) / max(grid.mesh.total(below.covered), 1e-9))

    both = np.union1d(seen, values_on_water(bands[1], grid))
    scale, offset = to_reflectance(picture, bands[0], both, share_below, keys, warn)

    def cover(red: np.ndarray, nir: np.ndarray, *codes: np.ndarray) -> np.ndarray:
        known = is_usable(red, nir, codes)
        red = (red * scale + offset).clip(0)
        nir = (nir * scale + offset).clip(0)
        known &= np.maximum(red, nir) <= MOST_REFLECTANCE
        ndvi = np.where(nir >= LEAST_NIR, (nir - red) / np.maximum(nir + red, LEAST_NIR), -1)
        return np.where(known, is_weed(ndvi, keys), np.nan)

    clouds = [mask.kind.upper() or "its mask" for mask in picture.masks if MASKS[mask.kind].shows_cloud]
    masked = f", less the cloud in {' and '.join(clouds)}" if clouds else ""
    source = f"{picture.product.name or 'its'} red and near-infrared (value × {scale:g} + {offset:g})"
    return Meaning(f"NDVI from {source}{masked}, with {threshold_text(keys, warn)}", cover)


def read_cover(picture: Picture, keys: CoverKeys, grid: Grid, warn: Warn) -> CoverMap:
    """Turn a picture's pixels into cover, and then average them onto the cells.

    Args:
        picture: A raster or a scene.
        keys: What the user has said about its numbers.
        grid: The water's cells.
        warn: Is told of every assumption.
    """
    with ExitStack() as stack:
        bands = [_open(stack, file, keys, warn) for file in picture.bands]
        first = bands[0]
        seen = values_on_water(first, grid)
        if picture.nir is None:
            meaning = meaning_of(seen, picture.label, keys, warn)
            shares = meaning.cover(seen)
            span = f"; values on the water {range_text(seen)}"
        else:
            meaning = _scene_meaning(picture, bands, seen, keys, grid, warn)
            shares = seen[:0]
            span = ""
        cover = average(bands, meaning.cover, grid)
        kg_per_m2 = None if meaning.kg_per_m2 is None else average(bands, meaning.kg_per_m2, grid)
        pixel_m = first.pixel_m(grid)
        dated = f", dated {picture.date}" if picture.date else ""
        warn("read", f"{picture.label}: {first.describe(grid)}{dated}, as {meaning.words}{span}.")
        has_shares = bool(((shares > ROUNDING) & (shares < 1 - ROUNDING)).any())
        is_amount = keys.classes is None and keys.threshold is None and keys.values != "ndvi"
        hides = first.raster.nodata == 0 and picture.nir is None and (is_amount or bool(shares.all()))
    return CoverMap(cover, kg_per_m2, seen, has_shares, pixel_m, hides)
