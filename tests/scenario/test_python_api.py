"""Scenarios built in Python."""

import pickle
from concurrent.futures import ThreadPoolExecutor

import pytest
import shapely
from helpers import outcome_of, placed, points, scenario

import geohyacinth as gh
from geohyacinth.climate.weather import months


def test_the_public_names_all_load():
    assert all(getattr(gh, name) for name in gh.__all__)


def test_a_scenario_with_geodataframes_saves_to_a_file_that_runs_the_same(tmp_path):
    lake = gh.Waterbody.from_geodataframe(placed(shapely.box(0, 0, 90, 30)), clip=placed(shapely.box(0, 0, 50, 30)))
    plan = [{"adults": 500, "points": lake.shoreline(access=points((20, -3))).points(spacing=20)}]
    case = scenario(waterbody=lake, releases=plan, days=45)
    case.to_file(tmp_path / "saved/case.toml")
    moved = (tmp_path / "saved").rename(tmp_path / "moved")
    saved, original = (outcome_of(one).summary for one in (gh.Scenario.from_file(moved / "case.toml"), case))
    assert saved.pop("inputs_read") != original.pop("inputs_read")  # they name the files
    assert saved == original


def test_updated_changes_every_programme_or_one_and_leaves_the_original():
    case = scenario(releases=[{"adults": 1, "count": 1}, {"adults": 2, "count": 1}])
    assert [r.adults for r in case.updated({"releases.adults": 9}).releases] == [9, 9]
    assert [r.adults for r in case.updated({"releases.1.adults": 9}).releases] == [1, 9]
    assert [r.adults for r in pickle.loads(pickle.dumps(case)).releases] == [1, 2]
    with pytest.raises(gh.InputError, match="Did you mean adults"):
        case.updated({"releases.adult": 9})


@pytest.mark.parametrize(("month_days", "first_days"), [(None, [0, 31, 62, 90]), (30, [0, 30, 60, 90])])
def test_months_are_real_unless_month_days_is_given(month_days, first_days):
    time = scenario(time={"start": "2026-12-01", "days": 100, "month_days": month_days}).time
    assert [months(time).tolist().index(month) for month in (11, 12, 13, 14)] == first_days


def test_coarse_cells_are_warned_of():
    assert "Cells of 5 m give wrong answers" in outcome_of(scenario(days=1, cell_size=5)).summary["warnings"][0]


def test_runs_in_several_threads_do_not_disturb_each_other():
    case = scenario(shapely.box(0, 0, 200, 100), 40, releases=[{"adults": 500, "spacing": 20}])
    with ThreadPoolExecutor(3) as pool:
        summaries = [result.summary for result in pool.map(gh.simulate, [case] * 6)]
    assert summaries == [gh.simulate(case).summary] * 6
