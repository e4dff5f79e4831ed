"""The kernels against the NumPy twin."""

import numpy as np
import pytest
import shapely
from drift_helpers import INERT, LAKE, MOTH, Run, patch, species_file, steady
from helpers import points

from geohyacinth.engine.drifting.twin import Twin

PRETORIA = {
    "temperature": [29, 28, 27, 24, 22, 19, 20, 22, 26, 27, 27, 28],
    "minimum_temperature": [18, 17, 16, 12, 8, 5, 5, 8, 12, 14, 16, 17],
}
BOTH = pytest.mark.parametrize("formulation", ["cohort", "field"])
ONE_CELL = shapely.box(0, 0, 20, 20)


def stocked_twin(run, **adults):
    """With so many adults of each agent in each piece."""
    twin = Twin(run.engine.problem)
    piece = twin.rafts["piece"]
    for agent, numbers in adults.items():
        twin.rafts[f"{agent} adults"] = numbers[piece] / np.bincount(piece)[piece]
    return twin


def totals_of(twin):
    """The twin's daily totals, under the engine's names."""
    columns = {"biomass": "weed", "cover": "area"}
    for cycle in twin.cycles:
        names = [*(stage.name for stage in cycle.young if stage.plural), "adults"]
        columns |= {stock.name: f"{cycle.agent} {name}" for stock, name in zip(cycle.stocks, names, strict=True)}
    rows = []
    for day in range(twin.problem.forcing.days):
        twin.step_day(day)
        rows.append([twin.rafts[name].sum() for name in columns.values()])
    return dict(zip(columns, np.transpose(rows), strict=True))


def assert_agree(run, twin):
    expected = totals_of(twin)
    run.go()
    for name, values in expected.items():
        assert values.max() > 1, name
        np.testing.assert_allclose(run.totals[name][1:], values, rtol=1e-4, atol=1e-6 * values.max(), err_msg=name)


@pytest.mark.parametrize("temperature", [27, PRETORIA["temperature"]])
def test_one_raft_lives_shrinks_and_spreads_as_in_the_twin(temperature):
    releases, climate = [{"adults": 9000, "points": points((10, 10))}], {"temperature": temperature}
    run = Run(ONE_CELL, 330, {"flight_share": 0, "mat_density": 45}, releases=releases, climate=climate)
    assert len(run.pieces) == 1
    assert_agree(run, stocked_twin(run, weevil=np.array([9000.0])))
    assert run.cover_pct.min() < 90


@pytest.mark.parametrize(("agents", "days"), [(["weevil"], 330), (["moth"], 200), (["weevil", "moth"], 80)])
def test_agents_with_any_number_of_stages_live_on_one_raft_as_in_the_twin(tmp_path, agents, days):
    keys = {"weevil": "weevil", "moth": species_file(tmp_path / "moth.toml", MOTH)}
    releases = [{"agent": keys[agent], "adults": 9000, "points": points((10, 10))} for agent in agents]
    # The twin's flights are its own draws, so the weevil does not fly, and the run ends before it goes hungry.
    parameters = {"adult_flight_share": 0} if "weevil" in agents else {}
    sections = {"releases": releases, "climate": PRETORIA, "parameters": parameters, "infestation": {"cover_pct": 60}}
    run = Run(ONE_CELL, days, {"mat_density": 50}, "field", **sections)
    assert_agree(run, stocked_twin(run, **dict.fromkeys(agents, np.array([9000.0]))))
    assert run.totals["biomass"][-1] < 0.99 * run.totals["biomass"].max(), "the insects turn the weed back"


@BOTH
def test_a_growing_mat_spreads_as_in_the_twin(formulation):
    run = Run(days=30, formulation=formulation, infestation=patch(shapely.Point(0, 0).buffer(50)))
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


@pytest.mark.parametrize(("formulation", "each"), [("cohort", 100), ("field", 100)])
def test_adults_fly_and_are_lost_as_in_the_twin(formulation, each):
    sections = {"parameters": INERT, "infestation": {"cover_pct": 100 if formulation == "cohort" else 5}}
    run = Run(LAKE, 6, {"flight_share": 0.02, "flight_distance": 150, "cell_size": 40}, formulation, **sections)
    adults = each * (run.engine.state.mat_area() > 0)
    twin = stocked_twin(run, weevil=adults)
    run.engine.state.release("weevil", np.flatnonzero(adults), adults[adults > 0])
    for day in range(6):
        twin.step_day(day)
    kept = np.exp(-run.setup.problem.forcing.cycles[0].mortality.sum()) * adults.sum()
    lost = kept - run.go().stock("adults").sum()
    assert lost > 0.02 * kept
    assert lost == pytest.approx(kept - twin.rafts["weevil adults"].sum(), rel=0.25)
