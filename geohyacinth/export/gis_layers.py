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


def _layer(result: StoredRun, shapes: Any, /, **columns: Any) -> geopandas.GeoDataFrame:
    return geopandas.GeoDataFrame(columns, geometry=np.asarray(shapes), crs=result.crs)


def _site_layers(result: StoredRun) -> Iterator[tuple[str, geopandas.GeoDataFrame]]:
    shapes = result.shapes.to_dict()
    treatments = result.summary["treatments"]
    yield "water", _layer(result, [shapes["water"]], name=[result.summary["title"]])
    for name in MARKS:
        if name == "treated" and treatments:
            table = pd.DataFrame(treatments).astype({"cost": float})
            table["efficacy"] = [section["efficacy"] for section in result.scenario["treatments"]]
            areas = [shapes[f"treated_{number}"] for number in table.index + 1]
            yield name, _layer(result, areas, treatment=table.index + 1, **table)
        elif name in shapes and not shapes[name].is_empty:
            yield name, _layer(result, shapely.get_parts(shapes[name]))


def _mats_layer(result: StoredRun, frames: Sequence[int]) -> geopandas.GeoDataFrame:
    """Return each mat on each date. A mat stands from its ``date`` ``until`` the next date that is exported."""
    stored = map_dates(result)
    dates = [stored[frame] for frame in frames]
    limits = np.array([*dates, dates[-1] + datetime.timedelta(1)], "datetime64[D]")
    outlines = Mats(result)
    by_date = [outlines.on(frame) for frame in frames]
    date_of_mat = np.repeat(range(len(frames)), [len(mats) for mats in by_date])
    shapes = np.concatenate(by_date)
    return _layer(result, shapes, date=limits[date_of_mat], until=limits[date_of_mat + 1], area_m2=shapely.area(shapes))


def write_layers(result: StoredRun, frames: Sequence[int], path: Path) -> None:
    """Write the mats, the releases and the site's shapes as the styled layers of one GeoPackage.

    Args:
        result: The run.
        frames: The numbers of the stored maps whose mats to outline.
        path: The GeoPackage.
    """
    layers = {"mats": _mats_layer(result, frames), "releases": result.releases, **dict(_site_layers(result))}
    declared = {"mats": "Polygon", "releases": "Point"}  # these two can be empty, and then do not show their kind
    write_geopackage(path, layers, declared)
    kinds = {name: declared.get(name) or " ".join(layer.geom_type) for name, layer in layers.items()}
    add_layer_styles(path, kinds, list(result.releases["agent"].unique()))
