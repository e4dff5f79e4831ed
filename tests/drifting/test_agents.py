"""Several agents on the same rafts, and insects that are there from the start."""

import shutil

import numpy as np
import pytest
import shapely
from drift_helpers import INERT, LAKE, MOTH, Run, drifting_scenario, field_scenario, species_file
from helpers import REPOSITORY, outcome_of, placed, scenario

import geohyacinth as gh

HOPPERS = {"agent": "planthopper", "adults": 1000, "count": 2}
WEEVILS = {"adults": 100, "count": 2}


@pytest.mark.parametrize(("agent", "load", "days"), [("weevil", 1.0, 420), ("planthopper", 2.0, 110)])
def test_an_agent_split_into_two_identical_halves_gives_the_same_weed_as_the_whole(tmp_path, agent, load, days):
    twin = shutil.copy(REPOSITORY / f"geohyacinth/biology/species/{agent}.toml", tmp_path / "twin.toml")

    def weed(*agents):
        established = [{"agent": each, "adults_per_plant": load / len(agents)} for each in agents]
        sections = {"established": established, "wind": {"speed": 2}, "infestation": {"cover_pct": 60}}
        return Run(LAKE, days, {"cell_size": 30}, "field", **sections).go().totals["biomass"]

    whole = weed(agent)
    assert whole[-1] < 0.1 * whole.max()
    np.testing.assert_allclose(weed(agent, twin), whole, atol=0.01 * whole.max())


def test_two_agents_compete_through_the_weed():
    def run(*agents):
        established = [{"agent": agent, "adults_per_plant": 1} for agent in agents]
        return Run(LAKE, 150, {"cell_size": 40}, "field", established=established).go().totals

    alone, together = run("weevil"), run("weevil", "planthopper")
    assert together["adults"][20] == pytest.approx(alone["adults"][20], rel=0.02)
    assert together["adults"][-1] < 0.5 * alone["adults"][-1]
    assert together["biomass"].mean() < alone["biomass"].mean()


def test_a_rare_agent_goes_as_whole_animals_beside_a_common_one():
    sections = {
        "infestation": {"cover_pct": 30},
        "wind": {"speed": 3},
        "parameters": {"adult_lifespan": 1e4, "adult_laying": 0},
    }
    insects = {"established": [{"agent": "planthopper", "adults_per_m2": 50}], "releases": [{"adults": 3, "count": 1}]}
    adults = Run(LAKE, 20, None, "field", **sections, **insects).go().stock("adults")
    assert 1 <= (adults > 0).sum() <= 4


@pytest.mark.parametrize(
    ("keys", "parameters", "stocks", "base", "load"),
    [
        ({"adults_per_plant": 0.5}, {}, ["adults"], "biomass", 0.5),
        ({"adults_per_plant": 0.5}, {"plant_mass": 0.25}, ["adults"], "biomass", 2),
        ({"adults_per_m2": 40}, {}, ["adults"], "cover", 40),
        ({"insects_per_m2": 40}, {}, ["adults", "young_larvae", "old_larvae"], "cover", 40),
    ],
)
def test_a_run_starts_at_the_counted_load(keys, parameters, stocks, base, load):
    sections = {"established": [keys], "infestation": {"cover_pct": 40}, "parameters": parameters}
    totals = Run(LAKE, 60, None, "field", **sections).go().totals
    assert sum(totals[stock][0] for stock in stocks) / totals[base][0] == pytest.approx(load)


@pytest.mark.parametrize("agent", ["weevil", "planthopper"])
def test_established_insects_have_their_young_and_so_grow_smoothly_from_the_first_day(agent):
    established = [{"agent": agent, "adults_per_m2": 0.05}]
    run = Run(LAKE, 60, {"cell_size": 50}, "field", established=established).go()
    rates = np.array([np.diff(np.log(run.totals[stock.name][::10])) for stock in run.setup.stocks])
    np.testing.assert_allclose(rates, rates.mean(), rtol=0.1)


def test_an_area_limits_the_established_insects_and_must_have_weed():
    east, west = placed(shapely.box(0, -300, 300, 300)), placed(shapely.box(-300, -300, -50, 300))
    run = Run(LAKE, 1, {"flight_share": 0}, "field", established=[{"adults_per_m2": 10, "area": east}]).go()
    assert run.totals["adults"][0] == pytest.approx(10 * LAKE.area / 2, rel=0.01)
    assert not run.stock("adults")[run.piece_centres[:, 0] < -20].any()
    with pytest.raises(gh.InputError, match="covers no weed on day 0"):
        Run(LAKE, 1, None, "field", established=[{"adults_per_m2": 10, "area": west}], infestation={"path": east})


