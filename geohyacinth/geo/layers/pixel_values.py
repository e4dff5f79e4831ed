"""What a raster's numbers mean: from the keys that the user gave, and the values that it has on the water."""

from dataclasses import dataclass

import numpy as np

from geohyacinth.biology.parameters import resolve
from geohyacinth.common import InputError, Warn, listing
from geohyacinth.geo.read.rasters import FILL_VALUES, Convert
from geohyacinth.scenario.sections.site import MAX_BIOMASS, CoverKeys

NDVI_THRESHOLD = 0.1
"""This is fitted to 597 labelled Sentinel-2 pixels of hyacinth and water; see docs/how-to/data.md."""
ROUNDING = 1e-4
_SHARES = {
    "cover": (1, "cover from 0 to 1"),
    "percent": (100, "cover from 0 to 100"),
    "biomass": (MAX_BIOMASS, f"biomass from 0 to {MAX_BIOMASS:,} kg/m²"),
}
_INDEX_LIMIT = 1.5
"""Some indices, such as EVI, pass 1 a little."""
_MOST_CLASSES = 20


@dataclass(frozen=True)
class Meaning:
    """Functions from a raster's values to the share under mat and to kg/m². They give NaN for what is not data."""

    words: str
    cover: Convert
    kg_per_m2: Convert | None = None


def choices(keys: CoverKeys) -> str:
    """Return the sentence that tells the user how to say what a raster's values are."""
    return (
        f'Say what the values are {keys.where_keys_go}: values = "cover" (0 to 1), "percent" or "biomass" (kg/m²); '
        "classes = [1] for a classified map; or, to convert an index such as NDVI, the threshold above which a pixel "
        "is weed."
    )


def is_weed(index: np.ndarray, keys: CoverKeys) -> np.ndarray:
    """Return whether each value of an index is on the weed's side of the threshold, or exactly at it."""
    threshold = np.float32(NDVI_THRESHOLD if keys.threshold is None else keys.threshold)
    return np.asarray(index >= threshold if keys.weed_is == "above" else index <= threshold)


def threshold_text(keys: CoverKeys, warn: Warn) -> str:
    """Describe the threshold for the account of what was read, and warn if it is the default."""
    if keys.threshold is None:
        warn(
            "assumed",
            f"Pixels with an NDVI of {NDVI_THRESHOLD} or more were taken as weed. Algal scum and very muddy water can "
            f"pass that too; if yours do, raise threshold {keys.where_keys_go}.",
        )
    return f"weed at or {keys.weed_is} {NDVI_THRESHOLD if keys.threshold is None else keys.threshold:g}"


def _shares(seen: np.ndarray, kind: str, label: str, keys: CoverKeys) -> Meaning:
    """Read the values as cover, percent or biomass, as ``kind`` says, and refuse any outside that range."""
    top, words = _SHARES[kind]
    scale = keys.scale or 1
    offset = keys.offset or 0

    def amount(values: np.ndarray) -> np.ndarray:
        values = values * scale + offset
        return np.where((values >= -ROUNDING * top) & (values <= (1 + ROUNDING) * top), values.clip(0, top), np.nan)

    odd = seen[np.isnan(amount(seen))]
    if not odd.size and kind == "biomass" and scale == 1:
        odd = seen[-1:][np.isin(seen[-1:], FILL_VALUES)]
    if odd.size:
        value = odd[0] if odd[0] < 0 else odd[-1]
        raise InputError(
            f"{label} has values such as {value:.5g} on the water, so it is not {words}. {choices(keys)} "
            f"If that is its no-data value, add nodata = {value:g}."
        )
    if kind != "biomass":
        return Meaning(words, lambda values: amount(values) / top)
    least = resolve()["cover_threshold"]
    return Meaning(words, lambda values: np.heaviside(amount(values) - least, 1), amount)


def _fills(seen: np.ndarray) -> np.ndarray:
    """Return those of the values that are usual marks of no data, and lie beyond all the others."""
    usual = np.isin(seen, FILL_VALUES)
    return np.asarray(seen[usual & (np.abs(seen) > np.abs(seen[~usual]).max(initial=0))])


def _say_left_out(values: np.ndarray, label: str, warn: Warn) -> None:
    if values.size:
        shown = listing((f"{value:g}" for value in values), 3)
        warn("left-out", f"{label} has values on the water that cannot be data ({shown}). They count as no data.")


