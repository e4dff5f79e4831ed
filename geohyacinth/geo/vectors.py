"""The one reader of vector data, from files or from memory."""

from pathlib import Path

import geopandas
import numpy as np
import pyogrio
import shapely
from pyogrio.errors import DataLayerError, DataSourceError
from pyproj import CRS

from .._errors import InputError, Warn
from ..scenario.base import Layer
from .crs import parse_crs, reproject
from .shapes import parts_of, polygons_of


def _pick_layer(path: Path, wanted: str | None, kind: str) -> str:
    layers = {str(name): str(shape) for name, shape in pyogrio.list_layers(path) if shape}
    if wanted is not None:
        if wanted not in layers:
            raise InputError(f"{path.name} has no layer {wanted!r}. Set layer to one of: {', '.join(layers)}.")
        return wanted
    fitting = [name for name, shape in layers.items() if kind in shape] or list(layers)
    if len(fitting) != 1:
        raise InputError(f"{path.name} has {len(fitting)} layers. Set layer to one of: {', '.join(fitting)}.")
    return fitting[0]


def _read_file(source: Layer, kind: str) -> geopandas.GeoDataFrame:
    if not source.path.exists():
        raise InputError(f"There is no file {source.path}. Check its name and folder.")
    try:
        layer = _pick_layer(source.path, source.layer, kind)
        return pyogrio.read_dataframe(source.path, layer=layer, where=source.where, force_2d=True)
    except InputError:
        raise
    except (DataSourceError, DataLayerError, ValueError) as error:
        raise InputError(f"Cannot read {source.label}: {error} Save it again from QGIS.") from None


def read_features(source: Layer, warn: Warn, kind: str = "", bare_crs: CRS | None = None) -> geopandas.GeoDataFrame:
    """The features that have a shape, in their own coordinate system, which is sure to be set.

    ``kind`` (such as "Polygon") picks among a file's layers. A shapely geometry is taken to be in ``bare_crs``.
    """
    data = source.path
    if isinstance(data, Path):
        features = _read_file(source, kind)
    elif isinstance(data, shapely.Geometry):
        features = geopandas.GeoDataFrame(geometry=[data], crs=bare_crs)
    elif isinstance(data, geopandas.GeoSeries):
        features = geopandas.GeoDataFrame(geometry=data)
    else:
        features = data
    if source.crs is not None:
        features = features.set_crs(parse_crs(source.crs), allow_override=True)
    shapes = features.geometry.to_numpy()
    if (blank := shapely.is_missing(shapes) | shapely.is_empty(shapes)).any():
        warn(f"{blank.sum()} of the {len(features)} features in {source.label} have no shape and were left out.")
        features = features[~blank]
    if features.empty:
        raise InputError(f"{source.label} holds no shapes{' that match where' if source.where else ''}.")
    if features.crs is None:
        raise InputError(f'{source.label} has no coordinate system. Give it with crs, such as crs = "EPSG:4326".')
    return features


def valid_shapes(features: geopandas.GeoDataFrame, crs: CRS, label: str, warn: Warn) -> np.ndarray:
    """One valid, flat geometry per feature, in ``crs``."""
    shapes = reproject(shapely.force_2d(features.geometry.to_numpy()), features.crs, crs)
    if not np.isfinite(shapely.bounds(shapes)).all():
        raise InputError(f"{label} lies too far from the water to be mapped with it. Check its coordinate system.")
    if (broken := ~shapely.is_valid(shapes)).any():
        warn(f"{broken.sum()} invalid shapes in {label} (such as rings that cross themselves) were repaired.")
        shapes[broken] = shapely.make_valid(shapes[broken], method="structure")
    return np.asarray(shapes)


def read_shapes(source: Layer, crs: CRS, warn: Warn, kind: str = "") -> np.ndarray:
    return valid_shapes(read_features(source, warn, kind, crs), crs, source.label, warn)


def read_area(source: Layer, crs: CRS, warn: Warn) -> shapely.MultiPolygon:
    """The union of a source's polygons."""
    polygons = parts_of(read_shapes(source, crs, warn, "Polygon"), 2)
    if not len(polygons):
        raise InputError(f"{source.label} holds no polygons. Draw the area as polygons.")
    return polygons_of(shapely.union_all(polygons))
