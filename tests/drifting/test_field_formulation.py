"""The field formulation: its weed, its smoothness, and which scenarios run under it."""

import json

import numpy as np
import pandas as pd
import pytest
import shapely
from drift_helpers import INERT, LAKE, Run, field_scenario, patch, steady
from helpers import REPOSITORY, SHARED, needs_shared, outcome_of, placed, scenario
from hypothesis import given, settings
from hypothesis import strategies as st

import geohyacinth as gh
from geohyacinth.analysis.milestones import fall_under, halving_day
from geohyacinth.common import WarningLog
from geohyacinth.run.setup import prepare
from geohyacinth.scenario.fingerprint import resolved

ONE_RELEASE = [{"adults": 500, "count": 4}]


def unnamed(**sections):
    """A drifting scenario that names no formulation."""
    return scenario(LAKE, 5, **{"model": {"mats": "drifting"}, "releases": ONE_RELEASE} | sections)


def test_the_cover_of_a_healthy_mat_follows_the_logistic_curve_at_the_weeds_whole_rate():
    run = Run(LAKE, 150, {"max_cover_pct": 60}, "field", infestation={"cover_pct": 2}, wind={"speed": 2}).go()
    growth = np.exp(np.r_[0, run.setup.problem.forcing.growth.cumsum()])
    np.testing.assert_allclose(run.cover_pct, 60 / (1 + (60 / 2 - 1) / growth), atol=0.5)


@pytest.mark.parametrize("start", [shapely.box(-300, -300, 300, -60), shapely.box(-300, -300, 300, 10)])
def test_the_cover_keeps_to_its_most_with_a_boom_and_with_seeds(start):
    sections = {
        "booms": [{"path": placed(shapely.LineString([(-300, -20), (300, -20)]))}],
        "seed_bank": {"shore_strip": 10, "above_temperature": 20, "kg_per_m2_day": 1},
    }
    run = Run(LAKE, 200, {"max_cover_pct": 60}, "field", infestation=patch(start), wind={"speed": 3}, **sections).go()
    assert 58 < run.cover_pct.max() <= 60.001


OUTLINES = [
    {"path": SHARED / "data/hartbeespoort/main_basin.geojson"},
    {"path": SHARED / "data/waterbodies/vassiviere/lake.geojson"},
    {"path": SHARED / "data/waterbodies/buffeljags_dam/water_33S.shp"},
    {"path": SHARED / "data/waterbodies/sacramento_delta/hydro_delta_marsh.shp", "name": "CORDELIA SLOUGH"},
]


@needs_shared
@pytest.mark.parametrize("outline", OUTLINES, ids=lambda keys: keys["path"].parent.name)
@given(st.floats(1, 99), st.floats(18, 70), st.floats(0.5, 10), st.floats(0, 360), st.booleans())
@settings(max_examples=3)
def test_weed_never_piles_up_on_a_real_water_at_the_shipped_defaults(outline, cover, kg, speed, direction, is_steady):
    case = gh.Scenario(
        waterbody=outline,
        time={"start": "2026-12-01", "days": 50},
        climate={"temperature": 33, "minimum_temperature": 25},
        wind={"speed": speed, "direction": direction, "steady": is_steady},
        infestation={"cover_pct": cover, "biomass": kg},
        model={"mats": "drifting"},
        output={"every_days": 5},
    )
    with gh.simulate(case) as result:
        assert result.dataset["biomass"].max() <= 70 * (1 + 1e-6)
        assert (result.daily["total_biomass"].diff().iloc[1:] > -1e-4 * result.daily["total_biomass"].max()).all()


def test_a_breeze_on_a_growing_mat_leaves_no_cell_above_the_carrying_capacity():
    result = gh.simulate(REPOSITORY / "tests/cases/drift-weed-piles-up/scenario.toml")
    assert 18 < result.dataset["biomass"].max() <= 70


def test_a_jam_behind_a_boom_thickens_no_further_than_the_carrying_capacity():
    case = gh.Scenario.from_file(REPOSITORY / "data/vaal-river/scenario.toml", {"time.days": 120, "releases": None})
    assert gh.simulate(case).dataset["biomass"].max() <= 70 * (1 + 1e-6)


def test_mats_stay_in_the_shelter_of_the_upwind_shore():
    def left_upwind(shelter):
        sections = {"infestation": {"cover_pct": 30}, "parameters": INERT, "wind": steady(3, 270)}
        run = Run(LAKE, 5, {"shelter": shelter, "cell_size": 10}, "field", **sections).go()
        return run.area[run.piece_centres[:, 0] < -50].sum()

    assert left_upwind(0) == 0
    assert left_upwind(25) == pytest.approx(0.3 * 25 * 387, rel=0.35), "the fringe's depth times the chord"


