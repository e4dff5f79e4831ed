import numpy as np
import pandas as pd
import pytest
import shapely
from helpers import REFERENCE, outcome_of, placed, points, scenario
from study_helpers import pond

from geohyacinth.analysis.economics import peak_demand

PRINTED_COSTS = {0: 14_032.05, 7: 360_737.80, 14: 345_264.40, 28: 337_376.00}
"""By days between releases: the same in each of the thesis's Tables 6.3, 6.4 and 6.5."""


def kuilsriver(adults, every_days, spacing=7.5, edges=1):
    places = [(x, y) for y in (0.5, 29.5)[:edges] for x in np.arange(spacing, 59, spacing)]
    return scenario(
        shapely.box(0, 0, 60, 30),
        time={"start": "2026-12-01", "days": 720, "month_days": 30},
        climate={"preset": "cape-town"},
        releases=[{"adults": adults, "every_days": every_days, "points": points(*places)}],
        economics={"preset": "thesis"},
    )


@pytest.mark.parametrize(("every_days", "cost"), PRINTED_COSTS.items())
def test_the_preset_gives_the_printed_cost_to_the_cent(every_days, cost):
    assert round(outcome_of(kuilsriver(1700, every_days)).summary["cost"], 2) == cost


def test_every_row_of_tables_6_3_to_6_5_costs_what_was_printed():
    rows = pd.read_csv(REFERENCE / "thesis_tables.csv", dtype={"table": str})
    rows = rows[rows["table"].isin(["6.3", "6.4", "6.5"])]
    assert len(rows) == 12
    for _, row in rows.iterrows():
        plan = kuilsriver(row.iloc[7], row["every_days"], row["spacing_m"], row["edges"])
        assert round(outcome_of(plan).summary["cost"], 2) == row.iloc[-1]


def test_cost_adds_insects_trips_cycles_and_hectares_in_any_currency():
    prices = {"currency": "KSh", "cost_per_insect": 0.5, "cost_per_trip": 100, "cost_per_cycle": 1000, "cycle_days": 50}
    harvest = {"kind": "removal", "efficacy": 0.5, "area": placed(shapely.box(0, 8, 30, 12)), "cost_per_hectare": 1e4}
    summary = outcome_of(pond(60, economics=prices | {"water_value_per_litre": 0.01}, treatments=[harvest])).summary
    # Three points on days 0, 28 and 56, which fall in two cycles; and 120 m² harvested once.
    assert summary["cost"] == pytest.approx(4500 * 0.5 + 3 * 100 + 2 * 1000 + 120)
    assert summary["currency"] == "KSh"
    assert summary["net_benefit"] == pytest.approx(summary["water_saved_litres"] * 0.01 - 4670)
    assert summary["break_even_cost_per_insect"] == pytest.approx(summary["water_saved_litres"] * 0.01 / 4500)


def test_a_price_given_beside_the_preset_replaces_it():
    summary = outcome_of(pond(10, economics={"preset": "thesis", "cost_per_cycle": 0})).summary
    assert summary["cost"] == 303.40


def test_without_a_price_for_water_there_is_no_benefit():
    summary = outcome_of(pond(10, economics={"cost_per_trip": 5})).summary
    assert (summary["cost"], summary["water_value"], summary["net_benefit"]) == (5, None, None)


@pytest.mark.parametrize(("gap", "peak"), [(27, 300), (28, 200)])
def test_the_rearing_limit_counts_any_run_of_days(gap, peak):
    assert peak_demand(np.array([20, 20 + gap]), np.array([100.0, 200.0]), 28) == peak


@pytest.mark.parametrize(("adults", "warned"), [(16_000, False), (16_001, True)])
def test_a_plan_over_the_rearing_limit_is_warned_of(adults, warned):
    summary = outcome_of(pond(30).updated({"releases.adults": adults})).summary
    assert any("rearing limit" in sentence for sentence in summary["warnings"]) == warned


def test_rotating_releases_take_turns_from_visit_to_visit():
    plan = pond(40).updated({"releases.spacing": 6, "releases.every_days": 10, "releases.rotate": 2})
    made = outcome_of(plan).releases
    served = [made["point"][made["day"] == day].tolist() for day in (0, 10, 20, 30)]
    assert served == [[1, 3, 5], [2, 4], [1, 3, 5], [2, 4]]
