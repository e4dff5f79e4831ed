"""The epizootic on awkward regions, and with bad input."""

import numpy as np
import pytest
import shapely
from helpers import placed
from hypothesis import given, settings
from hypothesis import strategies as st
from related_cases import at, frame, line, raster, still_animals

from geohyacinth import InputError

SQUARE = shapely.box(0, 0, 1000, 1000)


@settings(max_examples=12)
@given(st.integers(0, 10**6), st.sampled_from([0, 5, 3000]), st.sampled_from([0, 60]))
def test_no_density_turns_negative_and_every_animal_is_accounted_for(seed, diffusion, speed):
    random = np.random.default_rng(seed)
    angles = np.linspace(0, 2 * np.pi, 14, endpoint=False)
    corners = random.uniform(150, 700, (14, 1)) * np.c_[np.cos(angles), np.sin(angles)]
    region = shapely.Polygon(corners, [shapely.Point(3, 8).buffer(70).exterior])
    moving = {"diffusion": diffusion, "drift": list(speed * random.normal(size=2)), "mortality": 0.01}
    result = still_animals(
        region,
        60,
        6,
        susceptible={"capacity_per_km2": 100, "growth": 0.2, **moving},
        infected={"disease_mortality": 0.3, **moving},
        contagion={"mean": 0.01, "amplitude": 0.01, "period_days": 5},
        outbreaks=[{"at": at(*corners[0]), "animals": 2}],
        boundaries=[
            {"lines": line(*corners[1:5]), "kind": "zero"},
            {"lines": line(*corners[7:12]), "kind": "outflow", "outflow": 30},
        ],
        output__every_days=1,
    )
    maps, totals = result.dataset[["susceptible", "infected", "dead"]].to_dataarray(), result.totals
    assert maps.min() >= 0
    on_maps = (maps * result.dataset["water_fraction"]).sum(["variable", "y", "x"]).to_numpy() * 60**2 / 1e6
    gained = totals["net_births"] - totals["other_deaths"] - totals["emigrated"]
    assert on_maps == pytest.approx(100 * region.area / 1e6 + 2 + gained.to_numpy(), rel=1e-5)
    assert abs(result.summary["balance_error"]) < 1e-10 * on_maps[0]


def test_infection_does_not_cross_a_gap_in_the_region():
    halves = SQUARE.difference(shapely.box(495, 0, 505, 1000))
    result = still_animals(halves, 100, 20, infected__diffusion=5000, outbreaks=[{"at": at(450, 500), "animals": 5}])
    density, x, _ = frame(result, "infected")
    assert (density[x < 500] > 0).all()
    assert (density[x > 500] == 0).all()


@pytest.mark.parametrize(
    "drawn",
    [[(0, 0), (0, 1000)], [(0, -300), (0, 1300)], [(-20, 0), (15, 400), (-10, 1000)]],
    ids=["snapped", "overshooting", "rough"],
)
def test_a_line_marks_its_own_side_and_does_not_turn_the_corners(drawn):
    summary = still_animals(SQUARE, 50, 1, boundaries=[{"lines": line(*drawn), "kind": "zero"}]).summary
    assert summary["edge_m"] == pytest.approx({"zero": 1000, "closed": 3000, "outflow": 0})


def test_a_later_line_overrides_an_earlier_one_whatever_its_coordinate_system():
    boundaries = [
        {"lines": placed(SQUARE), "kind": "outflow", "outflow": 1},
        {"lines": line((200, 0), (500, 0)).to_crs(4326), "kind": "closed"},
    ]
    summary = still_animals(SQUARE, 50, 1, boundaries=boundaries).summary
    assert summary["edge_m"] == pytest.approx({"zero": 0, "closed": 300, "outflow": 3700})


def test_a_line_that_strays_from_the_edge_is_reported():
    result = still_animals(SQUARE, 50, 1, boundaries=[{"lines": line((0, 0), (0, 500), (-550, 500)), "kind": "zero"}])
    assert any("48% of the lines" in warning for warning in result.summary["warnings"])


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"boundaries": [{"lines": line((-400, 0), (-400, 900)), "kind": "zero"}]}, "nearest is 400 m"),
        ({"boundaries": [{"lines": placed(shapely.Point(0, 0)), "kind": "zero"}]}, "holds no lines"),
        ({"boundaries": [{"lines": line((0, 0), (0, 9)), "kind": "outflow"}]}, "needs outflow"),
        ({"outbreaks": [{"at": at(1500, 500), "animals": 1}]}, "500 m outside"),
        ({"outbreaks": [{"animals": 1}]}, "either points"),
        ({"contagion__amplitude": 0.1}, "turn negative"),
        ({"infected__drift": 3}, "east and then north"),
        ({"infected__difusion": 3}, "Did you mean diffusion"),
        ({"contagion__mean": 1e9}, "check the units"),
        ({"region__cell_size": 0.01}, r"memory.*under \[region\]"),
    ],
)
def test_bad_input_names_its_cause(changes, message):
    with pytest.raises(InputError, match=message):
        still_animals(SQUARE, 100, 5, **changes)


@pytest.mark.parametrize(
    ("key", "values", "corner", "message"),
    [
        ("drift_raster", np.ones((4, 4)), (0, 0), "must have 2 bands"),
        ("drift_raster", np.full((2, 4, 4), -9999.0), (0, 0), "no-data"),
        ("initial_raster", -np.ones((4, 4)), (0, 0), "holds the value -1"),
        ("initial_raster", np.ones((4, 4)), (9000, 0), "no values in the study area"),
    ],
)
def test_a_raster_that_would_be_misread_is_refused(tmp_path, key, values, corner, message):
    with pytest.raises(InputError, match=message):
        still_animals(SQUARE, 100, 5, **{f"infected__{key}": raster(tmp_path / "r.tif", values, 250, corner)})
