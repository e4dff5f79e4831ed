import numpy as np
import pandas as pd

from geohyacinth.studies.reproduction.conclusions import check_conclusions

_PLAN = {"width_m": 30, "height_m": 30, "days": 720, "month": 12, "edges": 1, "spacing_m": 15, "points": 1}


def row(weed, water, ours=None, **changes):
    figures = {"printed": weed, "printed_water_value": water, "thesis": ours, "thesis_water_value": np.nan}
    return _PLAN | {"adults": 4000, "every_days": 0} | figures | changes


def counts(*rows):
    table = check_conclusions(pd.DataFrame(rows).astype({"thesis": float}), ["thesis"])
    return {(line.conclusion, line.by): (line.pairs, line.printed, line.thesis) for line in table.itertuples()}


def test_each_yardstick_and_solver_is_counted_by_itself():
    assert counts(row(50, 100, ours=70), row(80, 200, ours=60, month=6)) == {
        ("Summer beats winter", "less weed"): (1, 1, 0),
        ("Summer beats winter", "more water saved"): (1, 0, 0),
    }


def test_ties_and_diverged_runs_do_not_hold():
    found = counts(row(50, 1, ours=60), row(50, 1, edges=2, points=2, adults=2000))
    assert found["More banks are better", "less weed"] == (1, 0, 0)


def test_only_plans_that_need_as_many_insects_and_differ_in_one_thing_are_paired():
    once, weekly = row(80, 1, ours=80), row(50, 2, ours=50, every_days=7, adults=1000)
    assert counts(once, weekly)["Frequent beats once, over years", "less weed"] == (1, 1, 1)
    assert counts(once, weekly | {"adults": 4000}) == counts(once, weekly | {"month": 6}) == {}
