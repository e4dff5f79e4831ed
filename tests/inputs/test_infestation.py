"""The weed on day 0, on a 40 m x 20 m water that holds 70 kg/m² when full."""

import json

import numpy as np
import pytest
import rasterio
import shapely
import xarray as xr
from helpers import EAST, NORTH, UTM, dense, grid_of, outcome_of, placed, points, scenario
from input_helpers import in_process, raster, said
from pyproj import Transformer

import geohyacinth as gh
from geohyacinth.common import WarningLog
from geohyacinth.geo.layers.infestation import read_infestation
from geohyacinth.run.setup import prepare
from geohyacinth.scenario.sections.site import InfestationSection

FULL = 800 * 70
WEST_HALF = np.array([[1, 1, 0, 0]] * 2)


def weed(path, water=None, **keys):
    """Kilograms at the start, and what the user is told."""
    problem = prepare(scenario(water, days=1, infestation={"path": path, **keys}), notes := WarningLog()).problem
    return problem.mesh.total(problem.weed), said(notes)


def test_mats_count_once_where_they_overlap_and_not_on_land():
    kg, told = weed(placed(shapely.box(-9, 0, 8, 20), shapely.box(5, 0, 10, 20)).to_crs(4326))
    assert kg == pytest.approx(FULL / 4, rel=1e-4)
    assert "cover 25.0% of the water; the other 75.0% starts uncovered" in told


def test_mats_off_the_water_say_how_far_off():
    with pytest.raises(gh.InputError, match="nearest is 60 m"):
        weed(placed(shapely.box(100, 0, 110, 20)))


@pytest.mark.parametrize(
    ("values", "keys", "kg"),
    [
        (0.5 * WEST_HALF, {"values": "cover"}, FULL / 4),
        (50 * WEST_HALF, {"values": "percent"}, FULL / 4),
        (50 * WEST_HALF, {"values": "percent", "biomass": 10}, 400 * 5),
        (50 * WEST_HALF, {"values": "biomass"}, 400 * 50),
        ([[0.7, -0.2, 0.1, 0.69]] * 2, {"threshold": 0.7}, FULL / 4),
        ([[0.7, -0.2, -0.1, -0.6]] * 2, {"threshold": 0, "weed_is": "below"}, FULL * 3 / 4),
        ([WEST_HALF * 0, WEST_HALF], {"values": "cover", "band": 2}, FULL / 2),
    ],
)
def test_a_raster_means_what_the_scenario_says(tmp_path, values, keys, kg):
    assert weed(raster(tmp_path / "a.tif", values), **keys)[0] == pytest.approx(kg, rel=1e-5)


def test_values_from_0_to_1_are_taken_as_cover_but_not_silently(tmp_path):
    kg, told = weed(raster(tmp_path / "a.tif", WEST_HALF))
    assert kg == pytest.approx(FULL / 2)
    assert "taken as cover from 0 to 1" in told


@pytest.mark.parametrize("values", [50 * WEST_HALF, WEST_HALF - 0.4])
def test_other_values_are_never_guessed(tmp_path, values):
    with pytest.raises(gh.InputError, match=r'"percent" or "biomass".*threshold'):
        weed(raster(tmp_path / "a.tif", values))


@pytest.mark.parametrize(
    ("gap", "stored", "keys"), [(np.nan, None, {}), (-9999, -9999, {}), (255, None, {"nodata": 255})]
)
def test_no_data_and_water_beyond_the_raster_start_clear_and_are_counted(tmp_path, gap, stored, keys):
    kg, told = weed(raster(tmp_path / "a.tif", [[1, 1, gap]] * 2, nodata=stored), values="cover", **keys)
    assert kg == pytest.approx(FULL / 2)
    assert "no data for 50.0% of the water" in told


def test_an_unmarked_fill_value_matters_only_on_the_water(tmp_path):
    values = np.pad(np.full((2, 4), 100), 2, constant_values=255)
    path = raster(tmp_path / "a.tif", values, west=EAST - 20, north=NORTH + 40, dtype="uint8")
    assert weed(path, values="percent")[0] == pytest.approx(FULL)
    with pytest.raises(gh.InputError, match="add nodata = 255"):
        weed(path, shapely.box(0, 0, 50, 20), values="percent")


def test_an_index_is_cut_before_it_is_averaged(tmp_path):
    stripes = np.tile([0.9, 0, 0, 0], (80, 40))  # 0.225 in every cell of the model
    assert weed(raster(tmp_path / "a.tif", stripes, size=0.25), threshold=0.5)[0] == pytest.approx(FULL / 4)


def test_a_drone_map_cut_at_the_shore_fills_the_shore_cells(tmp_path):
    path = raster(tmp_path / "a.tif", np.ones((39, 79)), size=0.5, north=NORTH + 19.5)
    kg, told = weed(path, shapely.box(0, 0, 39.5, 19.5), values="cover")
    assert kg == pytest.approx(39.5 * 19.5 * 70)
    assert "no data" not in told


@pytest.mark.parametrize(("crs", "size"), [(4326, 1e-5), (3857, 1), (2048, 1), (32634, 0.7)])
def test_the_weed_lies_in_the_same_place_from_any_system(tmp_path, crs, size):
    x, y = Transformer.from_crs(UTM, crs, always_xy=True).transform(EAST + 20, NORTH + 10)
    steps = (np.arange(120) - 59.5) * size
    east, _ = Transformer.from_crs(crs, UTM, always_xy=True).transform(*np.meshgrid(x + steps, y - steps))
    path = raster(tmp_path / "a.tif", east < EAST + 10, size, x - 60 * size, y + 60 * size, crs=f"EPSG:{crs}")
    assert weed(path, values="cover")[0] == pytest.approx(FULL / 4, rel=0.03)


