"""The field formulation's rates and schedules, against exact answers."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.optimize import brentq

from geohyacinth.biology.agents import field_parameters, shipped_agents
from geohyacinth.biology.degree_days import age_class_schedule, field_life_table
from geohyacinth.biology.stable_ages import stable_brood

WEEVIL = shipped_agents()[:1]


def table_at(minimum, maximum, days=400, **parameters):
    lows, highs = np.full(days, float(minimum)), np.full(days, float(maximum))
    return field_life_table(lows, highs, WEEVIL, field_parameters(WEEVIL, parameters))


def leaving(schedule, entrants):
    """What leaves a stage on each day."""
    history, flows = np.zeros(schedule.slots), []
    for day, entering in enumerate(entrants):
        today = slice(schedule.exit_start[day], schedule.exit_start[day + 1])
        flows.append(history[schedule.exit_slot[today]] @ schedule.exit_weight[today])
        slot = schedule.entry_slot[day]
        history[slot] = history[slot] * schedule.entry_kept[day] + entering * schedule.entry_weight[day]
    return np.array(flows)


def test_between_its_limits_a_stage_goes_by_the_mean_of_the_day():
    egg = table_at(18, 28).cycles[0].young[0]
    assert egg.development[0] == pytest.approx(0.125 * (23 - 15) / (30 - 15))


def test_a_cool_night_counts_as_in_the_single_sine_method():
    """Baskerville and Emin's (1969) degree-days above 15 °C, for a day from 5 to 25 °C, are 10 / π."""
    egg = table_at(5, 25).cycles[0].young[0]
    assert egg.development[0] == pytest.approx(0.125 * (10 / np.pi) / 15, rel=0.01)


@given(st.integers(0, 10**6), st.floats(0.02, 0.5))
@settings(max_examples=40)
def test_every_entrant_leaves_once_whatever_the_weather(seed, fastest):
    random = np.random.default_rng(seed)
    spells = np.repeat(random.random(30) * (random.random(30) > 0.3), 10)
    development = fastest * np.r_[spells, np.ones(120)]
    entrants = np.r_[random.random(300), np.zeros(120)]
    flows = leaving(age_class_schedule(development, np.zeros(420), 1.0), entrants)
    assert flows.sum() == pytest.approx(entrants.sum())
    assert (flows[development == 0] == 0).all()


def test_a_cool_spell_delays_a_brood_and_kills_none_of_it():
    def brood(cold_days):
        development = np.r_[np.full(10, 0.04), np.zeros(cold_days), np.full(100, 0.04)]
        flows = leaving(
            age_class_schedule(development, -np.log(0.67) * development, 1.0), np.arange(len(development)) < 8
        )
        return flows.sum() / 8, np.average(np.arange(len(flows)), weights=flows)

    survival, day = brood(0)
    assert survival == pytest.approx(0.67, rel=0.005)
    assert day == pytest.approx(3.5 + 25, abs=0.2)
    assert brood(200) == pytest.approx((survival, day + 200))


def test_the_young_survive_as_in_the_measured_life_table():
    young = table_at(20, 30).cycles[0].young
    egg, small, large, pupa = (np.exp(-stage.mortality[0] / stage.development[0]) for stage in young)
    assert [egg, small * large, pupa] == pytest.approx([0.75, 0.67, 0.79], abs=0.002)


def test_a_thin_population_has_the_young_of_lotkas_equation():
    cycle = table_at(30, 30).cycles[0]
    stays, survival = np.array([8, 20, 10, 1 / 0.067]), np.array([0.75, 0.766, 0.875, 0.79])
    laying = cycle.laying[0]
    growth = brentq(lambda r: laying * survival.prod() * np.exp(-r * stays.sum()) - r - 1 / 75, 0, 1)
    loss = growth - np.log(0.75) / 8
    eggs = laying * -np.expm1(-loss * 8) / loss
    thin = stable_brood(cycle, 1e-9, with_young=False)
    assert thin.by_age[0].sum() == pytest.approx(eggs, rel=1e-3)
    assert stable_brood(cycle, 20, with_young=False).by_age[-1].sum() < thin.by_age[-1].sum(), "crowding takes its toll"


def test_where_nothing_can_develop_the_adults_have_no_young():
    assert not stable_brood(table_at(2, 14).cycles[0], 1, with_young=True).by_age.any()
