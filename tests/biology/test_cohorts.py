"""Every insect is counted once under ``cohort``; and where ``published`` parts from it."""

import numpy as np
import pytest
import shapely
from engine_helpers import Act, adults_everywhere, problem
from helpers import grid_of, outcome_of, scenario
from hypothesis import given
from hypothesis import strategies as st

from geohyacinth.biology import rates
from geohyacinth.biology.delays import follow_cohorts
from geohyacinth.biology.parameters import STAGES, resolve
from geohyacinth.engine.still.tiled import TiledEngine

GRID = grid_of(shapely.box(0, 0, 4, 4))
FINE = 5000
"""Slices of a day in the predictions."""


def adults_from_eggs(celsius, laying_days=1):
    """One adult a m² above the threshold lays for some days and is removed. Its offspring never breed or die."""
    case = problem(GRID, celsius, None, "cohort", crowding=0, adult_mortality=0, allee_threshold=999)
    parents = adults_everywhere(GRID, GRID.mesh.constant(1000))
    removal = Act((laying_days,), lambda water: water.scale_adults(np.array([0]), np.zeros((1, 1, 1))))
    return TiledEngine(case).run([parents, removal])["adults"][-1] / 16


def followed(celsius, time, insects, *, spread_over_the_day):
    """Walk insects that are laid at these times through the four stages; return the adults."""
    clock = np.arange(len(celsius) + 1)
    for stage in (rates.stage(np.asarray(celsius, float), resolve(), name) for name in STAGES):
        if spread_over_the_day:
            per_day = np.bincount(time.astype(int), insects)
            time, insects = (np.arange(len(per_day) * FINE) + 0.5) / FINE, np.repeat(per_day / FINE, FINE)
        age, hazard = np.r_[0, np.cumsum(1 / stage.stay_days)], np.r_[0, np.cumsum(stage.mortality)]
        done = np.interp(np.interp(time, clock, age) + 1, age, clock)
        time, insects = done, insects * np.exp(np.interp(time, clock, hazard) - np.interp(done, clock, hazard))
    return insects.sum()


def eggs_laid(celsius, days):
    time = (np.arange(days * FINE) + 0.5) / FINE
    return time, 4.4 * np.interp(celsius[time.astype(int)], [10, 30, 40], [0, 1, 0]) / FINE


@pytest.mark.parametrize(("celsius", "h"), [(30, (1, 1, 1, 1)), (25, (10 / 15, 11.3 / 16.3, 11.3 / 16.3, 15 / 20))])
def test_eggs_become_exactly_the_adults_that_the_survival_figures_give(celsius, h):
    eggs = 4.4 * (celsius - 10) / 20
    expected = eggs * 0.95 * 0.60 * 0.83 * 0.96 * np.prod(h)
    assert adults_from_eggs([celsius] * 120) == pytest.approx(expected, rel=1e-5)


CHANGING = pytest.mark.parametrize(
    "celsius",
    [
        np.repeat([30.0, 22, 28, 19, 33, 30], 34),
        25 + 5 * np.sin(np.arange(200) / 9),
        np.random.default_rng(1).uniform(19, 34, 200),
    ],
    ids=["monthly", "smooth", "daily noise"],
)


@CHANGING
def test_eggs_become_exactly_the_predicted_adults_under_changing_temperature(celsius):
    """The model knows on which day an insect enters a stage, but not at what hour."""
    expected = followed(celsius, *eggs_laid(celsius, 1), spread_over_the_day=True)
    assert adults_from_eggs(celsius) == pytest.approx(expected, rel=1e-5)


@CHANGING
@pytest.mark.parametrize(("days", "share"), [(30, 1e-3), (1, 3e-3)])
def test_forgetting_the_hour_hardly_changes_the_offspring(celsius, days, share):
    expected = followed(celsius, *eggs_laid(celsius, days), spread_over_the_day=False)
    assert adults_from_eggs(celsius, days) == pytest.approx(expected, rel=share)


@given(st.lists(st.floats(5, 42), min_size=10, max_size=10), st.integers(1, 20))
def test_every_day_of_entrants_leaves_its_stage_exactly_once(temperatures, spell):
    celsius = np.r_[np.repeat(temperatures, spell), [30.0] * 30]
    survivors, done = follow_cohorts(rates.stage(celsius, resolve(), "young_larva"))

    def by_day_of_entry(delay):
        exit_day = np.repeat(np.arange(len(celsius)), np.diff(delay.start))
        return np.bincount(exit_day - delay.lag, delay.weight, len(celsius))[: 10 * spell]

    np.testing.assert_allclose(by_day_of_entry(done), 1)
    assert by_day_of_entry(survivors).max() <= 0.6 + 1e-9
    assert done.lag.min() >= 1


def test_a_cold_month_ends_breeding_for_good_only_when_published_and_the_user_is_told():
    def run(formulation):
        climate, plan = {"temperature": [13] + [30] * 11}, [{"adults": 800, "count": 2, "start": "2027-02-01"}]
        return outcome_of(
            scenario(days=150, climate=climate, releases=plan, model={"formulation": formulation})
        ).summary

    published, cohort = run("published"), run("cohort")
    assert published["mean_old_larvae"] == 0 < cohort["mean_old_larvae"]
    assert any("2027-01-01" in text and "for good" in text for text in published["warnings"])
    assert not any("for good" in text for text in cohort["warnings"])
