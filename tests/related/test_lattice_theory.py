"""The lattice against the theory of matrix models and of invasion fronts."""

import numpy as np
import pytest
import shapely
from helpers import placed
from related_cases import at, frame, one_weed

MATRIX = np.array([[0.3, 0, 4], [0.4, 0.2, 0.5], [0.1, 0.7, 0.6]])


def kernel(shape, mean_distance, stage="a", **keys):
    return {"from_stage": stage, "kernel": shape, "mean_distance": mean_distance, **keys}


def one_year_from_the_middle(dispersal, cells=201, number=1e6, **sections):
    start = [{"stage": "a", "number": number, "at": at(5 * cells, 5 * cells)}]
    result = one_weed(cells, cells, 1, [[1]], dispersal=[dispersal], introductions=start, **sections)
    density, x, y = frame(result, "a")
    return density * 100, np.hypot(x - 5 * cells, y - 5 * cells)


@pytest.mark.parametrize("dispersal", [[], [kernel("gaussian", 12, "c"), kernel("exponential", 10, to_stages="b")]])
def test_without_density_dependence_growth_is_the_dominant_eigenvalue(dispersal):
    start = [{"stage": "a", "number": 1, "at": at(605, 605)}]
    result = one_weed(121, 121, 30, MATRIX, dispersal=dispersal, introductions=start)
    totals, eigenvalue = (
        result.totals[["total_a", "total_b", "total_c"]].to_numpy(),
        np.linalg.eigvals(MATRIX).real.max(),
    )
    assert totals[-1] == pytest.approx(np.linalg.matrix_power(MATRIX, 30)[:, 0], rel=1e-8)
    assert totals[-1] / totals[-2] == pytest.approx(eigenvalue, rel=1e-6)
    assert result.summary["species"][0]["growth_rate"] == pytest.approx(eigenvalue)


@pytest.mark.parametrize(
    "shape", [kernel("gaussian", 60), kernel("exponential", 60), kernel("fat-tailed", 60, tail_power=6)]
)
def test_a_kernel_has_the_mean_distance_that_was_asked_for(shape):
    numbers, distance = one_year_from_the_middle(shape)
    assert numbers.sum() == pytest.approx(1e6, rel=1e-4)
    assert np.average(distance, weights=numbers) == pytest.approx(60, rel=0.005)


def test_those_that_stay_are_added_to_those_that_land_at_home():
    numbers, _ = one_year_from_the_middle(kernel("gaussian", 30 * np.sqrt(np.pi / 2), staying_share=0.7), cells=61)
    assert numbers[30, 30] == pytest.approx(0.7e6 + 0.3e6 / (2 * np.pi * 3**2))
    assert numbers.sum() == pytest.approx(1e6)


def test_a_fat_tail_falls_as_a_power_of_distance():
    numbers, _ = one_year_from_the_middle(kernel("fat-tailed", 15, tail_power=4))
    assert numbers[100, 150] / numbers[100, 200] == pytest.approx(2**4, rel=0.001)


def test_what_leaves_the_map_is_lost_and_does_not_come_in_on_the_far_side():
    start = [{"stage": "a", "number": 1000, "at": at(5, 305)}]
    result = one_weed(61, 61, 1, [[1]], dispersal=[kernel("gaussian", 30 * np.sqrt(np.pi / 2))], introductions=start)
    assert result.totals["total_a"].iloc[-1] == pytest.approx(500 + 500 / (3 * np.sqrt(2 * np.pi)))
    assert not frame(result, "a")[0][:, 30:].any()


def measured_speed(result, stage, level, years):
    """From where the middle row of two years' maps last reaches this density."""
    places = []
    for year in years:
        density, x, _ = frame(result, stage, year)
        row = density[len(density) // 2]
        last = np.flatnonzero(row >= level)[-1]
        places.append(x[0, last] + 10 * np.log(row[last] / level) / np.log(row[last] / row[last + 1]))
    return (places[1] - places[0]) / (years[1] - years[0])


def invade(matrix, dispersal, columns, years=40, **sections):
    start = [{"stage": "a", "density": 1, "area": placed(shapely.box(0, 0, 50, 1000))}]
    return one_weed(columns, 100, years, matrix, dispersal=dispersal, introductions=start, **sections)


@pytest.mark.parametrize("crowding", [[], [{"from_stage": "a", "by": "a", "strength": 0.1}]], ids=["free", "crowded"])
def test_a_gaussian_front_moves_at_sigma_times_the_root_of_twice_the_log_of_growth(crowding):
    result = invade([[5]], [kernel("gaussian", 20 * np.sqrt(np.pi / 2))], 180, crowding=crowding)
    theory = 20 * np.sqrt(2 * np.log(5))
    assert measured_speed(result, "a", 0.1, (25, 40)) == pytest.approx(theory, rel=0.05)
    assert result.summary["species"][0]["front_speed_m_per_year"] == pytest.approx(theory)


def test_a_stage_structured_front_with_two_kernels_moves_at_its_theoretical_speed():
    matrix, sigma, scale = np.array([[0.2, 8], [0.5, 0.3]]), 15, 10
    dispersal = [
        kernel("exponential", 2 * scale, "b", to_stages="a"),
        kernel("gaussian", sigma * np.sqrt(np.pi / 2), to_stages="b"),
    ]
    s = np.linspace(0.001, 0.099, 2000)
    offspring = 8 * (1 - (scale * s) ** 2) ** -1.5 * 0.5 * np.exp((sigma * s) ** 2 / 2)
    theory = (np.log(0.25 + np.sqrt(0.05**2 + offspring)) / s).min()
    result = invade(matrix, dispersal, 160, 50, crowding=[{"from_stage": "b", "by": "b", "strength": 0.1}])
    assert measured_speed(result, "a", 0.1, (30, 50)) == pytest.approx(theory, rel=0.05)
    assert result.summary["species"][0]["front_speed_m_per_year"] == pytest.approx(theory, rel=1e-5)


def test_jumps_come_whole_at_their_mean_rate_and_distance_and_follow_the_seed():
    jumping = kernel("gaussian", 10, jump_share=0.01, jump_distance=150, jump_size=5)
    (numbers, distance), (same, _), (other, _) = (one_year_from_the_middle(jumping, seed=seed) for seed in (1, 1, 2))
    far = distance > 75
    assert np.array_equal(numbers, same)
    assert not np.array_equal(numbers, other)
    assert numbers[far] / 5 == pytest.approx((numbers[far] / 5).round(), abs=1e-4)
    # Of 2,000 jumps, (1 + r/a) exp(−r/a) go beyond r, where a is half the mean. Four standard deviations are allowed.
    for radius in (75, 300):
        expected = 2000 * (1 + radius / 75) * np.exp(-radius / 75)
        assert numbers[distance > radius].sum() / 5 == pytest.approx(expected, abs=4 * np.sqrt(expected))
    assert numbers.sum() == pytest.approx(1e6, abs=4 * 5 * np.sqrt(2000))
