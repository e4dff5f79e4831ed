"""Each entry of the Plugins menu by the route that a user takes: the menu, the form, a click on Run, the map."""

import tomllib

import numpy as np
import pandas as pd
import pytest
import rasterio
import shapely
from helpers import EAST, NORTH, placed
from qgis_harness import add_shape, layers_in, named, one_window, rendered

import geohyacinth as gh
from geohyacinth.run.model_choice import choose_model

pytestmark = one_window

UTM = "EPSG:32734"
SHORT = {"START": "2026-12-01", "DAYS": 30, "COUNT": 2}
SEASONS = "26, 27, 26, 23, 20, 18, 18, 18, 19, 21, 24, 25"


def summary_of(path):
    with gh.open_result(path) as result:
        return result.summary


def run(qgis, title, **fields):
    outcome = qgis.run_from_menu(title, **fields)
    assert outcome["ok"], outcome["log"]
    return outcome["log"]


def test_from_points_on_the_shore_to_a_forecast_its_report_and_the_best_plan(qgis, tmp_path):
    title, folder = 'Ōhau "pond" \\ <b>', tmp_path / "mý dam"
    pond = add_shape(qgis, title, shapely.box(0, 0, 20, 10))
    run(qgis, "Accessible shoreline", WATER=pond, COUNT=4)
    points = named(qgis.tree(), "Release points")["id"]

    fields = {"TEMPERATURE": "30 °C", "DAYS": 90, "POINTS": points, "CURRENCY": "R", "COST_PER_INSECT": 0.025}
    fields |= {"MOVEMENT": 1, "ADULTS": 1000, "EVERY_DAYS": 28}
    log = run(qgis, "Simulate releases", WATER=pond, **fields, COST_PER_TRIP=100, OUTPUT=folder / "pond.nc")
    summary = summary_of(folder / "pond.nc")
    assert summary["water_area_m2"] == pytest.approx(200)
    assert summary["adults_released"] == 4 * 1000 * 4
    assert summary["cost"] == pytest.approx(16_000 * 0.025 + 4 * 100)
    assert [node["name"] for node in qgis.tree()[2:]] == [f"{title} (pond.nc)", title], "under the points and the shore"
    qgis.unfold_notes()
    for text in (log, qgis.dock()["summary"]):
        assert "Add “Dew point (°C)” under Advanced Parameters" in text
        assert "[climate]" not in text
    assert qgis.press_report() == str(folder / "pond.html")
    assert "Ōhau" in (folder / "pond.html").read_text(encoding="utf-8")

    road = shapely.LineString([(0, -3), (20, -3)])
    limits = {"MAX_INSECTS": 3000, "RUNS": 8, "ACCESS": add_shape(qgis, "road", road), "ACCESS_DISTANCE": 4}
    outcome = qgis.run_from_menu("Optimise", **limits, MIN_SPACING=8, FOLDER=tmp_path / "plan")
    log = outcome["log"]
    assert outcome["ok"], log
    bar = [percent for percent in outcome["progress"] if percent]  # QGIS empties it at the very end
    assert bar[-1] == 100
    assert max(percent for percent in bar if percent < 95) > 45, "the search fills most of the bar"
    assert all(page in log and (tmp_path / "plan" / page).is_file() for page in ("optimise.html", "crew.html"))
    best, places = summary_of(tmp_path / "plan/best.nc"), qgis.features(qgis.tree()[0]["id"])
    assert qgis.tree()[0]["name"] == "Points of the best plan"
    assert qgis.tree()[0]["source"].startswith(str(tmp_path / "plan/best-points.gpkg"))
    assert all(placed(road).geometry[0].distance(shapely.from_wkt(place["wkt"])) < 4.6 for place in places)
    assert 0 < best["adults_released"] == pd.read_csv(tmp_path / "plan/schedule.csv")["adults"].sum() <= 3000
    assert best["release_points"] == len(places) <= 3
    assert named(qgis.tree(), f"{title} (best.nc)")

    moved = (folder / "pond-scenario").rename(tmp_path / "moved")
    log = run(qgis, "Simulate a scenario file", SCENARIO=moved / "scenario.toml", OUTPUT=tmp_path / "again.nc")
    assert summary_of(tmp_path / "again.nc") == summary
    assert "Add “Dew point (°C)” under Advanced Parameters of “Simulate releases”" in log
    assert named(qgis.tree(), f"{title} (again.nc)")

    assert qgis.form_as_it_opens("Optimise")["values"]["SCENARIO"] == str(moved / "scenario.toml")
    qgis.new_project()
    for form in ("Optimise", "Simulate a scenario file"):
        assert not qgis.form_as_it_opens(form)["values"]["SCENARIO"], "another project has another dam"
    run(qgis, "Load a result", INPUT=folder / "pond.nc")
    assert named(qgis.tree(), f"{title} (pond.nc)")