def halved_on(maximum=32, adults=500, cell_size=40):
    climate = {"temperature": maximum, "minimum_temperature": maximum - 10}
    sections = {"climate": climate, "releases": [{"adults": adults, "count": 4}], "wind": {"speed": 2}}
    return halving_day(Run(LAKE, 1500, {"cell_size": cell_size}, "field", **sections).go().cover_pct)


def test_the_day_of_halving_follows_the_degree_days_without_a_cliff():
    """Between the limits of the curves, each degree adds the same warmth."""
    pace = 1 / np.array([halved_on(maximum) for maximum in (24, 26, 28, 30)])
    np.testing.assert_allclose(np.diff(pace), np.diff(pace).mean(), rtol=0.15)


def test_each_tenfold_release_saves_about_the_same_few_months():
    saved = -np.diff([halved_on(adults=adults) for adults in (50, 500, 5000, 50_000)])
    np.testing.assert_allclose(saved, saved.mean(), rtol=0.2)
    assert 60 < saved.mean() < 180


def test_the_day_of_halving_hardly_depends_on_the_cells():
    assert abs(halved_on(cell_size=16) - halved_on(cell_size=40)) < 30


def test_a_large_release_clears_a_small_warm_pond():
    pond = shapely.Point(0, 0).buffer(107)
    case = field_scenario(pond, 730, climate={"temperature": 30}, releases=[{"adults": 14_000, "count": 20}])
    summary = outcome_of(case).summary
    assert summary["final_cover_pct"] < 10
    assert "Nights are assumed to be 12 °C cooler" in str(summary["warnings"])


@pytest.mark.parametrize("keys", [{"minimum_temperature": 24}, {"mean_temperature": 27}, {"daily_range": 6}])
def test_the_nights_come_from_the_minimum_the_mean_or_the_range(keys):
    growth = Run(LAKE, 2, None, "field", climate={"temperature": 30} | keys).setup.problem.forcing.growth
    assert growth == pytest.approx(0.11 * 0.875 * (27 - 8) / (30 - 8))


@pytest.mark.parametrize(
    ("formulation", "keys", "is_used"),
    [("field", {}, True), ("field", {"minimum_temperature": 24}, False), ("cohort", {}, False)],
)
def test_a_range_beside_typed_temperatures_is_called_unused_only_where_it_is(formulation, keys, is_used):
    climate = {"temperature": 30, "daily_range": 6} | keys
    warn = WarningLog(quiet=True)
    prepare(unnamed(model={"mats": "drifting", "formulation": formulation}, climate=climate), warn)
    assert ("daily_range" in str(list(warn))) != is_used


@pytest.mark.parametrize("formulation", ["field", "cohort"])
def test_gaps_in_the_minima_are_named_where_the_minima_drive_the_insects(formulation):
    record = pd.DataFrame({"Date": pd.date_range("2026-12-01", periods=30), "Tmax": 30.0, "Tmin": 18.0})
    record.loc[10:12, "Tmin"] = np.nan
    run = Run(LAKE, 20, None, formulation, climate={"file": record})
    assert ("Gaps in the minimum" in str(run.warnings)) == (formulation == "field")


@pytest.mark.parametrize(
    ("sections", "formulation"),
    [
        ({}, "field"),
        ({"drift": {"flight_share": 0.02, "mat_density": 25}, "parameters": {"growth_max": 0.1}}, "field"),
        ({"model": {"formulation": "field"}, "parameters": {"oviposition_max": 1}}, "field"),
        ({"model": {"mats": "drifting", "formulation": "cohort"}}, "cohort"),
        ({"drift": {"temperature_offset": -4}}, "cohort"),
        ({"parameters": {"egg_longest_stay": 30}}, "cohort"),
        ({"parameters": {"oviposition_max": 4}}, "cohort"),
        ({"uncertainty": {"damage_max": [0.05, 0.1]}}, "cohort"),
    ],
)
def test_drifting_mats_run_under_field_unless_the_scenario_has_something_of_cohorts(sections, formulation):
    summary = outcome_of(unnamed(**sections)).summary
    assert summary["formulation"] == formulation
    assert ("not true to the field" in str(summary["warnings"])) == (formulation == "cohort")


def test_a_study_that_varies_something_of_cohorts_runs_under_cohort():
    case = unnamed(drift={"cell_size": 50})
    assert gh.studies.ensemble(case, ["drift.temperature_offset"], members=2).summary["formulation"] == "cohort"
    with pytest.raises(gh.InputError, match="not part of the field formulation"):
        gh.studies.ensemble(case.updated({"model.formulation": "field"}), ["drift.temperature_offset"], members=2)


