"""``update``: the forecast given surveys, and the reading of those surveys."""

import json

import numpy as np
import pandas as pd
import pytest
from helpers import outcome_of
from scipy import stats
from study_helpers import field_lake, pond, words_of

import geohyacinth as gh
from geohyacinth.cli import main
from geohyacinth.common import WarningLog
from geohyacinth.run.site import load_site
from geohyacinth.studies import ensemble, optimise, update
from geohyacinth.studies.calibration.observations import find_sources, read_observations
from geohyacinth.studies.updating import errors

SITE = field_lake(800)


def counts(days, per_plant, **columns):
    dates = [SITE.time.date_of(day) for day in days]
    return pd.DataFrame({"date": dates, "adults per plant": per_plant, "plants examined": 100, **columns})


def read(table, agents=("weevil",)):
    notes = WarningLog(quiet=True)
    sources = find_sources(table, notes, needs_cover=False)
    grid = load_site(SITE, notes).grid
    return read_observations(sources, grid, SITE.time, notes, agents=agents, needs_cover=False), notes


@pytest.fixture(scope="module")
def quick_water(tmp_path_factory):
    """Counts without error, from a water whose weevils lay half as much again as is usual."""
    truth = outcome_of(SITE.updated({"parameters.adult_laying": 0.75, "drift.seed": 5}))
    days = [200, 300]
    loads = (truth.daily["total_adults"] / truth.daily["total_biomass"].clip(1))[days]
    folder = tmp_path_factory.mktemp("update")
    return truth.summary["cover_halved_date"], update(SITE, counts(days, loads), members=10, output=folder), folder


def test_counts_narrow_the_range_around_the_true_date_long_before_the_cover_changes(quick_water):
    truth, study, _ = quick_water
    after = study.summary["halved_dates"]
    assert after["q10"] <= truth <= after["q90"] < study.summary["halved_dates_before"]["q50"]
    assert study.summary["verdict"] == "on track"
    assert study.summary["unexplained"] == []


def test_it_writes_an_ensemble_s_files_and_keys_and_its_page_answers_first(quick_water, tmp_path):
    _, study, folder = quick_water
    plain = ensemble(field_lake(3), members=2, output=tmp_path)
    assert {file.name for file in tmp_path.iterdir()} < {file.name for file in folder.iterdir()}
    assert plain.summary.keys() < json.loads((folder / "ensemble.json").read_text("utf-8")).keys()
    assert list(plain.table) == list(study.table)
    words = words_of(folder / "ensemble.html")
    assert words.index("On track") < words.index("expected to halve") < words.index("Next survey")


@pytest.mark.parametrize(("days", "verdict"), [([250, 330], "behind"), ([5], "too early to tell")])
def test_finding_none_is_bad_news_only_once_there_should_be_some(days, verdict):
    site = field_lake(330, releases=[{"adults": 1000, "count": 2}])
    summary = update(site, counts(days, 0), members=2).summary
    assert summary["verdict"] == verdict
    assert summary["chance_of_failure"] == pytest.approx(0.9 if verdict == "behind" else 0.4, abs=0.1)


def test_a_count_that_no_draw_can_explain_is_said_to_be_so():
    summary = update(field_lake(40), counts([10, 30], [5, 0]), members=2).summary
    assert [row["observed"] for row in summary["unexplained"]] == [5]
    assert any("No draw of the model explains 1 of the 2" in advice for advice in summary["advice"])


def test_the_forecast_starts_from_the_latest_cover_and_earlier_ones_are_scored_without_it():
    site = field_lake(215, releases=[], infestation={"cover_pct": 10})
    seen = pd.DataFrame({"date": map(site.time.date_of, [10, 50, 100, 200]), "cover (%)": [90, 85, 20, 35]})
    study = update(site, seen, members=2)
    assert study.table["cover_pct_q50"][201] == pytest.approx(35, abs=3)
    # Left alone, the weed fills the water from any start, so no forecast can have known what was seen.
    assert list(study.forecasts["same_as_now_pct"]) == [90, 90, 20]
    assert study.forecasts["forecast_cover_pct"].min() > 90
    assert study.summary["earlier_forecasts"]["same_as_now_miss_points"] == pytest.approx(30)


