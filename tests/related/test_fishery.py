"""The fishery against its paper, and against solutions worked out apart from it."""

import numpy as np
import pandas as pd
import pytest
import shapely
from helpers import placed, scenario
from scipy.integrate import solve_ivp

import geohyacinth as gh
from geohyacinth.related import fishery

DYNAMIC = {"fishing.price": 2, "fishing.cost": 3, "fishing.effort_response": 0.1}
STATE = ["fish_under_weed", "fish_in_open_water", "effort"]


def printed_equations(time, state):
    """The paper's equations 13, with the values of its first case and of DYNAMIC."""
    x, y, effort = state
    return np.array(
        [
            0.95 * x * (1 - x / 1900) - 0.8 * 0.00625 * effort * x - 0.8 * x,
            0.5 * y * (1 - y * 43 / 8000) + 0.1 * x - 0.00625 * effort * y,
            0.1 * effort * (2 * 0.00625 * (0.8 * x + y) - 3),
        ]
    )


def first_case(changes=None):
    return fishery(changes=changes).summary["cases"][0]


def test_the_papers_first_case_rests_at_200_and_200_and_is_stable():
    rest, *others = first_case()["equilibria"]
    assert [rest[key] for key in STATE] == pytest.approx([200, 200, 10], rel=1e-12)
    assert np.array(rest["eigenvalues"]) == pytest.approx(np.array([[-0.1, 0], [-0.6375, 0]]))
    assert [state["stability"] for state in (rest, *others)] == ["stable", "unstable", "unstable"]


def test_tables_3_and_4_come_out_as_printed_beside_the_corrected_rule():
    result = fishery()
    rules = pd.DataFrame([case["harvest"] for case in result.summary["cases"]])
    assert list(rules["weed_zone_coefficient"]) == pytest.approx([-0.001] * 4)
    assert list(rules["open_water_coefficient"]) == pytest.approx([0.00537] * 4, abs=1e-5)  # printed to five places
    assert list(rules["printed_constant"]) == pytest.approx([-0.4300, -0.4669, -0.5036, -0.5401])
    assert list(rules["weed_zone_harvest_rate"]) == pytest.approx([0.050, 0.049375, 0.04875, 0.048125])
    assert list(rules["open_water_harvest_rate"]) == pytest.approx([0.0625] * 4)
    assert "-0.4300 -0.2700" in " ".join(str(result).split())


@pytest.mark.parametrize(("rule", "eta"), [("corrected", 0.2), ("printed", 1.8)])
def test_only_the_corrected_optimum_gives_back_eta_through_equation_29(rule, eta):
    best = first_case({"fishing.discount_rate": 0.05, "fishing.rule": rule})["harvest"]["optimum"]
    x, y = best["fish_under_weed"], best["fish_in_open_water"]
    assert (0.95 + y * 43 / 8000 - (1.9 * x / 1900 + 0.5 + 0.4 + 0.3)) / 0.1 == pytest.approx(eta)


def test_fish_under_the_weed_follow_the_exact_logistic_curve():
    table = fishery().trajectory
    assert table["fish_under_weed"].to_numpy() == pytest.approx(200 / (1 - 0.6 * np.exp(-0.1 * table["time"])), 1e-6)
    assert table["total_catch"].iloc[-1] == pytest.approx(np.trapezoid(table["catch_rate"], table["time"]), 1e-4)


def test_dynamic_effort_follows_the_printed_equations():
    table = fishery(changes=DYNAMIC).trajectory
    exact = solve_ivp(printed_equations, (0, 50), [500, 100, 10], t_eval=table["time"], rtol=1e-11, atol=1e-11)
    assert table[STATE].to_numpy() == pytest.approx(exact.y.T, rel=1e-5)


def test_each_dynamic_equilibrium_is_at_rest_with_the_eigenvalues_of_the_printed_equations():
    states = first_case(DYNAMIC)["equilibria"]
    assert [state["stability"] for state in states] == ["stable", "unstable", "unstable", "unstable"]
    for state in states:
        point = np.array([state[key] for key in STATE])
        assert printed_equations(0, point) == pytest.approx(0, abs=1e-9)
        slopes = [printed_equations(0, point + nudge).imag / 1e-9 for nudge in 1e-9j * np.eye(3)]
        reported = [complex(*value) for value in state["eigenvalues"]]
        assert np.sort_complex(reported) == pytest.approx(np.sort_complex(np.linalg.eigvals(slopes)))


