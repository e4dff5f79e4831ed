"""The maps of the related models, and stored files, load as a run's do."""

import shutil

import pytest
import xarray
from helpers import REPOSITORY
from pyproj import CRS
from qgis_harness import layers_in, one_window

import geohyacinth.related

pytestmark = one_window
STORED = REPOSITORY / "tests" / "stored"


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