def test_the_remnant_that_is_seen_after_a_collapse_does_not_fill_the_water_again():
    site = field_lake(420, established=[{"adults_per_plant": 4}], releases=[])
    seen = pd.DataFrame({"date": [site.time.date_of(300)], "cover (%)": [6]})
    study = update(site, seen, members=2)
    assert study.summary["seen_halved"]
    assert study.members["final_cover_pct"][study.members["thrives"]].max() < 15


def test_the_crew_s_survey_log_is_read_back_by_the_command_with_later_rows_still_blank(tmp_path, capsys):
    optimise(field_lake(400), max_insects=1000, draws=2, output=tmp_path)
    arguments = ["update", str(tmp_path / "best.toml"), str(tmp_path / "survey-log.csv"), "--members", "2", "--json"]
    with pytest.raises(gh.InputError, match="is filled in"):
        update(*arguments[1:3])
    log = pd.read_csv(tmp_path / "survey-log.csv", dtype=object)
    log.loc[0, ["survey date", "plants examined", "adults counted"]] = ["2027-06-20", "200", "3"]
    log.to_csv(tmp_path / "survey-log.csv", index=False)
    with pytest.raises(SystemExit) as ended:
        main([*arguments, "-o", str(tmp_path / "update")])
    assert not ended.value.code
    assert json.loads(capsys.readouterr().out)["latest_survey_date"] == "2027-06-20"
    assert list(pd.read_csv(tmp_path / "update" / "update-surveys.csv")["observed"]) == [0.015]


def test_counts_go_to_their_agents_and_surveys_without_a_date_or_after_the_run_are_left_out_aloud():
    table = counts([30, 30, 60, 900], [1, 2, 3, 4], Species=["N. bruchi", "Megamelus", "weevil", "weevil"])
    table.loc[2, "date"] = None
    found, notes = read(table, ("weevil", "planthopper"))
    values = {name: list(series.value) for name, series in found.samples.items()}
    assert values == {"adults_per_plant": [1], "planthopper_adults_per_plant": [2]}
    assert "has no date" in notes[-2]
    assert "raise days under [time]" in notes[-1]


@pytest.mark.parametrize(
    ("table", "message"),
    [
        (counts([30], [1], agent="planthopper"), "the scenario has only: weevil"),
        (pd.DataFrame({"date": ["2027-01-15"], "adults counted": [4]}), "needs the number of plants"),
        (pd.DataFrame({"date": ["2027-01-15"], "adults": [4], "plants": [30]}), "no column of counts"),
        (counts([30], [1]).assign(**{"plants examined": 0}), "needs the number of plants"),
    ],
)
def test_a_count_that_could_be_misread_is_refused(table, message):
    with pytest.raises(gh.InputError, match=message):
        read(table)


def test_other_formulations_are_sent_to_calibrate():
    with pytest.raises(gh.InputError, match=r"needs the field formulation.*calibrate"):
        update(pond(), counts([30], [1]))


@pytest.mark.parametrize("count", [0, 3, 40])
def test_a_count_s_likelihood_is_negative_binomial_about_a_load_with_long_tailed_error(count):
    loads = np.array([0.01, 0.1, 1])
    shifts = 0.4 * stats.t.ppf((np.arange(100_000) + 0.5) / 100_000, 4)
    chances = np.array([stats.nbinom.pmf(count, 30, 30 / (30 + 50 * load * np.exp(shifts))).mean() for load in loads])
    found = np.exp(np.interp(np.log(loads), errors.LOG_VALUES, np.log(errors.count_likelihood(count / 50, 50, 50))))
    assert found / found.sum() == pytest.approx(chances / chances.sum(), rel=0.03)
