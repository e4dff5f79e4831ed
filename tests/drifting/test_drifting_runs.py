"""Whole runs with drifting mats: their files, their repeatability, and the commands."""

import json
import tomllib
from types import SimpleNamespace

import numpy as np
import pytest
import rasterio
import shapely
import xarray as xr
from drift_helpers import LAKE, drifting_scenario, field_scenario
from helpers import outcome_of, placed

import geohyacinth as gh
from geohyacinth.cli import main
from geohyacinth.common import WarningLog
from geohyacinth.run import drifting
from geohyacinth.run.engines import all_events
from geohyacinth.run.setup import prepare


def eventful(formulation="field", **changes):
    insects = {"releases": [{"adults": 30000, "every_days": 28, "count": 4}]}
    if formulation == "field":
        insects["established"] = [{"agent": "planthopper", "insects_per_m2": 20}]
    return drifting_scenario(
        LAKE,
        200,
        {"held_strip": 10, "flight_share": 0.01, "max_cover_pct": 70},
        formulation,
        wind={"speed": 2, "direction": 200},
        infestation={"cover_pct": 30},
        booms=[{"path": placed(shapely.LineString([(-300, 120), (300, 150)]))}],
        treatments=[{"kind": "herbicide", "efficacy": 0.9, "shore_strip": 10, "every_days": 70}],
        floods=[{"date": "2027-01-10", "share": 0.2}],
        economics={"preset": "thesis"},
        **insects,
    ).updated(changes)


@pytest.fixture(scope="module", params=["field", "cohort"])
def result(request, tmp_path_factory):
    return gh.simulate(eventful(request.param), tmp_path_factory.mktemp("drift") / "whole.nc", threads=1)


def assert_same(result, path):
    with xr.open_datatree(result.path) as one, xr.open_datatree(path) as other:
        xr.testing.assert_equal(one, other)


def test_the_seed_alone_decides_the_result(result, tmp_path):
    case = eventful(result.summary["formulation"])
    gh.simulate(case, tmp_path / "two.nc", threads=2)
    assert_same(result, tmp_path / "two.nc")
    assert gh.simulate(case.updated({"drift.seed": 1})).summary["mean_adults"] != result.summary["mean_adults"]


@pytest.mark.parametrize("share", [0.2, 0.61])
def test_a_resumed_run_equals_an_unbroken_one(result, tmp_path, share):
    def stop(stage, done):
        if stage == "Simulating" and done >= share:
            raise KeyboardInterrupt

    case = eventful(result.summary["formulation"])
    with pytest.raises(KeyboardInterrupt):
        gh.simulate(case, tmp_path / "out.nc", progress=stop, checkpoint_seconds=0)
    shares = []
    gh.simulate(case, tmp_path / "out.nc", resume=True, progress=lambda *told: shares.append(told))
    assert min(done for stage, done in shares if stage == "Simulating") >= share
    assert_same(result, tmp_path / "out.nc")


def test_a_field_run_does_not_depend_on_the_days_on_which_it_pauses():
    def totals(each_day):
        sections = {
            "drift": {"held_strip": 5, "cell_size": 10},
            "wind": {"speed": 2},
            "infestation": {"cover_pct": 3},
            "floods": [{"date": "2027-01-10", "share": 0.2}],
            "releases": [{"adults": 500, "count": 2, "start": "2026-12-20"}],
            "established": [{"agent": "planthopper", "adults_per_plant": 0.1}],
        }
        setup = prepare(field_scenario(days=150, **sections), WarningLog(quiet=True))
        watcher = SimpleNamespace(days=range(151) if each_day else (), observe=lambda engine: pauses.append(engine.day))
        return drifting.start(setup, 1).run(all_events(setup), [watcher])

    pauses = []
    unbroken = totals(each_day=False)
    assert len(pauses) < 30
    assert unbroken["adults"][-1] > 0
    np.testing.assert_equal(unbroken, totals(each_day=True))