def test_a_dam_drifts_before_the_wind_against_its_boom_and_is_shown_by_its_cover(qgis, tmp_path):
    dam = add_shape(qgis, "dam", shapely.box(0, 0, 300, 100))
    boom = add_shape(qgis, "boom", shapely.LineString([(200, -5), (200, 105)]))
    mats = add_shape(qgis, "mats", shapely.box(80, 0, 120, 100))  # beyond the shelter of the upwind shore
    fields = {"MATS": mats, "BOOMS": boom, "WIND_SPEED": 5, "WIND_DIRECTION": "W", "SEED": 7, "TEMPERATURE": "22"}
    log = run(qgis, "Simulate releases", WATER=dam, **SHORT, **fields, OUTPUT=tmp_path / "dam.nc")
    why = "The mats are drifting, and the formulation is field. That is the model for real waters of any size."
    assert why in log
    assert f"[model]\n# {why}" in (tmp_path / "dam-scenario/scenario.toml").read_text(encoding="utf-8")

    group = named(qgis.tree(), "dam (dam.nc)")
    maps = [node for node in group["children"] if "legend" in layers_in(node)[0]]
    assert [node["name"] for node in maps if node["shown"]] == ["Cover of weed"]
    assert {"Booms", "Mean cover over the run"} <= {node["name"] for node in group["children"]}
    assert {"open water", "100% covered"} <= set(qgis.lines_in_sight())
    assert not any("Band" in line or "2026-" in line for line in qgis.lines_in_sight())
    weed = rendered(qgis, (EAST, NORTH, EAST + 300, NORTH + 100), UTM, 5, -1)[..., 2] < 150  # water is blue
    assert weed[:, 34:39].mean() > 0.8
    assert not weed[:, :8].any() and not weed[:, 41:].any()

    summary, dock = summary_of(tmp_path / "dam.nc"), qgis.dock()
    assert (summary["mats"], summary["seed"]) == ("drifting", 7)
    lines = [line.strip() for line in dock["summary"].splitlines() if line.strip()]
    lines = lines[lines.index("Cover at start") :]
    assert lines[:10:2] == ["Cover at start", "Lowest", "Mean", "At the end", "Under 10%"]
    assert lines[1] == "13%"
    assert "Give “Mean daily minimum temperature" in log
    assert dock["whole_curves"]["total"][-1] == pytest.approx(summary["final_cover_pct"])
    qgis.click_map(EAST + 185, NORTH + 50)
    assert qgis.dock()["place_curve"][-1] == pytest.approx(100, abs=5), "in percent, as the key is"


@pytest.mark.parametrize(
    ("side_m", "fields", "mats", "formulation"),
    [
        (20, {"TEMPERATURE": "28"}, "drifting", "field"),
        (142, {"TEMPERATURE": SEASONS}, "drifting", "field"),
        (142, {"TEMPERATURE": "28", "MOVEMENT": 1}, "still", "published"),
        (142, {"TEMPERATURE": SEASONS, "MOVEMENT": 1}, "still", "cohort"),
        (141, {"TEMPERATURE": "28", "FORMULATION": 1}, "still", "cohort"),
        (142, {"TEMPERATURE": "28", "FORMULATION": 1}, "drifting", "cohort"),
        (20, {"TEMPERATURE": "28", "TEMPERATURE_OFFSET": -4}, "drifting", "cohort"),
        (142, {"TEMPERATURE": "28", "FORMULATION": 0}, "still", "published"),
        (20, {"TEMPERATURE": "28", "WIND_SPEED": 2, "FORMULATION": 1}, "drifting", "cohort"),
    ],
)
def test_the_form_chooses_the_model_as_init_does_unless_a_field_decides(
    qgis, tmp_path, side_m, fields, mats, formulation
):
    outline = placed(shapely.box(0, 0, side_m, side_m)).to_crs(3857).geometry[0]  # whose metres are not true ones
    water = qgis.add_memory_layer("water", "Polygon?crs=EPSG:3857", [outline.wkt])
    saved = tomllib.loads(qgis.scenario_from_form(tmp_path, WATER=water, **fields))
    assert saved["model"] == {"mats": mats, "formulation": formulation}
    if fields.keys() <= {"TEMPERATURE", "MOVEMENT"}:
        asked = "still" if "MOVEMENT" in fields else None
        assert choose_model(fields["TEMPERATURE"] == SEASONS, asked)[0] == saved["model"]


