"""Every study, with mats that drift."""

import numpy as np
import pandas as pd
import pytest
import xarray as xr
from helpers import outcome_of
from study_helpers import lake, pond

import geohyacinth as gh
from geohyacinth.common import ignore_warning
from geohyacinth.run.setup import prepare
from geohyacinth.studies import calibrate, compare, ensemble, optimise, sensitivity
from geohyacinth.studies.core.factors import warmer
from geohyacinth.studies.core.run_queue import RunQueue


def test_members_differ_by_their_seed_and_each_can_be_run_alone():
    study = ensemble(lake(), [], members=3, temperature_sd=0)
    assert study.members["mean_cover_pct"].nunique() == 3
    last = study.members.iloc[-1]
    alone = outcome_of(lake().updated({"drift.seed": int(last["drift.seed"])})).summary
    assert alone["mean_cover_pct"] == last["mean_cover_pct"]
    assert "covering" in study.summary["advice"][0]
    assert "formulation" not in str(study)


def test_members_take_their_wind_from_other_years_of_the_record(tmp_path):
    # In the run's own days the wind only blows east, and a year earlier only west.
    dates = pd.date_range("2025-11-01", "2027-06-30")
    wind = pd.DataFrame({"date": dates, "u": np.where(dates < "2026-10-01", -3.0, 3.0), "v": 0.0})
    windy = lake(4, wind={"file": wind, "units": "m/s"}, releases=[])
    ensemble(windy, [], members=12, temperature_sd=0, output=tmp_path)
    with xr.open_dataset(tmp_path / "ensemble.nc") as maps:
        west, east = maps["chance_clear"][-1].mean("y").to_numpy()[[0, -1]]
    assert 0.1 < west < 0.9
    assert west + east == pytest.approx(1, abs=0.1)


def test_by_default_the_fitted_keys_vary_and_what_drifting_mats_lack_does_not():
    varied = {factor["name"] for factor in ensemble(lake(5), members=2).summary["ranges"]}
    assert {"drift.mat_density", "drift.flight_share", "drift.flight_distance", "drift.temperature_offset"} < varied
    assert not varied & {"allee_threshold", "weed_diffusion", "adult_diffusion", "old_larva_spread"}


@pytest.mark.parametrize(
    ("site", "name", "mats"),
    [
        (lake, "adult_diffusion", "drifting"),
        (lake, "flight.share_per_day", "drifting"),
        (pond, "drift.windage", "still"),
    ],
)
def test_a_factor_that_means_nothing_to_the_engine_is_refused(site, name, mats):
    with pytest.raises(gh.InputError, match=f"no effect on {mats} mats"):
        sensitivity(site(5), [name])


def test_sensitivity_watches_cover_and_moves_the_drift_keys():
    study = sensitivity(lake(30), {"drift.max_cover_pct": (35, 100)})
    low, base = (outcome_of(lake(30).updated({"drift.max_cover_pct": most})).summary for most in (35, 100))
    assert study.table["change_at_low"][0] == low["mean_cover_pct"] - base["mean_cover_pct"] < 0


def test_plans_are_ranked_by_cover_and_a_crew_that_does_not_follow_is_another_plan(tmp_path):
    plans = {"few": {"releases.adults": 10}, "many": {}}
    study = compare(lake(), plans, draws=3, output=tmp_path)
    assert (study.summary["rank_by"], study.summary["best"]) == ("mean_cover_pct", "many")
    staying = compare(lake().updated({"releases.reach": 100}), plans, draws=0, output=tmp_path)
    assert staying.summary["runs_reused"] == 1  # no control


def test_a_plan_is_screened_on_coarse_cells_but_reported_and_saved_on_the_scenario_s(tmp_path, monkeypatch):
    cells, each = {}, RunQueue.each

    def noted(queue, tasks, stage):
        tasks = list(tasks)
        for task in tasks:
            cells[stage] = task.site.grid.cell_size
        return each(queue, tasks, stage)

    monkeypatch.setattr(RunQueue, "each", noted)
    monkeypatch.setattr("geohyacinth.studies.optimisation.effort._SCREENING_CELLS", 15)
    study = optimise(lake(), max_insects=60_000, runs=8, draws=3, output=tmp_path)
    assert (cells["Testing the best plans"], cells["Working out the odds"]) == (40, 20)
    saved = gh.Scenario.from_file(tmp_path / "best.toml")
    assert not saved.releases[0].model_fields_set & {"reach", "when_bare"}
    assert outcome_of(saved).summary["mean_cover_pct"] == study.summary["best"]["mean_cover_pct"]
    assert study.summary["other_formulation"] is None
    assert ("Placing" in str(study.summary["advice"])) == (len(study.points) > 1)


