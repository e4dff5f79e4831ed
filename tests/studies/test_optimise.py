import json

import geopandas
import numpy as np
import pandas as pd
import pytest
import shapely
from helpers import REPOSITORY, command, local, outcome_of, placed, points, scenario
from hypothesis import given
from hypothesis import strategies as st
from scipy.spatial.distance import pdist
from study_helpers import SEASONS, busy_pond, pond

import geohyacinth as gh
from geohyacinth.scenario.sections.control import EconomicsSection
from geohyacinth.studies import optimise
from geohyacinth.studies.optimisation.designs import Design, Limits

grouped = pytest.mark.xdist_group("optimised")
BUDGET = 30_000


@pytest.fixture(scope="module")
def found(tmp_path_factory):
    folder = tmp_path_factory.mktemp("optimised")
    return optimise(pond(200), budget=BUDGET, runs=60, draws=12, output=folder), folder


@grouped
def test_the_saved_plan_gives_the_reported_figures_within_the_budget(found):
    study, folder = found
    rerun = outcome_of(gh.Scenario.from_file(folder / "best.toml")).summary
    for figure in ("mean_biomass_pct", "adults_released", "cost", "water_saved_litres"):
        assert rerun[figure] == study.summary["best"][figure]
    assert rerun["cost"] <= BUDGET
    assert not any("rearing limit" in sentence for sentence in rerun["warnings"])


@grouped
def test_beside_the_best_stand_no_control_and_an_even_plan_of_equal_cost(found):
    table = found[0].table.set_index("plan")
    even, best = table.loc["Evenly spaced, equal cost"], table.loc["Best plan"]
    assert (table.index[0], table["mean_biomass_pct"].iloc[0]) == ("No control", 100)
    assert (even["cost"], even["adults_planned"]) == (best["cost"], best["adults_planned"])
    assert best["expected"] <= even["expected"] < 100


@grouped
def test_along_the_front_more_money_buys_more_control(found):
    front = found[0].front
    assert len(front) >= 2
    assert (np.diff(front["cost"]) > 0).all()
    assert (np.diff(front["mean_biomass_pct"]) < 0).all()
    assert front["mean_biomass_pct"].iloc[-1] <= found[0].summary["best"]["mean_biomass_pct"]


@grouped
def test_the_crew_gets_the_same_places_on_the_accessible_bank_in_every_file(found):
    study, folder = found
    places, waypoints = (geopandas.read_file(folder / name, layer=0) for name in ("points.gpkg", "points.gpx"))
    schedule = pd.read_csv(folder / "schedule.csv")
    assert local(places)[:, 1] == pytest.approx(0.5, abs=0.02)
    assert list(waypoints["name"]) == list(places["name"])
    assert local(waypoints.to_crs(places.crs)) == pytest.approx(local(places), abs=0.01)
    listed = geopandas.GeoSeries.from_xy(schedule["longitude"], schedule["latitude"], crs=4326).to_crs(places.crs)
    assert listed.distance(places.set_index("name").geometry[schedule["point"]], align=False).max() < 0.01
    made = outcome_of(study.scenario.updated({"releases.when_bare": "nearest"})).releases
    assert list(schedule["date"]) == [study.scenario.time.date_of(day).isoformat() for day in made["day"]]
    assert schedule["adults"].sum() == study.summary["best"]["adults_planned"]


@grouped
def test_the_plan_is_tried_under_the_other_formulation_but_not_said_to_be_best_there(found):
    study = found[0]
    cohort = outcome_of(study.scenario.updated({"model.formulation": "cohort"})).summary
    assert study.summary["best"]["under_other_formulation"] == cohort["mean_biomass_pct"]
    assert study.summary["advice_changes"] is False
    assert "No search was made there" in study.summary["advice"][1]


@grouped
def test_the_best_plan_is_not_written_over_when_it_is_the_input(found):
    with pytest.raises(gh.InputError, match="one of the inputs"):
        optimise(found[1] / "best.toml", runs=8, output=found[1])


def test_the_search_repeats_with_any_number_of_threads():
    one, three = (optimise(pond(90), runs=24, seed=5, draws=4, threads=threads) for threads in (1, 3))
    pd.testing.assert_frame_equal(one.front, three.front, check_exact=True)


def test_places_are_chosen_where_the_weed_is():
    canal = scenario(
        shapely.box(0, 0, 120, 8),
        days=120,
        infestation=placed(shapely.box(100, 0, 120, 8)),
        parameters={"weed_diffusion": 0},
    )
    study = optimise(canal, max_insects=2000, max_points=4, runs=48, temperature_sd=0)
    table = study.table.set_index("plan")["mean_biomass_pct"]
    assert np.median(local(study.points)[:, 0]) > 100
    assert len(study.points) <= 4
    assert table["Best plan"] < table["Evenly spaced, equal cost"] - 2


