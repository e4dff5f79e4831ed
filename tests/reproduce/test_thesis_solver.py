from dataclasses import replace

import numpy as np
import pytest

from geohyacinth.biology.parameters import resolve
from geohyacinth.common import WarningLog
from geohyacinth.run.setup import prepare
from geohyacinth.studies.reproduction import thesis_solver
from geohyacinth.studies.reproduction.cases import Case
from geohyacinth.studies.reproduction.elements import Elements
from geohyacinth.studies.reproduction.printed import printed_rows
from geohyacinth.studies.reproduction.runs import ByEngine, ByThesisSolver
from geohyacinth.studies.reproduction.scores import agreement, side_by_side
from geohyacinth.studies.reproduction.thesis_solver import Visits, solve

SMALL = Case(width_m=10, height_m=10, days=90, celsius=25, adults=100)


def run(case, method=None):
    return (method or ByThesisSolver())(prepare(case.scenario("published"), WarningLog(quiet=True)))


def test_even_weed_grows_logistically():
    none = Visits(np.empty(0), np.empty(0), [])
    states = solve(Elements(3, 2), np.full(12, 5.0), np.full(60, 30.0), resolve(), none)
    exact = 70 / (1 + 13 * np.exp(-0.11 * 0.875 * np.arange(61)))
    assert [state.biomass.mean() for state in states] == pytest.approx(exact, rel=0.04)  # first-order in one day


def test_each_stage_appears_after_the_delays_of_the_paper_s_table_1():
    daily = run(SMALL).arrays
    # What is recruited during a day is counted on the next.
    assert np.flatnonzero(daily["young_larvae"])[0] == 12 + 1
    assert np.flatnonzero(daily["old_larvae"])[0] == 12 + 29 + 1
    assert np.flatnonzero(np.diff(daily["adults"])[20:] > 0)[0] + 20 == 12 + 29 + 14 + 20


def test_the_first_brood_is_spared_its_crowding():
    adults, moult = 5000, 8 + 20
    old = run(replace(SMALL, celsius=30, adults=adults, days=moult + 1)).arrays["old_larvae"]
    uncrowded = 4 * 4.4 * 0.95 * (adults - 3) * 0.6
    assert old[-1] > 0.95 * uncrowded


def test_a_release_goes_to_the_first_node_with_weed_or_is_not_made():
    visits = Visits(np.array([7, 7, 14]), np.array([10, 20, 40]), [np.array(n) for n in ([0, 1, 2], [0, 3], [2])])
    assert visits.density(7, np.array([0, 0.01, 70, 0])).tolist() == [0, 10, 0, 0]


def test_releases_do_not_wait_for_the_first_new_adults():
    daily = run(replace(SMALL, celsius=15, days=30, every_days=7)).arrays
    assert np.flatnonzero(daily["released"]).tolist() == [0, 7, 14, 21, 28]
    alive = sum(400 * np.exp(-0.0151 * (30 - day)) for day in (0, 7, 14, 21, 28))
    assert daily["adults"][-1] == pytest.approx(alive, rel=0.05)


def test_the_two_searches_differ_little_as_the_paper_says():
    case = Case(width_m=30, height_m=30, days=180, spacing_m=15, adults=1350, every_days=7)
    inward, sideways = (run(case, ByThesisSolver(search=way)).arrays["biomass"] for way in ("inward", "sideways"))
    assert not np.array_equal(inward, sideways)
    assert sideways.mean() == pytest.approx(inward.mean(), rel=0.05)


def test_a_mat_spreads_as_fast_as_in_the_engine():
    case = Case(width_m=36, height_m=30, days=56, celsius=30, mat_m=4)
    ours, engine = (run(case, method).arrays for method in (ByThesisSolver(), ByEngine()))
    assert ours["biomass"][0] == pytest.approx(16 * 70)
    advance, expected = (np.diff(np.sqrt(daily["cover"][[28, 56]] / np.pi)) for daily in (ours, engine))
    assert advance == pytest.approx(expected, rel=0.1)


def test_a_diverged_row_is_listed_and_not_scored(monkeypatch):
    monkeypatch.setattr(thesis_solver, "_MAX_DAILY_CROWDING", 1e12)
    rows = [row for row in printed_rows() if row.table == "4.6" and row.case.celsius in (20, 30)]
    table = side_by_side(rows, [{"thesis": run(row.case)} for row in rows])
    assert table["diverged_on_day"].notna().tolist() == table["thesis"].isna().tolist() == [False, True]
    score = agreement(table, "thesis")
    assert (score["rows"], score["diverged"]) == (2, 1)
    assert score["mean_error_points"] < 1


def test_every_fifth_printed_row_meets_the_target():
    rows = printed_rows()[::5]
    score = agreement(side_by_side(rows, [{"thesis": run(row.case)} for row in rows]), "thesis")
    assert score["diverged"] == 0
    assert score["mean_error_points"] <= 6
    assert score["median_water_ratio"] == pytest.approx(1, abs=0.15)
