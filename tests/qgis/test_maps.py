"""Loading results: the layers, the animation, saved projects and the dock."""

import shutil
import sys
import sysconfig

import geopandas
import netCDF4
import numpy as np
import pytest
import shapely
from helpers import EAST, NORTH, needs_shared, placed, points, scenario
from qgis_harness import TEXANA, assert_lies_on, layers_in, named, one_window, rendered

import geohyacinth as gh

pytestmark = one_window

UTM = "EPSG:32734"
LOCAL = shapely.Polygon([(0, 0), (60, 0), (60, 12), (22, 16), (18, 45), (0, 40)], [shapely.box(5, 20, 12, 30).exterior])
POND = placed(LOCAL).geometry[0]
AROUND = POND.buffer(5).bounds
DATES = ["2026-12-01", "2026-12-31", "2027-01-30", "2027-03-01"]
BIOMASS = "Water hyacinth biomass (kg/m²)"


def pond_scenario(days=90, **sections):
    releases = [{"adults": 3000, "every_days": 28, "points": points((40, 0), (50, 0))}]
    return scenario(LOCAL, days, **{"title": "Pond <i>&", "releases": releases} | sections)


@pytest.fixture(scope="module")
def pond_file(tmp_path_factory):
    return gh.simulate(pond_scenario(), tmp_path_factory.mktemp("pond") / "pond.nc").path


@pytest.fixture
def pond(qgis, pond_file, tmp_path):
    """A copy of the result, loaded with no engine."""
    (folder := tmp_path / "my dams é").mkdir()
    path = shutil.copyfile(pond_file, folder / "pond.nc")
    qgis.choose_engine("")
    outcome = qgis.run("load", INPUT=path)
    assert outcome["ok"] and not outcome["errors"], outcome["errors"]
    return path


def picture(qgis, frame):
    return rendered(qgis, AROUND, UTM, 0.5, frame)


def test_a_result_is_one_named_group_with_units_and_one_ramp_for_all_dates(qgis, pond):
    [group] = qgis.tree()
    assert group["name"] == "Pond <i>& (pond.nc)"
    assert all(layer["valid"] for layer in layers_in(group))
    for name in (BIOMASS, "Young larvae (per m²)", "Old larvae (per m²)", "Adult weevils (per m²)"):
        maps = layers_in(named(group["children"], name))
        assert len(maps) == (1 if qgis.one_layer_animates() else len(DATES))
        assert len({tuple(layer["legend"][-5:]) for layer in maps}) == 1
    key = layers_in(named(group["children"], BIOMASS))[0]
    legend = key["legend"]
    assert DATES[-1] not in key["name"]
    assert (legend[0], legend[1], legend[-1]) == ("open water", "1 kg/m²", "70 kg/m²")
    releases = qgis.features(named(group["children"], "Release points")["id"])
    places = shapely.get_coordinates(shapely.from_wkt([point["wkt"] for point in releases])) - (EAST, NORTH)
    assert np.sort(places, axis=0) == pytest.approx(np.array([(40, 0.5), (50, 0.5)]))
    made = qgis.features(named(group["children"], "Where releases were made")["id"])
    assert sum(place["adults"] for place in made) == 2 * 4 * 3000


@pytest.mark.parametrize("crs", [UTM, "EPSG:3857"])
def test_the_map_lies_on_the_source_polygon_and_land_is_clear(qgis, pond, crs):
    outline = placed(LOCAL).to_crs(crs).geometry[0]
    bounds = outline.buffer(5).bounds
    assert_lies_on(rendered(qgis, bounds, crs, 0.25, 0), outline, bounds, 0.25, cell=outline.length / POND.length)


def test_two_dates_differ_where_the_weevils_were_released_and_nowhere_else(qgis, pond):
    rows, columns = np.nonzero(np.abs(picture(qgis, -1) - picture(qgis, 0)).max(axis=2) > 20)
    changed = shapely.points(AROUND[0] + columns * 0.5 - EAST, AROUND[3] - rows * 0.5 - NORTH)
    assert len(changed) > 100
    assert shapely.distance(changed, shapely.MultiPoint([(40, 0), (50, 0)])).max() < 15


def test_weevils_lie_over_the_weed_without_hiding_the_rest_of_it(qgis, pond):
    weed = picture(qgis, -1)
    qgis.show("Adult weevils (per m²)")
    share = (np.abs(picture(qgis, -1) - weed).max(axis=2) > 20).sum() / (weed[..., 3] > 0).sum()
    assert 0.02 < share < 0.4