def test_packed_integers_are_unpacked(tmp_path):
    with rasterio.open(path := raster(tmp_path / "a.tif", 4000 * WEST_HALF, dtype="int16"), "r+") as file:
        file.scales = [1e-4]
    assert weed(path, values="cover")[0] == pytest.approx(0.4 * FULL / 2)


def test_a_variable_of_a_netcdf_file_is_picked_with_layer(tmp_path):
    axes = {
        axis: (axis, centres, {"standard_name": f"projection_{axis}_coordinate", "units": "m"})
        for axis, centres in (("x", EAST + np.arange(5.0, 40, 10)), ("y", NORTH + np.array([5.0, 15])))
    }
    fields = {"cover": (("y", "x"), np.array([[1.0, 1, 1, 0], [0, 0, 0, 0]])), "ndvi": (("y", "x"), 1.0 * WEST_HALF)}
    xr.Dataset(fields, axes).to_netcdf(path := tmp_path / "a.nc")
    with pytest.raises(gh.InputError, match="variables cover, ndvi"):
        weed(path)
    with pytest.raises(gh.InputError, match="no coordinate system"):
        weed(path, layer="cover")
    assert weed(path, shapely.box(0, 0, 40, 10), layer="cover", crs=32734)[0] == pytest.approx(300 * 70)


@pytest.mark.parametrize(
    ("values", "options", "keys", "words"),
    [
        (WEST_HALF, {"west": EAST + 5000}, {}, "no data anywhere on the water"),
        (WEST_HALF, {"crs": None}, {}, "no coordinate system"),
        ([WEST_HALF] * 3, {}, {}, "3 band"),
        (0.2 * WEST_HALF, {}, {"threshold": 0.5}, "run from 0 to 0.2"),
        (WEST_HALF, {}, {"threshold": 0.5, "values": "cover"}, "not both"),
    ],
)
def test_a_raster_that_cannot_serve_says_why(tmp_path, values, options, keys, words):
    with pytest.raises(gh.InputError, match=words):
        weed(raster(tmp_path / "a.tif", values, **options), **keys)


def test_a_raster_cut_short_is_refused(tmp_path):
    path = raster(tmp_path / "a.tif", np.ones((200, 400)), size=0.1)
    path.write_bytes(path.read_bytes()[:200_000])
    with pytest.raises(gh.InputError, match="damaged"):
        weed(path)


@pytest.mark.parametrize("percent", [2, 40, 99, 100])
def test_a_share_of_cover_starts_still_mats_at_that_cover(tmp_path, percent):
    path = raster(tmp_path / "a.tif", np.full((2, 4), percent))
    for keys in ({"cover_pct": percent}, {"path": path, "values": "percent"}):
        summary = outcome_of(scenario(days=1, infestation=keys)).summary
        assert summary["start_cover_pct"] == pytest.approx(percent, abs=0.13)  # one cell


def test_coarse_cells_keep_their_shares_and_weed_is_per_square_metre_of_water(tmp_path):
    grid = grid_of(placed(shapely.box(0, 0, 40, 20)).geometry[0], 20)

    def read(**keys):
        found = read_infestation(InfestationSection(**keys), grid, WarningLog(), whole_cells=False)
        return [field and dense(grid.mesh, field)[0, :2].tolist() for field in (found.cover, found.kg_per_m2)]

    assert read(cover_pct=25) == [[0.25, 0.25], None]
    assert read(cover_pct=25, biomass=20) == [[0.25, 0.25], [5, 5]]
    assert read(path=raster(tmp_path / "a.tif", [[30, 0, 0, 0]] * 2), values="biomass") == [[0.5, 0], [15, 0]]


def test_partial_cover_of_a_large_lake_needs_no_value_per_cell():
    grid = grid_of(shapely.Point(0, 0).buffer(1500))
    cover = read_infestation(InfestationSection(cover_pct=40), grid, WarningLog()).cover
    assert grid.mesh.total(cover) / grid.mesh.area_m2 == pytest.approx(0.4, abs=0.002)
    assert set(cover.uniform) == {0, 1}
    assert not len(cover.planes)


@pytest.mark.parametrize("keys", [{"biomass": 5}, {"cover_pct": 5, "path": "a.tif"}, {"cover_pct": 5, "band": 1}])
def test_the_weed_is_either_a_map_or_a_share(keys):
    with pytest.raises(gh.InputError, match="cover_pct"):
        scenario(infestation=keys)


def test_inspect_tells_what_it_read_and_which_points_have_no_weed(tmp_path, capsys):
    path = raster(tmp_path / "ndvi.tif", 0.7 * WEST_HALF)
    releases = [{"adults": 10, "points": points((5, 1), (30, 1), (35, 1))}]
    scenario(infestation={"path": path, "threshold": 0.4}, releases=releases).to_file(site := tmp_path / "site.toml")
    facts = json.loads(in_process(capsys, "inspect", site, "--json", "-o", tmp_path / "a.png")[1])
    assert (facts["start_cover_pct"], facts["points_on_open_water"]) == (pytest.approx(50), 2)
    assert "ndvi.tif: band 1 of 1, 10 m pixels" in facts["inputs_read"][1]
    assert "values on the water 0, 0.7" in in_process(capsys, "inspect", site, "-o", tmp_path / "a.png")[1]


def test_a_waterbody_keeps_its_cell_size():
    lake = gh.Waterbody.from_geodataframe(placed(shapely.box(0, 0, 40, 20)), cell_size=2)
    assert gh.Scenario(waterbody=lake, climate={"temperature": 26}).waterbody.cell_size == 2
