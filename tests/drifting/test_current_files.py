"""What a file of currents states about its units, its axes and its surface, and the keys for what it does not."""

import numpy as np
import pytest
import rasterio
import shapely
import xarray as xr
from helpers import EAST, NORTH, UTM, grid_of
from input_helpers import raster, said
from pyproj import CRS
from pytest import approx

from geohyacinth.climate.currents import velocity_in_netcdf, velocity_in_raster
from geohyacinth.common import InputError, WarningLog
from geohyacinth.scenario.sections.current import VelocityFile

STEPS = np.linspace(-0.01, 0.01, 3)
M_S = {"units": "m s-1"}


def from_netcdf(data, folder, **keys):
    data.to_netcdf(path := folder / "uv.nc")
    notes = WarningLog(quiet=True)
    return velocity_in_netcdf(VelocityFile(path=path, **keys), np.zeros((1, 2)), CRS(4326), notes)[0], said(notes)


def layered(eastward, levels=None, **attributes):
    values = np.multiply.outer(eastward, np.ones((3, 3)))
    dimensions = ("k", "lat", "lon")
    axes = {"lon": STEPS, "lat": STEPS} | ({} if levels is None else {"k": ("k", levels, attributes)})
    return xr.Dataset({"uo": (dimensions, values, M_S), "vo": (dimensions, values * 0, M_S)}, axes)


@pytest.mark.parametrize(
    "data",
    [
        layered([-1, 0.5], [1201.0, 1209.0], positive="up"),
        layered([-1, 0.5, np.nan], [1201.0, 1205.0, 1209.0], standard_name="altitude"),
        layered([-1, 0.5], [9.0, 1.0], positive="down"),
        layered([0.5, -1], [-1.0, -9.0], standard_name="depth"),
    ],
    ids=range(4),
)
def test_the_surface_is_the_highest_level_with_water(tmp_path, data):
    assert from_netcdf(data, tmp_path) == (approx([0.5, 0]), "")


def test_the_surface_may_lie_at_another_level_in_each_place_and_is_averaged_over_time(tmp_path):
    data = layered([-1, 0.4, 9], [1.0, 5.0, 9.0], positive="up")
    data["uo"][2, 1, 1] = data["vo"][2, 1, 1] = np.nan
    with xr.set_options(keep_attrs=True):
        both = xr.concat([data, data * 1.5], "time")
    velocity, told = from_netcdf(both, tmp_path)
    assert (velocity, "mean over the times" in told) == (approx([0.5, 0]), True)


@pytest.mark.parametrize("levels", [None, [1, 2], [1201.0, 1209.0]])
def test_levels_that_do_not_say_which_way_is_up_are_asked_about(tmp_path, levels):
    with pytest.raises(InputError, match=r"Set file\.level .* from 1 to 2"):
        from_netcdf(layered([-1, 0.5], levels), tmp_path)
    assert from_netcdf(layered([-1, 0.5], levels), tmp_path, level=2)[0] == approx([0.5, 0])


def test_velocities_without_a_unit_are_asked_about(tmp_path):
    data = layered([50.0]).drop_attrs()
    with pytest.raises(InputError, match=r"Set file\.units"):
        from_netcdf(data, tmp_path)
    assert from_netcdf(data, tmp_path, units="cm/s")[0] == approx([0.5, 0])


def test_a_turned_grid_that_does_not_say_what_u_is_gets_a_warning_and_a_key(tmp_path):
    x, y = np.meshgrid(STEPS, STEPS)
    places = {"lon": (("j", "i"), -y), "lat": (("j", "i"), x)}  # the x axis points north
    data = xr.Dataset({"u": (("j", "i"), x * 0 + 0.5, M_S), "v": (("j", "i"), x * 0, M_S)}, places)
    assert "turned by about 90°" in from_netcdf(data, tmp_path)[1]
    assert from_netcdf(data, tmp_path, along="grid") == (approx([0, 0.5], abs=1e-9), "")
    assert from_netcdf(data, tmp_path, along="compass") == (approx([0.5, 0]), "")


def from_raster(folder, values, names, stated, **keys):
    path = raster(folder / "uv.tif", np.multiply.outer(values, np.ones((2, 4))))
    with rasterio.open(path, "r+") as file:
        file.descriptions, file.units = names, stated
    grid = grid_of(shapely.box(EAST, NORTH, EAST + 40, NORTH + 20), 10)
    assert grid.crs == UTM
    notes = WarningLog(quiet=True)
    cells = grid.mesh.locate(np.array([1]), np.array([1]))
    return velocity_in_raster(VelocityFile(path=path, **keys), grid, cells, notes)[0], said(notes)


@pytest.mark.parametrize(
    ("values", "names", "units"),
    [
        ([0.4, 0.3], ("northward_sea_water_velocity", "eastward_sea_water_velocity"), ("m/s", "m/s")),
        ([2, 30, 40], ("Depth", "u (cm/s)", "v (cm/s)"), ("m", "", "")),
        ([0.5, np.arctan2(3, 4)], ("Speed", "Direction"), ("m s-1", "radians")),
        ([0.5, np.degrees(np.arctan2(3, 4)) + 180], ("Speed", "Direction from"), ("m s-1", "degrees")),
    ],
    ids=range(4),
)
def test_bands_are_taken_by_their_names_and_units(tmp_path, values, names, units):
    assert from_raster(tmp_path, values, names, units) == (approx([0.3, 0.4], abs=1e-6), "")


def test_bands_that_say_nothing_are_east_and_north_in_metres_a_second_with_a_warning(tmp_path):
    velocity, told = from_raster(tmp_path, [0.3, 0.4], ("", ""), ("", ""))
    assert velocity == approx([0.3, 0.4])
    assert "east and then north" in told
    assert "read as m/s" in told
    assert from_raster(tmp_path, [40, 30], ("", ""), ("", ""), east=2, north=1, units="cm/s") == (
        approx([0.3, 0.4]),
        "",
    )
