"""The panel by the route that a user takes: the dam, its plans, their forecasts, the surveys and the printed map."""

import json
import tomllib

import geopandas
import pandas as pd
import pytest
import shapely
from helpers import EAST, NORTH, placed
from qgis_harness import add_shape, named, one_window

import geohyacinth as gh

pytestmark = one_window

NAME = 'Ōhau "dam" [% 1 + 1 %]'
DAM = {
    "Name": NAME,
    "Mean daily maximum (°C)": "30",
    "Mean daily minimum (°C)": "20,5",
    "Weed at the start (% of the water)": "60",
    "First day": "2026-12-1",
    "Length of the forecast (days)": "360",
    "Size of the model's cells (m)": "10",
    "Time between maps (days)": "120",
}
WATER = shapely.box(0, 0, 100, 60)


@pytest.fixture
def folder(qgis, tmp_path):
    """The dam's folder, with the form of a new dam open and filled in."""
    qgis.use_draws(2)
    add_shape(qgis, "water", WATER)
    add_shape(qgis, "road", shapely.LineString([(0, -5), (100, -5)]))
    qgis.look_at(placed(WATER.buffer(20)).total_bounds.tolist(), "EPSG:32734")
    assert qgis.open_panel() == ["The dam or river"]
    assert qgis.entered("Outline of the water") == "water"
    qgis.fill(DAM | {"Keep its files in": str(tmp_path / "work/dam")})
    return tmp_path / "work/dam"


def keys_of(path):
    return tomllib.loads(path.read_text(encoding="utf-8"))


def on_map(*places):
    return [(EAST + x, NORTH + y) for x, y in places]


def shown_results(qgis):
    return [node["name"] for node in qgis.tree() if "children" in node and node["shown"]]


