"""The parts of a result that QGIS cannot draw from NetCDF, as ordinary files in ``RESULT.nc.layers``.

A saved project refers to these, so it needs no plugin. They can be made again from the result at any time.
Shapes are FlatGeobuf: QGIS keeps a GeoPackage's journal open for a while after its layer has gone.
"""

from __future__ import annotations

import hashlib
import re
from collections import defaultdict
from pathlib import Path
from typing import Any, Iterable

import numpy as np
from osgeo import gdal, ogr, osr
from qgis.core import QgsApplication

from .errors import PluginError, Warn
from .result_file import NO_DATA, ResultFile, quiet_gdal

MODEL_CELLS = "model_cells.tif"
_STAMP = "made_from.txt"
_BLOCK = 128
"""The side of a GeoTIFF tile. Smaller ones make the index of a big lake huge; larger ones are mostly empty."""
_FIELD_TYPES = {int: ogr.OFTInteger, float: ogr.OFTReal, str: ogr.OFTString}


def stamp(result: Path) -> str:
    """Return a text that differs between runs, and survives copying.

    The start of the file is enough for that, since it holds the time of writing and the summary.
    """
    with result.open("rb") as file:
        return f"{result.stat().st_size}-{hashlib.sha256(file.read(1 << 20)).hexdigest()}"


def folders(result: Path) -> tuple[Path, Path]:
    """Return the folder beside a result, and the one in the user's profile for when that cannot be written."""
    key = hashlib.sha256(bytes(result)).hexdigest()[:16]
    return result.with_name(f"{result.name}.layers"), Path(QgsApplication.qgisSettingsDirPath(), "geohyacinth", key)


def _write_features(path: Path, crs_wkt: str, features: Iterable[tuple[ogr.Geometry, dict[str, Any]]]) -> None:
    """Write shapes with their attributes. If there are none, no file is made."""
    file = None
    layer = None
    for shape, values in features:
        if layer is None:
            file = ogr.GetDriverByName("FlatGeobuf").CreateDataSource(str(path))
            layer = file.CreateLayer(path.stem, osr.SpatialReference(crs_wkt), shape.GetGeometryType())
            for name, value in values.items():
                layer.CreateField(ogr.FieldDefn(name, _FIELD_TYPES[type(value)]))
        feature = ogr.Feature(layer.GetLayerDefn())
        feature.SetGeometry(shape)
        for name, value in values.items():
            feature.SetField(name, value)
        layer.CreateFeature(feature)


def _parts(wkb: bytes) -> Iterable[tuple[ogr.Geometry, dict[str, Any]]]:
    """Yield each part of a shape, with its number as its attribute."""
    shape = ogr.CreateGeometryFromWkb(wkb)
    many = shape.GetGeometryName().startswith(("MULTI", "GEOMETRY"))
    for number, part in enumerate(shape if many else [shape], 1):
        if not part.IsEmpty():
            yield part, {"part": number}


def _places_of_releases(result: ResultFile) -> Iterable[tuple[ogr.Geometry, dict[str, Any]]]:
    """Yield a point and its attributes for each agent and place. Releases move when their own point is bare."""
    made = result.releases()
    agents = [agent["name"] for agent in result.summary.get("agents", ())] or ["weevil"]
    rows = defaultdict(list)
    for row, (x, y) in enumerate(zip(made.get("x", ()), made.get("y", ()))):
        agent = agents[int(made["agent"][row])] if "agent" in made else agents[0]
        rows[x, y, agent].append(row)
    for (x, y, agent), here in rows.items():
        point = ogr.Geometry(ogr.wkbPoint)
        point.AddPoint_2D(x, y)
        attributes = {
            "agent": agent,
            "releases": len(here),
            "adults": float(made["adults"][here].sum()),
            "first": result.date_text(made["time"][here[0]]),
            "last": result.date_text(made["time"][here[-1]]),
        }
        yield point, attributes


def _write_model_cells(path: Path, result: ResultFile) -> None:
    """Write the patches as a sparse GeoTIFF with a band for each date. Only the tiles that hold a patch take room."""
    west, north, size, side = result.patches
    columns = np.rint((west - west.min()) / size).astype(int)
    rows = np.rint((north.max() - north) / size).astype(int)
    layout = f"TILED=YES BLOCKXSIZE={_BLOCK} BLOCKYSIZE={_BLOCK} INTERLEAVE=BAND SPARSE_OK=YES BIGTIFF=YES"
    file = gdal.GetDriverByName("GTiff").Create(
        str(path),
        int(columns.max() + side),
        int(rows.max() + side),
        len(result.times),
        gdal.GDT_Float32,
        [*layout.split(), "COMPRESS=DEFLATE", "ZLEVEL=1"],
    )
    file.SetGeoTransform((west.min(), size, 0, north.max(), 0, -size))
    file.SetProjection(result.crs_wkt)
    for frame, seconds in enumerate(result.times):
        file.GetRasterBand(frame + 1).SetNoDataValue(NO_DATA)
        file.GetRasterBand(frame + 1).SetDescription(result.date_text(seconds))
    for frame in range(len(result.times)):
        band = file.GetRasterBand(frame + 1)
        for patch, column, row in zip(result.patch_frame(frame), columns.tolist(), rows.tolist()):
            band.WriteRaster(column, row, side, side, patch.tobytes())
        if band.FlushCache():
            raise OSError(gdal.GetLastErrorMsg())


def _fill(folder: Path, result: ResultFile) -> None:
    """Write the side files, unless the folder's record shows that they are there, and are of this very run."""
    wanted = stamp(result.path)
    record = folder / _STAMP
    made = record.read_text(encoding="utf-8", errors="replace").split() if record.is_file() else []
    if made[:1] == [wanted] and all((folder / name).is_file() for name in made[1:]):
        return
    folder.mkdir(parents=True, exist_ok=True)
    record.write_text("")
    for old in (*folder.glob("*.fgb"), *folder.glob(f"{MODEL_CELLS}*")):
        old.unlink()
    # Numbered shapes, such as treated_1, are parts of one that is there whole.
    features = {name: _parts(wkb) for name, wkb in result.shapes().items() if re.fullmatch("[a-z_]+", name)}
    for name, each in {**features, "releases_made": _places_of_releases(result)}.items():
        _write_features(folder / f"{name}.fgb", result.crs_wkt, each)
    if result.patches:
        _write_model_cells(folder / MODEL_CELLS, result)
    written = [file.name for file in folder.iterdir() if file.suffix in (".fgb", ".tif")]
    record.write_text("\n".join([wanted, *written]), "utf-8")


def side_files(result: ResultFile, warn: Warn) -> Path:
    """Bring a result's side files up to date, and return their folder. ``warn`` is told if it is not the usual one."""
    beside, in_profile = folders(result.path)
    with quiet_gdal():
        try:
            _fill(beside, result)
            return beside
        except (OSError, RuntimeError):
            warn(f"Cannot write {beside}, so the outline and the release points are kept in {in_profile}.")
        try:
            _fill(in_profile, result)
            return in_profile
        except (OSError, RuntimeError) as error:
            raise PluginError(f"Cannot write {in_profile} either ({error}). Make room on the disk.") from None
