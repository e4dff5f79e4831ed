"""The seed bank, open ends, habitat and flight, where the answer is known beforehand."""

import numpy as np
import pytest
import rasterio
import shapely
from helpers import EAST, NORTH, UTM, outcome_of, placed, points, scenario
from rasterio.transform import Affine

import geohyacinth as gh
from geohyacinth.events.flight import flight_distances
from geohyacinth.scenario.sections.environment import FlightSection

STILL = {"growth_max": 0, "weed_diffusion": 0}
CLEARED = [{"kind": "removal", "efficacy": 1}]
SEEDS = {"shore_strip": 2, "above_temperature": 20, "kg_per_m2_day": 0.3}
SPILLWAY = placed(shapely.box(39.9, -1, 41, 21))


def test_seedlings_come_up_in_the_cleared_band_on_warm_days_until_it_is_covered():
    climate = {"temperature": [25] * 11 + [15]}
    daily = outcome_of(scenario(days=40, treatments=CLEARED, seed_bank=SEEDS, climate=climate, parameters=STILL)).daily
    kg_per_m2 = daily["total_biomass"] / (800 - 36 * 16)
    np.testing.assert_allclose(kg_per_m2[[30, 31, 32, 34, 40]], [0, 0.3, 0.6, 1.2, 1.2], rtol=1e-6)


def test_a_cleared_pond_grows_back_only_with_a_seed_bank():
    assert outcome_of(scenario(days=300, treatments=CLEARED)).summary["final_cover_pct"] == 0
    assert outcome_of(scenario(days=300, treatments=CLEARED, seed_bank=SEEDS)).summary["final_cover_pct"] == 100


@pytest.mark.parametrize("cell_size", [0.5, 1, 2])
def test_mass_balances_at_an_open_end(cell_size):
    end = {"stretch": SPILLWAY, "loss_per_day": 0.25, "inflow_kg_per_m_day": 3}
    daily = outcome_of(scenario(days=60, open_ends=[end], parameters={"growth_max": 0}, cell_size=cell_size)).daily
    assert daily["weed_lost_kg"][0] == pytest.approx(0.25 * 70 * 20, rel=1e-3)
    assert daily["weed_inflow_kg"][:-1] == pytest.approx(3 * 20.22, rel=1e-3)  # with 0.11 m of each bank
    balance = 56000 + np.cumsum(daily["weed_inflow_kg"] - daily["weed_lost_kg"])
    np.testing.assert_allclose(daily["total_biomass"], balance, rtol=1e-5)


def test_an_open_end_loses_insects_too():
    plan, end = [{"adults": 100, "points": points((39.5, 10.5))}], {"stretch": SPILLWAY, "loss_per_day": 0.25}
    parameters = {"adult_mortality": 0, "adult_diffusion": 0}
    daily = outcome_of(scenario(days=5, releases=plan, open_ends=[end], parameters=parameters)).daily
    np.testing.assert_allclose(daily["total_adults"][:5], 100 * 0.75 ** np.arange(5), rtol=1e-5)


def test_the_edges_of_a_clip_are_the_default_open_ends():
    river = {"path": placed(shapely.box(0, 0, 500, 10)), "clip": placed(shapely.box(100, -9, 200, 19))}
    daily = outcome_of(scenario(days=2, waterbody=river, open_ends=[{"inflow_kg_per_m_day": 1}])).daily
    assert daily["weed_inflow_kg"][0] == pytest.approx(20)


def test_each_habitat_zone_follows_its_own_logistic_curve():
    zones = placed(shapely.box(0, 0, 40, 64), shapely.box(40, 0, 100, 64), food=[0.4, 1.0], most=[20, 50])
    habitat = {
        "nutrient_factor": {"path": zones, "column": "food"},
        "carrying_capacity": {"path": zones, "column": "most"},
    }
    water = shapely.box(0, 0, 170, 64)
    infestation = {"path": placed(water), "biomass": 2}
    outcome = outcome_of(
        scenario(water, 50, habitat=habitat, infestation=infestation, parameters={"weed_diffusion": 0})
    )
    exact = sum(
        64 * width * most / (1 + (most / 2 - 1) * np.exp(-0.11 * food * np.arange(51)))
        for width, food, most in ((40, 0.4, 20), (60, 1.0, 50), (70, 0.875, 70))
    )
    np.testing.assert_allclose(outcome.daily["total_biomass"], exact, rtol=1e-5)
    assert any("covers 58.8% of the water" in text for text in outcome.summary["warnings"])