def test_a_year_of_work_from_the_dam_to_a_printed_map_is_all_there_after_reopening(qgis, folder, tmp_path):
    qgis.fill({"Roads, paths or slipways": "road", "Farthest walk to the shore (m)": "6"})
    qgis.fill({"Currency": "R", "Cost of one insect: weevil": "2", "Most insects reared in 28 days": "2000"})
    assert qgis.click("Save") is None
    qgis.fill({"Adults per point and visit": "1 000", "Number of release points": "3"})
    qgis.click("Save and forecast")
    assert qgis.wait_for_first_draw().startswith("Weevils: range")
    assert shown_results(qgis) == [f"{NAME}: Weevils (plan-1.nc)"], "while the other draws run"
    assert qgis.plans() == {"dam": NAME, "list": ["Weevils"], "chosen": 0, "problem": ""}
    weevils = pd.read_csv(folder / "plan-1-ensemble/ensemble.csv")
    dock = qgis.dock()
    assert dock["bands"]["9 draws in 10"] == [pytest.approx(list(weevils[f"cover_pct_q{q}"])) for q in ("05", "95")]
    first, second, *_ = dock["summary"].splitlines()
    assert first.startswith("Warning:") and "2,000" in first, "a plan that cannot be reared is said so above its answer"
    assert second == json.loads((folder / "plan-1-ensemble/ensemble.json").read_text())["advice"][0]
    assert 1 <= dock["summary"].count("Warning:") <= 3
    assert qgis.press_report() == str(folder / "plan-1-ensemble/ensemble.html")
    with gh.open_result(folder / "plan-1.nc") as result:
        assert result.summary["adults_released"] == 3000
        assert placed(shapely.LineString([(0, 0), (100, 0)])).geometry[0].distance(result.releases.union_all()) < 20

    qgis.click("Copy…")
    qgis.fill({"Name of the plan": "Sprayed"})
    qgis.click("Add spraying or harvesting")
    qgis.draw("Area", on_map((-5, -5), (50, -5), (50, 65), (-5, 65)))
    qgis.fill({"Weed that goes on a visit (%)": "90", "First visit": "2027-02-01", "Cost of a hectare": "1000"})
    qgis.click("Add boom")
    qgis.draw("Line of the boom", on_map((70, -5), (70, 65)))
    assert qgis.click("Save") is None
    made = (folder / "plan-1.nc").stat().st_mtime_ns
    qgis.click("Compare")
    assert qgis.plans()["list"] == ["Weevils", "Sprayed"]
    assert (folder / "plan-1.nc").stat().st_mtime_ns == made, "a forecast that is up to date is not made again"
    compared = qgis.comparison()
    assert compared["is_copied"]
    assert [row[0] for row in compared["rows"]] == ["Weevils", "Sprayed"]
    costs = [float(row[-1].removeprefix("R ").replace(",", "")) for row in compared["rows"]]
    assert costs == pytest.approx([3000 * 2, 3000 * 2 + 0.3 * 1000], abs=5)
    assert compared["curves"]["Weevils"] == pytest.approx(list(weevils["cover_pct_q50"]))
    assert compared["curves"]["Sprayed"][64] < compared["curves"]["Weevils"][64] - 5
    assert named(named(qgis.tree(), f"{NAME}: Sprayed")["children"], "Booms")

    qgis.choose_plan(0)
    assert shown_results(qgis) == [f"{NAME}: Weevils (plan-1.nc)"]
    columns = "field=Date:date&field=Plants examined:integer&field=Adults counted:integer&field=Cover (%25):double"
    qgis.add_memory_layer("counts", f"Point?crs=EPSG:32734&{columns}", ["Point(1 1)"], [["2027-05-01", 50, 9, 88]])
    qgis.click("Surveys…")
    qgis.fill({"Layer of surveys": "counts"})
    qgis.click("Update the forecast")
    assert qgis.plans() == {
        "dam": NAME,
        "list": ["Weevils (updated from surveys)", "Sprayed"],
        "chosen": 0,
        "problem": "",
    }
    assert sorted(pd.read_csv(folder / "plan-1-update/update-surveys.csv")["observed"]) == pytest.approx([9 / 50, 88])
    verdict = json.loads((folder / "plan-1-update/ensemble.json").read_text())["advice"][0]
    updated = qgis.dock()
    assert updated["summary"].splitlines()[1] == verdict
    assert updated["whole_curves"]["surveys"] == [88]

    qgis.go_to_frame(1)
    qgis.click("Print map")
    layout = qgis.printed()
    assert layout["labels"]["Title"].replace("\N{ZERO WIDTH SPACE}", "") == f"{NAME}: Weevils"
    assert layout["labels"]["Date"].startswith("31 March 2027")
    assert "without the surveys" in layout["labels"]["Date"]
    assert "where weevils fail" in layout["labels"]["Caption"]
    assert layout["dates_drawn"] == ["2027-03-31"]
    assert layout["shows_the_view"]
    assert {"Cover of weed", "open water", "Release points"} <= set(layout["legend"])
    assert len(layout["legend"]) <= 12
    assert 15 < layout["scale_mm"][0] < 120
    assert (layout["charts"], layout["off_the_page"]) == ([True], [])

    before = qgis.plans()
    assert qgis.save_project(tmp_path / "work/dam.qgz")
    qgis.new_project()
    assert qgis.plans()["list"] == []
    moved = (tmp_path / "work").rename(tmp_path / "moved")
    assert qgis.open_project(moved / "dam.qgz")
    assert qgis.plans() == before
    assert (qgis.dock()["summary"], qgis.dock()["bands"]) == (updated["summary"], updated["bands"])
    assert qgis.printed()["dates_drawn"] == ["2027-03-31"]
    qgis.click("Dam…")
    assert (qgis.entered("Mean daily minimum (°C)"), qgis.entered("Roads, paths or slipways")) == (
        "20.5",
        "road (as saved)",
    )
    qgis.fill({"Weed at the start (% of the water)": "30"})
    qgis.click("Save")
    assert keys_of(moved / "dam/plan-2.toml")["infestation"] == {"cover_pct": 30}
    assert keys_of(moved / "dam/plan-2.toml")["treatments"][0]["efficacy"] == 0.9
    assert qgis.plans()["list"][1] == "Sprayed (changed since its forecast)"
    assert qgis.dock()["summary"].startswith("The plan or the dam has changed")
    qgis.click("Delete")
    assert qgis.plans()["list"] == ["Sprayed (changed since its forecast)"]
    assert shown_results(qgis) == [f"{NAME}: Sprayed (plan-2.nc)"]


