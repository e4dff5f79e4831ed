import csv
import sqlite3
from contextlib import closing

import geopandas
import numpy as np
import pandas as pd
import pytest
import rasterio
import shapely
from helpers import EAST, NORTH, UTM, local, placed, scenario
from picture_helpers import MARKUP

import geohyacinth as gh
from geohyacinth.storage.result_file import protected_files
from geohyacinth.tables.writer import write_csv

pytestmark = pytest.mark.xdist_group("pictures")

DATES = ["2026-12-01", "2026-12-31", "2027-01-30", "2027-03-01"]


@pytest.fixture(scope="module")
def folder(managed, tmp_path_factory):
    managed.export(folder := tmp_path_factory.mktemp("export"))
    return folder


def sample(path, *places):
    with rasterio.open(path) as raster:
        return [value[0] for value in raster.sample(np.add(places, (EAST, NORTH)))]


def test_each_date_is_a_cloud_optimised_geotiff_in_the_right_place(folder):
    assert sorted(file.name for file in folder.glob("biomass*.tif")) == [f"biomass_{date}.tif" for date in DATES]
    with rasterio.open(file := folder / "biomass_2026-12-31.tif") as raster:
        assert raster.tags(ns="IMAGE_STRUCTURE")["LAYOUT"] == "COG"
        assert (raster.crs.to_epsg(), raster.units, raster.tags()["date"]) == (32734, ("kg m-2",), "2026-12-31")
        assert raster.bounds == (EAST, NORTH, EAST + 100, NORTH + 60)
        assert sample(file, (39.5, 30.5), (40.5, 30.5), (39.5, 29.5), (65, 30)) == [0, 70, 70, raster.nodata]


def test_geotiffs_add_up_to_the_daily_total(river, tmp_path):
    river.export(tmp_path, formats=["geotiff"], dates="2027-01-30", fields=["adults"])
    with (
        rasterio.open(tmp_path / "adults_2027-01-30.tif") as adults,
        rasterio.open(tmp_path / "water_fraction.tif") as wet,
    ):
        total = (adults.read(1, masked=True) * wet.read(1)).sum() * 12**2
    assert total == pytest.approx(river.daily["total_adults"].iloc[-1], rel=1e-4)


def test_a_window_is_exported_at_the_models_cells(river, tmp_path):
    bounds = EAST + 190, NORTH - 10, EAST + 220, NORTH + 10
    (file,) = river.export(tmp_path, formats="geotiff", dates=["2027-01-30"], bounds=bounds)
    with rasterio.open(file) as raster:
        assert (raster.res, raster.bounds) == ((1, 1), bounds)
    hole, beyond = sample(file, (202, 1), (219, 0))
    assert hole < 1 < 69 < beyond


def test_mats_are_the_water_less_what_was_harvested(folder):
    mats = geopandas.read_file(folder / "features.gpkg", layer="mats")
    water = shapely.box(0, 0, 100, 60).difference(shapely.box(60, 25, 70, 35))
    expected = placed(water, water.difference(shapely.box(0, 30, 40, 60)))
    for date, until, shape in zip(DATES, DATES[1:], expected.geometry, strict=False):
        (mat,) = mats[(mats["date"] == date) & (mats["until"] == until)].itertuples()
        assert mat.geometry.symmetric_difference(shape).area < 1e-6
        assert mat.area_m2 == pytest.approx(shape.area)
    assert mats.crs == UTM


def test_mats_keep_holes_that_only_the_fine_patches_hold(river, tmp_path):
    (file,) = river.export(tmp_path, formats=["gpkg"], dates=["2027-01-30"])
    (mat,) = geopandas.read_file(file, layer="mats").geometry
    holes = geopandas.GeoSeries([shapely.Polygon(ring).centroid for ring in mat.interiors])
    assert np.array(sorted(local(holes).tolist())) == pytest.approx(
        np.array([(200, 0), (600, 0), (1200, 150)]), abs=0.5
    )
    assert mat.is_valid
    assert mat.area == pytest.approx(river.daily["cover_area"].iloc[-1], abs=1)


def test_a_water_cleared_of_weed_has_no_mats(tmp_path):
    result = gh.simulate(scenario(days=2, treatments=[{"kind": "removal", "efficacy": 1, "dates": ["2026-12-02"]}]))
    (file,) = result.export(tmp_path, formats=["gpkg"], dates="2026-12-03")
    assert len(geopandas.read_file(file, layer="mats")) == len(geopandas.read_file(file, layer="releases")) == 0


