"""From the features of a layer to the outline of one body of water."""

from difflib import get_close_matches

import geopandas
import numpy as np
import pandas as pd
import shapely
from pyproj import CRS

from .._errors import InputError, Warn
from ..scenario.site import WaterbodySection
from .crs import working_crs
from .shapes import parts_of, polygons_of
from .vectors import read_features, valid_shapes


def _named(features: geopandas.GeoDataFrame, name: str, label: str) -> geopandas.GeoDataFrame:
    table = pd.DataFrame(features.drop(columns=features.geometry.name))
    texts = table.select_dtypes(["object", "string"]).map(lambda cell: cell.strip() if isinstance(cell, str) else "")
    matches = texts.map(str.casefold).eq(name.strip().casefold()).any(axis=1)
    if not matches.any():
        known = {text.casefold(): text for text in texts.to_numpy().ravel() if text}
        near = [known[text] for text in get_close_matches(name.casefold(), known, 5, 0.4)]
        raise InputError(f"Nothing in {label} is named {name!r}. The nearest names are: {', '.join(near) or 'none'}.")
    return features[matches]


def _widths(features: geopandas.GeoDataFrame, width: float | str, label: str) -> np.ndarray:
    if not isinstance(width, str):
        return np.full(len(features), width)
    if width not in features:
        raise InputError(f"{label} has no column {width!r}. Set width to metres, or to one of its columns.")
    metres = pd.to_numeric(features[width], errors="coerce").to_numpy(float)
    if not (metres > 0).all():
        raise InputError(f"Column {width!r} of {label} has rows without a positive width. Fill them in.")
    return np.asarray(metres)


def read_outline(section: WaterbodySection, warn: Warn) -> tuple[shapely.MultiPolygon, CRS]:
    """The water before any clip, as valid polygons in the coordinate system that the model runs in."""
    label = section.label
    features = read_features(section, warn, "Polygon" if section.width is None else "LineString")
    if section.name is not None:
        features = _named(features, section.name, label)
    crs = working_crs(features.crs, features.total_bounds, label, warn)
    shapes = valid_shapes(features, crs, label, warn)
    if section.width is not None:
        lines = shapely.get_dimensions(shapes) == 1
        shapes[lines] = shapely.buffer(shapes[lines], _widths(features[lines], section.width, label) / 2)
    water = polygons_of(shapely.union_all(parts_of(shapes, 2)))
    if water.is_empty:
        raise InputError(f"{label} holds no polygons. For river centrelines, add width (metres) under [waterbody].")
    if len(water.geoms) > 1 and section.name is None and section.where is None:
        warn(
            f"{label} holds {len(water.geoms)} separate waters, and all were taken. Pick one with name, where or clip."
        )
    return water, crs
