"""The one writer of GeoPackages."""

from __future__ import annotations

from collections.abc import Mapping
from pathlib import Path
from typing import TYPE_CHECKING

import numpy as np

from geohyacinth.common.errors import InputError
from geohyacinth.common.files import replacing

if TYPE_CHECKING:
    import geopandas
    import pandas as pd


def _field(column: pd.Series) -> np.ndarray:
    """Return a column as an array to write. Midnights become plain dates, which only pyogrio's raw writer stores."""
    if column.dtype.kind == "M":
        times = column.dt.tz_localize(None).to_numpy("datetime64[ms]")
        days = times.astype("datetime64[D]")
        return np.asarray(days if np.array_equal(days, times, equal_nan=True) else times)
    if column.dtype.kind in "biuf":
        return np.asarray(column.astype(float) if column.hasnans else column)
    return np.asarray(column.astype(object).where(column.notna(), None))


def write_geopackage(
    path: Path, layers: Mapping[str, geopandas.GeoDataFrame], if_empty: Mapping[str, str] = {}
) -> None:
    """Write a GeoPackage, which replaces any older file only once it is whole.

    Args:
        path: The file.
        layers: The features of each layer, by its name.
        if_empty: The kind of shape, such as "Point", of each layer that may have no features.

    Raises:
        InputError: If another program has the older file open.
    """
    import pyogrio

    if path.with_name(f"{path.name}-wal").exists():  # SQLite would play the old file's log into the new one
        raise InputError(f"{path} is open in QGIS or another program. Close it there, or export to another folder.")
    with replacing(path) as temporary:
        for name, features in layers.items():
            columns = features.columns.drop(features.geometry.name)
            kinds = set(features.geom_type.dropna())
            pyogrio.raw.write(
                str(temporary),
                features.geometry.force_2d().to_wkb().to_numpy(),
                [_field(features[column]) for column in columns],
                [str(column) for column in columns],
                layer=name,
                driver="GPKG",
                geometry_type=kinds.pop() if len(kinds) == 1 else if_empty.get(name, "Unknown"),
                crs=features.crs and features.crs.to_wkt(),
                dataset_options={"VERSION": "1.2"},  # QGIS 3.22 warns of later ones
            )
