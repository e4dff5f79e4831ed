"""The layers of a GeoPackage as tables, which is how field apps such as QField keep their surveys."""

import sqlite3
from contextlib import closing, suppress
from pathlib import Path

import numpy as np
import pandas as pd

from geohyacinth.common import InputError

SQLITE = b"SQLite format 3\0"
_MOST_ROWS = 5_000_000
_ENVELOPE_BYTES = (0, 32, 48, 48, 64, 0, 0, 0)
"""By the code in a shape's flags, the size of the box that stands between its header and its WKB."""


def _connect(path: Path) -> sqlite3.Connection:
    """Open the file so that nothing is written to it, or beside it unless another program has it open."""
    is_in_use = path.with_name(f"{path.name}-wal").exists()
    address = path.absolute().as_uri().replace("file://", "file:////", str(path.absolute()).startswith("\\\\"))
    return sqlite3.connect(f"{address}?{'mode=ro' if is_in_use else 'immutable=1'}", uri=True)


def _positions(blobs: pd.Series, crs: str) -> pd.DataFrame:
    """Give the longitude and latitude of each shape's centre, by which the rows of several places are told apart."""
    import pyproj
    import shapely

    is_shape = blobs.map(lambda blob: isinstance(blob, bytes) and len(blob) > 8)
    wkb = [
        blob[8 + _ENVELOPE_BYTES[blob[3] >> 1 & 7] :] if ok else None for blob, ok in zip(blobs, is_shape, strict=True)
    ]
    bounds = shapely.bounds(shapely.from_wkb(np.array(wkb, object), on_invalid="ignore"))
    centres = (bounds[:, :2] + bounds[:, 2:]) / 2
    with suppress(pyproj.exceptions.ProjError):
        east, north = pyproj.Transformer.from_crs(crs, 4326, always_xy=True).transform(*centres.T)
        positions = pd.DataFrame({"longitude of the shape": east, "latitude of the shape": north})
        return positions.where(np.isfinite(positions))
    return pd.DataFrame()


def _layer(database: sqlite3.Connection, name: str) -> pd.DataFrame:
    quoted = name.replace('"', '""')
    cursor = database.execute(f'SELECT * FROM "{quoted}" LIMIT {_MOST_ROWS + 1}')
    frame = pd.DataFrame(cursor.fetchall(), columns=[column[0] for column in cursor.description], dtype=object)
    if len(frame) > _MOST_ROWS:
        raise InputError(f"The layer {name} has over {_MOST_ROWS:,} rows, the limit for a table. Keep fewer.")
    shapes = None
    with suppress(sqlite3.OperationalError):  # a file without shapes need not have that table
        shapes = database.execute(
            "SELECT column_name, definition FROM gpkg_geometry_columns JOIN gpkg_spatial_ref_sys USING (srs_id) "
            "WHERE table_name = ?",
            [name],
        ).fetchone()
    if shapes is None or shapes[0] not in frame or frame.empty:
        return frame
    return pd.concat([frame.drop(columns=shapes[0]), _positions(frame[shapes[0]], shapes[1])], axis=1)


def layers_of(path: Path, wanted: str | None) -> dict[str, pd.DataFrame]:
    """Read the attributes of one layer or, if none is wanted, of all.

    Raises:
        InputError: If the file is no GeoPackage, or lacks that layer.
    """
    try:
        with closing(_connect(path)) as database:
            listed = database.execute(
                "SELECT table_name FROM gpkg_contents JOIN sqlite_master ON name = table_name "
                "WHERE data_type IN ('features', 'attributes', 'aspatial')"
            )
            names = [str(name) for (name,) in listed]
            chosen = [name for name in names if wanted is None or name.casefold() == wanted.strip().casefold()]
            if not chosen:
                lack = "no table" if wanted is None else f'no layer "{wanted}"'
                raise InputError(f"{path.name} has {lack}. Its layers are: {', '.join(names) or 'none'}.")
            return {name: _layer(database, name) for name in chosen}
    except sqlite3.Error as error:
        raise InputError(f"{path.name} cannot be read as a GeoPackage ({error}). Save it again from QGIS.") from None
