import geopandas
import numpy as np
import pytest
import shapely
from helpers import UTM, local, placed, points

import geohyacinth as gh

BOX = shapely.box(0, 0, 60, 30)
WITH_ISLAND = shapely.box(0, 0, 100, 60).difference(shapely.box(40, 10, 60, 20))


def lake(shape=BOX, **keys):
    return gh.Waterbody.from_geodataframe(placed(shape), **keys)


def south_bank():
    return lake().shoreline(placed(shapely.LineString([(0, 0), (60, 0)])), access_distance=0)


def test_by_default_all_the_outer_shore_is_accessible_and_no_island():
    shoreline = lake(WITH_ISLAND).shoreline()
    assert isinstance(shoreline, geopandas.GeoDataFrame)
    assert shoreline.length_m.sum() == pytest.approx(320)


def test_a_slipway_reaches_the_shore_within_the_access_distance():
    assert lake().shoreline(points((30, -6)), 10).length.sum() == pytest.approx(16, rel=0.005)


def test_a_road_on_the_mainland_does_not_reach_an_island_but_a_landing_on_it_does():
    assert len(lake(WITH_ISLAND).shoreline(points((50, -1)), 15)) == 1
    assert lake(WITH_ISLAND).shoreline(points((50, 15)), 12).length.sum() == pytest.approx(60)


def test_excluded_areas_are_cut_out():
    assert lake().shoreline(exclude=placed(shapely.box(10, -5, 30, 5))).length.sum() == pytest.approx(160, abs=0.05)


def test_edges_made_by_a_clip_are_not_shore():
    clipped = lake(clip=placed(shapely.box(-9, -9, 20, 99)))
    assert clipped.area_m2 == pytest.approx(600)
    assert clipped.shoreline().length.sum() == pytest.approx(70)


def test_spacing_centres_its_points_on_an_open_stretch_half_a_metre_off_shore():
    xy = local(south_bank().points(spacing=7.5))
    np.testing.assert_allclose(xy[np.argsort(xy[:, 0])], np.c_[3.75 + 7.5 * np.arange(8), [0.5] * 8], atol=1e-6)


def test_a_stretch_shorter_than_the_spacing_gets_one_point_in_its_middle():
    np.testing.assert_allclose(local(south_bank().points(spacing=500)), [(30, 0.5)], atol=1e-6)


def test_count_spreads_evenly_over_several_stretches():
    access = placed(shapely.box(0, -1, 40, 0), shapely.box(10, 30, 30, 31))
    y = local(lake().shoreline(access, 0).points(count=6))[:, 1]
    assert sorted(y.round(6)) == [0.5] * 4 + [29.5] * 2


@pytest.mark.parametrize("shape", [BOX, shapely.Polygon([(0, 0), (50, 0), (50, 20), (25, 6), (0, 20)])])
def test_points_stay_half_a_metre_from_every_shore_in_corners_too(shape):
    water = lake(shape)
    placed_points = water.shoreline().points(spacing=0.7).geometry
    assert placed_points.within(water.geometry).all()
    np.testing.assert_allclose(placed_points.distance(water.geometry.boundary), 0.5, atol=0.011)


def test_points_in_a_channel_under_a_metre_wide_are_still_in_the_water():
    water = lake(shapely.box(0, 0, 30, 0.6))
    assert water.shoreline().points(spacing=3).within(water.geometry).all()


def test_no_shore_within_reach_says_how_far_off_the_access_is():
    with pytest.raises(gh.InputError, match=r"nearest access is 1\.2 km away.*access_distance"):
        lake().shoreline(points((30, -1200)))


def test_a_waterbody_from_a_geometry_in_degrees_gets_the_local_utm_zone():
    water = gh.Waterbody.from_geometry(placed(BOX).to_crs(4326).geometry[0], crs="EPSG:4326")
    assert water.crs == UTM
    assert water.area_m2 == pytest.approx(1800)
    assert "UTM zone 34S" in water.warnings[0]
