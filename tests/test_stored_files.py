"""What users stored with any earlier release still opens, whole. Never regenerate these files."""

import json
import shutil
import sqlite3
from contextlib import closing
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
import xarray as xr

import geohyacinth as gh
from geohyacinth.studies.core.run_cache import RunCache


@pytest.fixture(params=sorted((Path(__file__).parent / "stored").glob("format-*")), ids=lambda folder: folder.name)
def stored(request, tmp_path):
    return shutil.copytree(request.param, tmp_path / "stored")


def test_a_stored_result_opens_whole(stored):
    result = gh.open_result(stored / "result.nc")
    assert result.summary["adults_released"] == result.releases["adults"].sum() == 2400
    assert result.scenario["treatments"][0]["kind"] == "herbicide"
    assert result.shapes["water"].area == pytest.approx(result.summary["water_area_m2"])
    assert result.window(result.shapes["water"].bounds).shape == (4, 10, 14)
    last_map = (result.dataset["biomass"][-1] * result.dataset["water_fraction"]).sum() * 4
    assert float(last_map) == pytest.approx(result.daily["total_biomass"].iloc[-1], rel=1e-5)
    result.report(stored / "report.html")
    assert "Stored pond" in (stored / "report.html").read_text(encoding="utf-8")


def test_a_stored_scenario_and_its_checkpoint_resume_to_the_stored_result(stored):
    shares = []
    resumed = gh.simulate(
        stored / "scenario.toml", stored / "unfinished.nc", resume=True, progress=lambda *told: shares.append(told)
    )
    assert min(done for stage, done in shares if stage == "Simulating") == 0.5
    earlier = gh.open_result(stored / "result.nc").daily
    np.testing.assert_allclose(resumed.daily[earlier.columns], earlier, rtol=1e-3, atol=1e-2)


def rows_in(database):
    with closing(sqlite3.connect(database)) as connection:
        return set(connection.execute("SELECT * FROM runs_1"))


@pytest.mark.parametrize("study", ["ensemble", "optimise"])
def test_every_run_that_a_study_kept_can_be_read(stored, study):
    keys = [row[0] for row in rows_in(stored / study / "runs.sqlite")]
    with closing(RunCache(stored / study, lambda code, sentence: pytest.fail(sentence))) as kept:
        records = [kept.get(key) for key in keys]
    assert len(records) >= 3
    for record in records:
        assert record.arrays["biomass_pct"][-1] == pytest.approx(record.summary["final_biomass_pct"])


def test_a_study_goes_on_in_a_stored_folder_keeps_its_runs_and_draws_the_same_members(stored):
    folder = stored / "ensemble"
    runs, members = rows_in(folder / "runs.sqlite"), pd.read_csv(folder / "members.csv")
    again = gh.studies.ensemble(stored / "scenario.toml", members=3, output=folder)
    assert runs <= rows_in(folder / "runs.sqlite")
    np.testing.assert_allclose(again.members[members.columns], members, rtol=1e-3)


def test_a_stored_best_plan_gives_what_the_optimiser_said(stored):
    said = json.loads((stored / "optimise" / "optimise.json").read_text())["best"]
    summary = gh.simulate(stored / "optimise" / "best.toml").summary
    for name in ("adults_released", "mean_biomass_pct", "cost"):
        assert summary[name] == pytest.approx(said[name], rel=1e-3)


@pytest.mark.parametrize("model", ["epizootic", "lattice"])
def test_a_related_scenario_gives_its_stored_maps_and_totals(stored, model):
    with (
        getattr(gh.related, model)(stored / "related" / f"{model}.toml") as again,
        xr.open_dataset(stored / "related" / f"{model}.nc") as earlier,
    ):
        xr.testing.assert_allclose(again.dataset[list(earlier)], earlier, rtol=1e-4)
        assert again.summary.keys() >= json.loads(earlier.attrs["geohyacinth_summary"]).keys()


def test_a_fishery_scenario_gives_its_stored_trajectory(stored):
    earlier = pd.read_csv(stored / "related" / "fishery.csv")
    again = gh.related.fishery(stored / "related" / "fishery.toml").trajectory
    np.testing.assert_allclose(again[earlier.columns], earlier, rtol=1e-6)


def test_a_stored_drifting_result_opens_and_its_checkpoint_resumes_to_it(stored):
    folder, shares = stored / "drifting", []
    earlier = gh.open_result(folder / "result.nc")
    assert float(earlier.dataset["cover"][-1].mean()) == pytest.approx(earlier.summary["final_cover_pct"] / 100, 1e-3)
    earlier.report(folder / "report.html")
    resumed = gh.simulate(
        folder / "scenario.toml", folder / "unfinished.nc", resume=True, progress=lambda *told: shares.append(told)
    )
    assert min(done for stage, done in shares if stage == "Simulating") == 0.5
    assert resumed.scenario["drift"].items() >= earlier.scenario["drift"].items(), "it keeps its first defaults"
    assert resumed.summary["formulation"] == "cohort"
    # Another processor may round differently, and rafts then drift otherwise; their totals hardly do.
    for name in ("total_biomass", "total_old_larvae", "cover_area"):
        np.testing.assert_allclose(resumed.daily[name], earlier.daily[name], rtol=0.05)


def test_a_stored_result_with_two_agents_opens_and_its_checkpoint_resumes_to_it(stored):
    folder, shares = stored / "field", []
    earlier = gh.open_result(folder / "result.nc")
    assert set(earlier.releases["agent"]) == {"planthopper"}
    earlier.report(folder / "report.html")
    resumed = gh.simulate(
        folder / "scenario.toml", folder / "unfinished.nc", resume=True, progress=lambda *told: shares.append(told)
    )
    assert min(done for stage, done in shares if stage == "Simulating") == 0.5
    assert resumed.scenario["parameters"].items() >= earlier.scenario["parameters"].items()
    for name in ("total_biomass", "total_adults", "total_planthopper_nymphs"):
        np.testing.assert_allclose(resumed.daily[name], earlier.daily[name], rtol=0.05)