def test_a_run_on_the_fitted_defaults_resumes_with_them(tmp_path):
    def stop(stage, done):
        if stage == "Simulating" and done >= 0.5:
            raise KeyboardInterrupt

    case = drifting_scenario(infestation={"cover_pct": 20})
    case = case.updated({"drift.mat_density": None, "drift.temperature_offset": None})
    with pytest.raises(KeyboardInterrupt):
        gh.simulate(case, tmp_path / "out.nc", progress=stop, checkpoint_seconds=0)
    gh.simulate(case, tmp_path / "out.nc", resume=True)
    assert_same(gh.simulate(case), tmp_path / "out.nc")


def test_the_maps_of_cover_add_up_to_the_daily_cover(result):
    data = result.dataset
    water = data["water_fraction"].fillna(0)
    on_maps = (data["cover"] * water).sum(["x", "y"]) / water.sum()
    daily = result.daily["cover_area"] / result.summary["water_area_m2"]
    np.testing.assert_allclose(on_maps, daily.loc[data["time"].to_numpy()], atol=1e-4)
    assert float((data["time_covered"] * water).sum() / water.sum()) == pytest.approx(daily.mean(), abs=1e-4)
    assert 0 <= data["cover"].min() < data["cover"].max() <= 1


def test_the_summary_leads_with_cover_and_says_that_it_is_one_draw(result):
    summary, text = result.summary, str(result)
    cover = 100 * result.daily["cover_area"] / summary["water_area_m2"]
    assert summary["start_cover_pct"] == pytest.approx(30, abs=0.01)
    assert [summary[f"{which}_cover_pct"] for which in ("lowest", "mean", "final")] == pytest.approx(
        [cover.min(), cover.mean(), cover.iloc[-1]]
    )
    first_under = summary["cover_dip_under_10_pct_date"] or summary["cover_under_10_pct_date"]
    assert first_under == f"{cover.index[cover < 10][0]:%Y-%m-%d}"
    assert text.index("Cover") < text.index("Weed") < text.index("one draw, from seed 0")


def test_the_report_and_the_exports_show_the_cover(result, tmp_path):
    result.report(tmp_path / "report.html")
    page = (tmp_path / "report.html").read_text(encoding="utf-8")
    assert "one draw" in page
    assert "boom" in page
    main_quietly("export", result.path, "-o", tmp_path, "--format", "geotiff", "--field", "cover")
    with rasterio.open(max(tmp_path.rglob("cover*.tif"))) as raster:
        np.testing.assert_allclose(raster.read(raster.count, masked=True).filled(np.nan), result.dataset["cover"][-1])


def test_the_fishery_gains_from_the_water_that_is_cleared(result):
    trajectory = gh.related.fishery(changes={"hyacinth.result": result.path, "time.unit": "day"}).trajectory
    assert trajectory["total_catch"].iloc[-1] > trajectory["total_catch_without_control"].iloc[-1]


def main_quietly(*arguments):
    with pytest.raises(SystemExit) as stop:
        main([*map(str, arguments)])
    assert stop.value.code == 0


SEASONS = "29,28,27,24,22,19,20,22,26,27,27,28"


@pytest.mark.parametrize(
    ("side", "flags", "model"),
    [
        (150, ["--temperature", 28], {"mats": "drifting", "formulation": "field"}),
        (30, ["--temperature", SEASONS], {"mats": "drifting", "formulation": "field"}),
        (150, ["--temperature", 28, "--mats", "still"], {"mats": "still", "formulation": "published"}),
        (150, ["--temperature", SEASONS, "--mats", "still"], {"mats": "still", "formulation": "cohort"}),
        (150, ["--temperature", SEASONS, "--formulation", "published"], {"mats": "still", "formulation": "published"}),
    ],
)
def test_init_chooses_the_field_formulation_at_any_size_unless_the_paper_is_asked_for(tmp_path, side, flags, model):
    placed(shapely.box(0, 0, side, side)).to_file(tmp_path / "dam.gpkg")
    main_quietly("init", tmp_path / "dam.gpkg", *flags, "-o", tmp_path / "dam.toml")
    assert tomllib.loads((tmp_path / "dam.toml").read_text(encoding="utf-8"))["model"] == model
    assert gh.Scenario.from_file(tmp_path / "dam.toml").model.mats == model["mats"]


