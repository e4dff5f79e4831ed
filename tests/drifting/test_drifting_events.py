"""Releases, treatments and the water's own events, on mats that drift."""

import numpy as np
import pytest
import shapely
from drift_helpers import INERT, LAKE, Run, drifting_scenario, patch, steady
from helpers import EAST, NORTH, outcome_of, placed, points, scenario

WEST_HALF, EAST_HALF = shapely.box(-300, -300, 0, 300), shapely.box(0, -300, 300, 300)
EAST_MAT = patch(shapely.box(150, -300, 300, 300))


def test_the_crew_follows_the_mats_along_its_own_shore():
    north = placed(shapely.box(-300, 50, 300, 300))
    releases = [{"adults": 100, "count": 2, "access": north, "access_distance": 0}]
    made = outcome_of(drifting_scenario(infestation=EAST_MAT, releases=releases)).releases
    x, y = made["x"] - EAST, made["y"] - NORTH
    assert made["adults"].sum() == 200
    assert made["moved"].max() > 100
    assert (x > 40).all()
    assert (y >= 49).all()
    np.testing.assert_allclose(np.hypot(x, y), 200, atol=1)


def test_a_visit_waits_until_the_wind_brings_a_mat():
    releases = [{"adults": 100, "count": 1, "access": points((-200, 0)), "access_distance": 10}]
    case = drifting_scenario(infestation=EAST_MAT, releases=releases, parameters=INERT, wind=steady(0.05, 90))
    (day,) = outcome_of(case).releases["day"]
    assert 5 <= day <= 7  # 250 m to come within reach, at 43 m a day


@pytest.mark.parametrize("keys", [{"reach": 50}, {"when_bare": "skip"}])
def test_with_reach_or_when_bare_a_point_stays_and_its_release_is_lost(keys):
    releases = [{"adults": 100, "points": points((-199, 0), (199, 0))} | keys]
    summary = outcome_of(drifting_scenario(infestation=EAST_MAT, releases=releases)).summary
    assert (summary["releases_made"], summary["releases_not_made"], summary["release_points_used"]) == (1, 1, 1)


def test_insects_travel_with_their_mat():
    releases = [{"adults": 2000, "points": points((199, 0))}]
    wind = {"speed": [2, *[0] * 11], "direction": 90, "steady": True}  # calm until January
    run = Run(LAKE, 45, {"flight_share": 0}, infestation=EAST_MAT, releases=releases, parameters=INERT, wind=wind).go()
    larvae = run.stock("old_larvae")
    assert larvae.sum() > 1000
    assert np.average(run.piece_centres[:, 0], weights=larvae) < -140


def test_adults_fly_over_land_as_whole_animals():
    ponds = shapely.MultiPolygon([shapely.Point(x, 0).buffer(60) for x in (0, 200)])
    releases = [{"adults": 5000, "points": points((-59, 0))}]

    def arrivals(share):
        keys = {"flight_share": share, "flight_distance": 200}
        run = Run(ponds, 1, keys, releases=releases).go()
        return run.stock("adults")[run.piece_centres[:, 0] > 100]

    assert arrivals(0).sum() == 0
    assert arrivals(0.05).sum() > 3
    np.testing.assert_array_equal(arrivals(0.05) % 1, 0)


def test_a_mat_spreads_at_the_growth_rate_up_to_the_most_cover_and_then_thickens():
    run = Run(LAKE, 120, {"max_cover_pct": 60}, infestation={"cover_pct": 2}).go()
    assert np.log(run.cover_pct[20] / run.cover_pct[0]) / 20 == pytest.approx(0.11 * 0.875 * (1 - 25 / 70), rel=0.03)
    assert run.cover_pct.max() == pytest.approx(60, abs=1e-3)
    assert run.totals["biomass"][-1] / run.totals["cover"][-1] > 65