def test_a_raster_sets_the_carrying_capacity_and_no_data_keeps_the_default(tmp_path):
    profile = {"width": 4, "height": 2, "count": 1, "dtype": "float32", "crs": UTM.to_wkt(), "nodata": -1}
    with rasterio.open(tmp_path / "k.tif", "w", transform=Affine(10, 0, EAST, 0, -10, NORTH + 20), **profile) as file:
        file.write(np.array([[10, 20, 30, -1], [0, 50, 60, 5]], "float32"), 1)
    case = scenario(days=20, habitat={"carrying_capacity": tmp_path / "k.tif"}, parameters={"weed_diffusion": 0})
    np.testing.assert_allclose(outcome_of(case).daily["total_biomass"], 100 * (175 + 70), rtol=1e-5)


def test_overlapping_zones_with_different_values_are_refused():
    zones = placed(shapely.box(0, 0, 25, 20), shapely.box(20, 0, 40, 20), nutrient_factor=[0.4, 1.0])
    with pytest.raises(gh.InputError, match="overlap"):
        outcome_of(scenario(habitat={"nutrient_factor": zones}))


TWO_PONDS = shapely.box(0, 0, 30, 60) | shapely.box(45, 0, 110, 60)
FLIGHT = {"share_per_day": 0.05, "group_size": 50, "mean_distance": 30, "above_temperature": 25, "seed": 7}


def flown(days=60, parameters=None, **keys):
    plan = [{"adults": 20000, "points": points((29, 30))}]
    return scenario(TWO_PONDS, days, releases=plan, flight=FLIGHT | keys, parameters=parameters or {})


def test_the_same_seed_gives_the_same_flight_and_another_seed_another():
    first, again, other = (outcome_of(flown(seed=seed)).daily for seed in (7, 7, 8))
    np.testing.assert_equal(first, again)
    assert not np.array_equal(first["total_adults"], other["total_adults"])


def test_adults_fly_in_whole_groups_at_the_given_rate_and_only_those_on_land_are_lost():
    daily = outcome_of(flown(parameters={"adult_mortality": 0, "oviposition_max": 0})).daily
    np.testing.assert_allclose(daily["total_adults"], 20000 - np.cumsum(daily["adults_lost_in_flight"]), rtol=1e-4)
    assert (daily["adults_flown"] % 50 == 0).all()
    assert daily["adults_flown"].sum() == pytest.approx(0.05 * daily["total_adults"].sum(), rel=0.12)


def test_weevils_reach_a_separate_water_only_when_it_is_warm_enough_to_fly():
    def larvae_in_the_far_pond(threshold):
        dataset = gh.simulate(flown(above_temperature=threshold)).dataset
        return float(dataset["old_larvae"][-1].where(dataset.x > EAST + 45).sum())

    assert larvae_in_the_far_pond(25) > 0 == larvae_in_the_far_pond(30)


@pytest.mark.parametrize(
    ("kernel", "beyond_three_means"),
    [("gaussian", np.exp(-9 * np.pi / 4)), ("exponential", np.exp(-3)), ("fat-tailed", 1 / 16)],
)
def test_every_kernel_has_the_given_mean_and_its_own_tail(kernel, beyond_three_means):
    metres = flight_distances(FlightSection(**FLIGHT, kernel=kernel), np.random.default_rng(0), 2_000_000)
    assert metres.mean() == pytest.approx(30, rel=0.01)
    assert (metres > 90).mean() == pytest.approx(beyond_three_means, rel=0.06)


def test_sections_that_do_nothing_change_no_result():
    plan = [{"adults": 600, "count": 2}]
    idle = scenario(
        releases=plan,
        treatments=[{"kind": "removal", "efficacy": 0}],
        floods=[{"date": "2027-01-01", "share": 0}],
        open_ends=[{"stretch": SPILLWAY, "loss_per_day": 0}],
        seed_bank=SEEDS | {"kg_per_m2_day": 0},
        flight=FLIGHT | {"share_per_day": 0},
    )
    with_idle = outcome_of(idle).daily
    for name, values in outcome_of(scenario(releases=plan)).daily.items():
        np.testing.assert_allclose(with_idle[name], values, rtol=1e-5, atol=1e-3, err_msg=name)
