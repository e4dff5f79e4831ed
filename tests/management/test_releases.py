import numpy as np
import pytest
import shapely
from helpers import EAST, NORTH, dense, grid_of, outcome_of, placed, points, scenario

import geohyacinth as gh
from geohyacinth.events.footprints import footprints

STILL = {"growth_max": 0, "weed_diffusion": 0, "adult_mortality": 0, "oviposition_max": 0}


def made(water=None, mats=None, days=30, **keys):
    """The local places of the releases that were made, and the outcome."""
    infestation = {} if mats is None else {"infestation": placed(mats)}
    outcome = outcome_of(scenario(water, days, releases=[{"adults": 100} | keys], parameters=STILL, **infestation))
    return np.c_[outcome.releases["x"] - EAST, outcome.releases["y"] - NORTH], outcome


@pytest.mark.parametrize("cell_size", [0.25, 1, 2, 5])
def test_a_release_adds_exactly_its_adults_at_any_cell_size(cell_size):
    water, plan = shapely.Point(20.3, 20.1).buffer(12), [{"adults": 700, "count": 3}]
    assert outcome_of(scenario(water, 1, releases=plan, cell_size=cell_size)).daily["total_adults"][0] == pytest.approx(
        2100
    )


def test_a_release_is_spread_evenly_over_the_water_in_its_square():
    grid = grid_of(shapely.Polygon([(0, 0), (9, 9), (0, 9)]), 0.25)
    square = footprints(grid, np.array([[4.0, 4.5]]))
    wet_area = 1 - 0.125
    np.testing.assert_allclose(square.density[square.weight > 0], 1 / wet_area, rtol=1e-5)
    assert dense(grid.mesh, grid.mesh.fraction).max() == 1


def test_points_on_land_or_too_near_it_move_and_points_in_open_water_stay():
    xy, _ = made(points=points((10, -20), (20, 0.1), (30, 12.3)))
    np.testing.assert_allclose(xy, [(10, 0.5), (20, 0.5), (30, 12.3)], atol=1e-6)


def test_a_point_far_from_the_water_is_refused():
    with pytest.raises(gh.InputError, match=r"feature 2 .* 80 m from the water"):
        made(points=points((10, 0), (10, -80)))


def test_a_repeating_programme_runs_from_its_start_to_its_end():
    _, outcome = made(days=60, count=1, every_days=7, start="2026-12-04", end="2026-12-25")
    assert outcome.releases["day"].tolist() == [3, 10, 17, 24]


def test_several_programmes_add_up():
    plans = [{"adults": 10, "count": 2}, {"adults": 100, "count": 3, "every_days": 50}]
    summary = outcome_of(scenario(releases=plans)).summary
    assert (summary["release_points"], summary["adults_released"]) == (5, 620)


def test_a_programme_wholly_outside_the_run_is_refused():
    with pytest.raises(gh.InputError, match="outside the run"):
        made(count=1, start="2030-01-01")


def test_inward_moves_a_metre_at_a_time_to_the_first_weed():
    xy, outcome = made(mats=shapely.box(0, 7, 40, 20), points=points((10.5, 0)))
    np.testing.assert_allclose(xy, [(10.5, 7.5)])
    assert outcome.releases["moved"] == pytest.approx([7])


@pytest.mark.parametrize("keys", [{"when_bare": "skip"}, {"reach": 6}, {"when_bare": "nearest", "reach": 6}])
def test_a_release_that_finds_no_weed_is_neither_made_nor_counted(keys):
    _, outcome = made(mats=shapely.box(0, 7, 40, 20), points=points((10.5, 0)), **keys)
    assert (outcome.summary["adults_released"], outcome.summary["releases_not_made"]) == (0, 1)
    assert outcome.daily["total_adults"].max() == 0


def test_neither_search_crosses_land():
    hairpin = shapely.box(0, 0, 40, 13).difference(shapely.box(0, 5, 35, 8))
    mats, start = shapely.box(0, 8, 10, 13), points((5.5, 0))
    assert len(made(hairpin, mats, points=start)[0]) == 0
    assert len(made(hairpin, mats, points=start, when_bare="nearest", reach=45)[0]) == 0
    np.testing.assert_allclose(made(hairpin, mats, points=start, when_bare="nearest")[0], [(9.5, 8.5)])


def test_water_saved_is_the_evapotranspiration_that_the_lost_weed_would_have_caused():
    clearing = [{"kind": "removal", "efficacy": 1}]
    climate = {"temperature": 30, "mean_temperature": 22, "dew_point": 12, "elevation": 500}
    summary = outcome_of(scenario(days=10, treatments=clearing, climate=climate)).summary
    linacre = (700 * (22 + 0.006 * 500) / (100 - 34.0) + 15 * (22 - 12)) / (80 - 22)
    assert summary["water_saved_litres"] == pytest.approx(linacre * 0.63 * np.log(71) * 800 * 10, rel=1e-3)
    assert summary["warnings"] == []


def test_without_a_dew_point_water_saved_is_left_out_and_the_summary_says_why():
    summary = outcome_of(scenario(days=5, climate={"temperature": 26})).summary
    assert summary["water_saved_litres"] is None
    assert "dew point" in summary["warnings"][0]


@pytest.mark.parametrize("typed_in", [3857, 32734])
def test_a_table_may_give_x_and_y_in_the_water_files_system_or_the_models(typed_in, tmp_path):
    place = points((10, 5)).to_crs(typed_in).geometry[0]
    (log := tmp_path / "log.csv").write_text(f"x,y\n{place.x},{place.y}\n")
    web_mercator = placed(shapely.box(0, 0, 40, 20)).to_crs(3857)
    outcome = outcome_of(scenario(days=1, waterbody=web_mercator, releases=[{"adults": 5, "points": log}]))
    assert (outcome.releases["x"][0], outcome.releases["y"][0]) == pytest.approx((EAST + 10, NORTH + 5), abs=1e-3)