def test_a_run_of_another_agent_has_its_own_layers_curves_and_summary(qgis, tmp_path):
    releases = [{"agent": "planthopper", "adults": 700, "count": 2}]
    field = {"model": {"formulation": "field"}, "drift": {"cell_size": 5}}
    gh.simulate(pond_scenario(30, releases=releases, **field), tmp_path / "hopper.nc")
    assert qgis.run("load", INPUT=tmp_path / "hopper.nc")["errors"] == []
    layers = qgis.tree()[0]["children"]
    assert not any("larvae" in node["name"] or "weevil" in node["name"] for node in layers)
    assert {place["agent"] for place in qgis.features(named(layers, "Where releases")["id"])} == {"planthopper"}
    assert "planthopper: 1,400 adults" in qgis.dock()["summary"]
    weed = picture(qgis, 0)
    qgis.show("Planthopper nymphs (per m²)")
    assert (picture(qgis, 0) == weed).all(), "there are no nymphs yet, so the weed shows through"
    assert (picture(qgis, -1) != weed).any()


def test_play_shows_each_map_once_on_its_own_date(qgis, pond):
    assert qgis.press_play() == [[date, [date]] for date in DATES]


@pytest.mark.parametrize(("days", "last"), [(90, DATES[3]), (61, "2027-01-31")], ids=["even", "uneven"])
def test_a_moved_project_reopens_whole_and_plays_without_the_plugin(qgis, tmp_path, days, last):
    (folder := tmp_path / "here").mkdir()
    gh.simulate(pond_scenario(days, output={"cell_size": 4}), folder / "pond.nc")
    qgis.run("load", INPUT=folder / "pond.nc")
    before, layers = picture(qgis, 2), len(layers_in(qgis.tree()[0]))
    assert qgis.save_project(folder / "dams.qgz")
    qgis.new_project()
    assert qgis.switch_plugin(False)
    try:
        assert qgis.open_project(folder.rename(tmp_path / "there") / "dams.qgz")
        assert [layer["valid"] for layer in layers_in(qgis.tree()[0])] == [True] * layers
        assert qgis.press_play() == [[date, [date, date]] for date in (*DATES[:3], last)]
        assert (picture(qgis, 2) == before).all()
    finally:
        assert qgis.switch_plugin(True)
    assert "Final weed" in qgis.dock()["summary"]


def test_a_second_result_on_other_dates_still_plays_after_reopening(qgis, pond, tmp_path):
    gh.simulate(pond_scenario(time={"start": "2026-12-15", "days": 70}, releases=[]), tmp_path / "later.nc")
    qgis.run("load", INPUT=tmp_path / "later.nc")
    qgis.save_project(tmp_path / "both.qgz")
    qgis.open_project(tmp_path / "both.qgz")
    on_top = [maps[0] for _, maps in qgis.press_play()]
    assert on_top == ["2026-12-15", "2027-01-14", "2027-02-23"]


def test_choosing_one_of_two_runs_of_the_same_name_takes_the_other_off_the_map(qgis, pond, tmp_path):
    treated = picture(qgis, -1)
    gh.simulate(pond_scenario(releases=[]), tmp_path / "pond.nc")
    qgis.run("load", INPUT=tmp_path / "pond.nc")
    assert (picture(qgis, -1) != treated).any()
    assert qgis.dock()["results"] == [f"Pond <i>& ({tmp_path.name}/pond.nc)", "Pond <i>& (pond.nc)"]
    qgis.choose_result(1)
    assert [group["shown"] for group in qgis.tree()] == [False, True]
    assert (picture(qgis, -1) == treated).all()


def test_a_layout_of_the_users_own_gets_the_date_on_screen_and_a_short_legend(qgis, pond):
    qgis.go_to_frame(1)
    layout = qgis.lay_out_by_hand()
    assert layout["dates_drawn"] == [DATES[1]]
    assert "open water" in layout["legend"]
    assert not any("Band" in line or "2026-" in line or "larvae" in line for line in layout["legend"])
    assert layout["off_the_page"] == []


def test_a_list_of_rasters_offers_each_map_once_and_no_dates(qgis, pond):
    qgis.choose_engine(sys.executable)
    insects = ["Adult weevils (per m²)", "Old larvae (per m²)", "Young larvae (per m²)"]
    assert sorted(qgis.rasters_on_offer("Simulate releases", "COVER")) == sorted([BIOMASS, *insects])