def test_when_more_insects_do_less_the_search_does_not_use_them_all():
    crowded = scenario(shapely.box(0, 0, 8, 8), days=100, releases=[{"adults": 50_000, "points": points((4, 0.5))}])
    ladder = {
        n: outcome_of(crowded.updated({"releases.adults": n})).summary["mean_biomass_pct"] for n in (2000, 50_000)
    }
    assert ladder[2000] < ladder[50_000]
    best = optimise(crowded, max_insects=50_000, runs=64, temperature_sd=0).summary["best"]
    assert best["adults_planned"] < 25_000
    assert best["mean_biomass_pct"] <= ladder[2000] + 0.5


def test_the_target_is_reached_with_no_more_insects_than_a_ladder_of_plain_plans_needs():
    def lowest(plan):
        biomass = outcome_of(plan).daily["total_biomass"]
        return 100 * biomass[:121].min() / biomass[0]

    plain = (pond().updated({"releases.adults": n, "releases.every_days": 0}) for n in range(100, 3000, 100))
    by_hand = 3 * next(plan.releases[0].adults for plan in plain if lowest(plan) <= 70)
    study = optimise(pond(), target_pct=70, by="2027-03-31", runs=160, temperature_sd=0)
    assert study.summary["target_reached"]
    assert study.summary["target_reached_on"] <= "2027-03-31"
    assert lowest(study.scenario) <= 70
    assert study.summary["best"]["adults_planned"] <= by_hand


def test_a_target_out_of_reach_is_said_to_be():
    study = optimise(pond(60), target_pct=1, runs=8)
    assert study.summary["target_reached"] is False
    assert study.summary["advice"][0].startswith("No plan that was tried reaches 1%")


def test_where_it_is_too_cold_the_advice_is_to_release_nothing(tmp_path):
    study = optimise(pond(60, climate={"temperature": 12}), runs=8, output=tmp_path)
    assert "release nothing" in study.summary["advice"][0]
    assert gh.Scenario.from_file(tmp_path / "best.toml").releases == []


def test_a_plan_that_only_works_in_one_formulation_changes_the_advice():
    # One month at 13 °C ends all breeding in the published equations, and only pauses it for cohorts.
    cold_start = pond(200, climate={"temperature": [*SEASONS[:11], 13]}, model={"formulation": "cohort"})
    study = optimise(cold_start, target_pct=90, runs=24, temperature_sd=0)
    assert study.summary["target_reached"]
    assert study.summary["advice_changes"]
    assert "misses the target" in study.summary["advice"][1]


def test_treatments_stay_in_the_plan_and_come_out_of_the_budget(tmp_path):
    # The harvest costs R900 and one visit R14,032.05, so R28,500 would pay for two cycles only without it.
    study = optimise(busy_pond(80), budget=28_500, runs=16, draws=2, output=tmp_path)
    rerun = outcome_of(gh.Scenario.from_file(tmp_path / "best.toml")).summary
    assert rerun["mean_biomass_pct"] == study.summary["best"]["mean_biomass_pct"]
    assert rerun["treated_hectares"] == pytest.approx(0.018)
    assert 14_932 < rerun["cost"] < 16_000


def test_a_rotating_plan_is_saved_as_it_was_run(monkeypatch):
    monkeypatch.setattr(
        "geohyacinth.studies.optimisation.search.Search.run", lambda search, seeds, runs: search.attempt(seeds)
    )
    monkeypatch.setattr("geohyacinth.studies.optimisation.finals._shortlist", lambda *_: [])
    rotating = pond(120).updated({"releases.spacing": 6, "releases.rotate": 2})
    study = optimise(rotating, temperature_sd=0)
    assert study.scenario.releases[0].rotate == 2
    assert outcome_of(study.scenario).summary["mean_biomass_pct"] == study.summary["best"]["mean_biomass_pct"]
    assert list(study.schedule["point"][:5]) == ["P1", "P3", "P5", "P2", "P4"]