@pytest.mark.parametrize(("load", "adds_little"), [(1, True), (0.0001, False)])
def test_without_control_keeps_the_established_insects_and_the_result_says_what_releases_add(load, adds_little):
    case = field_scenario(LAKE, 600, {"cell_size": 40}, established=[{"adults_per_plant": load}])
    alone = outcome_of(case)
    outcome = outcome_of(case.updated({"releases": [{"adults": 5000, "count": 4}]}))
    np.testing.assert_array_equal(outcome.daily["total_biomass_without_control"], alone.daily["total_biomass"])
    assert outcome.summary["releases_add_little"] is adds_little
    assert ("add next to nothing" in str(outcome.summary["warnings"])) is adds_little


def test_adults_that_feed_save_water_before_any_larva_does():
    daily = outcome_of(field_scenario(days=5, releases=[{"adults": 100_000, "count": 4}])).daily
    assert not daily["total_old_larvae"].any()
    assert daily["water_saved"].sum() > 0


def test_adults_that_cannot_fly_share_the_fate_of_their_plants(tmp_path):
    adult = {"name": "adult", "laying": 0, "lifespan": 1e4}
    mite = species_file(tmp_path / "mite.toml", [MOTH[0], adult])
    established = [{"agent": agent, "adults_per_m2": 10} for agent in (mite, "weevil")]
    treatments = [{"kind": "herbicide", "efficacy": 0.5}]
    daily = outcome_of(field_scenario(days=1, established=established, treatments=treatments, parameters=INERT)).daily
    assert daily["total_mite_adults"][0] == pytest.approx(daily["total_adults"][0] / 2)


def test_each_agent_has_its_own_price_and_rearing_limit():
    prices = {"cost_per_insect": {"weevil": 2, "planthopper": 0.29}, "cost_per_trip": 100, "cost_per_cycle": 1000}
    prices["rearing_limit"] = {"weevil": 150}
    summary = outcome_of(field_scenario(days=2, releases=[WEEVILS, HOPPERS], economics=prices)).summary
    assert summary["cost"] == pytest.approx(200 * 2 + 2000 * 0.29 + 100 + 2 * 1000)
    (warning,) = [text for text in summary["warnings"] if "rearing limit" in text]
    assert "200 insects of the weevil" in warning


def test_a_result_declares_its_agents_and_says_once_that_the_planthopper_is_provisional():
    result = gh.simulate(field_scenario(days=40, releases=[HOPPERS, WEEVILS, HOPPERS]))
    assert [(agent["name"], agent["adults_released"]) for agent in result.summary["agents"]] == [
        ("weevil", 200),
        ("planthopper", 4000),
    ]
    assert result.releases.groupby("agent")["adults"].sum().to_dict() == {"planthopper": 4000, "weevil": 200}
    on_the_map = (result.dataset["planthopper_nymphs"][-1] * result.dataset["water_fraction"]).sum() * 20**2
    assert float(on_the_map) == pytest.approx(result.daily["total_planthopper_nymphs"].iloc[-1], rel=1e-4)
    (warning,) = [text for text in result.summary["warnings"] if "provisional" in text]
    assert "survive a winter" in warning


def test_the_demo_of_hartbeespoort_goes_through_its_yearly_cycle_and_not_without_the_planthopper():
    case = gh.Scenario.from_file(REPOSITORY / "data/hartbeespoort/scenario.toml", {"drift.cell_size": 250})
    result = gh.simulate(case)
    cover = 100 * result.daily[["cover_area", "cover_area_without_control"]] / result.summary["water_area_m2"]
    for year in 2028, 2029, 2030:
        assert cover.loc[f"{year - 1}-09-01", "cover_area"] < 10
        assert cover.loc[f"{year}-02-15", "cover_area"] > 35
        assert cover.loc[f"{year}-06-01", "cover_area"] < 10 < 50 < cover.loc[f"{year}-06-01"].iloc[1]


@pytest.mark.parametrize(
    ("make", "keys", "message"),
    [
        (field_scenario, {"releases": [WEEVILS | {"agent": "moth"}]}, 'no such agent. Give "weevil", "planthopper"'),
        (scenario, {"releases": [HOPPERS]}, "The agent planthopper needs drifting mats"),
        (scenario, {"established": [{"adults_per_m2": 1}]}, r"\[\[established\]\] needs drifting mats"),
        (drifting_scenario, {"releases": [HOPPERS]}, "not part of the cohort formulation"),
        (field_scenario, {"established": [{"adults_per_m2": 1, "adults_per_plant": 1}]}, "exactly one of"),
        (field_scenario, {"releases": [HOPPERS], "economics": {"cost_per_insect": {"weevil": 2}}}, "no price for pl"),
        (field_scenario, {"economics": {"cost_per_insect": {"weevil": -2}}}, "cost_per_insect"),
        (field_scenario, {"releases": [WEEVILS, WEEVILS | {"agent": "weevil.toml"}]}, "both called weevil"),
        (field_scenario, {"parameters": {"planthopper_adult_laying": 2}}, "no parameter planthopper_adult_laying"),
    ],
)
def test_an_agent_that_cannot_run_is_refused(make, keys, message):
    with pytest.raises(gh.InputError, match=message):
        outcome_of(make(**keys))
