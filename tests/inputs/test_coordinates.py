"""The dam lands in the same place from any coordinate system, and a doubtful one is never guessed."""

import json

import pytest
import shapely
from helpers import UTM, placed, points, scenario
from input_helpers import DAM, DAM_M2, POND, assert_is_the_dam, refusal, said, saved

import geohyacinth as gh
from geohyacinth.common import WarningLog
from geohyacinth.run.setup import prepare

read = gh.Waterbody.from_file
FEET = "+proj=utm +zone=34 +south +datum=WGS84 +units=us-ft"
ESRI_LO = (
    'PROJCS["Hartebeesthoek94_Lo19",GEOGCS["GCS_Hartebeesthoek_1994",DATUM["D_Hartebeesthoek_1994",'
    'SPHEROID["WGS_1984",6378137.0,298.257223563]],PRIMEM["Greenwich",0.0],UNIT["Degree",0.0174532925199433]],'
    'PROJECTION["Transverse_Mercator"],PARAMETER["False_Easting",0.0],PARAMETER["False_Northing",0.0],'
    'PARAMETER["Central_Meridian",19.0],PARAMETER["Scale_Factor",{}],PARAMETER["Latitude_Of_Origin",0.0],'
    'UNIT["Meter",1.0]]'
)


def relabelled(features, crs, change=lambda xy: xy):
    return features.set_geometry(shapely.transform(features.geometry.to_numpy(), change)).set_crs(
        crs, allow_override=True
    )


@pytest.mark.parametrize("suffix", [".shp", ".gpkg"])
@pytest.mark.parametrize("crs", [4326, 3857, 32735, 2048, 22279, FEET, "EPSG:4326+5773"])
def test_an_unfit_system_gives_way_to_the_local_utm_zone(tmp_path, crs, suffix):
    lake = read(saved(placed(DAM).to_crs(crs), tmp_path / f"dam{suffix}"))
    assert_is_the_dam(lake)
    assert lake.crs == UTM
    assert "UTM zone 34S" in said(lake.warnings)


@pytest.mark.parametrize("suffix", [".shp", ".gpkg", ".geojson", ".gml"])
def test_a_northing_first_system_is_kept_and_not_mirrored(tmp_path, suffix):
    lake = placed(DAM).set_geometry([shapely.box(1_885_000, 5_780_000, 1_885_200, 5_780_100)], crs=2193)
    lake = read(saved(lake, tmp_path / f"lake{suffix}"))
    assert lake.crs.to_epsg() == 2193
    assert lake._shore.outline.longitude_latitude == pytest.approx((176.25, -38.08), abs=0.02)  # Lake Rotorua


@pytest.mark.parametrize("sign", [1, -1])
@pytest.mark.parametrize(("scale", "own_sign"), [("-1.0", 1), ("1.0", -1), (None, 1)])
def test_every_spelling_of_lo_lands_in_cape_town(tmp_path, scale, own_sign, sign):
    path = saved(relabelled(placed(DAM).to_crs(2048), 2048, lambda xy: sign * xy), tmp_path / "dam.shp")
    if scale:
        path.with_suffix(".prj").write_text(ESRI_LO.format(scale))
    assert_is_the_dam(lake := read(path))
    assert ("opposite signs" in said(lake.warnings)) == (sign != own_sign)


@pytest.mark.parametrize(
    ("crs", "words", "given"),
    [(4326, 'look like degrees; if so, add crs = "EPSG:4326"', 4326), (2048, "not degrees", "Lo19")],
)
@pytest.mark.parametrize("prj", [None, "", 'GEOGCS["WGS 84",DATUM['])
def test_a_file_without_a_system_says_what_its_coordinates_look_like(tmp_path, crs, words, given, prj):
    path = saved(placed(DAM).to_crs(crs), tmp_path / "dam.shp")
    path.with_suffix(".prj").unlink()
    if prj is not None:
        path.with_suffix(".prj").write_text(prj)
    assert "dam.prj is missing or unreadable" in refusal(path)
    assert words in refusal(path)
    assert_is_the_dam(read(path, crs=given))


