"""A result's shapes, releases and mats as the layers of a GeoPackage."""

from __future__ import annotations

import datetime
from collections.abc import Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd
import pyogrio.raw
import shapely

from geohyacinth.analysis.frames import map_dates
from geohyacinth.common.errors import InputError
from geohyacinth.common.files import replacing
from geohyacinth.export.mat_outlines import Mats
from geohyacinth.plotting.style import MARKS

if TYPE_CHECKING:
    from geohyacinth.api.result import Result


def release_table(result: Result) -> pd.DataFrame:
    """With the place in the result's own system, and in degrees for a GPS."""
    releases, degrees = result.releases, result.releases.geometry.to_crs(4326)
    places = {"x": releases.geometry.x.round(3), "y": releases.geometry.y.round(3)}
    places |= {"longitude": degrees.x.round(8), "latitude": degrees.y.round(8)}
    return pd.DataFrame(releases.drop(columns="geometry")).round({"moved_m": 2}).assign(**places)


def _add(path: Path, result: Result, layer: str, kind: str, shapes: Any, /, **columns: Any) -> None:
    # The raw writer, because only it stores plain dates. Version 1.2, because QGIS 3.22 warns of later ones.
    pyogrio.raw.write(
        str(path),
        shapely.to_wkb(shapes),
        [np.asarray(column) for column in columns.values()],
        list(columns),
        layer=layer,
        driver="GPKG",
        geometry_type=kind,
        crs=result.crs.to_wkt(),
        dataset_options={"VERSION": "1.2"},
    )


def _add_site(path: Path, result: Result) -> None:
    shapes, treatments = result.shapes.to_dict(), result.summary["treatments"]
    _add(path, result, "water", "MultiPolygon", [shapes["water"]], name=np.array([result.summary["title"]], object))
    for name in MARKS:
        if name == "treated" and treatments:
            table = pd.DataFrame(treatments).astype({"cost": float})
            table["efficacy"] = [section["efficacy"] for section in result.scenario["treatments"]]
            areas = [shapes[f"treated_{number}"] for number in table.index + 1]
            _add(path, result, name, "MultiPolygon", areas, treatment=table.index + 1, **table)
        elif name in shapes and not shapes[name].is_empty:
            parts = shapely.get_parts(shapes[name])
            _add(path, result, name, parts[0].geom_type, parts)


def write_geopackage(result: Result, frames: Sequence[int], path: Path) -> None:
    if path.with_name(f"{path.name}-wal").exists():
        # SQLite would play the old file's log into the new one.
        raise InputError(f"{path} is open in QGIS or another program. Close it there, or export to another folder.")
    dates, outlines, releases = map_dates(result), Mats(result), result.releases
    mats = [outlines.on(frame) for frame in frames]
    shown = np.array([*(dates[frame] for frame in frames), dates[frames[-1]] + datetime.timedelta(1)], "datetime64[D]")
    which, shapes = np.repeat(range(len(frames)), [len(found) for found in mats]), np.concatenate(mats)
    columns = {name: releases[name] for name in releases.columns.drop("geometry")}
    columns["date"] = releases["date"].to_numpy().astype("datetime64[D]")
    with replacing(path) as temporary:
        when = {"date": shown[which], "until": shown[which + 1]}
        _add(temporary, result, "mats", "Polygon", shapes, **when, area_m2=shapely.area(shapes))
        _add(temporary, result, "releases", "Point", releases.geometry.to_numpy(), **columns)
        _add_site(temporary, result)