def test_a_rivers_area_is_that_of_its_width_within_the_part_studied(qgis, tmp_path):
    river = {"WATER": add_shape(qgis, "river", shapely.LineString([(0, 0), (1000, 0)])), "WIDTH": 30}
    river["FORMULATION"] = 1
    reach = add_shape(qgis, "reach", shapely.box(100, -50, 600, 50))
    assert 'mats = "drifting"' in qgis.scenario_from_form(tmp_path, **river, TEMPERATURE="28")
    assert "has 1.5 ha" in qgis.scenario_from_form(tmp_path, **river, CLIP=reach, TEMPERATURE="28")


@pytest.mark.usefixtures("power")
def test_downloaded_weather_and_a_satellite_scene_reach_the_engine(qgis, tmp_path):
    grid = {"width": 4, "height": 2, "crs": UTM, "transform": rasterio.Affine(10, 0, EAST, 0, -10, NORTH + 20)}
    (scene := tmp_path / "scene").mkdir()
    for band, weed, water in (("red", 0.04, 0.05), ("nir", 0.45, 0.02)):
        with rasterio.open(scene / f"2026-11-30_{band}.tif", "w", count=1, dtype="float32", **grid) as raster:
            raster.write(np.tile(np.float32([weed, water, water, water]), (1, 2, 1)))
    pond = add_shape(qgis, "pond", shapely.box(0, 0, 40, 20))
    fields = {"SCENE": scene, "NDVI_THRESHOLD": 0.5, "DOWNLOAD_WEATHER": True, "LOAD": False}
    run(qgis, "Simulate releases", WATER=pond, **SHORT, **fields, OUTPUT=tmp_path / "pond.nc")
    with gh.open_result(tmp_path / "pond.nc") as result:
        assert set(result.daily["temperature"]) == {28.5}
        assert result.summary["start_cover_pct"] == pytest.approx(25, abs=1)
    assert 'file = "weather.csv"' in (tmp_path / "pond-scenario/scenario.toml").read_text(encoding="utf-8")
    assert "cover_pct = 40" in qgis.scenario_from_form(tmp_path, WATER=pond, COVER_PCT=40, TEMPERATURE="28")


def test_an_error_about_a_key_that_the_form_lacks_is_answered_under_other_settings(qgis, tmp_path):
    days = pd.date_range("2026-12-01", periods=31)
    stations = pd.DataFrame({"station": ["North"] * 31 + ["South"] * 31, "date": [*days, *days], "tmax": 25.0})
    stations.to_csv(tmp_path / "two.csv", index=False)
    fields = SHORT | {"WATER": add_shape(qgis, "pond", shapely.box(0, 0, 20, 10)), "WEATHER": tmp_path / "two.csv"}
    [error] = qgis.run("simulate", **fields, OUTPUT=tmp_path / "a.nc")["errors"]
    assert "“climate.place” under Advanced Parameters > Other settings" in error
    saved = tomllib.loads(
        qgis.scenario_from_form(tmp_path, **fields, SETTINGS="climate.place = South\nreleases.reach=7")
    )
    assert (saved["climate"]["place"], saved["releases"][0]["reach"]) == ("South", 7)


def test_the_form_opens_with_room_for_its_fields_and_never_changes_a_typed_date(qgis, tmp_path):
    qgis.form_as_it_opens("Load a result")  # QGIS gives the next form the size of this small one
    form = qgis.form_as_it_opens("Simulate releases")
    assert not form["scrolls_sideways"]
    assert form["height"] > 700
    fields = {"WATER": add_shape(qgis, "pond", shapely.box(0, 0, 20, 10)), "TEMPERATURE": "28"}
    outcome = qgis.type_and_run("Simulate releases", "START", "1/3/27", **fields, OUTPUT=tmp_path / "a.nc")
    assert not outcome["ok"]
    assert 'is not a date: "1/3/27"' in outcome["log"]