def test_one_flag_runs_a_new_scenario_with_the_papers_model(tmp_path, capsys):
    placed(shapely.box(0, 0, 30, 30)).to_file(tmp_path / "dam.gpkg")
    main_quietly("init", tmp_path / "dam.gpkg", "--temperature", 28, "-o", tmp_path / "dam.toml")
    capsys.readouterr()
    main_quietly("run", tmp_path / "dam.toml", "--days", 5, "--mats", "still", "--json", "-o", tmp_path / "out.nc")
    assert json.loads(capsys.readouterr().out)["mats"] == "still"


def test_a_still_run_says_when_the_water_is_beyond_it_and_the_flag_makes_mats_drift(tmp_path, capsys):
    placed(shapely.Point(0, 0).buffer(150)).to_file(tmp_path / "dam.gpkg")
    line = ["run", tmp_path / "dam.gpkg", "--temperature", 28, "--days", 30, "--adults", 100, "--count", 1]
    main_quietly(*line, "-o", tmp_path / "still.nc")
    assert "beyond the model with still mats; use --mats drifting" in capsys.readouterr().out
    gh.open_result(tmp_path / "still.nc").report(tmp_path / "still.html")
    page = (tmp_path / "still.html").read_text(encoding="utf-8")
    assert "beyond" in page[: page.index("<h2")]

    main_quietly(*line, "--mats", "drifting", "--cover-pct", 20, "--json", "-o", tmp_path / "drifting.nc")
    summary = json.loads(capsys.readouterr().out)
    assert (summary["mats"], summary["formulation"], round(summary["start_cover_pct"])) == ("drifting", "field", 20)
    assert "light and variable" in summary["wind"]

    main_quietly("inspect", tmp_path / "dam.gpkg", "--mats", "drifting", "-o", tmp_path / "preview.png")
    assert "drifting mats on 5.9 m cells" in capsys.readouterr().out


def test_mats_seen_to_be_lighter_than_the_default_keep_their_cover():
    case = drifting_scenario(days=2, infestation={"cover_pct": 80, "biomass": 18})
    summary = outcome_of(case).summary
    assert "shrinks at once from 80% to 57.6%" in str(summary["warnings"])
    summary = outcome_of(case.updated({"drift.mat_density": None})).summary
    assert summary["final_cover_pct"] > 80
    seedlings = outcome_of(case.updated({"drift.mat_density": None, "infestation.biomass": 5})).summary
    assert "shrinks at once" in str(seedlings["warnings"])


@pytest.mark.parametrize(
    ("side_m", "drift", "told"),
    [
        (3000, {}, "free to fill"),
        (3000, {"max_cover_pct": 60}, None),
        (300, {}, None),
        (300, {"max_cover_pct": 20}, "above"),
    ],
)
def test_the_most_cover_is_asked_for_on_a_big_lake_and_held_against_the_start(side_m, drift, told):
    case = drifting_scenario(
        shapely.box(0, 0, side_m, side_m), 1, drift | {"cell_size": 100}, infestation={"cover_pct": 40}
    )
    texts = [text for text in outcome_of(case).summary["warnings"] if "max_cover_pct" in text]
    assert [told in text for text in texts] == [True] * bool(told)


def test_a_range_for_the_other_engines_key_is_refused():
    with pytest.raises(gh.InputError, match=r"allee_threshold under \[uncertainty\] has no effect"):
        drifting_scenario(uncertainty={"allee_threshold": [1, 5]})
    with pytest.raises(gh.InputError, match=r"drift.windage under \[uncertainty\] has no effect"):
        gh.Scenario(waterbody="dam.shp", climate={"temperature": 28}, uncertainty={"drift.windage": [0, 0.02]})


def test_the_report_lists_no_default_that_only_still_mats_go_by(tmp_path):
    case = drifting_scenario(days=2, releases=[{"adults": 9, "count": 1}])
    page = gh.simulate(case).report(tmp_path / "report.html").read_text(encoding="utf-8")
    assert "mat_density" in page
    assert not [key for key in ("allee_threshold", "weed_diffusion") if key in page]