@given(
    count=st.integers(1, 30),
    every_days=st.sampled_from([0, 7, 21, 28, 56]),
    first_day=st.integers(0, 400),
    rotate=st.integers(1, 4),
    weekday=st.integers(0, 6),
    budget=st.floats(0, 5e4),
    most=st.floats(1, 1e6),
)
def test_every_plan_is_cut_to_fit_the_limits(count, every_days, first_day, rotate, weekday, budget, most):
    prices = EconomicsSection(cost_per_insect=0.1, cost_per_trip=300, cost_per_cycle=2000, rearing_limit=9000)
    design = Design(tuple(range(count)), every_days=every_days, first_day=first_day, rotate=rotate)
    plan = Limits(prices, budget, most, 30, 300, weekday).fit(design)
    loads = {day: plan.adults * len(plan.places[i % plan.rotate :: plan.rotate]) for i, day in enumerate(plan.days)}
    assert sum(loads.values()) <= most
    assert all((weekday + day) % 7 < 5 and 0 <= day <= 300 for day in loads)
    assert len(str(plan.adults).rstrip("0")) <= 2 or plan.adults % 500 == 0
    assert 0.1 * sum(loads.values()) + 300 * len(loads) + 2000 * len({day // 30 for day in loads}) <= budget + 1e-5
    assert all(sum(loads.get(day + i, 0) for i in range(28)) <= 9000 for day in loads)


@pytest.mark.parametrize(
    ("changes", "arguments", "message"),
    [
        ({}, {"budget": 100}, "costs R14,032.05"),
        ({}, {"budget": float("nan")}, "budget = nan"),
        ({"economics": None}, {"budget": 100}, "needs prices"),
        ({"economics": None, "releases": []}, {}, "Say what to aim for"),
        ({}, {"by": "2027-01-01"}, "needs a target"),
        ({}, {"target_pct": 50, "by": "2031-01-01"}, "outside the run"),
        ({}, {"target_pct": 50, "by": "soon"}, "year-month-day"),
        ({}, {"target_pct": 50, "objective": "net_benefit"}, "either a target or an objective"),
        ({}, {"chance": 0.9}, "A chance needs a target"),
        ({}, {"target_pct": 50, "chance": 80}, "a share of the draws"),
        ({}, {"target_pct": 50, "target_cover_pct": 50}, "Give one target"),
        ({}, {"min_spacing": -1}, "min_spacing"),
        ({"time.start": "2026-12-05", "time.days": 2}, {}, "no working day"),
        ({}, {"runs": 1}, "from 8"),
    ],
)
def test_bad_input_names_its_cause(changes, arguments, message):
    with pytest.raises(gh.InputError, match=message):
        optimise(pond(60).updated(changes), **arguments)


@pytest.mark.parametrize(("formulation", "points_better"), [("cohort", 5), ("published", 1.5)])
def test_the_thesis_s_plan_for_kuilsriver_is_beaten_with_no_more_insects(formulation, points_better):
    folder = REPOSITORY / "data" / "kuilsriver"
    site = gh.Scenario.from_file(folder / "both-banks.toml", {"model.formulation": formulation})
    thesis = outcome_of(site).summary
    study = optimise(site, access=folder / "banks.geojson", access_distance=0, runs=160, temperature_sd=0)
    best = outcome_of(study.scenario).summary
    assert best["mean_biomass_pct"] <= thesis["mean_biomass_pct"] - points_better
    assert best["adults_released"] <= thesis["adults_released"]


def test_the_command_writes_a_plan_for_a_target(tmp_path):
    pond(100).to_file(tmp_path / "pond.toml")
    done = command("optimise", "pond.toml", "--target", 90, "--runs", 12, "-o", "out", "--json", cwd=tmp_path)
    assert json.loads(done.stdout)["target_reached"], done.stderr
    assert outcome_of(gh.Scenario.from_file(tmp_path / "out" / "best.toml")).summary["lowest_biomass_pct"] <= 90


def test_points_keep_their_distance_also_across_a_narrow_channel_and_visits_fall_on_one_weekday():
    saturday = {"start": "2026-12-05", "days": 120}
    own = [{"adults": 137, "every_days": 10, "spacing": 2}]
    channel = scenario(shapely.box(0, 0, 40, 4), time=saturday, releases=own, economics={"rearing_limit": 3000})
    study = optimise(channel, runs=32, min_spacing=6, temperature_sd=0)
    assert len(study.points) > 2
    assert pdist(local(study.points)).min() >= 6 - 1e-6
    assert len(weekdays := set(study.schedule["date"].dt.day_of_week)) == 1
    assert weekdays.pop() < 5


def test_the_cheaper_plan_is_written_as_fully_as_the_best_and_an_outdated_one_is_removed(tmp_path):
    priced = pond(120, economics={"cost_per_insect": 1})
    study = optimise(priced, budget=20_000, runs=48, temperature_sd=0, output=tmp_path)
    table = study.table.set_index("plan")
    rerun = outcome_of(gh.Scenario.from_file(tmp_path / "cheaper.toml")).summary
    assert rerun["cost"] == table["cost"]["Cheaper plan"] <= 0.75 * table["cost"]["Best plan"]
    assert 100 - rerun["mean_biomass_pct"] >= 0.9 * (100 - table["mean_biomass_pct"]["Best plan"])
    assert pd.read_csv(tmp_path / "cheaper-schedule.csv")["adults"].sum() == rerun["adults_released"]
    assert (tmp_path / "cheaper-crew.html").exists()
    optimise(priced, target_pct=99, runs=8, temperature_sd=0, output=tmp_path)
    assert not any(
        (tmp_path / name).exists() for name in ("cheaper.toml", "cheaper-crew.html", "cheaper-release-log.csv")
    )
