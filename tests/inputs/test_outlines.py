"""From what people draw to one body of water."""

import math

import geopandas
import numpy as np
import pytest
import shapely
from helpers import placed
from input_helpers import DAM, DAM_M2, POND, assert_is_the_dam, said, saved, two_waters
from shapely import LineString, box

import geohyacinth as gh

water = gh.Waterbody.from_geodataframe


def test_heights_and_features_without_shapes_change_nothing():
    features = placed(shapely.force_3d(DAM, 1200), shapely.Polygon(), POND)
    features.loc[2, "geometry"] = None
    assert_is_the_dam(lake := water(features))
    assert "2 of the 3 features" in said(lake.warnings)


def test_a_bow_tie_keeps_both_of_its_halves_and_says_so():
    lake = water(placed(shapely.Polygon([(0, 0), (20, 10), (20, 0), (0, 10)])))
    assert lake.area_m2 == pytest.approx(100)
    assert "repaired" in said(lake.warnings)


@pytest.mark.parametrize("second", [box(50, 0, 150, 40), box(100, 0, 150, 40), box(100.02, 0, 150, 40)])
def test_overlapping_or_touching_polygons_are_one_water(second):
    lake = water(placed(box(0, 0, 100, 40), second))
    assert lake.area_m2 == pytest.approx(150 * 40)
    assert lake.geometry.length == pytest.approx(2 * (150 + 40))


@pytest.mark.parametrize("crs", [4326, 3857, 32735])
def test_an_arm_that_meets_a_long_edge_stays_joined_after_reprojection(crs):
    lake = water(placed(box(0, 0, 1500, 100), box(700, 100, 760, 400), box(500, -300, 560, 0)).to_crs(crs))
    assert len(lake.geometry.geoms) == 1
    assert lake.geometry.length == pytest.approx(2 * 1600 + 4 * 300, abs=1)


def test_polygons_drawn_to_touch_in_degrees_stay_joined_in_metres():
    parts = [box(18.6, -34, 18.8, -33.99), box(18.7, -33.99, 18.71, -33.98), box(18.7, -34.01, 18.71, -34)]
    assert len(water(geopandas.GeoSeries(parts, crs=4326)).geometry.geoms) == 1


def test_a_lake_of_tiles_with_rounded_corners_has_no_land_inside():
    jitter = np.random.default_rng(1).uniform(-0.02, 0.02, (6, 6, 4, 2))
    corners = np.array([(0, 0), (10, 0), (10, 10), (0, 10)])
    tiles = [shapely.Polygon(corners + (10 * i + 5 * (j % 2), 10 * j) + jitter[i, j]) for i, j in np.ndindex(6, 6)]
    assert water(placed(*tiles)).geometry.length == pytest.approx(4 * 60 + 2 * 5 * 5, abs=0.5)


def test_a_thin_wall_still_parts_two_ponds():
    assert len(water(placed(box(0, 0, 10, 10), box(10.1, 0, 20, 10))).geometry.geoms) == 2


def test_hundreds_of_parts_are_all_taken_and_counted():
    parts = [box(9 * i, 9 * j, 9 * i + 5, 9 * j + 5) for i in range(20) for j in range(20)]
    lake = water(placed(*parts, NAME=[f"Pan {i}" for i in range(400)]))
    assert lake.area_m2 == pytest.approx(400 * 25)
    assert "400 separate waters" in said(lake.warnings)
    assert 'name (such as "Pan 0")' in said(lake.warnings)


@pytest.mark.parametrize(
    "outer",
    [
        [LineString(DAM.exterior)],
        [LineString([(0, 0), (200, 0), (200, 100)]), LineString([(0, 0), (0, 100), (200, 100)])],
        [LineString([(0, 0), (200, 0), (200, 100), (0, 100), (0, 0.6)])],
        [LineString([(-2, 0), (200, 0), (200, 100), (0, 100), (0, -2)])],
    ],
    ids=["ring", "two banks", "not quite closed", "overshoot"],
)
def test_a_shoreline_saved_as_lines_is_filled_but_for_its_island(outer):
    assert_is_the_dam(water(placed(*outer, LineString(DAM.interiors[0])).to_crs(4326)))


def test_the_loop_in_a_braided_river_is_not_taken_for_a_lake():
    river = placed(LineString([(0, 0), (900, 0)]), LineString([(400, 0), (450, 50), (500, 0)]))
    with pytest.raises(gh.InputError, match="add width"):
        water(river)


@pytest.mark.parametrize(("width", "metres"), [(10, (10, 10)), ("10", (10, 10)), ("WIDTH", (4, 7.5))])
def test_centrelines_become_channels_with_round_ends(width, metres):
    lines = placed(LineString([(0, 0), (500, 0)]), LineString([(0, 99), (500, 99)]), width=["4 m", "7,5"])
    expected = sum(500 * one + math.pi * one**2 / 4 for one in metres)
    assert water(lines.to_crs(4326), width=width).area_m2 == pytest.approx(expected, rel=1e-3)


def test_a_line_without_a_width_is_refused():
    lines = placed(LineString([(0, 0), (500, 0)]), LineString([(0, 99), (500, 99)]), width=[4, None])
    with pytest.raises(gh.InputError, match="1 of 2 lines have no usable width"):
        water(lines, width="width")


@pytest.mark.parametrize("name", ["VOËLVLEI", " voelvlei ", "Voe\u0308lvlei"])
def test_a_name_matches_whatever_its_case_and_accents(name):
    assert_is_the_dam(water(two_waters(), name=name))


@pytest.mark.parametrize("name", ["Voelvley", "vlei"])
def test_a_name_that_matches_nothing_lists_near_names(name):
    with pytest.raises(gh.InputError, match="nearest names are: 'Voëlvlei'"):
        water(two_waters(), name=name)


@pytest.mark.parametrize("suffix", [None, ".shp", ".gpkg"])
@pytest.mark.parametrize(
    "where", ["HA > 1", "kind = 'DAM'", "\"kind\" ILIKE 'd%' AND ha > 0", "depth > 9", "code LIKE '00%'"]
)
def test_where_means_the_same_in_every_format_and_in_memory(tmp_path, suffix, where):
    features = two_waters(ha=[1.96, 0.09], kind=["dam", "pond"], depth=["12", "2"], code=["007", "7"])
    path = saved(features, tmp_path / f"a{suffix}") if suffix else None
    assert_is_the_dam(gh.Waterbody.from_file(path, where=where) if path else water(features, where=where))


@pytest.mark.parametrize(
    ("where", "words"),
    [
        ("area > 1", "no such column; it has: ha"),
        ('"area" > 1', "no such column"),
        ("ha >", "not complete"),
        ("ha > 5", "ha holds numbers from 0.09 to 1.96"),
        ("1); DROP TABLE features; --", "cannot be used"),
        ("(WITH RECURSIVE n(i) AS (SELECT 1 UNION ALL SELECT i FROM n) SELECT max(i) FROM n)", "cannot be used"),
    ],
)
def test_a_bad_condition_is_explained(where, words):
    with pytest.raises(gh.InputError, match=words):
        water(two_waters(ha=[1.96, 0.09]), where=where)


def test_the_callers_features_are_left_as_they_were():
    features = placed(shapely.Polygon([(0, 0), (20, 10), (20, 0), (0, 10)]), box(20.01, 0, 30, 10))
    before = features.to_wkt()
    assert water(features).area_m2 < DAM_M2
    assert features.to_wkt().equals(before)