@pytest.mark.usefixtures("power")
def test_a_river_with_insects_downloaded_weather_and_edits_to_its_file_makes_one_whole_scenario(qgis, folder):
    assert qgis.click("Download") is None
    qgis.draw("Inflow", on_map((0, 0), (0, 60)))
    qgis.draw("Outflow", on_map((100, 0), (100, 60)))
    qgis.fill({"Discharge (m³/s)": "2", "Mean depth (m)": "3", "Most weed ever seen here (%)": "80%"})
    qgis.fill({"Insects already there": "weevil", "Adults per plant": "0,5"})
    assert qgis.click("Save") is None
    qgis.fill({"Agent": "planthopper", "Time between visits (days)": "28"})
    qgis.draw("Or these points", on_map((10, 1), (30, 1)))
    qgis.click("Save")

    with (folder / "dam.toml").open("a") as file:
        file.write("\n[[floods]]\ndate = 2027-02-01\nshare = 0.5\n")
    qgis.click("Dam…")
    assert qgis.entered("Other settings").endswith('floods.0.date = "2027-02-01"\nfloods.0.share = 0.5')
    qgis.click("Save")
    scenario = gh.Scenario.from_file(folder / "plan-1.toml")
    assert scenario.climate.given("file", "temperature") == ["file"]
    assert (scenario.current.depth, scenario.drift.max_cover_pct, scenario.floods[0].share) == (3, 80, 0.5)
    assert (scenario.established[0].agent, scenario.established[0].adults_per_plant) == ("weevil", 0.5)
    [releases] = scenario.releases
    assert (releases.agent, releases.every_days, releases.count) == ("planthopper", 28, None)
    places = shapely.get_coordinates(geopandas.read_file(releases.points.path).geometry) - (EAST, NORTH)
    assert places.ravel() == pytest.approx([10, 1, 30, 1], abs=0.5)
    assert gh.Scenario.from_file(folder / "dam.toml").releases == []


def test_advice_on_four_waters_and_on_wind_without_a_unit_names_fields_that_answer_it(qgis, folder, tmp_path):
    qgis.click("Cancel")
    ponds = [shapely.box(200 * i, 0, 200 * i + 100, 60) for i in range(4)]
    placed(*ponds).to_crs(4326).to_file(tmp_path / "ponds.geojson")
    qgis.add_file(tmp_path / "ponds.geojson")
    days = pd.date_range("2026-12-01", periods=40)
    pd.DataFrame({"date": days, "wind speed": 9, "wind direction": 270}).to_csv(tmp_path / "wind.csv", index=False)
    qgis.open_panel()
    qgis.fill(DAM | {"Keep its files in": str(folder), "Outline of the water": "mine"})
    qgis.fill({"Length of the forecast (days)": "30", "Or a wind file": str(tmp_path / "wind.csv")})
    qgis.click("Save")
    qgis.click("Save and forecast")
    assert "“Unit of the file's wind speeds” under Dam > Weather" in qgis.plans()["problem"]

    qgis.click("Dam…")
    qgis.fill({"Unit of the file's wind speeds": "km/h"})
    qgis.click("Save")
    qgis.click("Forecast")
    qgis.wait_for_first_draw()
    qgis.click("Cancel")
    assert qgis.plans() == {"dam": NAME, "list": ["Weevils (no range yet)"], "chosen": 0, "problem": ""}
    assert qgis.engines() == []
    folded = qgis.dock()["summary"]
    assert folded.count("Warning:") <= 3
    assert "so the model and its results use" not in folded
    qgis.unfold_notes()
    unfolded = qgis.dock()["summary"]
    assert "so the model and its results use" in unfolded
    assert "tick “Selected features only”" in unfolded
    assert "geohyacinth" not in unfolded


@pytest.mark.parametrize(
    ("fields", "words"),
    [
        ({"First day": "01/02/2027"}, "year-month-day"),
        ({"Length of the forecast (days)": "1,826"}, 'Correct "1,826"'),
        ({"Mean daily maximum (°C)": "30, 31"}, "or twelve from January"),
        ({"Mean daily maximum (°C)": ""}, "Give either"),
        ({"Outline of the water": "none"}, "“Outline of the water” is empty"),
        ({"Or a wind file": "wind.csv"}, "is not found"),
        ({"Adults per plant": "1"}, "both the agent and its count"),
    ],
)
def test_a_bad_field_keeps_the_form_open_with_one_sentence_and_writes_nothing(qgis, folder, fields, words):
    qgis.fill(fields)
    assert words in qgis.click("Save")
    assert qgis.entered("Name") == NAME
    assert not folder.exists()


def test_a_new_dam_never_replaces_the_one_in_its_folder_and_a_lost_folder_gets_one_sentence(qgis, folder):
    folder.mkdir(parents=True)
    (folder / "dam.toml").write_text('title = "Older"\n')
    assert "holds a dam already" in qgis.click("Save")
    qgis.fill({"Mean daily maximum (°C)": ""})
    qgis.click("Save")
    assert qgis.plans()["dam"] == "Older"
    assert (folder / "dam.toml").read_text() == 'title = "Older"\n'

    qgis.click("Save")  # the first plan
    folder.rename(folder.with_name("elsewhere"))
    assert "Put the dam's folder back, or describe the dam anew" in qgis.click("Forecast")
    qgis.click("Dam…")
    assert qgis.entered("Name") == "water"
