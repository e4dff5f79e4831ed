"""Release points from a file, with the dates and numbers of a release log where it has them."""

from dataclasses import dataclass

import numpy as np
import shapely
from pyproj import CRS

from .._errors import InputError, Warn
from ..scenario.base import Layer
from .vectors import read_features, valid_shapes


@dataclass(frozen=True)
class GivenPoints:
    xy: np.ndarray
    """(n, 2) in the water's coordinate system."""
    dates: np.ndarray | None = None
    """datetime64[D], one per point."""
    adults: np.ndarray | None = None


def read_points(source: Layer, crs: CRS, warn: Warn) -> GivenPoints:
    features = read_features(source, warn, "Point", crs)
    shapes = valid_shapes(features, crs, source.label, warn)
    if (shapely.get_dimensions(shapes) > 0).any():
        raise InputError(f"{source.label} holds lines or polygons. Give points, or use it as access.")
    xy, row = shapely.get_coordinates(shapes, return_index=True)
    return GivenPoints(
        xy,
        features["date"].to_numpy().astype("datetime64[D]")[row] if "date" in features else None,
        features["adults"].to_numpy(float)[row] if "adults" in features else None,
    )
