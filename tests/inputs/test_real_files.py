"""Files as their publishers saved them. The expected figures are those of their SOURCES.md."""

import json
import shutil

import pytest
from helpers import SHARED, needs_shared
from input_helpers import in_process, refusal, said

import geohyacinth as gh

pytestmark = needs_shared
WATERS, OTHER = SHARED / "data" / "waterbodies", SHARED / "data" / "other"
DELTA, BUFFELJAGS = "sacramento_delta/hydro_delta_marsh.shp", "buffeljags_dam/water_33S.shp"


@pytest.mark.parametrize(
    ("file", "keys", "km2", "words"),
    [
        ("lake_texana/texana_boundary_v2.shp", {}, 39.2, "US survey foot"),
        (DELTA, {}, 1369, "separate waters"),
        (DELTA, {"name": "Cordelia Slough"}, 0.594, "in degrees"),
        (BUFFELJAGS, {}, 1.09, "out in area"),
        ("breede_river/rivers.shp", {"width": 20}, 234 * 0.02, "7 of 19 features have no shape"),
        ("nz_lakes/example.gpkg", {"name": "Lake Ohau"}, 59.2, ""),
        ("nz_lakes/example.gpkg", {"name": "Lake Rotorua"}, 80.5, "8 separate waters"),
        ("theewaterskloof/Waterbody_2018.kml", {}, 15.2, "219 separate waters"),
        ("florida_nhd/waterbodies.geojson", {}, 85, "1 invalid shape"),
        ("vassiviere/lake.geojson", {"name": "lac de vassiviere"}, 9.3, "2 separate waters"),
    ],
)
def test_each_water_has_its_published_area(file, keys, km2, words):
    lake = gh.Waterbody.from_file(WATERS / file, **keys)
    assert lake.area_m2 / 1e6 == pytest.approx(km2, rel=0.005)
    assert words in said(lake.warnings)


def test_the_farm_dams_are_refused_as_damaged_and_the_repair_works(tmp_path):
    assert "water.shp is damaged" in refusal(WATERS / "swellendam_farm_dams" / "water.shp")
    for suffix in ("shp", "dbf", "prj"):
        shutil.copyfile(WATERS / "swellendam_farm_dams" / f"water.{suffix}", tmp_path / f"water.{suffix}")
    assert len(gh.Waterbody.from_file(tmp_path / "water.shp").geometry.geoms) > 31


def test_buffeljags_dam_says_how_far_off_its_nearest_road_is(capsys, tmp_path):
    flags = ["--name", "Buffeljags Dam", "--access", OTHER / "swellendam_roads" / "roads_33S.shp"]
    code, _, errors = in_process(
        capsys, "run", WATERS / BUFFELJAGS, *flags, "--temperature", 26, "-o", tmp_path / "a.nc"
    )
    assert code == 2
    assert "the nearest access is 1.9 km away" in errors


def test_init_writes_a_scenario_that_inspect_accepts_from_another_folder(capsys, tmp_path):
    file = tmp_path / "plans" / "dam.toml"
    flags = ["--where", "NAME LIKE 'Buffel%'", "--temperature", 26]
    assert in_process(capsys, "init", WATERS / BUFFELJAGS, *flags, "-o", file)[0] == 0
    code, output, _ = in_process(capsys, "inspect", file, "--json", "-o", tmp_path / "map.png")
    assert code == 0
    assert json.loads(output)["water_area_m2"] == pytest.approx(101e4, rel=0.005)


def test_the_water_index_is_never_taken_for_cover(capsys, tmp_path):
    setting = f"infestation.path={OTHER / 'theewaterskloof' / 'NDWI_2018.tif'}"
    water = WATERS / "theewaterskloof" / "Waterbody_2018.kml"
    code, _, errors = in_process(capsys, "inspect", water, "--set", setting, "-o", tmp_path / "map.png")
    assert code == 2
    assert "threshold" in errors
