"""The result file, as other programs read it."""

import json
import shutil
import subprocess
import sys
from pathlib import Path

import netCDF4
import numpy as np
import pytest
import rasterio
import rioxarray  # noqa: F401  (adds .rio)
import shapely
import xarray as xr
from helpers import EAST, NORTH, UTM, placed, points, scenario

import geohyacinth as gh

pytestmark = pytest.mark.xdist_group("result file")

FIELDS = ("biomass", "young_larvae", "old_larvae", "adults")
WATER = shapely.Polygon([(0.4, 1.3), (301, 7), (290, 75), (9, 44)]).difference(shapely.box(99, 20, 130, 35))
MARKER = EAST + 270.5, NORTH + 60.5


def marked(**output):
    """All weed and weevils are in one cell, off-centre, and nothing moves."""
    return scenario(
        WATER,
        40,
        infestation=placed(shapely.box(270, 60, 271, 61)),
        releases=[{"adults": 6, "points": points((270.5, 60.5))}],
        parameters={"weed_diffusion": 0, "adult_diffusion": 0, "old_larva_spread": 0},
        output={"every_days": 15} | output,
    )


@pytest.fixture(scope="module", params=[1, 7])
def marker(request, tmp_path_factory):
    return gh.simulate(marked(cell_size=request.param), tmp_path_factory.mktemp("marker") / "marker.nc")


@pytest.mark.parametrize("name", FIELDS)
def test_gdal_finds_the_marker_at_its_map_coordinates(marker, name):
    with rasterio.open(f'NETCDF:"{marker.path}":{name}') as raster:
        assert raster.crs.to_epsg() == 32734
        assert np.argwhere(raster.read(3) > 0).tolist() == [list(raster.index(*MARKER))]
        assert raster.bounds.left % raster.res[0] == raster.bounds.top % raster.res[1] == 0


@pytest.mark.parametrize("name", FIELDS)
def test_rioxarray_finds_the_marker_at_its_map_coordinates(marker, name):
    with xr.open_dataset(marker.path) as dataset:
        frame = dataset[name].sel(time="2026-12-31")
        assert frame.rio.crs.to_epsg() == 32734
        assert frame.sel(x=MARKER[0], y=MARKER[1], method="nearest") == frame.sum() > 0
        column, row = ~frame.rio.transform() @ MARKER
        assert frame[int(row), int(column)] > 0


def test_the_first_and_last_days_have_frames(marker):
    dates = marker.dataset["time"].dt.strftime("%F").values.tolist()
    assert dates == ["2026-12-01", "2026-12-16", "2026-12-31", "2027-01-10"]


def test_the_cf_checker_passes(marker):
    checker = shutil.which("compliance-checker", path=Path(sys.executable).parent)
    check = subprocess.run([checker, "-t", "cf:1.8", "-c", "strict", marker.path], capture_output=True, text=True)
    assert check.returncode == 0, check.stdout


def test_the_file_holds_the_resolved_scenario_and_every_release(marker):
    result = gh.open_result(marker.path)
    assert result.dataset.attrs["geohyacinth_format"] == 1
    assert result.dataset.attrs["geohyacinth_version"] == gh.__version__
    assert result.scenario["parameters"]["allee_threshold"] == 3
    assert result.scenario["releases"][0]["when_bare"] == "inward"
    (release,) = result.releases.itertuples()
    assert (str(release.date.date()), release.adults, release.geometry.coords[0]) == ("2026-12-01", 6, MARKER)
    assert result.releases.crs == UTM


def busy(cell_size):
    plan, mats = [{"adults": 900, "count": 4}], placed(shapely.box(0, 0, 222.2, 99))
    return gh.simulate(scenario(WATER, 70, releases=plan, infestation=mats, output={"cell_size": cell_size}))


@pytest.mark.parametrize("cell_size", [1, 3, 32, 50, 1000])
def test_fields_add_up_to_the_daily_totals_and_only_land_has_no_data(cell_size):
    dataset = busy(cell_size).dataset
    area = dataset["water_fraction"].astype(float) * cell_size**2
    assert float(area.sum()) == pytest.approx(WATER.area, rel=1e-6)
    for name in FIELDS:
        totals = dataset[f"total_{name}"].sel(day=dataset["time"])
        assert totals[-1] > 0
        np.testing.assert_allclose((dataset[name] * area).sum(["x", "y"]), totals, rtol=1e-5)
        assert (dataset[name].isnull() == (area == 0)).all()


def test_a_window_on_a_coarse_result_gives_the_models_own_cells_where_weevils_bred():
    fine, coarse = busy(1), busy(10)
    bounds = fine.releases.geometry.iloc[0].buffer(6).bounds
    window = coarse.window(bounds)
    expected = fine.dataset["biomass"].sel(x=window.x, y=window.y)
    assert window.rio.crs.to_epsg() == 32734
    assert window.rio.resolution() == (1, -1)
    assert float(window[-1].max() - window[-1].min()) > 10
    np.testing.assert_allclose(window, expected, rtol=2e-4)
    np.testing.assert_array_equal(fine.window(bounds), expected)


def test_a_run_without_releases_opens_too(tmp_path):
    gh.simulate(scenario(days=1, output={"cell_size": 2})).to_netcdf(tmp_path / "copy.nc")
    result = gh.open_result(tmp_path / "copy.nc")
    assert result.releases.empty
    assert json.loads(json.dumps(result.summary, allow_nan=False))["final_biomass_pct"] == 100


def test_an_output_cell_must_be_a_multiple_of_the_models():
    with pytest.raises(gh.InputError, match="whole multiple"):
        gh.simulate(scenario(output={"cell_size": 2.5}))


def test_files_that_are_not_results_are_refused(marker, tmp_path):
    (tmp_path / "cut.nc").write_bytes(marker.path.read_bytes()[:5000])
    netCDF4.Dataset(tmp_path / "other.nc", "w").close()
    with netCDF4.Dataset(shutil.copy(marker.path, tmp_path / "newer.nc"), "a") as file:
        file.geohyacinth_format = 99
    for name, message in {"cut": "damaged", "other": "not written by", "newer": "Upgrade"}.items():
        with pytest.raises(gh.InputError, match=message):
            gh.open_result(tmp_path / f"{name}.nc")
