"""Whole commands on real waters at 1 m for 720 days, and how their cost grows."""

import tempfile
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import geopandas
import numpy as np
import shapely
from shapely.affinity import scale

import geohyacinth as gh

from ._command import Cost, run_command
from ._common import SHARED_DATA, Row

_WATERS = SHARED_DATA / "waterbodies"
_TEXANA = _WATERS / "lake_texana/texana_boundary_v2.shp"


def _run(waterbody: Any, plan: dict[str, Any], days: int = 720, **sections: Any) -> tuple[Cost, float]:
    """The cost of `geohyacinth run`, and the result's size in MB."""
    scenario = gh.Scenario(
        waterbody=waterbody,
        time={"start": "2026-12-01", "days": days},
        climate={"temperature": 28, "dew_point": 18},
        releases=[{"adults": 1000, "every_days": 28} | plan],
        **sections,
    )
    with tempfile.TemporaryDirectory() as name:
        scenario.to_file((folder := Path(name)) / "case.toml")
        return run_command("run", "case.toml", folder=folder), (folder / "case.nc").stat().st_size / 1e6


def _patchy_mats(lake: gh.Waterbody, share: float) -> geopandas.GeoSeries:
    """Discs of 10 to 60 m radius, thrown at random so as to cover this share of the water."""
    random, (west, south, east, north) = np.random.default_rng(0), lake.geometry.bounds
    mean_area = np.pi * (10**2 + 10 * 60 + 60**2) / 3
    count = int(-np.log(1 - share) * (east - west) * (north - south) / mean_area)
    centres = shapely.points(random.uniform((west, south), (east, north), (count, 2)))
    mats = shapely.union_all(shapely.buffer(centres, random.uniform(10, 60, count))) & lake.geometry
    return geopandas.GeoSeries([mats], crs=lake.crs)


def _growth() -> Iterator[Row]:
    base, _ = _run(_TEXANA, {"count": 30}, 360)
    yield Row("Base case: Texana, 30 points, 360 days", str(base))
    lake = gh.Waterbody.from_file(_TEXANA)
    larger = geopandas.GeoSeries([scale(lake.geometry, 10**0.5, 10**0.5)], crs=lake.crs)
    for what, case in (
        ("points", (_TEXANA, {"count": 300}, 360)),
        ("days", (_TEXANA, {"count": 30}, 3600)),
        ("lake (392 km²)", (larger, {"count": 30}, 360)),
    ):
        cost, _ = _run(*case)
        ratios = f"{cost.seconds / base.seconds:.1f} × the time, {cost.peak_gb / base.peak_gb:.1f} × the memory"
        yield Row(f"… ten times the {what}", f"{cost}: {ratios}")


def measure() -> Iterator[Row]:
    if not SHARED_DATA.is_dir():
        yield Row("Real lakes", "skipped: their outlines in ../shared/data are absent")
        return
    _run(_TEXANA, {"count": 1}, 1)  # compile
    pond = {"path": _WATERS / "buffeljags_dam/water_33S.shp"}
    roads = {"spacing": 25, "access": SHARED_DATA / "other/swellendam_roads/roads_33S.shp"}
    yield Row("Buffeljags Dam and ponds (109 ha), every 25 m of shore near a road", str(_run(pond, roads)[0]))
    slough = {"path": _WATERS / "sacramento_delta/hydro_delta_marsh.shp", "name": "Cordelia Slough"}
    yield Row("Cordelia Slough (59 ha), 100 points", str(_run(slough, {"count": 100})[0]))
    cost, megabytes = _run(_TEXANA, {"count": 100})
    yield Row("Lake Texana (39 km²), 100 points", f"{cost}, a result of {megabytes:.0f} MB", "60 s, 3 GB, 100 MB")
    lake = gh.Waterbody.from_file(file := _WATERS / "vassiviere/lake.geojson")
    mats = _patchy_mats(lake, 0.2)
    cost, megabytes = _run(file, {"count": 100}, infestation=mats)
    case = f"Lac de Vassivière (9.3 km²), 100 points, mats on {mats.area.sum() / lake.area_m2:.0%}"
    yield Row(case, f"{cost}, a result of {megabytes:.0f} MB", "120 s, 3 GB")
    yield from _growth()
