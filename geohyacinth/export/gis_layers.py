"""A result's shapes, releases and mats as the layers of a GeoPackage."""

import datetime
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import Any

import geopandas
import numpy as np
import pandas as pd
import shapely

from geohyacinth.analysis.frames import map_dates
from geohyacinth.common.geopackage import write_geopackage
from geohyacinth.export.mat_outlines import Mats
from geohyacinth.export.qgis_styles import add_layer_styles
from geohyacinth.plotting.style import MARKS
from geohyacinth.storage.result_file import StoredRun


def release_table(result: StoredRun) -> pd.DataFrame:
    """With the place in the result's own system, and in degrees for a GPS."""
    releases, degrees = result.releases, result.releases.geometry.to_crs(4326)
    places = {"x": releases.geometry.x.round(3), "y": releases.geometry.y.round(3)}
    places |= {"longitude": degrees.x.round(8), "latitude": degrees.y.round(8)}
    return pd.DataFrame(releases.drop(columns="geometry")).round({"moved_m": 2}).assign(**places)


def _layer(result: StoredRun, shapes: Any, /, **columns: Any) -> geopandas.GeoDataFrame:
    return geopandas.GeoDataFrame(columns, geometry=np.asarray(shapes), crs=result.crs)


def _site_layers(result: StoredRun) -> Iterator[tuple[str, geopandas.GeoDataFrame]]:
    shapes, treatments = result.shapes.to_dict(), result.summary["treatments"]
    yield "water", _layer(result, [shapes["water"]], name=[result.summary["title"]])
    for name in MARKS:
        if name == "treated" and treatments:
            table = pd.DataFrame(treatments).astype({"cost": float})
            table["efficacy"] = [section["efficacy"] for section in result.scenario["treatments"]]
            areas = [shapes[f"treated_{number}"] for number in table.index + 1]
            yield name, _layer(result, areas, treatment=table.index + 1, **table)
        elif name in shapes and not shapes[name].is_empty:
            yield name, _layer(result, shapely.get_parts(shapes[name]))


def write_layers(result: StoredRun, frames: Sequence[int], path: Path) -> None:
    dates, outlines = map_dates(result), Mats(result)
    by_frame = [outlines.on(frame) for frame in frames]
    shown = np.array([*(dates[frame] for frame in frames), dates[frames[-1]] + datetime.timedelta(1)], "datetime64[D]")
    which = np.repeat(range(len(frames)), [len(found) for found in by_frame])
    shapes = np.concatenate(by_frame)
    mats = _layer(result, shapes, date=shown[which], until=shown[which + 1], area_m2=shapely.area(shapes))
    layers = {"mats": mats, "releases": result.releases, **dict(_site_layers(result))}
    kinds = {"mats": "Polygon", "releases": "Point"}
    write_geopackage(path, layers, kinds)
    add_layer_styles(path, {name: kinds.get(name) or " ".join(layer.geom_type) for name, layer in layers.items()})
