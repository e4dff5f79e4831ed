"""What a still run says of its own limits."""

import numpy as np
import pandas as pd
import pytest
import shapely
from helpers import outcome_of, placed, points, scenario

from geohyacinth.analysis.summary_text import describe

RELEASE = {"adults": 500, "count": 2}


@pytest.mark.parametrize(("start", "warned"), [("2026-06-01", True), ("2026-11-01", False)])
def test_a_cool_month_before_the_first_release_is_named(start, warned):
    climate = {"temperature": [29, 28, 27, 24, 22, 19, 20, 22, 26, 27, 27, 28]}
    case = scenario(climate=climate, time={"start": start, "days": 240}, releases=[RELEASE | {"start": "2026-12-15"}])
    found = [text for text in outcome_of(case).summary["warnings"] if "weakens the weevils for good" in text]
    assert [text[:21] for text in found] == ["June 2026, at 19.0 °C"] * warned


def test_flight_and_seeds_see_each_days_maximum_under_the_published_formulation():
    """Every other day is hot, in months whose mean is under the threshold."""
    weather = pd.DataFrame({"date": pd.date_range("2026-12-01", periods=31), "tmax": np.resize([22.0, 30.0], 31)})
    daily = outcome_of(
        scenario(
            days=20,
            parameters={"growth_max": 0, "damage_max": 0},
            climate={"file": weather},
            infestation=placed(shapely.box(0, 0, 20, 20)),
            releases=[{"adults": 5000, "points": points((1, 10))}],
            flight={"share_per_day": 0.1, "group_size": 5, "mean_distance": 5, "above_temperature": 28},
            seed_bank={"shore_strip": 2, "kg_per_m2_day": 0.001, "above_temperature": 28},
        )
    ).daily
    hot_days = list(range(1, 20, 2))
    assert list(np.flatnonzero(daily["adults_flown"])) == hot_days
    assert list(1 + np.flatnonzero(np.diff(daily["total_biomass"]) > 0.05)) == hot_days


def test_the_summary_counts_the_points_that_had_a_release():
    releases = [{"adults": 100, "points": points((1, 10), (39, 10)), "when_bare": "skip"}]
    summary = outcome_of(scenario(days=5, infestation=placed(shapely.box(0, 0, 20, 20)), releases=releases)).summary
    assert "at 1 of the 2 points" in describe(summary)


def test_the_summary_gives_the_lowest_cover_of_a_water_that_fills_again():
    treatments = [{"kind": "removal", "efficacy": 0.995, "dates": ["2026-12-11"]}]
    text = describe(outcome_of(scenario(treatments=treatments)).summary)
    assert "starts at 100% of the water; lowest 0% on 2026-12-11" in text
    assert "dips under 10% on 11 Dec 2026, but not for a season" in text