@pytest.mark.parametrize(
    ("sections", "message"),
    [
        ({"drift": {"temperature_offset": -4}}, "only for the cohort formulation"),
        ({"parameters": {"egg_longest_stay": 30}}, "has no use in this run of the field formulation"),
        ({"parameters": {"adult_layng": 1}}, "Did you mean adult_laying"),
        ({"parameters": {"adult_laying": 1, "oviposition_max": 2}}, "are the same figure"),
        ({"parameters": {"adult_low": 35}}, "must rise in that order"),
    ],
)
def test_what_the_field_formulation_lacks_is_refused(sections, message):
    with pytest.raises(gh.InputError, match=message):
        outcome_of(field_scenario(**sections))


def test_cohort_gives_what_its_release_gave():
    """The figures are those of version 0.2.0. On a full, calm lake no rounding can send a raft another way."""
    sections = {
        "drift": {"cell_size": 40, "flight_share": 0},
        "wind": {"speed": 0},
        "time": {"start": "2026-12-01", "days": 150},
    }
    summary = outcome_of(unnamed(model={"mats": "drifting", "formulation": "cohort"}, **sections)).summary
    assert [summary["mean_adults"], summary["mean_old_larvae"]] == pytest.approx([3898.607, 5756.506], rel=1e-6)


@pytest.mark.parametrize("formulation", ["field", "cohort"])
@pytest.mark.parametrize("keys", [{}, {"reach": 100}, {"when_bare": "skip"}, {"follow_mats": False}])
def test_a_results_own_scenario_loads_again_and_gives_the_same_run(tmp_path, formulation, keys):
    placed(LAKE).to_file(tmp_path / "lake.gpkg")
    placed(shapely.box(150, -300, 300, 300)).to_file(tmp_path / "mat.gpkg")
    sections = {"waterbody": tmp_path / "lake.gpkg", "infestation": tmp_path / "mat.gpkg", "drift": {"cell_size": 40}}
    model = {"mats": "drifting", "formulation": formulation}
    first = gh.simulate(unnamed(model=model, wind={"speed": 0}, releases=[ONE_RELEASE[0] | keys], **sections))
    again = gh.simulate(gh.Scenario(**first.scenario))
    assert again.daily.equals(first.daily)
    assert again.scenario == first.scenario
    follows = not keys or (formulation, keys) == ("field", {"reach": 100})
    assert first.scenario["releases"][0]["follow_mats"] is follows
    assert (first.summary["releases_made"] == 4) is follows


@pytest.mark.parametrize("file", sorted(REPOSITORY.glob("data/*/scenario.toml")), ids=lambda file: file.parent.name)
def test_every_bundled_scenario_loads_again_with_all_its_defaults_written_out(file):
    stored = json.loads(json.dumps(resolved(gh.Scenario.from_file(file))))
    assert resolved(gh.Scenario(**stored)) == stored


def test_the_scenario_of_a_result_of_the_last_release_loads_again():
    stored = gh.open_result(REPOSITORY / "tests/stored/format-1/drifting/result.nc").scenario
    case = gh.Scenario(**stored)
    assert (case.model.formulation, case.drift.temperature_offset) == ("cohort", -3.5)
    assert case.releases[0].follow_mats


@pytest.mark.parametrize(
    ("spells", "expected"),
    [
        ([(50, 100), (5, 90), (50, 10)], (100, 190, None)),
        ([(50, 100), (5, 89), (50, 10)], (None, None, 100)),
        ([(50, 10), (5, 20), (50, 100), (5, 200)], (130, None, 10)),
        ([(50, 100), (8, 10), (5, 10)], (100, None, None)),
        ([(50, 100), (2, 10), (5, 10)], (None, None, 100)),
        ([(5, 100), (50, 100)], (None, None, None)),
        ([(5, 100)], (0, None, None)),
    ],
)
def test_under_the_mark_means_for_a_season(spells, expected):
    assert fall_under(np.repeat(*np.transpose(spells)).astype(float), 10) == expected


@pytest.mark.parametrize(
    ("water", "sections", "told"),
    [
        (shapely.LineString([(0, 0), (900, 300), (1800, 0)]).buffer(25), {}, True),
        (shapely.box(0, 0, 1800, 50), {"current": {"outflow": placed(shapely.Point(1800, 25))}}, False),
        (shapely.box(0, 0, 1000, 200), {}, False),
    ],
)
def test_a_long_narrow_water_without_a_current_is_told_that_it_is_a_closed_lake(water, sections, told):
    assert ("runs as a closed lake" in str(Run(water, 1, None, "field", **sections).warnings)) is told
