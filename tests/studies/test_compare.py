import json

import pandas as pd
import pytest
import shapely
from helpers import REPOSITORY, command, outcome_of, placed
from study_helpers import SEASONS, busy_pond, pond

import geohyacinth as gh
from geohyacinth.studies import compare


def test_no_control_comes_first_and_each_row_is_what_its_plan_gives_alone():
    study = compare(pond(), grid={"adults": [20, 200, 2000], "every_days": [0, 28]}, draws=0)
    first, plans = study.table.iloc[0], study.table[1:]
    assert (first["plan"], first["adults_released"], first["mean_biomass_pct"]) == ("No control", 0, 100)
    assert list(plans["rank"]) == [1, 2, 3, 4, 5, 6]
    assert plans["mean_biomass_pct"].is_monotonic_increasing
    for row in plans.itertuples():
        alone = outcome_of(pond().updated({"releases.adults": row.adults, "releases.every_days": row.every_days}))
        assert (row.mean_biomass_pct, row.net_benefit) == (
            alone.summary["mean_biomass_pct"],
            alone.summary["net_benefit"],
        )


def test_a_grid_varies_spacing_and_access():
    bank = placed(shapely.LineString([(0, 0), (30, 0)]))
    table = compare(pond(30), grid={"spacing": [6, 3], "access": {"south": bank, "round": "all"}}).table
    counts = dict(zip(table["plan"], table["release_points"], strict=True))
    assert counts == {
        "No control": 0,
        "6 m apart, access south": 5,
        "3 m apart, access south": 10,
        "6 m apart, access round": 14,
        "3 m apart, access round": 28,
    }


def test_a_start_month_moves_the_whole_run():
    seasonal = pond(climate={"temperature": SEASONS})
    study = compare(seasonal, grid={"start_month": ["June", 12]})
    june = outcome_of(seasonal.updated({"time.start": "2027-06-01"})).summary
    assert list(study.table["first_visit"][1:]) == ["2026-12-01", "2027-06-01"]
    assert study.table["mean_biomass_pct"].iloc[2] == june["mean_biomass_pct"]
    assert "formulations can differ" in str(study.summary["advice"])


def test_a_constant_temperature_needs_no_word_about_formulations():
    assert "formulations" not in str(compare(pond(30)).summary["advice"])


def test_ranking_by_net_benefit_prefers_the_cheap_plan_and_says_that_none_pays():
    study = compare(pond(), grid={"every_days": [28, 0]}, rank_by="net_benefit")
    assert study.summary["best"] == "once"
    assert "no plan is better than doing nothing" in study.summary["advice"][0]


def test_a_winner_over_the_rearing_limit_is_flagged_and_the_best_within_it_named():
    limited = pond(economics={"rearing_limit": 100})
    study = compare(limited, {"many": {"releases.adults": 500}, "few": {"releases": {"adults": 30}}})
    assert list(study.table["within_rearing_limit"]) == [True, False, True]
    assert 'within the limit is "few"' in study.summary["advice"][1]


def test_an_integrated_plan_is_ranked_against_its_releases_alone_with_every_section_on():
    busy = busy_pond()
    table = compare(busy, draws=0).table.set_index("plan")
    removed = {
        "Releases and treatments": {},
        "Releases alone": {"treatments": []},
        "Treatments alone": {"releases": []},
        "No control": {"releases": [], "treatments": []},
    }
    assert table["mean_biomass_pct"].nunique() == 4
    for name, changes in removed.items():
        alone = outcome_of(busy.updated(changes)).summary
        for figure in ("mean_biomass_pct", "water_saved_litres", "cost"):
            assert table.loc[name, figure] == alone[figure]


def test_biological_control_alone_is_added_when_no_plan_stands_for_it():
    study = compare(busy_pond(), {"both": {}}, draws=2)
    assert set(study.table["plan"]) == {"No control", "both", "both, releases alone"}
    assert "its releases alone" in study.summary["advice"][-1]


def test_small_effects_on_a_large_water_are_printed_with_enough_digits():
    lake = pond().updated({"waterbody.path": placed(shapely.box(0, 0, 900, 900))})
    lines = str(compare(lake, grid={"adults": [300, 400]}, draws=0)).splitlines()[3:6]
    assert len({next(word for word in line.split() if word.endswith("%")) for line in lines}) == 3


def test_names_stay_text_in_the_table_and_the_figure(tmp_path):
    compare(pond(10), {"=1+1": {}, r"$\nonsense{$": {"releases.adults": 9}}, output=tmp_path)
    assert "'=1+1" in list(pd.read_csv(tmp_path / "compare.csv")["plan"])
    assert (tmp_path / "compare.png").read_bytes().startswith(b"\x89PNG")


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"grid": {"adult": [1]}}, "Did you mean adults"),
        ({"grid": {"adults": []}}, "no values for adults"),
        ({"grid": {"adults": [5, -5]}}, 'Plan "-5 adults"'),
        ({"grid": {"adults": [5, 5]}}, "Two plans are called"),
        ({"grid": {"start_month": [13]}}, "not a month"),
        ({"grid": {"start": ["2030-01-01"]}}, "outside the run"),
        ({"grid": {"adults": range(200), "every_days": range(200)}}, "40,000 plans"),
        ({"plans": {"warm": {"climate.temperature": 35}}}, "plans share all except"),
        ({"plans": [1]}, "names and changes"),
        ({"rank_by": "net_benfit"}, "Did you mean net_benefit"),
        ({"output": "ranking.csv"}, "output is a folder"),
        ({"threads": 0}, "whole number from 1"),
    ],
)
def test_bad_input_names_its_cause(arguments, message):
    with pytest.raises(gh.InputError, match=message):
        compare(pond(10), **arguments)


def test_a_measure_without_prices_says_what_to_add():
    with pytest.raises(gh.InputError, match="water_value_per_litre"):
        compare(pond(10, economics=None), rank_by="net_benefit")


def test_a_file_of_plans_finds_its_files_beside_it(tmp_path):
    placed(shapely.LineString([(0, 0), (0, 12)])).to_file(tmp_path / "west.geojson")
    (tmp_path / "plans.toml").write_text('[[plans]]\nname = "West"\nreleases = {access = "west.geojson", spacing = 3}')
    assert compare(pond(10), tmp_path / "plans.toml").table["release_points"].iloc[1] == 4


def test_the_example_grid_has_the_thesis_s_36_plans():
    folder = REPOSITORY / "data" / "kuilsriver"
    study = compare(gh.Scenario.from_file(folder / "scenario.toml", {"time.days": 10}), folder / "plans.toml")
    assert len(study.table) == 1 + 36
    assert set(study.table.query("spacing == 10")["release_points"]) == {6, 12, 18}


def test_the_command_prints_json_and_writes_its_folder(tmp_path):
    pond(60).to_file(tmp_path / "pond.toml")
    done = command("compare", "pond.toml", "--adults", "5,500", "--every-days", "0", "--json", cwd=tmp_path)
    assert json.loads(done.stdout)["best"] == "500 adults", done.stderr
    assert len(pd.read_csv(tmp_path / "pond-compare" / "compare.csv")) == 3
