"""The Processing algorithms, in the QGIS application."""

import tomllib
from pathlib import Path

import geopandas
import numpy as np
import pandas as pd
import pytest
import rasterio
import shapely
from helpers import EAST, NORTH, command, needs_shared, placed, scenario
from qgis_harness import DAMS, ROADS, layers_in, named, one_window

import geohyacinth as gh

pytestmark = one_window

POND = placed(shapely.box(0, 0, 40, 20)).geometry[0]
TEMPORARY = {"SHORE": "TEMPORARY_OUTPUT", "POINTS": "TEMPORARY_OUTPUT"}
PLAN = {"TEMPERATURE": "30", "START": "2026-12-01", "DAYS": 30, "COUNT": 2}


@pytest.fixture
def pond(qgis):
    return qgis.add_memory_layer('Ōhau "pond" \\ <b>', "Polygon?crs=EPSG:32734&field=fid:string", [POND.wkt], [["a"]])


def summary_of(path):
    with gh.open_result(path) as result:
        return result.summary


def test_the_zip_gives_every_algorithm_with_help_for_itself_and_each_parameter(qgis):
    algorithms = qgis.algorithms()
    released = {"shoreline", "simulate", "simulatescenario", "optimise", "load", "report", "setup"}
    assert set(algorithms) == released | {"ensemble", "compare", "update", "weather"}
    for algorithm in algorithms.values():
        assert len(algorithm["help"]) > 200
        assert all(explanation for _, explanation in algorithm["parameters"].values())
    labels = {name: label for name, (label, _) in algorithms["simulate"]["parameters"].items()}
    assert all(unit in labels[name] for name, unit in {"SPACING": "(m)", "DAYS": "(days)", "DEW_POINT": "°C"}.items())
    assert "twelve from January" in labels["TEMPERATURE"]


@pytest.mark.parametrize("kind", ["QDate", "QDateTime", "date"])
def test_a_script_may_give_the_first_day_as_a_date_of_qt_or_python(qgis, pond, tmp_path, kind):
    assert 'start = "2027-03-04"' in qgis.scenario_from_form(tmp_path, kind, WATER=pond, TEMPERATURE="30")


def test_ensemble_maps_its_chances_with_its_range_and_compare_ranks_a_grid(qgis, tmp_path):
    file = tmp_path / "pond.toml"
    scenario(shapely.box(0, 0, 10, 10), 30, releases=[{"adults": 5, "count": 1}]).to_file(file)
    outcome = qgis.run("ensemble", SCENARIO=file, MEMBERS=3, TARGET=50, BY="2026-12-20", FOLDER=tmp_path / "range")
    assert outcome["ok"], outcome["errors"]
    assert len(pd.read_csv(tmp_path / "range/members.csv")) == 3
    [group] = qgis.tree()
    assert layers_in(named(group["children"], "Chance"))[0]["legend"] == ["0%", "25%", "50%", "75%", "100%"]
    assert named(group["children"], "Release points")
    assert qgis.dock()["bands"]["9 draws in 10"][1] == list(pd.read_csv(outcome["outputs"]["TABLE"])["cover_pct_q95"])
    assert qgis.press_report() == outcome["outputs"]["REPORT"]

    outcome = qgis.run("compare", SCENARIO=file, ADULTS="5, 900", DRAWS=0, FOLDER=tmp_path / "ranks")
    assert list(pd.read_csv(outcome["outputs"]["TABLE"])["plan"][1:]) == ["900 adults", "5 adults"]


@needs_shared
def test_selected_features_give_shore_and_points_whose_unsaved_edits_are_simulated(qgis, tmp_path):
    dams, roads = (geopandas.read_file(file).to_crs(32734) for file in (DAMS, ROADS))
    row = int(dams.distance(roads.union_all()).idxmin())
    water = {"WATER": qgis.add_file(DAMS, f"$id = {row}"), "selected": ["WATER"]}
    found = qgis.run("shoreline", **water, ACCESS=ROADS, ACCESS_DISTANCE=40, COUNT=5, **TEMPORARY)
    assert found["ok"], found["errors"]
    reachable = dams.geometry[row].exterior.intersection(roads.union_all().buffer(40))
    shore = qgis.features(found["outputs"]["SHORE"])
    assert sum(stretch["length_m"] for stretch in shore) == pytest.approx(reachable.length, rel=0.01)
    points = shapely.from_wkt([point["wkt"] for point in qgis.features(found["outputs"]["POINTS"])])
    assert shapely.distance(points, reachable) == pytest.approx([0.5] * 5, abs=0.1)

    qgis.edit_points(found["outputs"]["POINTS"], 2, [300, 700])
    output, edited = tmp_path / "dam.nc", {"POINTS": found["outputs"]["POINTS"], "EVERY_DAYS": 0}
    assert qgis.run("simulate", **water, **PLAN, **edited, MOVEMENT=1, OUTPUT=output)["ok"]
    with gh.open_result(output) as result:
        assert result.summary["water_area_m2"] == pytest.approx(dams.area[row], rel=1e-3)
        assert list(result.releases["adults"]) == [300, 700]
        assert shapely.distance(result.releases.geometry.to_numpy(), points[:2]).max() < 0.05


