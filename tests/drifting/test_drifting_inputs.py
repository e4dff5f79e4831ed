"""The keys, booms and currents of drifting mats."""

import numpy as np
import pytest
import rasterio
import shapely
import xarray as xr
from drift_helpers import INERT, LAKE, Run, drifting_scenario, patch
from helpers import EAST, NORTH, SHARED, UTM, needs_shared, placed, points, scenario
from pyproj import Transformer

import geohyacinth as gh

ENDS = {"inflow": points((-200, 0)), "outflow": points((200, 0)), "depth": 2}
BOOM = {"path": placed(shapely.LineString([(0, -300), (0, 300)]))}


@pytest.mark.parametrize(
    "sections",
    [{"drift": {"seed": 1}}, {"wind": {"speed": 2}}, {"current": ENDS | {"discharge": 1}}, {"booms": [BOOM]}],
    ids=lambda sections: next(iter(sections)),
)
def test_a_key_for_drift_is_refused_with_still_mats(sections):
    with pytest.raises(gh.InputError, match=f'{next(iter(sections))}]+ has no effect on still mats. Add mats = "dri'):
        scenario(**sections)


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"model.formulation": "published"}, "is for still mats"),
        ({"waterbody.cell_size": 2}, r"give it under \[drift\]"),
        ({"parameters.allee_threshold": 0.5}, "allee_threshold under .* no effect"),
        ({"flight": {"share_per_day": 0.1, "group_size": 9, "mean_distance": 9, "above_temperature": 9}}, "takes its"),
        ({"current": {"inflow": ENDS["inflow"], "discharge": 3}}, "Add depth and outflow"),
        ({"current": {"file": "uv.nc", "depth": 2}}, "depth has no use"),
    ],
)
def test_keys_that_mean_nothing_to_drifting_mats_are_refused(changes, message):
    with pytest.raises(gh.InputError, match=message):
        drifting_scenario().updated(changes)


@pytest.mark.parametrize(
    ("sections", "message"),
    [
        ({"booms": [{"path": points((0, 0))}]}, "Draw each boom as a line"),
        ({"booms": [{"path": placed(shapely.LineString([(900, 0), (900, 9)]))}]}, "the nearest is 700 m"),
        ({"current": ENDS | {"discharge": 1, "outflow": points((900, 0))}}, "700 m from the water"),
        ({"current": ENDS | {"discharge": 1, "outflow": ENDS["inflow"]}}, "in the same place"),
        ({"frost": {"below_temperature": 0, "share": 0.1}}, "needs each night's minimum"),
        ({"water": shapely.box(0, 0, 9000, 9000), "drift": {"cell_size": 1}}, "Raise cell_size"),
    ],
)
def test_a_site_that_cannot_be_says_what_to_mend(sections, message):
    with pytest.raises(gh.InputError, match=message):
        Run(**sections)


@pytest.mark.parametrize(("gap", "pools"), [(4, 2), (60, 1)])
def test_a_boom_that_nearly_reaches_the_bank_is_closed_and_a_short_one_is_reported(gap, pools):
    run = Run(booms=[{"path": placed(shapely.LineString([(5, -300), (5, 200 - gap)]))}])
    assert len(set(run.pieces.pool)) == pools
    assert any("1 end in open water" in sentence for sentence in run.warnings) == (pools == 1)


def test_water_passes_a_boom_and_mats_gather_behind_it():
    run = Run(days=40, booms=[BOOM], current=ENDS | {"discharge": 2}, parameters=INERT, infestation={"cover_pct": 20})
    assert run.go().totals["biomass"][-1] == pytest.approx(run.totals["biomass"][0] / 2, rel=0.03)
    assert -45 < run.centre[0] < 0