def _classes(seen: np.ndarray, classes: list[int], label: str, warn: Warn) -> Meaning:
    """Read the values as classes, of which those in ``classes`` are weed."""
    broken = seen[seen % 1 != 0]
    if broken.size:
        raise InputError(
            f"{label} has values such as {broken[0]:.4g}, so it holds no classes. Use values or threshold."
        )
    fills = np.setdiff1d(_fills(seen), classes)
    _say_left_out(fills, label, warn)
    return Meaning(
        f"classes, with {listing(classes)} as weed",
        lambda values: np.where(np.isin(values, fills), np.nan, np.isin(values, classes)),
    )


def _scale_of_index(data: np.ndarray, label: str, keys: CoverKeys, warn: Warn) -> float:
    """Find the scale of values that run far past 1, although the threshold is that of an index from -1 to 1."""
    largest = np.abs(data).max()
    if np.median(np.abs(data)) <= 10_000 and largest > 1000:
        warn("assumed", f"{label} was taken as an index times 10,000. If it is not, give scale {keys.where_keys_go}.")
        return 1e-4
    if keys.values == "ndvi" or (largest > _MOST_CLASSES and (largest > 100 or not (data % 1).any())):
        raise InputError(
            f"The values of {label} run from {data[0]:g} to {data[-1]:g}, but the threshold is that of an index from "
            f"-1 to 1. Give the scale, and any offset, that turn them into the index {keys.where_keys_go}, such as "
            "scale = 0.01; or give threshold in the raster's own numbers."
        )
    return 1


def _index(seen: np.ndarray, label: str, keys: CoverKeys, warn: Warn) -> Meaning:
    """Read the values as an index, such as NDVI, that a threshold divides into weed and water."""
    threshold = NDVI_THRESHOLD if keys.threshold is None else keys.threshold
    is_mask = threshold >= 1 and set(seen) <= {0, 255}
    fills = seen[:0] if is_mask else _fills(seen)
    data = np.setdiff1d(seen, fills)
    scale = keys.scale or 1
    offset = keys.offset or 0
    near_zero = np.abs(data) <= _INDEX_LIMIT
    from_minus_1_to_1 = near_zero.all() or ((data[near_zero] % 1).any() and near_zero.mean() >= 0.5)
    lacks_a_scale = not from_minus_1_to_1 and not keys.given("scale", "offset")
    if abs(threshold) < 1 and lacks_a_scale and (threshold or keys.values):
        scale = _scale_of_index(data, label, keys, warn)
    bounded = abs(threshold) < 1 and (from_minus_1_to_1 or scale < 1)
    limit = np.inf
    if bounded:
        limit = 1 + ROUNDING if keys.values == "ndvi" else _INDEX_LIMIT

    def cover(values: np.ndarray) -> np.ndarray:
        index = (values.astype(float) * scale + offset).astype(np.float32)
        return np.where(np.isin(values, fills) | (np.abs(index) > limit), np.nan, is_weed(index, keys))

    _say_left_out(seen[np.isnan(cover(seen))], label, warn)
    weed = data[cover(data) == 1]
    if len(weed) > 1 and not (data % 1).any() and np.abs(data).max() <= _MOST_CLASSES:
        warn(
            "suspect",
            f"{label} looks like a map of classes, and threshold takes {listing(weed.astype(int))} all as weed. "
            f"To pick among them, give classes = [{weed[0]:g}] in its place.",
        )
    elif len(weed) == len(data) > 1:
        warn("suspect", f"All the water in {label} passes the threshold, and counts as weed. Check the threshold.")
    scaled = f" (value × {scale:g} + {offset:g})" if (scale, offset) != (1, 0) else ""
    return Meaning(f"an index{scaled}, with {threshold_text(keys, warn)}", cover)


def meaning_of(seen: np.ndarray, label: str, keys: CoverKeys, warn: Warn) -> Meaning:
    """Work out how a raster's values give cover.

    Args:
        seen: The raster's distinct values on the water, sorted.
        label: What messages call the raster.
        keys: What the user has said about its numbers.
        warn: Is told of every assumption.

    Raises:
        InputError: If the values do not fit the keys.
    """
    if keys.classes is not None:
        return _classes(seen, keys.classes, label, warn)
    if keys.threshold is not None or keys.values == "ndvi":
        return _index(seen, label, keys, warn)
    return _shares(seen, keys.values or "cover", label, keys)