def test_curves_self_crossing_rings_mats_and_pasted_temperatures_reach_the_engine(qgis, tmp_path):
    disc = f"CurvePolygon(CircularString({EAST} {NORTH}, {EAST + 20} {NORTH}, {EAST} {NORTH}))"
    water = qgis.add_memory_layer("disc", "CurvePolygon?crs=EPSG:32734", [disc])
    bow_tie = placed(shapely.Polygon([(6, -4), (14, 4), (14, -4), (6, 4)])).geometry[0]
    mats = qgis.add_memory_layer("disc", "Polygon?crs=EPSG:32734", [bow_tie.wkt])
    row = "\t".join(f"{20 + month},5" for month in range(12))
    fields = {"TEMPERATURE": row, "MINIMUM_TEMPERATURE": "9,5", "ADULTS": 0, "DAYS": 2, "MOVEMENT": 1}
    outcome = qgis.run("simulate", WATER=water, MATS=mats, **fields, OUTPUT=tmp_path / "a.nc")
    assert outcome["ok"], outcome["errors"]
    saved = tomllib.loads(Path(outcome["outputs"]["SCENARIO"]).read_text(encoding="utf-8"))
    assert saved["climate"]["temperature"] == list(np.arange(12) + 20.5)
    assert saved["climate"]["minimum_temperature"] == 9.5
    summary = summary_of(tmp_path / "a.nc")
    assert summary["water_area_m2"] == pytest.approx(np.pi * 100, rel=1e-3)
    assert summary["start_biomass_kg"] == pytest.approx(32 * 70, rel=0.01)
    assert summary["release_points"] == 0


def test_a_raster_of_weed_and_a_weather_file_reach_the_engine(qgis, pond, tmp_path):
    grid = {"width": 4, "height": 2, "crs": 32734, "transform": rasterio.Affine(10, 0, EAST, 0, -10, NORTH + 20)}
    with rasterio.open(tmp_path / "weed.tif", "w", count=1, dtype="uint8", **grid) as raster:
        raster.write(np.full((1, 2, 4), 25, np.uint8))
    pd.DataFrame({"date": pd.date_range("2026-12-01", periods=31), "tmax": 23.5}).to_csv(
        tmp_path / "w.csv", index=False
    )
    files = {"COVER": tmp_path / "weed.tif", "WEATHER": tmp_path / "w.csv", "OUTPUT": tmp_path / "pond.nc"}
    fields = {"COVER_VALUES": 1, "MOVEMENT": 1, "START": "2026-12-01", "DAYS": 5, "LOAD": False}
    outcome = qgis.run("simulate", WATER=pond, **files, **fields)
    assert outcome["ok"], outcome["errors"]
    with gh.open_result(files["OUTPUT"]) as result:
        assert result.summary["start_biomass_kg"] == pytest.approx(800 * 0.25 * 70, rel=1e-3)
        assert set(result.daily["temperature"]) == {23.5}


def test_errors_warnings_and_progress_arrive_as_the_command_line_gives_them(qgis, tmp_path):
    placed(shapely.box(0, 0, 40, 20)).to_file(tmp_path / "pond.gpkg")
    file = tmp_path / "pond.toml"
    file.write_text('waterbody = "pond.gpkg"\ntime.days = 5\nclimate.temperature = 30\n')
    outcome = qgis.run("simulatescenario", SCENARIO=file, OUTPUT=tmp_path / "pond.nc", LOAD=False)
    assert outcome["warnings"] == summary_of(tmp_path / "pond.nc")["leading_warnings"] != []
    assert "Simulating" in outcome["stages"]
    assert max(outcome["progress"]) == 100
    assert qgis.tree() == []

    file.write_text(file.read_text().replace("temperature", "température"), encoding="utf-8")
    outcome = qgis.run("simulatescenario", SCENARIO=file, OUTPUT=tmp_path / "pond.nc")
    assert not outcome["ok"]
    assert [f"Error: {error}\n" for error in outcome["errors"]] == [command("run", file, cwd=tmp_path).stderr]


