"""GeoParquet and GeoArrow, for which the GDAL in pyogrio has no driver."""

from pathlib import Path

import geopandas

from geohyacinth.common import InputError

SUFFIXES = {".parquet", ".geoparquet", ".feather", ".arrow"}
_PARQUET = b"PAR1"
_ARROW = b"ARROW1"


def is_geoparquet(path: Path) -> bool:
    """Tell by its first bytes whether a file is Parquet or Arrow. It may still lack shapes."""
    if not path.is_file():
        return False
    with path.open("rb") as file:
        return file.read(6).startswith((_PARQUET, _ARROW))


def read_geoparquet(path: Path, label: str) -> geopandas.GeoDataFrame:
    """Read all the features of a Parquet or Arrow file, which messages call ``label``.

    Raises:
        InputError: If pyarrow is not installed, or the table has no shapes.
    """
    with path.open("rb") as file:
        read = geopandas.read_parquet if file.read(4) == _PARQUET else geopandas.read_feather
        file.seek(0)
        try:
            return read(file)
        except ImportError:
            raise InputError(f"Reading {label} needs pyarrow. Install it with: pip install pyarrow") from None
        except ValueError as error:
            if "Missing geo metadata" not in str(error):
                raise
    raise InputError(f"{label} is a table without shapes. Save it as GeoParquet, or as CSV if it holds coordinates.")
