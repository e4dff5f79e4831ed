import numpy as np
import pytest
from helpers import outcome_of
from scipy.stats import binomtest
from study_helpers import pond

from geohyacinth.studies import compare, ensemble, optimise
from geohyacinth.studies.core.draws import Draws, Stream
from geohyacinth.studies.core.job import RunOutput
from geohyacinth.studies.core.odds import Target, odds_of


def cool_pond():
    """At 24 °C a degree either way changes the weevils' effect a good deal."""
    return pond(130, climate={"temperature": 24})


@pytest.mark.parametrize(("successes", "count"), [(0, 20), (17, 20), (200, 200)])
def test_the_likely_range_is_wilson_s_interval(successes, count):
    odds, exact = odds_of(np.arange(count) < successes), binomtest(successes, count).proportion_ci(method="wilson")
    assert (odds["chance_low"], odds["chance_high"]) == pytest.approx(tuple(exact), abs=1e-4)


def test_a_plan_reaches_its_target_in_other_weathers_as_often_as_is_said_and_one_for_a_single_weather_does_not():
    def chance_of(study):
        return ensemble(study.scenario, [], members=100, seed=7, target_pct=80).summary["chance"]

    sure = optimise(cool_pond(), target_pct=80, runs=64, draws=100)
    lucky = optimise(cool_pond(), target_pct=80, runs=64, temperature_sd=0)
    assert sure.summary["target_reached"]
    assert sure.summary["chance"] == pytest.approx(chance_of(sure), abs=0.1)
    assert chance_of(lucky) < 0.7 < 0.8 <= sure.summary["chance"]
    assert f"in {round(100 * sure.summary['chance'])} of 100 draws" in sure.summary["advice"][0]


def test_no_draw_that_chose_a_plan_gives_its_odds(monkeypatch):
    weathers, member = {stream: set() for stream in Stream}, Draws.member

    def noted(draws, base, number, stream):
        job, drawn = member(draws, base, number, stream)
        weathers[stream].add(job.weather.maximum.tobytes())
        return job, drawn

    monkeypatch.setattr(Draws, "member", noted)
    optimise(pond(70), runs=8, draws=5)
    assert len(weathers[Stream.FRESH]) == 5  # the same five for every plan
    assert weathers[Stream.SEARCH]
    assert not weathers[Stream.FRESH] & (weathers[Stream.SEARCH] | weathers[Stream.FINALS])


def test_if_no_plan_is_sure_enough_the_best_odds_are_given():
    limits = {"max_insects": 600, "runs": 16}
    usual = optimise(cool_pond(), objective="lowest_biomass_pct", temperature_sd=0, **limits).summary["best"]
    summary = optimise(cool_pond(), target_pct=usual["lowest_biomass_pct"], chance=0.95, draws=30, **limits).summary
    assert summary["target_reached"] is False
    assert 0 < summary["chance"] < 0.8
    assert "The best odds found" in summary["advice"][0]


def test_an_ensemble_s_chance_of_a_target_by_a_date_is_the_share_of_its_members_that_get_there():
    study = ensemble(pond(), {"damage_max": (0.05, 0.12)}, members=8, temperature_sd=0, target_pct=80, by="2027-03-01")
    alone = [outcome_of(pond(parameters={"damage_max": most})) for most in study.members["damage_max"]]
    share = np.mean([run.daily["total_biomass"][:91].min() <= 0.8 * run.daily["total_biomass"][0] for run in alone])
    assert 0 < study.summary["chance"] == share < 1
    assert study.table["chance_by_date"][90] == share
    assert study.summary["own_run"]["mean_biomass_pct"] == outcome_of(pond()).summary["mean_biomass_pct"]


@pytest.mark.parametrize(("days_under", "reached_on", "lowest"), [(60, None, 80), (100, "2027-01-20", 4)])
def test_a_target_of_cover_is_met_by_a_season_under_it_and_not_by_a_dip(days_under, reached_on, lowest):
    cover = np.full(301, 80.0)
    cover[50 : 50 + days_under] = 4
    run = RunOutput({"start_cover_pct": 80}, {"cover_pct": cover})
    target = Target.given(pond(300).time, None, 10, "2027-02-01")
    assert (target.reached_on(run), target.lowest(run)) == (reached_on, lowest)


def test_compared_plans_meet_the_same_draws_and_within_the_noise_the_cheaper_wins():
    # The late visit comes after the last eggs that could do damage, but for a trace.
    plans = {"twice": {"releases.every_days": 112}, "once": {"releases.every_days": 0}, "few": {"releases.adults": 5}}
    study = compare(pond(120), plans, draws=6, target_pct=80)
    table = study.table.set_index("plan")
    assert list(table.index) == ["No control", "once", "twice", "few"]
    assert table["expected"]["once"] == pytest.approx(table["expected"]["twice"], abs=0.01)
    assert table["expected_low"]["once"] < table["expected"]["once"] < table["expected_high"]["once"]
    assert table["chance"]["once"] == table["chance"]["twice"] > table["chance"]["few"] == 0
