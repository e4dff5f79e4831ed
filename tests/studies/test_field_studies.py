"""The studies under the field formulation: the spread between waters, several agents, and the optimiser's ladder."""

import numpy as np
import pandas as pd
import pytest
from helpers import outcome_of
from study_helpers import field_lake, words_of

import geohyacinth as gh
from geohyacinth.cli.forecast.report import report
from geohyacinth.studies import calibrate, compare, ensemble, optimise
from geohyacinth.studies.core.spread import laying_factor

PRICES = {"cost_per_insect": {"weevil": 2, "planthopper": 0.25}, "rearing_limit": {"planthopper": 8000}}
BOTH = [{"adults": 700, "count": 2}, {"agent": "planthopper", "adults": 900, "count": 1}]


def test_members_cover_the_spread_between_waters_and_their_range_leads(tmp_path):
    study = ensemble(field_lake(900), members=10, temperature_sd=0, output=tmp_path)
    members = study.members.sort_values("adult_laying")
    assert members["adult_laying"].iloc[-1] / members["adult_laying"].iloc[0] > laying_factor(0.8) / laying_factor(0.2)
    halved = members["halved_on"].dropna()
    assert halved.iloc[-1] < study.summary["halved_dates"]["q50"] < halved.iloc[0]
    assert study.summary["ranges"] == []
    assert "expected to halve" in study.summary["advice"][0]
    assert "hold if the weevils thrive here. On 4 of the 10 waters" in words_of(tmp_path / "ensemble.html")


def test_a_range_of_the_user_s_own_replaces_the_spread_and_none_leaves_it_out():
    own = ensemble(field_lake(3), {"adult_laying": (2, 3)}, members=4)
    assert own.members["adult_laying"].between(2, 3).all()
    assert "adult_laying" not in ensemble(field_lake(3), [], members=2).members


def test_an_ensemble_of_another_agent_has_its_stocks_and_says_what_its_odds_leave_out():
    study = ensemble(field_lake(10, releases=BOTH[1:]), [], members=2)
    assert study.table["planthopper_adults_q50"][0] == 900
    assert "adults_q50" not in study.table
    assert "no record of how much the planthopper differs" in study.summary["odds_notes"][0]


def test_agents_are_compared_apart_and_together_each_at_its_price_and_limit():
    site = field_lake(20, economics=PRICES, parameters={"adult_laying": 0.4})
    grid = {"agent": ["weevil", "planthopper", "both"]}
    table = compare(site.updated({"releases.adults": 5000}), grid=grid, draws=2).table.set_index("plan")
    assert table["cost"].to_dict() == {"No control": 0, "weevil": 20_000, "planthopper": 2500, "both": 22_500}
    assert list(table["within_rearing_limit"][["weevil", "planthopper", "both"]]) == [True, False, False]


@pytest.fixture(scope="module")
def planned(tmp_path_factory):
    folder = tmp_path_factory.mktemp("hoppers")
    site = field_lake(200, releases=BOTH, economics=PRICES)
    return optimise(site, agent="planthopper", budget=2800 + 3000, draws=2, output=folder), folder


def test_one_agent_is_planned_within_its_own_price_and_limit_while_the_other_goes_on(planned):
    study, folder = planned
    by_agent = study.schedule.groupby("agent")["adults"].sum()
    assert by_agent["weevil"] == 1400
    assert 900 < by_agent["planthopper"] <= 3000 / 0.25
    assert study.summary["best"]["within_rearing_limit"]
    saved = outcome_of(gh.Scenario.from_file(folder / "best.toml")).summary
    assert {agent["name"]: agent["adults_released"] for agent in saved["agents"]} == by_agent.to_dict()
    assert saved["mean_cover_pct"] == pytest.approx(study.summary["best"]["mean_cover_pct"])
    with pytest.raises(gh.InputError, match="Say whose releases to plan"):
        optimise(field_lake(200, releases=BOTH), max_insects=1000)


def test_a_crew_s_log_of_two_agents_is_never_read_as_one(planned, tmp_path):
    log = pd.read_csv(planned[1] / "release-log.csv")
    log["date released"] = log["planned for"]
    log["adults released"] = log["planned"]
    file = tmp_path / "log.csv"
    log.replace({"planthopper": "Megamelus scutellaris"}).to_csv(file, index=False)
    with pytest.raises(gh.InputError, match='agent = "planthopper"'):
        outcome_of(field_lake(200, releases=[{"points": file}]))
    releases = [{"points": file, "agent": agent} for agent in ("weevil", "planthopper")]
    read = outcome_of(field_lake(200, releases=releases)).summary["agents"]
    assert {one["name"]: one["adults_released"] for one in read} == log.groupby("agent")["planned"].sum().to_dict()


def test_a_run_s_sheet_names_its_agents_and_has_their_surveys(tmp_path):
    with gh.simulate(field_lake(200, releases=BOTH), tmp_path / "run.nc") as result:
        report(result.path, tmp_path / "crew", crew=True)
    words = words_of(tmp_path / "crew" / "crew.html")
    assert "700 weevil adults at each of 2 points" in words
    assert "900 planthopper adults at one point" in words
    assert set(pd.read_csv(tmp_path / "crew" / "survey-log.csv")["agent"]) == {"weevil", "planthopper"}


def test_releases_among_plenty_of_established_weevils_are_not_recommended(tmp_path):
    site = field_lake(200, established=[{"adults_per_plant": 2}])
    study = optimise(site, max_insects=5000, draws=2, output=tmp_path)
    assert not study.scenario.releases
    assert study.summary["releases_add_little"]
    words = words_of(tmp_path / "optimise.html")
    assert "Further releases would add next to nothing" in words
    assert "No further releases" in words


def test_a_target_gets_a_plan_that_a_crew_would_make_with_what_more_insects_would_buy():
    study = optimise(field_lake(900), target_cover_pct=10, draws=5, temperature_sd=0, chance=0.6)
    summary = study.summary
    assert summary["target_reached"]
    assert study.schedule["adults"].min() >= 500
    assert "may not establish" in summary["plan_cautions"][0]
    gains = [plan["months_gained"] for plan in summary["time_for_money"] if plan["halved_date"]]
    assert len(gains) > 2
    assert gains == sorted(set(gains))


def test_calibrate_fits_the_laying_by_default_from_counts_on_plants_of_the_given_mass():
    site = field_lake(200, parameters={"plant_mass": 0.5})
    daily = outcome_of(site.updated({"parameters.adult_laying": 0.9})).daily
    days = np.array([100, 130, 160, 200])
    loads = 0.5 * daily["total_adults"][days] / daily["total_biomass"][days]
    surveys = pd.DataFrame({"date": map(site.time.date_of, days), "cover_pct": 100, "adults_per_plant": loads})
    study = calibrate(site, surveys, hold_out=0)
    assert study.scenario.parameters["adult_laying"] == pytest.approx(0.9, rel=0.05)
    assert list(study.scenario.uncertainty) == ["adult_laying"]
