"""The maps of ensembles and of the related models load as a run's do."""

import shutil

import netCDF4
import pytest
import shapely
import xarray
from helpers import REPOSITORY, scenario
from pyproj import CRS
from qgis_harness import layers_in, named, one_window

import geohyacinth.related
import geohyacinth.studies

pytestmark = one_window
STORED = REPOSITORY / "tests" / "stored"


def test_an_ensembles_chance_has_a_ramp_from_0_to_1_whatever_it_reached(qgis, tmp_path):
    plan = scenario(shapely.box(0, 0, 10, 10), 10, releases=[{"adults": 5, "count": 1}])
    geohyacinth.studies.ensemble(plan, [], members=2, output=tmp_path, threads=1)
    with netCDF4.Dataset(tmp_path / "ensemble.nc") as file:
        assert file["chance_clear"].actual_range[1] == 0
    assert qgis.run("load", INPUT=tmp_path / "ensemble.nc")["errors"] == []
    [group] = qgis.tree()
    assert layers_in(named(group["children"], "Chance"))[0]["legend"] == ["0", "0.25", "0.5", "0.75", "1"]
    assert named(group["children"], "Release points")


@pytest.mark.parametrize(("kind", "unit"), [("epizootic", "per km²"), ("lattice", "per m²")])
def test_a_related_model_plays_its_own_dates_with_its_own_units_and_curves(qgis, tmp_path, kind, unit):
    getattr(geohyacinth.related, kind)(output=tmp_path / "maps.nc").close()
    assert qgis.run("load", INPUT=tmp_path / "maps.nc")["errors"] == []
    with xarray.open_dataset(tmp_path / "maps.nc") as maps:
        fields = [field for field in maps.data_vars.values() if field.dims == ("time", "y", "x")]
        groups = [node["name"].lower() for node in qgis.tree()[0]["children"] if "legend" in layers_in(node)[0]]
        assert groups[::-1] == [f"{field.long_name} ({unit})".lower() for field in fields]
        assert qgis.press_play() == [[date, [date]] for date in maps["time"].dt.strftime("%Y-%m-%d").to_numpy()]

        peak = fields[0].isel(fields[0].isel(time=-1, drop=True).argmax(...))
        x, y, cell = float(peak.x), float(peak.y), float(maps.x[1] - maps.x[0])
        qgis.look_at((x - cell, y - cell, x + cell, y + cell), CRS(maps["crs"].crs_wkt).to_wkt())
        qgis.click_map(x, y)
        assert qgis.dock()["place_curve"] == list(peak.to_numpy())
        assert qgis.dock()["whole_curves"]


@pytest.mark.parametrize("file", sorted(STORED.rglob("*.nc")), ids=lambda file: file.relative_to(STORED).as_posix())
def test_every_stored_file_of_maps_loads_and_plays(qgis, tmp_path, file):
    assert qgis.run("load", INPUT=shutil.copy(file, tmp_path))["errors"] == []
    with xarray.open_dataset(file) as maps:
        dates = maps["time"].dt.strftime("%Y-%m-%d").to_numpy()
    assert [(date, set(shown)) for date, shown in qgis.press_play()] == [(date, {date}) for date in dates]
