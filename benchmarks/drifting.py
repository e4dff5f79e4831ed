"""The drifting engine: against two ocean drift models, on real waters, and how its cost grows."""

import os
import tempfile
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import geopandas
import numpy as np
import rasterio
import shapely
from shapely.affinity import scale

import geohyacinth as gh
from geohyacinth.common import WarningLog
from geohyacinth.run import drifting
from geohyacinth.run.engines import all_events
from geohyacinth.run.setup import prepare
from geohyacinth.studies.validation.climates import PRETORIA

from . import _rivals
from ._command import Cost, run_command
from ._common import SHARED_DATA, Row, best_seconds, seconds

_TEXANA = SHARED_DATA / "waterbodies/lake_texana/texana_boundary_v2.shp"
_BASIN = SHARED_DATA / "hartbeespoort"
_PLAN = [{"adults": 1000, "every_days": 28, "count": 40}]
_UTM, _MIDDLE, _RADIUS, _CELL = "EPSG:32735", np.array([500_000, 7_150_000]), 2000, 20


def _scenario(waterbody: Any, days: int = 730, **sections: Any) -> gh.Scenario:
    usual = {"climate": {"temperature": 28, "dew_point": 18}, "releases": _PLAN, "model": {"mats": "drifting"}}
    usual["climate"]["minimum_temperature"] = 18
    return gh.Scenario(waterbody=waterbody, time={"start": "2023-01-21", "days": days}, **usual | sections)


def _command(scenario: gh.Scenario, environment: dict[str, str] | None = None) -> Cost:
    with tempfile.TemporaryDirectory() as name:
        scenario.to_file((folder := Path(name)) / "case.toml")
        return run_command("run", "case.toml", folder=folder, environment=environment)


def _engine_seconds(scenario: gh.Scenario) -> tuple[float, Any]:
    """The best of three runs of the engine alone, and the last of them."""
    setup = prepare(scenario, WarningLog(quiet=True))
    engines = [drifting.start(setup, 1) for _ in range(3)]
    return min(seconds(lambda engine=engine: engine.run(all_events(setup))) for engine in engines), engines[-1]


def _against_rivals() -> Iterator[Row]:
    """A step is the move of one particle; of a raft, from one cell into the next. The rafts also fill space."""
    places, turn = np.arange(-_RADIUS - 90.0, _RADIUS + 100, _CELL), 2e-5
    lake = geopandas.GeoSeries([shapely.Point(_MIDDLE).buffer(_RADIUS)], crs=_UTM)
    with tempfile.TemporaryDirectory() as folder:
        corner = rasterio.Affine(_CELL, 0, _MIDDLE[0] - _RADIUS - 100, 0, -_CELL, _MIDDLE[1] + _RADIUS + 100)
        layout = {"width": len(places), "height": len(places), "count": 2, "dtype": "float32", "transform": corner}
        with rasterio.open(file := Path(folder) / "uv.tif", "w", crs=_UTM, **layout) as raster:
            raster.write(np.flip(_rivals.east_north(places, turn), axis=1))
        keys = {"current": {"file": file}, "wind": {"speed": 0}, "drift": {"cell_size": _CELL}, "releases": []}
        scenario = _scenario(lake, 20, infestation={"cover_pct": 5}, parameters={"growth_max": 0}, **keys)
        taken, engine = _engine_seconds(scenario)
    ours = engine.steps / taken
    yield Row("Rafts in a circling current, one thread", f"{ours / 1e6:.0f} million steps a second")
    xy = np.random.default_rng(0).uniform(-0.7 * _RADIUS, 0.7 * _RADIUS, (len(engine.problem.pieces), 2))
    for name, rival in ("OpenDrift", _rivals.opendrift_seconds), ("Parcels", _rivals.parcels_seconds):
        theirs = len(xy) * _rivals.STEPS / min(rival(xy, places, turn) for _ in range(2))
        yield Row(
            f"… against {name}",
            f"{ours / theirs:.0f} × its {theirs / 1e6:.2f} million",
            "100 ×" * (name == "OpenDrift"),
        )


