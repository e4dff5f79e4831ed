import json
import math
import sys

import numpy as np
import pandas as pd
import pytest
from helpers import command, outcome_of
from study_helpers import busy_pond, pond

import geohyacinth as gh
from geohyacinth.studies import sensitivity
from geohyacinth.studies.core.factors import Factor
from geohyacinth.studies.sensitivities.study import sobol


def test_one_at_a_time_takes_the_thesis_s_ranges():
    table = sensitivity(pond(60)).table.set_index("parameter")
    assert len(table) == 20
    assert table["largest_change"].is_monotonic_decreasing
    assert tuple(table.loc["allee_threshold", ["low", "high"]]) == pytest.approx((1, 5))
    assert tuple(table.loc["carrying_capacity", ["low", "high"]]) == pytest.approx((56, 84))
    assert table.loc["pupa_survival_max", "high"] == 1


@pytest.mark.parametrize(
    ("name", "span", "changes"),
    [
        ("damage_max", (0.05, 0.2), {"parameters.damage_max": 0.2}),
        ("release_factor", (0.5, 3), {"releases.adults": 1500}),
        ("temperature_shift", (-1, 2), {"climate.temperature": 32, "climate.dew_point": 15}),
        ("adult_mortality_factor", (1, 2), {"parameters.adult_mortality": 2 * 0.0167}),
        ("treatments.efficacy", (0.1, 1), {"treatments.efficacy": 1}),
        ("floods.share", (0.1, 0.9), {"floods.share": 0.9}),
        ("flight.share_per_day", (0, 0.2), {"flight.share_per_day": 0.2}),
    ],
)
def test_a_change_is_what_the_changed_scenario_gives(name, span, changes):
    before, after = (outcome_of(busy_pond(70).updated(keys)).summary["water_saved_litres"] for keys in ({}, changes))
    table = sensitivity(busy_pond(70), {name: span}, measure="water_saved_litres").table
    assert after != before
    assert table["change_at_high"][0] == pytest.approx(after - before, rel=1e-6)


def test_the_water_s_value_is_proportional_to_its_price_and_to_evaporation():
    table = sensitivity(pond(90), ["water_value_factor", "evaporation_factor"], measure="water_value").table
    assert list(table["largest_change_pct"]) == pytest.approx([20, 20])


def test_morris_gives_a_proportional_factor_its_whole_effect_and_an_idle_one_none():
    value = outcome_of(pond(90)).summary["water_value"]
    ranges = {"egg_low": (10, 20), "water_value_factor": (1, 3)}  # at their best temperature, eggs ignore the low
    table = sensitivity(pond(90), ranges, method="morris", measure="water_value", samples=4).table
    assert list(table["parameter"]) == ["water_value_factor", "egg_low"]
    assert list(table["mu_star"]) == pytest.approx([2 * value, 0])


def test_sobol_gives_the_exact_indices_of_the_ishigami_function():
    def ishigami(changes):
        x, y, z = pd.DataFrame(changes).to_numpy().T
        return np.sin(x) + 7 * np.sin(y) ** 2 + 0.1 * z**4 * np.sin(x)

    found = sobol([Factor(name, 0, -math.pi, math.pi) for name in "xyz"], ishigami, 2048, 1)
    assert found["first_order"] == pytest.approx([0.314, 0.442, 0], abs=0.02)
    assert found["total_order"] == pytest.approx([0.558, 0.442, 0.244], abs=0.02)


def test_sobol_repeats_from_its_seed_and_finds_the_parameter_that_matters(tmp_path):
    first, second = (
        sensitivity(pond(70), ["transpiration_factor", "damage_max"], method="sobol", samples=16, output=output)
        for output in (None, tmp_path)
    )
    pd.testing.assert_frame_equal(first.table, second.table)
    assert list(first.table["parameter"]) == ["damage_max", "transpiration_factor"]
    assert list(first.table["total_order"]) == pytest.approx([1, 0], abs=0.3)
    assert len(pd.read_csv(tmp_path / "sensitivity-runs.csv")) == 16 * 4


def test_a_result_that_nothing_moves_is_said_to_be_unmoved():
    study = sensitivity(pond(5), ["damage_max", "crowding"], method="sobol", samples=2)
    assert study.summary["advice"][0].startswith("None of these changes")


def test_without_salib_the_error_names_the_extra(monkeypatch):
    monkeypatch.setitem(sys.modules, "SALib", None)
    with pytest.raises(gh.InputError, match=r"\.\[studies\]"):
        sensitivity(pond(5), method="morris")


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"vary": ["damage"]}, "Did you mean damage_"),
        ({"vary": ["adult_mortality"]}, "adult_mortality_factor"),
        ({"vary": {"damage_max": (0.2, 0.1)}}, "low and then a higher"),
        ({"vary": {"egg_survival_max": (0.5, 2)}}, "from 0 to 1"),
        ({"vary": {"damage_max": 3}}, "two numbers"),
        ({"vary": {"egg_best": (20, 45)}}, "must rise in that order"),
        ({"vary": ["floods.share"]}, "has no floods"),
        ({"vary": []}, "at least one"),
        ({"method": "sobol", "samples": 100}, "Give 128"),
        ({"method": "moris"}, "Did you mean morris"),
    ],
)
def test_bad_input_names_its_cause(arguments, message):
    with pytest.raises(gh.InputError, match=message):
        sensitivity(pond(5), **arguments)


def test_the_command_reads_names_and_ranges(tmp_path):
    pond(60).to_file(tmp_path / "pond.toml")
    done = command(
        "sensitivity", "pond.toml", "--vary", "crowding", "--vary", "damage_max=0.05:0.15", "--json", cwd=tmp_path
    )
    highs = {row["parameter"]: row["high"] for row in json.loads(done.stdout)["parameters"]}
    assert highs == pytest.approx({"crowding": 0.00648, "damage_max": 0.15})