def test_the_held_strip_keeps_its_mats_until_a_flood():
    floods, windward = [{"date": "2026-12-21", "share": 0.01}], []
    sections = {"infestation": {"cover_pct": 30}, "parameters": INERT, "wind": steady(2, 270), "floods": floods}
    run = Run(LAKE, 25, {"held_strip": 20}, **sections)
    run.go(lambda run: windward.append(run.area[run.piece_centres[:, 0] < -50].sum()))
    assert windward[19] == pytest.approx(windward[5], rel=0.05)
    assert windward[19] > 0.3 * LAKE.difference(LAKE.buffer(-20)).intersection(shapely.box(-300, -300, -50, 300)).area
    assert windward[-1] < 0.1 * windward[19]


@pytest.mark.parametrize("kind", ["herbicide", "removal"])
def test_a_treatment_opens_its_own_area(kind):
    treatments = [{"kind": kind, "efficacy": 0.8, "area": placed(WEST_HALF), "dates": ["2026-12-01"]}]
    daily = outcome_of(drifting_scenario(days=3, treatments=treatments)).daily
    assert daily["cover_area"][0] / LAKE.area == pytest.approx(0.6, abs=0.01)
    assert daily["weed_treated_kg"][0] == pytest.approx(0.4 * 70 * LAKE.area, rel=0.01)


def test_a_flood_takes_its_share_of_the_weed_and_the_insects():
    sections = {"releases": [{"adults": 1000, "count": 4}], "drift": {"flight_share": 0}}
    calm = Run(days=40, **sections).go().totals
    flooded = Run(days=40, floods=[{"date": "2027-01-05", "share": 0.75}], **sections).go().totals
    for name in ("biomass", "cover", "young_larvae", "old_larvae", "adults"):
        assert flooded[name][35] == pytest.approx(0.25 * calm[name][35]), name


@pytest.mark.parametrize("make", [scenario, drifting_scenario])
def test_frost_takes_its_share_on_each_cold_night(make):
    climate = {"temperature": 8, "minimum_temperature": [-3, *[0] * 11]}  # too cold to grow
    daily = outcome_of(make(days=35, climate=climate, frost={"below_temperature": -1, "share": 0.3})).daily
    left = daily["total_biomass"] / daily["total_biomass"][0]
    np.testing.assert_allclose(left[[30, 31, 33]], [1, 0.7, 0.7**3], rtol=1e-4)


def test_seeds_bring_the_weed_back_to_a_cleared_water():
    treatments = [{"kind": "removal", "efficacy": 1, "dates": ["2026-12-02"]}]
    seeds = {"shore_strip": 20, "kg_per_m2_day": 0.001, "above_temperature": 20}
    assert Run(days=60, treatments=treatments).go().cover_pct[-1] == 0
    assert 0.1 < Run(days=60, treatments=treatments, seed_bank=seeds).go().cover_pct[-1] < 20


def test_an_open_end_lets_weed_in():
    ends = [{"stretch": placed(shapely.LineString([(0, 0), (0, 100)])), "distance": 0.01, "inflow_kg_per_m_day": 5}]
    daily = outcome_of(
        drifting_scenario(shapely.box(0, 0, 300, 100), 20, infestation=EAST_MAT, parameters=INERT, open_ends=ends)
    ).daily
    assert daily["total_biomass"][-1] - daily["total_biomass"][0] == pytest.approx(19 * 500, rel=0.03)


def test_weed_grows_by_the_habitat_that_it_is_in():
    habitat = {"nutrient_factor": {"path": placed(WEST_HALF, EAST_HALF, factor=[0, 1]), "column": "factor"}}
    run = Run(days=10, infestation={"cover_pct": 10}, habitat=habitat).go()
    west, east = (run.area[side * run.piece_centres[:, 0] > 0].sum() / (LAKE.area / 2) for side in (-1, 1))
    assert west == pytest.approx(0.1, rel=0.01)
    assert east == pytest.approx(0.1 * np.exp(10 * 0.11 * (1 - 25 / 70)), rel=0.03)


def test_water_is_saved_only_where_there_was_mat():
    treatments = [{"kind": "removal", "efficacy": 1, "dates": ["2026-12-01"]}]
    full, half = (
        outcome_of(
            drifting_scenario(infestation={"cover_pct": pct, "biomass": 25}, parameters=INERT, treatments=treatments)
        )
        for pct in (100, 50)
    )
    assert half.summary["water_saved_litres"] == pytest.approx(full.summary["water_saved_litres"] / 2, rel=1e-3)