@pytest.mark.parametrize(
    ("changes", "words"),
    [
        ({"TEMPERATURE": ""}, "Give either a temperature"),
        ({"TEMPERATURE": "warm"}, 'The temperature "warm" is not'),
        ({"TEMPERATURE": "26, 27"}, "or twelve"),
        ({"TEMPERATURE": "nan"}, "is not one number"),
        ({"DOWNLOAD_WEATHER": True}, "only one of the three"),
        ({"COVER_PCT": 40, "SCENE": "."}, "in one way only"),
        ({"WIND_DIRECTION": "SW"}, "a direction but no speed"),
        ({"WIND_SPEED": 3, "MOVEMENT": 1}, "“Or a mean wind speed (m/s)” has no effect on still mats"),
        ({"MOVEMENT": 2, "FORMULATION": 0}, "The published formulation has only still mats"),
        ({"MOVEMENT": 1, "FORMULATION": 3}, "The field formulation has only drifting mats"),
        ({"TEMPERATURE_OFFSET": -4, "FORMULATION": 3}, "only for the cohort formulation"),
        ({"COVER_PCT": 0}, "0.0 as “Weed at the start (% of the water)” in the form is not possible"),
        ({"START": "1 Dec"}, "year-month-day"),
        ({"START": "01/02/2027"}, "year-month-day"),
        ({"START": "2027-02-30"}, "is not a date"),
        ({"SETTINGS": "colder nights"}, "is not like climate.units = F"),
        ({"selected": ["WATER"]}, "Select some"),
        ({"ACCESS": "no-such-roads.shp"}, "no-such-roads.shp"),
    ],
)
def test_a_bad_form_gets_one_sentence_and_leaves_nothing(qgis, pond, tmp_path, changes, words):
    [error] = qgis.run("simulate", **PLAN | changes, WATER=pond, OUTPUT=tmp_path / "pond.nc")["errors"]
    assert words in error
    assert "Traceback" not in error
    assert list(tmp_path.iterdir()) == []


def test_a_layer_without_a_coordinate_system_is_refused(qgis):
    [error] = qgis.run("shoreline", WATER=qgis.add_memory_layer("sketch", "Polygon", [POND.wkt]), **TEMPORARY)["errors"]
    assert error.startswith("sketch has no coordinate system")


@needs_shared
def test_features_that_a_damaged_shapefile_hides_from_qgis_are_reported(qgis):
    outcome = qgis.run("shoreline", WATER=DAMS.parents[1] / "swellendam_farm_dams/water.shp", **TEMPORARY)
    assert any("of the 38 features" in sentence for sentence in outcome["warnings"])


def test_cancel_ends_the_engine_and_keeps_the_earlier_result(qgis, pond, tmp_path):
    assert qgis.run("simulate", WATER=pond, **PLAN, OUTPUT=tmp_path / "pond.nc")["ok"]
    before = sorted(tmp_path.rglob("*")), (tmp_path / "pond.nc").read_bytes(), qgis.tree()
    lake = qgis.add_memory_layer("lake", "Polygon?crs=EPSG:32734", [POND.buffer(400).wkt])
    long_run = {"TEMPERATURE": "30", "DAYS": 36000, "MAP_EVERY_DAYS": 3000, "MOVEMENT": 1}
    qgis.start("simulate", WATER=lake, **long_run, OUTPUT=tmp_path / "pond.nc")
    qgis.wait_for_stage("Simulating")
    [engine] = qgis.engines()
    assert not qgis.finish(cancel=True)["ok"]
    assert not engine.is_running()
    tree = [node for node in qgis.tree() if node["name"] != "lake"]
    assert (sorted(tmp_path.rglob("*")), (tmp_path / "pond.nc").read_bytes(), tree) == before


def test_the_variables_that_qgis_launchers_set_do_not_reach_the_engine(qgis, tmp_path):
    # From a scenario file, because a layer saved meanwhile would spoil the PROJ of this QGIS for later tests.
    scenario(days=5).to_file(tmp_path / "pond.toml")
    (tmp_path / "numpy.py").write_text("raise ImportError('the NumPy of another Python')")
    wrong = dict.fromkeys(("PYTHONHOME", "PYTHONPATH", "PROJ_LIB", "PROJ_DATA", "GDAL_DATA"), str(tmp_path))
    wrong["PYTHONEXECUTABLE"] = "/usr/bin/python3"
    assert command("--version", cwd=tmp_path, env={"PYTHONHOME": str(tmp_path)}).returncode
    qgis.set_environment(**wrong)
    try:
        outcome = qgis.run("simulatescenario", SCENARIO=tmp_path / "pond.toml", OUTPUT=tmp_path / "a.nc", LOAD=False)
    finally:
        qgis.set_environment(**dict.fromkeys(wrong))
    assert outcome["ok"], outcome["errors"]


def test_a_tilde_is_the_home_folder(qgis, pond):
    home = qgis.home.folder
    (home / "weather.csv").write_text("month,tmax\n12,28\n")
    plan = PLAN | {"TEMPERATURE": "", "WEATHER": "~/weather.csv", "DAYS": 2}
    assert qgis.run("simulate", WATER=pond, **plan, LOAD=False, OUTPUT="~/own.nc")["ok"]
    assert qgis.run("report", INPUT="~/own.nc")["ok"]
    assert qgis.run("shoreline", WATER=pond, COUNT=2, SHORE="~/shore.gpkg", POINTS="~/points.gpkg")["ok"]
    assert all((home / name).exists() for name in ("own.nc", "own.html", "shore.gpkg", "points.gpkg"))
    assert not (home / "~").exists()