def test_a_drift_key_is_recovered_from_the_cover_of_another_seed():
    site = lake(60, releases=[])
    daily, days = outcome_of(site.updated({"drift.max_cover_pct": 55, "drift.seed": 9})).daily, np.arange(5, 61, 5)
    surveys = pd.DataFrame({"date": map(site.time.date_of, days), "cover_pct": daily["cover_area"][days] / 240})
    study = calibrate(site, surveys, {"drift.max_cover_pct": (30, 100)})
    assert study.scenario.drift.max_cover_pct == pytest.approx(55, abs=2)
    assert list(study.scenario.uncertainty) == ["drift.max_cover_pct"]


def test_a_warmer_month_has_warmer_nights():
    weather = prepare(pond(5, climate={"temperature": 20, "minimum_temperature": 4}), ignore_warning).inputs.weather
    assert list(warmer(weather, 2).minimum) == [6] * 5


@pytest.mark.parametrize(
    ("column", "name", "truth"),
    [("kg_per_m2", "drift.mat_density", 35), ("adults_per_plant", "parameters.oviposition_max", 2.5)],
)
def test_samples_from_the_mats_pin_down_what_cover_alone_cannot(column, name, truth, tmp_path):
    site, days = lake(90 if "adults" in column else 20).updated({"drift.cell_size": 40}), np.linspace(0.2, 1, 8)
    days = (days * site.time.days).astype(int)
    daily = {key: values[days] for key, values in outcome_of(site.updated({name: truth})).daily.items()}
    sampled = {
        "kg_per_m2": daily["total_biomass"] / daily["cover_area"],
        "adults_per_plant": daily["total_adults"] / daily["total_biomass"],
    }
    cover = {"date": map(site.time.date_of, days), "cover_pct": (daily["cover_area"] / 240).clip(0, 100)}
    surveys = pd.DataFrame(cover | {column: sampled[column]})
    study = calibrate(site, surveys, {name.removeprefix("parameters."): (truth / 2, truth * 2)}, hold_out=0)
    assert study.table["fitted"][0] == pytest.approx(truth, rel=0.1)
    assert study.table["pinned_down"][0]
    assert list(study.samples["fitted"]) == pytest.approx(sampled[column], rel=0.15)
    study.save(tmp_path)


def test_where_the_weed_outgrows_every_plan_the_nearest_to_a_target_is_not_to_do_nothing():
    study = optimise(lake(), target_cover_pct=5, max_insects=500, runs=8, draws=2)
    assert study.summary["target_reached"] is False
    assert study.summary["best"]["mean_biomass_pct"] < study.table["mean_biomass_pct"][0]


@pytest.mark.parametrize(("most_pct", "chance"), [(100, 0), (35, 1)])
def test_cover_that_starts_under_a_target_has_reached_it_only_if_it_stays_there(most_pct, chance):
    site = lake(30, releases=[]).updated({"drift.max_cover_pct": most_pct})
    assert ensemble(site, [], members=2, target_cover_pct=40).summary["chance"] == chance


def test_maps_of_drifting_mats_are_fitted_by_their_whole_cover_wherever_the_wind_put_them(tmp_path):
    site = lake(12, releases=[], output={"every_days": 2}).updated({"infestation.cover_pct": 10})
    with gh.simulate(site.updated({"parameters.nutrient_factor": 0.6, "drift.seed": 9})) as truth:
        truth.export(tmp_path, formats=["geotiff"], fields=["cover"])
    maps = {"path": sorted(tmp_path.glob("cover_*.tif")), "values": "cover"}
    study = calibrate(site, maps, {"nutrient_factor": (0.2, 1.2)}, hold_out=0)
    assert study.table["fitted"][0] == pytest.approx(0.6, abs=0.03)
    assert study.summary["rmse_fitted"] < 1