def test_running_again_to_the_same_file_shows_the_new_result_and_keeps_the_users_layers(qgis, pond, tmp_path):
    qgis.choose_engine(shutil.which("geohyacinth", path=sysconfig.get_path("scripts")))
    mine = qgis.add_file(f'NETCDF:"{pond}":biomass', inside="Pond <i>& (pond.nc)")
    place = (EAST + 40.5, NORTH + 0.5)
    assert qgis.sample(mine, *place, 3) < 60
    first = picture(qgis, 0)
    assert (picture(qgis, 2) != first).any()

    pond_scenario(60, title="Untreated", releases=[]).to_file(tmp_path / "none.toml")
    outcome = qgis.run("simulatescenario", SCENARIO=tmp_path / "none.toml", OUTPUT=pond)
    assert outcome["ok"] and not outcome["errors"], outcome["errors"]
    [group] = qgis.tree()
    assert group["name"] == "Untreated (pond.nc)"
    assert "Release points" not in [node["name"] for node in group["children"]]
    assert qgis.sample(mine, *place, 3) == pytest.approx(70)
    qgis.show("mine", False)
    assert len(qgis.press_play()) == 3
    assert (picture(qgis, 2) == first).all()
    assert sorted(path.name for path in pond.parent.glob("*.nc")) == ["pond.nc"]


def test_the_dock_notices_a_file_rewritten_outside_qgis_and_reloads_it(qgis, pond):
    first = picture(qgis, 0)
    gh.simulate(pond_scenario(releases=[]), pond)
    qgis.click_map(EAST + 40.5, NORTH + 0.5)
    assert "has changed since it was loaded" in qgis.dock()["summary"]
    qgis.press("Reload")
    assert "has changed" not in qgis.dock()["summary"]
    assert (picture(qgis, -1) == first).all()


def test_the_dock_gives_the_summary_the_daily_curves_and_the_curve_of_a_clicked_place(qgis, pond):
    with gh.open_result(pond) as result:
        summary, daily = result.summary, result.daily
        there = result.dataset["biomass"].sel(x=EAST + 41.5, y=NORTH + 2.5).to_numpy()
    mercator = points((41.5, 2.5), (40, 30)).to_crs(3857)
    qgis.look_at(placed(LOCAL).to_crs(3857).total_bounds.tolist(), "EPSG:3857")
    qgis.click_map(mercator.geometry[0].x, mercator.geometry[0].y)
    dock = qgis.dock()
    assert dock["visible"]
    assert f"{summary['final_biomass_pct']:.0f}% of its starting weight" in dock["summary"]
    assert all(sentence in dock["summary"] for sentence in summary["leading_warnings"])
    assert dock["whole_curves"] == {
        "total": list(daily["total_biomass"]),
        "without control": list(daily["total_biomass_without_control"]),
    }
    assert dock["place_curve"] == list(there)
    qgis.click_map(mercator.geometry[1].x, mercator.geometry[1].y)
    assert "no value there" in qgis.dock()["place"]


def test_the_panel_leaves_room_for_the_layers_and_the_map_on_a_small_screen(qgis, pond_file, tmp_path):
    qgis.close_panels()
    qgis.resize_window(1100, 680)
    try:
        qgis.run("load", INPUT=shutil.copyfile(pond_file, tmp_path / "pond.nc"))
        sizes = qgis.sizes()
    finally:
        qgis.resize_window(1440, 900)
    assert sizes["window"] == [1100, 680]
    assert sizes["layers"][0] >= 200
    assert min(sizes["map"]) >= 300


def test_exported_maps_and_shapes_open_with_their_colours_and_the_mats_with_their_dates(qgis, pond_file, tmp_path):
    with gh.open_result(pond_file) as result:
        result.export(tmp_path, formats=["geotiff", "gpkg"], dates=DATES[::3])
    qgis.add_file(tmp_path / f"biomass_{DATES[0]}.tif")
    drawn = picture(qgis, 0)
    assert np.unique(drawn[drawn[..., 3] > 0], axis=0).tolist() == [[0x0D, 0x4D, 0x2D, 255]], "the green of full weed"
    looks = {
        name: qgis.look_of(f"{tmp_path / 'features.gpkg'}|layername={name}") for name in ("release_points", "mats")
    }
    assert looks["release_points"] == {"colour": "#d81b60", "dated_by": None}
    assert looks["mats"]["dated_by"] == ["date", "until"]