@pytest.mark.filterwarnings("ignore:'crs' was not provided")
def test_a_geopackage_without_a_system_is_refused(tmp_path):
    assert "no coordinate system" in refusal(saved(relabelled(placed(DAM), None), tmp_path / "dam.gpkg"))


def test_projected_geojson_without_a_crs_member_asks_for_one(tmp_path):
    document = json.loads(placed(DAM).to_json())
    del document["crs"]
    (path := tmp_path / "dam.geojson").write_text(json.dumps(document))
    assert "GeoJSON without a crs member is in degrees" in refusal(path)
    assert_is_the_dam(read(path, crs="EPSG:32734"))


@pytest.mark.parametrize(("own", "given"), [(4326, 32734), (32734, 32735), (32734, 4326)])
def test_a_crs_that_contradicts_the_files_own_is_refused(tmp_path, own, given):
    message = refusal(saved(placed(DAM).to_crs(own), tmp_path / "dam.shp"), crs=given)
    assert "puts it at 34.00" in message
    assert "contradicts" in message


def test_a_crs_that_repeats_the_files_own_is_no_fault(tmp_path):
    assert read(saved(placed(DAM), tmp_path / "dam.shp"), crs="EPSG:32734").warnings == []


def test_degrees_labelled_as_metres_are_caught_and_can_be_corrected(tmp_path):
    path = saved(relabelled(placed(DAM).to_crs(4326), UTM), tmp_path / "dam.shp")
    assert "look like degrees" in refusal(path)
    assert_is_the_dam(read(path, crs=4326))


@pytest.mark.parametrize(("crs", "corner"), [(4326, (-38.08, 176.25)), (2193, (5_780_000, 1_885_000))])
def test_swapped_axes_are_named(crs, corner):
    with pytest.raises(gh.InputError, match="x and y swapped"):
        gh.Waterbody.from_geometry(shapely.Point(corner).buffer(0.01 if crs == 4326 else 100), crs)


@pytest.mark.parametrize("crs", ["UTM please", "EPSG:5773", 12])
def test_a_crs_that_is_no_system_for_maps_is_refused(crs):
    with pytest.raises(gh.InputError, match="EPSG:32734"):
        gh.Waterbody.from_geometry(DAM, crs)


def test_a_clip_picks_one_lake_from_a_layer_of_the_whole_world():
    world = placed(DAM, DAM).to_crs(4326)
    world.loc[1, "geometry"] = shapely.box(-96.6, 28.9, -96.5, 29)
    with pytest.raises(gh.InputError, match="2,000 km"):
        gh.Waterbody.from_geodataframe(world)
    lake = gh.Waterbody.from_geodataframe(world, clip=placed(shapely.box(-50, -50, 100, 150)))
    assert lake.crs == UTM
    assert lake.area_m2 == pytest.approx(DAM_M2 - 100 * 100)


@pytest.mark.parametrize(("gate", "told"), [((340, 0), True), ((210, 0), False)])
def test_access_that_reaches_only_the_pond_says_how_far_it_is_from_the_dam(gate, told):
    releases = [{"adults": 1, "count": 1, "access": points(gate)}]
    prepare(scenario(waterbody=placed(DAM, POND), releases=releases), notes := WarningLog())
    assert ("no accessible shore" in said(notes)) == ("nearest access is 140 m away" in said(notes)) == told


def test_access_in_another_system_reaches_the_same_shore(tmp_path):
    road = saved(placed(shapely.LineString([(50, -30), (150, -30)])).to_crs(2048), tmp_path / "road.shp")
    lake = gh.Waterbody.from_geodataframe(placed(DAM))
    assert lake.shoreline(access=road).length.sum() == pytest.approx(100 + 2 * 40, abs=0.2)  # a 30-40-50 triangle
    with pytest.raises(gh.InputError, match="the nearest access is 30 m away"):
        lake.shoreline(access=road, access_distance=10)
    road.with_suffix(".prj").unlink()
    with pytest.raises(gh.InputError, match=r'give it as \{ path = "road.shp", crs = '):
        lake.shoreline(access=road)