def test_the_geopackage_holds_the_plan_and_the_site(folder):
    def layer(name):
        return geopandas.read_file(folder / "features.gpkg", layer=name)

    treated = layer("treated")
    assert treated[["kind", "visits"]].to_numpy().tolist() == [["removal", 1], ["herbicide", 2]]
    assert treated[["area_m2", "cost"]].to_numpy() == pytest.approx(np.array([[1200, 600], [100, 20]]))
    assert treated.area.tolist() == pytest.approx([1200, 100])
    assert layer("flooded").area.sum() == pytest.approx(400)
    assert layer("open_ends").length.sum() == pytest.approx(10, abs=0.05)
    assert layer("seed_bank").area.sum() > 100 * 60 - 96 * 56 - 1
    assert local(layer("release_points")).tolist() == [[20, 0.5], [50, 0.5]]
    assert layer("releases")["adults"].tolist() == [2000] * 8
    assert layer("water")["name"].tolist() == [MARKUP]
    with closing(sqlite3.connect(folder / "features.gpkg")) as database:
        assert database.execute("SELECT DISTINCT date FROM releases").fetchall()[:2] == [
            ("2026-12-01",),
            ("2026-12-29",),
        ]


def test_tables_hold_each_day_each_release_and_the_summary(folder):
    daily = pd.read_csv(folder / "daily.csv", index_col="date")
    assert len(daily) == 91
    assert daily.loc["2026-12-31", "weed_treated_kg"] == pytest.approx(1200 * 70, rel=1e-3)
    assert daily["flood_share"][daily["flood_share"] > 0].to_dict() == {"2027-02-10": 0.25}
    assert daily["adults_released"].sum() == 16000
    releases = pd.read_csv(folder / "releases.csv")
    assert releases.loc[0, ["date", "x", "y"]].tolist() == ["2026-12-01", EAST + 20, NORTH + 0.5]
    assert releases.loc[0, ["longitude", "latitude"]].tolist() == pytest.approx([18.66, -34.0], abs=0.01)
    summary = dict(pd.read_csv(folder / "summary.csv").to_numpy())
    assert (summary["title"], float(summary["treatment_1_cost"]), float(summary["cost"])) == (MARKUP, 600, 1020)


def test_a_title_cannot_become_a_formula(bare, tmp_path):
    bare.export(tmp_path)
    assert "title,'=1+1" in (tmp_path / "summary.csv").read_text(encoding="utf-8-sig").splitlines()


def test_text_is_made_inert_in_cells_and_headings_but_numbers_are_not(tmp_path):
    write_csv(pd.DataFrame({"@a": ["+1", " =1", "-x", "\tx", "a=b", -2]}), file := tmp_path / "table.csv")
    with file.open(newline="") as lines:
        assert [cell for (cell,) in csv.reader(lines)] == ["'@a", "'+1", "' =1", "'-x", "'\tx", "a=b", "-2"]


def test_an_export_never_replaces_an_input_of_the_run(managed):
    (habitat,) = protected_files(managed)[1:]
    before = habitat.read_bytes()
    with pytest.raises(gh.InputError, match="one of the inputs"):
        managed.export(habitat.parent)
    assert (list(habitat.parent.iterdir()), habitat.read_bytes()) == ([habitat], before)


def test_a_geopackage_that_another_program_has_open_is_left_alone(bare, tmp_path):
    (file,) = bare.export(tmp_path, formats="gpkg")
    with closing(sqlite3.connect(file)) as database:
        database.execute("PRAGMA journal_mode = WAL")
        database.execute("SELECT * FROM mats").fetchall()
        with pytest.raises(gh.InputError, match="is open in"):
            bare.export(tmp_path, formats="gpkg")
    assert bare.export(tmp_path, formats="gpkg") == [file]


@pytest.mark.parametrize(
    ("arguments", "message"),
    [({"formats": ["shp"]}, "geotiff, gpkg"), ({"dates": ["1999-01-01"]}, "outside"), ({"fields": "weed"}, "biomass")],
)
def test_a_bad_request_writes_nothing(bare, tmp_path, arguments, message):
    with pytest.raises(gh.InputError, match=message):
        bare.export(tmp_path / "out", **arguments)
    assert not list(tmp_path.iterdir())