def _growth() -> Iterator[Row]:
    """A larger lake breaks its mat into more rafts to the hectare, so they are counted."""

    def cost(hectares: float, days: int) -> tuple[float, int]:
        lake = geopandas.GeoSeries([shapely.Point(_MIDDLE).buffer(np.sqrt(hectares * 1e4 / np.pi))], crs=_UTM)
        keys = {"infestation": {"cover_pct": 50}, "drift": {"cell_size": 40, "max_cover_pct": 50}, "releases": []}
        taken, engine = _engine_seconds(_scenario(lake, days, **keys))
        return taken, engine.state.values.shape[1]

    base = cost(1000, 200)
    yield Row("Ten times the days", f"{cost(1000, 2000)[0] / base[0]:.1f} × the time")
    time, rafts = np.divide(cost(10_000, 200), base)
    yield Row(
        "Ten times the rafts", f"{10 * time / rafts:.1f} × the time, from {time:.1f} × for {rafts:.1f} × the rafts"
    )


def _agents() -> Iterator[Row]:
    """Every raft has insects from the first day, and the run ends before they open the mat."""
    lake = geopandas.GeoSeries([shapely.Point(_MIDDLE).buffer(_RADIUS)], crs=_UTM)

    def cost(*agents: str) -> float:
        established = [{"agent": agent, "adults_per_m2": 0.2} for agent in agents]
        sections = {"infestation": {"cover_pct": 50}, "drift": {"cell_size": 40, "max_cover_pct": 50}, "releases": []}
        return _engine_seconds(_scenario(lake, 100, established=established, **sections))[0]

    yield Row("Two agents against one", f"{cost('weevil', 'planthopper') / cost('weevil'):.2f} × the time", "2 ×")


def _compiling() -> Row:
    small = _scenario(geopandas.GeoSeries([shapely.Point(_MIDDLE).buffer(99)], crs=_UTM), 5, drift={"held_strip": 5})
    with tempfile.TemporaryDirectory() as cache:
        first, second = (_command(small, os.environ | {"NUMBA_CACHE_DIR": cache}).seconds for _ in range(2))
    return Row("Compiling, once", f"{first - second:.1f} s")


def _real_waters() -> Iterator[Row]:
    basin = _scenario(
        _BASIN / "main_basin.geojson",
        1826,
        climate=PRETORIA | {"dew_point": 10},
        infestation={"path": _BASIN / "mats/mat_2023-01-21.tif", "values": "cover"},
        wind={"file": _BASIN / "wind_daily.csv", "units": "km/h", "factor": 0.6},
        drift={"max_cover_pct": 60},
    )
    yield Row("Hartbeespoort's basin (13 km²), five years: the engine", f"{_engine_seconds(basin)[0]:.1f} s")
    yield Row(
        "… simulate(), with its maps and its run without control",
        f"{best_seconds(lambda: gh.simulate(basin)):.1f} s",
        "2 s",
    )
    cost = _command(_scenario(_TEXANA, 1826, releases=[_PLAN[0] | {"count": 100}]))
    yield Row("Lake Texana (39 km²), full, 100 points, five years, whole command", str(cost))
    lake = gh.Waterbody.from_file(_TEXANA)
    vast = geopandas.GeoSeries([scale(lake.geometry, *[np.sqrt(1400e6 / lake.area_m2)] * 2)], crs=lake.crs)
    cost = _command(_scenario(vast, 1826, infestation={"cover_pct": 10}))
    yield Row("The same shape at 1,400 km², five years, whole command", str(cost), "8 s")


def measure() -> Iterator[Row]:
    yield _compiling()
    yield from _against_rivals()
    yield from _growth()
    yield from _agents()
    if SHARED_DATA.is_dir():
        yield from _real_waters()
    else:
        yield Row("Drift on real waters", "skipped: their outlines in ../shared/data are absent")
