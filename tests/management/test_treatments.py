"""Herbicide, removal and floods, where the answer is known beforehand."""

import numpy as np
import pytest
import shapely
from helpers import outcome_of, placed, points, scenario

import geohyacinth as gh

STILL = {"growth_max": 0, "weed_diffusion": 0}
BOTH = pytest.mark.parametrize("formulation", ["published", "cohort"])
DAY_45 = "2027-01-15"


def bred(formulation, days=120, **sections):
    """By day 45 at 30 °C, one release has eggs, both kinds of larvae and pupae, and no new adults yet."""
    plan = [{"adults": 600, "points": points((10, 0))}]
    return outcome_of(scenario(days=days, releases=plan, model={"formulation": formulation}, **sections))


def test_removal_takes_exactly_its_share_of_the_weed_in_its_area():
    area = shapely.Point(12.3, 8.8).buffer(7)
    treatment = {
        "kind": "removal",
        "efficacy": 0.8,
        "area": placed(area),
        "start": "2026-12-06",
        "cost_per_hectare": 5000,
    }
    outcome = outcome_of(scenario(days=10, treatments=[treatment], parameters=STILL))
    taken = 0.8 * 70 * area.area
    np.testing.assert_allclose(outcome.daily["total_biomass"], [56000] * 5 + [56000 - taken] * 6, rtol=1e-6)
    assert outcome.daily["weed_treated_kg"].sum() == pytest.approx(taken, rel=1e-6)
    assert outcome.summary["cost"] == pytest.approx(5000 * area.area / 1e4)


def test_a_repeating_strip_treats_the_band_along_the_shore_less_its_refuge():
    treatment = {"kind": "herbicide", "efficacy": 0.5, "shore_strip": 3, "every_days": 4, "cost_per_hectare": 1e4}
    treatment["exclude"] = placed(shapely.box(10, -1, 20, 9))
    outcome = outcome_of(scenario(days=10, treatments=[treatment], parameters=STILL))
    strip = 800 - 34 * 14 - 30
    assert outcome.daily["total_biomass"][-1] == pytest.approx(70 * (800 - strip * 7 / 8), rel=1e-6)
    assert outcome.summary["cost"] == pytest.approx(3 * strip)


@BOTH
def test_no_adult_emerges_later_from_a_harvested_patch(formulation):
    harvest = {"kind": "removal", "efficacy": 1, "start": DAY_45}
    harvested, left = bred(formulation, treatments=[harvest]).daily, bred(formulation).daily
    assert left["total_adults"][80] > 2 * left["total_adults"][45]
    for name in ("total_biomass", "total_young_larvae", "total_old_larvae", "total_adults"):
        assert harvested[name][44] > 0 == harvested[name][45:].max(), name


@BOTH
def test_under_herbicide_the_adults_survive_and_no_others_join_them(formulation):
    daily = bred(formulation, treatments=[{"kind": "herbicide", "efficacy": 1, "start": DAY_45}]).daily
    np.testing.assert_allclose(daily["total_adults"], 600 * np.exp(-0.0167 * np.arange(121)), rtol=1e-3)
    assert daily["total_old_larvae"][45 : 45 + 28].max() == 0  # eggs laid after the spray take 28 days


@BOTH
def test_a_partial_harvest_takes_the_same_share_of_the_pupae(formulation):
    """Adults that emerge by day 59 were pupae on day 45, so the harvest just scales all adults."""
    half = bred(formulation, 59, treatments=[{"kind": "removal", "efficacy": 0.5, "start": DAY_45}]).daily
    whole = bred(formulation, 59).daily["total_adults"]
    assert whole[59] > whole[50]
    np.testing.assert_allclose(half["total_adults"][45:], whole[45:] / 2, rtol=1e-5)


def test_adults_walk_out_of_a_sprayed_strip_and_breed_in_the_refuge():
    spray = {"kind": "herbicide", "efficacy": 1, "shore_strip": 2, "start": "2026-12-02"}
    assert bred("cohort", treatments=[spray]).summary["mean_old_larvae"] > 10
    assert bred("cohort", treatments=[spray | {"kind": "removal", "shore_strip": 6}]).summary["mean_old_larvae"] == 0


@BOTH
@pytest.mark.parametrize("area", [None, placed(shapely.box(-9, -9, 99, 99))], ids=["everywhere", "in an area"])
def test_a_flood_washes_out_its_share_of_weed_and_insects_with_or_without_control(formulation, area):
    flooded = bred(formulation, 50, floods=[{"date": DAY_45, "share": 0.3, "area": area}]).daily
    calm = bred(formulation, 50).daily
    for name in ("biomass", "young_larvae", "old_larvae", "adults", "biomass_without_control"):
        assert flooded[f"total_{name}"][45] == pytest.approx(0.7 * calm[f"total_{name}"][45], rel=1e-5), name


def test_a_treatment_that_misses_the_water_is_refused():
    with pytest.raises(gh.InputError, match="touches no water"):
        outcome_of(scenario(treatments=[{"kind": "removal", "efficacy": 1, "area": placed(shapely.box(90, 0, 99, 9))}]))
