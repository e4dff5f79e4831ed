"""The kernels against the NumPy twin."""

import numpy as np
import pytest
import shapely
from drift_helpers import INERT, Run, patch, steady
from helpers import points

from geohyacinth.engine.drifting import layout
from geohyacinth.engine.drifting.twin import Twin

AMOUNTS = {"biomass": "weed", "young_larvae": "young", "old_larvae": "old", "adults": "adults", "cover": "area"}


def stocked_twin(run, adults):
    """With so many adults in each piece."""
    twin = Twin(run.engine.problem)
    piece = twin.rafts["piece"]
    twin.rafts["adults"] = adults[piece] / np.bincount(piece)[piece]
    return twin


def totals_of(twin):
    rows = []
    for day in range(twin.problem.forcing.days):
        twin.step_day(day)
        rows.append([twin.rafts[name].sum() for name in AMOUNTS.values()])
    return dict(zip(AMOUNTS, np.transpose(rows), strict=True))


@pytest.mark.parametrize("temperature", [27, [29, 28, 27, 24, 22, 19, 20, 22, 26, 27, 27, 28]])
def test_one_raft_lives_shrinks_and_spreads_as_in_the_twin(temperature):
    releases, climate = [{"adults": 9000, "points": points((10, 10))}], {"temperature": temperature}
    run = Run(
        shapely.box(0, 0, 20, 20), 330, {"flight_share": 0, "mat_density": 45}, releases=releases, climate=climate
    )
    assert len(run.pieces) == 1
    expected = totals_of(stocked_twin(run, np.array([9000.0])))
    assert run.go().cover_pct.min() < 90
    for name, values in expected.items():
        np.testing.assert_allclose(run.totals[name][1:], values, rtol=1e-4, atol=1e-6 * values.max(), err_msg=name)


def test_a_growing_mat_spreads_as_in_the_twin():
    run = Run(days=30, infestation=patch(shapely.Point(0, 0).buffer(50)))
    twin = Twin(run.engine.problem)
    np.testing.assert_allclose(run.go().totals["cover"][1:], totals_of(twin)["cover"], rtol=0.01)
    radius = np.average(np.hypot(*run.piece_centres.T), weights=run.area)
    places = run.metres(run.pieces.centre[twin.rafts["piece"]])
    assert radius == pytest.approx(np.average(np.hypot(*places.T), weights=twin.rafts["area"]), rel=0.1)


def test_a_mat_drifts_and_packs_as_in_the_twin():
    run = Run(days=8, infestation={"cover_pct": 10}, parameters=INERT, wind=steady(0.06, 240))
    twin, centres = Twin(run.engine.problem), []
    run.go(lambda run: centres.append(run.centre))
    for day, centre in enumerate(centres[1:]):
        twin.step_day(day)
        places = run.metres(run.pieces.centre[twin.rafts["piece"]])
        assert np.hypot(*(np.average(places, axis=0, weights=twin.rafts["area"]) - centre)) < 20
    assert np.hypot(*(centres[-1] - centres[0])) > 100


def test_adults_fly_and_are_lost_as_in_the_twin():
    keys = {"flight_share": 0.02, "flight_distance": 150}
    run = Run(days=6, drift=keys)
    adults = np.full(len(run.pieces), 100.0)
    twin = stocked_twin(run, adults)
    run.engine.state.release(np.arange(len(adults)), adults)
    for day in range(6):
        twin.step_day(day)
    kept = np.exp(-run.setup.problem.forcing.adult_mortality.sum()) * adults.sum()
    lost = kept - run.go().engine.state.values[layout.ADULTS].sum()
    assert lost > 0.03 * kept
    assert lost == pytest.approx(kept - twin.rafts["adults"].sum(), rel=0.25)
