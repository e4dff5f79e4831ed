"""Small files of kinds that were once misread or refused. Each has its right value; the pond is 100 m square."""

import shutil
from pathlib import Path

import pytest
from input_helpers import observations_of, said

import geohyacinth as gh
from geohyacinth.common import WarningLog
from geohyacinth.geo.grid import Grid
from geohyacinth.geo.layers.infestation import read_infestation
from geohyacinth.geo.layers.outline import read_outline
from geohyacinth.run.setup import prepare

CASES = Path(__file__).parents[1] / "cases"


def case(name, **changes):
    return gh.Scenario.from_file(CASES / name / "scenario.toml", changes)


def prepared(scenario):
    return prepare(scenario, notes := WarningLog()), said(notes)


@pytest.mark.parametrize(
    ("name", "area_m2", "islands", "words"),
    [
        ("antimeridian", 23_600, 0, ""),
        ("earth-engine-geo-column", 10_000, 0, ""),
        ("geojson-cp932", 10_000, 0, "cp932"),
        ("geojson-feature-dropped", 20_000, 0, "2 separate waters"),
        ("geojson-numbers-as-text", 10_000, 0, "in quotes"),
        ("geoparquet", 10_000, 0, ""),
        ("gpx-walked-shore", 10_000, 0, "Gaps of up to 4 m"),
        ("kml-islands-in-one-boundary", 8_300, 2, "several rings"),
        ("osm-unsorted-nodes", 10_000, 0, ""),
        ("topojson-no-crs", 10_000, 0, ""),
    ],
)
def test_the_water_is_read_whole(name, area_m2, islands, words):
    setup, told = prepared(case(name))
    water = setup.site.grid.water
    assert water.area == pytest.approx(area_m2, rel=2e-3)
    assert len(water.geoms) == 1 + (name == "geojson-feature-dropped")
    assert len(water.geoms[0].interiors) == islands
    assert words in told
    assert "damaged" not in told


@pytest.mark.parametrize(
    ("name", "days"),
    [
        ("geojson-two-digit-year", [12, 25]),
        ("log-coordinate-spellings", [12, 15]),
        ("log-epoch-milliseconds", [12, 15]),
    ],
)
def test_a_log_is_replayed(name, days):
    (programme,) = prepared(case(name))[0].programmes
    assert (list(programme.day), list(programme.adults)) == (days, [500, 500])


@pytest.mark.parametrize(
    ("name", "changes"),
    [
        ("ndvi-int16-threshold", {}),
        ("netcdf-xarray-raster", {}),
        ("raster-geopackage", {}),
        ("raster-classes", {"infestation.threshold": None, "infestation.classes": [1]}),
    ],
)
def test_a_fifth_of_the_pond_starts_covered(name, changes):
    site = prepared(case(name, **changes))[0].site
    assert site.grid.mesh.total(site.infestation.cover) == pytest.approx(2000, rel=1e-4)


def test_a_threshold_on_classes_is_questioned():
    assert "classes = [1]" in prepared(case("raster-classes"))[1]


@pytest.mark.parametrize(
    ("name", "files", "keys", "cover", "words"),
    [
        ("obs-earth-engine-chart", "obs.csv", {}, [20, 22, 25, 28], ""),
        ("obs-water-cover-taken", "obs.csv", {}, [20, 22, 25, 28], ""),
        ("obs-landsat-names", "*.tif", {}, [20] * 4, ""),
        ("obs-ndvi-as-cover", "*.tif", {"threshold": 0.4}, [20] * 4, ""),
        ("obs-ndvi-as-cover", "*.tif", {}, [26] * 4, "taken as cover from 0 to 1"),
    ],
)
def test_observations_are_dated_and_measured(name, files, keys, cover, words):
    found, notes = observations_of({"path": list((CASES / name).glob(files)), **keys}, case(name))
    assert found.by_date(found.cover).to_dict() == pytest.approx(
        dict(zip([4, 9, 14, 19], cover, strict=True)), abs=0.01
    )
    assert words in said(notes)


def test_a_log_past_the_limit_is_refused_by_counting_its_lines(tmp_path, monkeypatch):
    shutil.copytree(CASES / "limit-long-log", tmp_path, dirs_exist_ok=True)
    (tmp_path / "log.csv").write_text("x,y\n" + "1,2\n" * 5_100_000)
    monkeypatch.setattr("geohyacinth.geo.read.point_table.read_table", lambda *_, **__: pytest.fail("it was parsed"))
    with pytest.raises(gh.InputError, match="the limit is 5,000,000"):
        prepared(gh.Scenario.from_file(tmp_path / "scenario.toml"))


def test_maps_past_the_limit_are_refused_before_the_grid_is_built(monkeypatch):
    monkeypatch.setattr(Grid, "build", lambda *_: pytest.fail("the grid was built"))
    lake = CASES / "limit-map-cells-slow/lake.geojson"
    with pytest.raises(gh.InputError, match=r"3.6e\+09 cells each"):
        prepared(gh.Scenario(waterbody=lake, climate={"temperature": 26}, output={"cell_size": 1}))


@pytest.mark.parametrize("name", sorted(folder.name for folder in CASES.glob("scene-*")))
def test_a_scene_gives_the_weed_on_the_western_three_tenths(name):
    scenario = case(name)
    outline = read_outline(scenario.waterbody, notes := WarningLog(quiet=True))
    grid = Grid.build(outline.water, outline.crs, 5)
    cover = read_infestation(scenario.infestation, grid, notes, whole_cells=False).cover
    assert grid.mesh.total(cover) / grid.mesh.area_m2 == pytest.approx(0.3, abs=0.002)
    assert "1,000" not in said(notes)