@pytest.mark.parametrize(
    ("text", "keys"),
    [
        ("date,discharge\n2026-12-01,1\n2026-12-03,3\n", {}),
        ("Datum;Abfluss (l/s)\n01.12.2026;1000,0\n03.12.2026;3000,0\n", {"date_order": "dmy"}),
        ("when,Flow (cfs)\n2026-12-01 06:00,0\n2026-12-01 18:00,70.6293\n2026-12-03 06:00,105.944\n", {}),
        ("gauge,date,flow\nA,2026-12-01,1\nB,2026-12-01,9\nA,2026-12-03,3\n", {"where": "gauge = 'A'"}),
        ("day,weir\n2026-12-01,1\n2026-12-03,3\n", {"columns": {"discharge": "weir"}}),
    ],
)
def test_discharge_is_read_by_date_in_its_own_unit(tmp_path, text, keys):
    (file := tmp_path / "flow.csv").write_text(text)
    run = Run(days=4, current=ENDS | {"discharge": {"path": file} | keys})
    np.testing.assert_allclose(run.engine.problem.flow, [1, 2, 3, 2], rtol=1e-5)
    assert any("no discharge for 2 days" in sentence for sentence in run.warnings)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("date,flow (acre-feet)\n2026-12-01,1\n", "unit of .* is not known"),
        ("date,flow\n2026-12-01,1\n2026-12-01,9\n", "several gauges"),
    ],
)
def test_a_doubtful_discharge_is_refused(tmp_path, text, message):
    (file := tmp_path / "flow.csv").write_text(text)
    with pytest.raises(gh.InputError, match=message):
        Run(current=ENDS | {"discharge": file})


def velocity_raster(path):
    layout = {"width": 10, "height": 10, "transform": rasterio.Affine(50, 0, EAST - 250, 0, -50, NORTH + 250)}
    with rasterio.open(path.with_suffix(".tif"), "w", count=2, dtype="float32", crs=UTM, **layout) as raster:
        raster.write(np.ones((2, 10, 10), "float32") * [[[0.0004]], [[-0.0003]]])
    return path.with_suffix(".tif")


def velocity_netcdf(path):
    longitude, latitude = Transformer.from_crs(UTM, 4326, always_xy=True).transform(EAST, NORTH)
    steps, ones = np.linspace(-0.01, 0.01, 9), np.ones((9, 9))
    parts = {name: (("lon", "lat"), speed * ones, {"units": "cm s-1"}) for name, speed in (("uo", 0.04), ("vo", -0.03))}
    xr.Dataset(parts, {"lon": longitude + steps, "lat": latitude + steps}).to_netcdf(path.with_suffix(".nc"))
    return path.with_suffix(".nc")


@pytest.mark.parametrize("write", [velocity_raster, velocity_netcdf])
def test_a_mat_moves_with_a_current_from_a_file(tmp_path, write):
    mat = patch(shapely.Point(-80, 60).buffer(40))
    run = Run(LAKE, 4, {"cell_size": 8}, current={"file": write(tmp_path / "uv")}, infestation=mat, parameters=INERT)
    start = run.centre
    np.testing.assert_allclose(run.go().centre - start, 4 * 86400 * np.array([0.0004, -0.0003]), atol=9)


@needs_shared
def test_a_real_file_of_currents_is_read_at_the_waters_place():
    with xr.open_dataset(file := SHARED / "data/wind/cmems_uv.nc") as data:
        surface = data.isel(depth=0, missing_dims="ignore").mean("time").stack(place=["latitude", "longitude"])
        spot = surface.dropna("place").isel(place=40).load()
    water = gh.Waterbody.from_geometry(shapely.Point(spot["longitude"], spot["latitude"]).buffer(0.002), crs=4326)
    current = Run(waterbody=water, current={"file": file}).engine.problem.current / 86400
    speed = float(np.hypot(spot["uo"], spot["vo"]))
    np.testing.assert_allclose(current.mean(axis=0), [spot["uo"], -spot["vo"]], atol=0.05 * speed)
    with pytest.raises(gh.InputError, match="no current anywhere on the water"):
        Run(current={"file": file})