def test_many_dates_all_show_or_else_are_thinned_with_a_warning_and_keep_the_last(qgis, tmp_path):
    gh.simulate(scenario(shapely.box(0, 0, 4, 4), 131, output={"every_days": 1}), tmp_path / "daily.nc")
    thinned = any("one in 2" in sentence for sentence in qgis.run("load", INPUT=tmp_path / "daily.nc")["warnings"])
    assert thinned != qgis.one_layer_animates()
    days = np.r_[0:131:2, 131] if thinned else np.arange(132)
    assert qgis.dates_shown() == list((np.datetime64("2026-12-01") + days).astype(str))


def test_layers_go_to_the_profile_when_they_cannot_go_beside_the_result(qgis, pond_file, tmp_path):
    (tmp_path / "pond.nc.layers").write_text("in the way")
    outcome = qgis.run("load", INPUT=shutil.copyfile(pond_file, tmp_path / "pond.nc"))
    assert any("Cannot write" in sentence for sentence in outcome["warnings"])
    assert str(qgis.home.profile) in named(qgis.tree()[0]["children"], "Release points")["source"]


def _cut_short(path):
    path.write_bytes(path.read_bytes()[:3000])


def _foreign(path):
    with netCDF4.Dataset(path, "a") as file:
        del file.geohyacinth_format


def _newer(path):
    with netCDF4.Dataset(path, "a") as file:
        file.geohyacinth_format = np.int32(99)


@pytest.mark.parametrize(
    ("spoil", "words"),
    [
        (_cut_short, "is damaged"),
        (lambda path: path.write_text("a,b\n1,2\n"), "is not NetCDF"),
        (_foreign, "was not written by geohyacinth"),
        (_newer, "newer geohyacinth"),
        (lambda path: path.unlink(), "There is no file"),
    ],
)
def test_a_file_that_is_no_result_gets_one_sentence_and_adds_nothing(qgis, pond_file, tmp_path, spoil, words):
    spoil(path := shutil.copyfile(pond_file, tmp_path / "pond.nc"))
    [error] = qgis.run("load", INPUT=path)["errors"]
    assert words in error and "pond.nc" in error and "Traceback" not in error
    assert qgis.tree() == []


def test_a_name_that_qgis_cannot_open_gets_one_sentence(qgis, pond_file, tmp_path):
    [error] = qgis.run("load", INPUT=shutil.copyfile(pond_file, tmp_path / 'the "pond".nc'))["errors"]
    assert error.startswith("QGIS cannot open NetCDF files with a quotation mark")


@needs_shared
def test_the_whole_of_lake_texana_loads_with_its_release_places_at_the_models_cells(qgis, tmp_path):
    plan = {"time": {"start": "2026-12-01", "days": 60}, "releases": [{"adults": 3000, "count": 12}]}
    result = gh.simulate(gh.Scenario(waterbody=TEXANA, climate={"temperature": 30}, **plan), tmp_path / "texana.nc")
    assert qgis.run("load", INPUT=result.path)["errors"] == []
    lake, crs = geopandas.read_file(TEXANA).to_crs(32614).union_all(), "EPSG:32614"
    assert_lies_on(rendered(qgis, lake.bounds, crs, 16, 0), lake, lake.bounds, 16, cell=8)

    fine = layers_in(named(qgis.tree()[0]["children"], "Biomass at 1 m"))[0]["id"]
    for release in result.releases.geometry.iloc[[0, 5, 11]]:
        window = result.window(release.buffer(6).bounds)[-1]
        coarse = result.dataset["biomass"][-1].sel(x=window.x.to_numpy(), y=window.y.to_numpy(), method="nearest")
        gain = np.abs(window.to_numpy() - coarse.to_numpy())
        row, column = np.unravel_index(np.nanargmax(gain), gain.shape)
        x, y, biomass = float(window.x[column]), float(window.y[row]), float(window[row, column])
        assert gain[row, column] > 5
        assert qgis.sample(fine, x, y, 3) == biomass
    near = (x - 20.5, y - 20.5, x + 20.5, y + 20.5)
    colours = np.unique(rendered(qgis, near, crs, 1, -1).reshape(-1, 4), axis=0)
    assert len(colours) > 15, "8 m cells would give a few"
    qgis.look_at(near, crs)
    qgis.click_map(x, y)
    assert qgis.dock()["place_curve"][-1] == biomass
    assert "1 m cell" in qgis.dock()["place"]