@pytest.mark.parametrize(
    "changes",
    [
        {"fishing.effort": 40},
        {"fishing.effort": 100},
        {"weed_zone.migration": 0},
        DYNAMIC,
        DYNAMIC | {"fishing.cost": 1},
        DYNAMIC | {"fishing.cost": 50},
        DYNAMIC | {"weed_zone.catch_reduction": 1, "fishing.cost": 1},
    ],
)
def test_a_long_run_ends_at_the_one_stable_equilibrium(changes):
    result = fishery(changes=changes | {"time.duration": 3000})
    (rest,) = (state for state in result.summary["cases"][0]["equilibria"] if state["stability"] == "stable")
    assert list(result.trajectory[STATE].iloc[-1]) == pytest.approx([rest[key] for key in STATE], rel=1e-5, abs=1e-6)


def test_the_catch_with_and_without_control_follows_a_hyacinth_results_cover(tmp_path):
    cleared = [{"kind": "removal", "start": "2026-12-01", "efficacy": 1}]
    gh.simulate(scenario(days=60, treatments=cleared), file := tmp_path / "pond.nc").close()
    result = fishery(changes={"hyacinth.result": file, "time.unit": "day"})
    last, whole = result.trajectory.iloc[-1], 1900 + 8000 / 43
    assert (last["cover_pct"], last["cover_pct_without_control"]) == pytest.approx((0, 100))
    # With one zone left, its stock settles at capacity × (net rate / growth).
    assert last["catch_rate"] == pytest.approx(0.0625 * whole * 0.4375 / 0.5, rel=1e-3)
    assert last["catch_rate_without_control"] == pytest.approx(0.05 * whole * 0.1 / 0.95, rel=5e-3)
    assert result.summary["total_catch"] > 5 * result.summary["total_catch_without_control"]
    assert "not been calibrated" in result.summary["warnings"][0]
    assert len(result.plot().axes) == 3
    in_weeks = fishery(changes={"hyacinth.result": file, "time.unit": "week"})
    assert in_weeks.summary["duration"] == pytest.approx(60 / 7)
    # Two days are too short for yearly rates to matter, so the 600 fish must all be in the cleared water.
    cleared = fishery(changes={"hyacinth.result": file}).trajectory.iloc[2]
    assert cleared["fish_in_open_water"] == pytest.approx(600, rel=0.005)
    # Without control the stock is logistic, and its catch the logarithm of that curve's denominator.
    exact = 0.05 * whole / 0.95 * np.log(1 + 600 * 0.95 / (0.1 * whole) * np.expm1(0.1 * 60))
    assert result.summary["total_catch_without_control"] == pytest.approx(exact, rel=0.005)


def test_the_gain_in_catch_vanishes_with_the_cleared_area(tmp_path):
    def gain(cleared_m2):
        area = placed(shapely.box(0, 0, cleared_m2, 1))
        removal = [{"kind": "removal", "start": "2026-12-01", "every_days": 1, "efficacy": 1, "area": area}]
        site = scenario(shapely.box(0, 0, 100, 50), 60, treatments=removal, parameters={"weed_diffusion": 1e-6})
        gh.simulate(site, file := tmp_path / f"{cleared_m2}.nc").close()
        summary = fishery(changes={"hyacinth.result": file, "time.unit": "day"}).summary
        return summary["total_catch"] / summary["total_catch_without_control"] - 1

    small, large = gain(1), gain(10)
    assert 0 < small == pytest.approx(large / 10, rel=0.05)


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"time.unit": None}, r"unit under \[time\] is missing"),
        ({"time.duration": None}, r"toml: Give duration"),
        ({"weed_zone.catch_reduction": 20}, "catch_reduction = 20"),
        ({"fishing.effort_response": 1}, "needs price, cost"),
        ({"hyacinth.result": "absent.nc"}, "There is no file"),
    ],
)
def test_bad_input_names_its_cause(changes, message):
    with pytest.raises(gh.InputError, match=message):
        fishery(changes=changes)
