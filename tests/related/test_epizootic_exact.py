"""The epizootic against solutions that are known in closed form."""

import numpy as np
import pytest
import shapely
from helpers import placed
from related_cases import at, frame, line, raster, still_animals
from scipy.integrate import solve_ivp
from scipy.optimize import brentq
from scipy.special import j0, j1, jn_zeros
from shapely.affinity import rotate, translate

LENGTH, DIFFUSION, DAYS = 1000, 2000, 40
CHANNEL = shapely.box(0, 0, LENGTH, 200)
ENDS = shapely.MultiLineString([[(0, 0), (0, 200)], [(LENGTH, 0), (LENGTH, 200)]])


def edge(lines, outflow):
    kind = {"kind": "zero"} if outflow is None else {"kind": "outflow", "outflow": outflow}
    return [{"lines": placed(lines), **kind}]


def slab(x, outflow):
    """An even start that drains through both ends: the density at x, and the mean."""
    half, n = LENGTH / 2, np.arange(40)
    if outflow is None:
        roots = (n + 0.5) * np.pi
    else:
        biot = outflow * half / DIFFUSION
        roots = np.array([brentq(lambda b: b * np.sin(b) - biot * np.cos(b), a, a + np.pi / 2) for a in n * np.pi])
    weights = 400 * np.sin(roots) / (2 * roots + np.sin(2 * roots)) * np.exp(-DIFFUSION * (roots / half) ** 2 * DAYS)
    return np.cos((np.asarray(x)[..., None] - half) / half * roots) @ weights, weights @ (np.sin(roots) / roots)


def drained(region, lines, outflow, cell_size):
    return still_animals(region, cell_size, DAYS, susceptible__diffusion=DIFFUSION, boundaries=edge(lines, outflow))


def mean_density(result):
    return result.summary["final_susceptible"] / result.summary["area_km2"]


def orders(errors):
    return np.log2(np.divide(errors[:-1], errors[1:]))


@pytest.mark.parametrize("outflow", [None, 5], ids=["zero", "outflow"])
def test_open_ends_converge_on_the_series_solution_at_second_order(outflow):
    errors = []
    for cell_size in (100, 50, 25):
        density, x, _ = frame(drained(CHANNEL, ENDS, outflow, cell_size), "susceptible")
        errors.append(np.abs(density - slab(x, outflow)[0]).max())
    assert errors[-1] < 0.05
    assert orders(errors) == pytest.approx(2, abs=0.15)


def test_a_cosine_between_closed_ends_fades_at_its_own_rate_at_second_order(tmp_path):
    errors, wave = [], np.pi / LENGTH
    for size in (100, 50, 25):
        start = np.tile(100 + 50 * np.cos(wave * np.arange(size / 2, LENGTH, size)), (200 // size, 1))
        file = raster(tmp_path / f"{size}.tif", start, size)
        result = still_animals(CHANNEL, size, DAYS, susceptible__diffusion=DIFFUSION, susceptible__initial_raster=file)
        density, x, _ = frame(result, "susceptible")
        errors.append(np.abs(density - 100 - 50 * np.cos(wave * x) * np.exp(-DIFFUSION * wave**2 * DAYS)).max())
        assert mean_density(result) == pytest.approx(100, rel=1e-6)
    assert errors[-1] < 0.02
    assert orders(errors) == pytest.approx(2, abs=0.15)


@pytest.mark.parametrize("outflow", [None, 5], ids=["zero", "outflow"])
@pytest.mark.parametrize(("degrees", "shift"), [(0, 0.2), (0, 12.5), (0, 24), (30, 0), (45, 3)])
def test_a_channel_drains_alike_however_it_lies_on_the_grid(outflow, degrees, shift):
    region, lines = (translate(rotate(shape, degrees, (0, 0)), shift, shift) for shape in (CHANNEL, ENDS))
    result = drained(region, lines, outflow, 25)
    assert mean_density(result) == pytest.approx(slab(0, outflow)[1], rel=0.01)
    assert result.summary["edge_m"]["closed"] == pytest.approx(2 * LENGTH)


@pytest.mark.parametrize("outflow", [None, 5], ids=["zero", "outflow"])
def test_a_disc_drains_as_its_bessel_series_says(outflow):
    radius, roots = 600, jn_zeros(0, 20)
    weights = 4 / roots**2
    if outflow is not None:
        biot, brackets = outflow * radius / DIFFUSION, zip(np.r_[0, jn_zeros(1, 19)], roots, strict=True)
        roots = np.array([brentq(lambda b: b * j1(b) - biot * j0(b), *bracket) for bracket in brackets])
        weights = 4 * biot**2 / (roots**2 * (roots**2 + biot**2))
    disc = shapely.Point(7, 3).buffer(radius, quad_segs=64)
    exact = 100 * weights @ np.exp(-DIFFUSION * (roots / radius) ** 2 * DAYS)
    assert mean_density(drained(disc, disc, outflow, 25)) == pytest.approx(exact, rel=0.002)


def test_a_drifting_gaussian_converges_at_second_order():
    errors, variance = [], 120**2 + 2 * 400 * 20
    for cell_size in (50, 25, 12.5):
        result = still_animals(
            shapely.box(0, 0, 2000, 1800),
            cell_size,
            20,
            infected={"diffusion": 400, "drift": [15, -10], "disease_mortality": 0.01},
            outbreaks=[{"at": at(800, 1000), "animals": 50, "spread": 120}],
        )
        density, x, y = frame(result, "infected")
        exact = 50e6 * np.exp(-0.2 - ((x - 1100) ** 2 + (y - 800) ** 2) / (2 * variance)) / (2 * np.pi * variance)
        errors.append(np.abs(density - exact).sum() / exact.sum())
    assert errors[-1] < 0.002
    assert (orders(errors) > 1.85).all()


def test_drift_against_a_closed_end_piles_up_exponentially():
    result = still_animals(CHANNEL, 25, 250, susceptible__diffusion=4000, susceptible__drift=[8, 0])
    density, x, _ = frame(result, "susceptible")
    assert density == pytest.approx(200 * np.exp(x / 500) / np.expm1(2), rel=0.005)


def test_drift_through_an_outflow_of_the_same_speed_leaves_the_density_there_unchanged():
    east_end = [{"lines": line((LENGTH, 0), (LENGTH, 200)), "kind": "outflow", "outflow": 10}]
    result = still_animals(CHANNEL, 25, 10, susceptible__diffusion=100, susceptible__drift=[10, 0], boundaries=east_end)
    assert frame(result, "susceptible")[0][:, -8:] == pytest.approx(100)
    assert result.summary["emigrated"] == pytest.approx(100e-6 * 10 * 200 * 10)


def test_a_raster_of_circling_drift_turns_a_patch_through_a_quarter(tmp_path):
    x, y = np.meshgrid(np.arange(-990, 1000, 20), np.arange(990, -1000, -20))
    file = raster(tmp_path / "drift.tif", np.array([-y, x]) * np.pi / 2 / 20, 20, (-1000, -1000))
    outbreak = [{"at": at(500, 0), "animals": 10, "spread": 100}]
    result = still_animals(
        shapely.box(-1000, -1000, 1000, 1000), 40, 20, infected__drift_raster=file, outbreaks=outbreak
    )
    density, x, y = frame(result, "infected")
    assert [np.average(axis, weights=density) for axis in (x, y)] == pytest.approx([0, 500], abs=4)


def test_even_animals_follow_the_seasonal_equations_at_second_order_in_time():
    def rates(day, state):
        healthy, sick, _ = state
        caught = (2e-4 + 1.5e-4 * np.sin(2 * np.pi * day / 400)) * healthy * sick
        return (
            0.004 * healthy * (1 - (healthy + sick) / 100) - 0.001 * healthy - caught,
            caught - 0.012 * sick,
            sick / 100,
        )

    exact, errors = solve_ivp(rates, (0, 300), [80, 5, 0], rtol=1e-12, atol=1e-12).y[:, -1], []
    for step in (0.25, 0.125):
        summary = still_animals(
            shapely.box(0, 0, 1000, 1000),
            500,
            300,
            time__longest_step=step,
            susceptible={
                "capacity_per_km2": 100,
                "initial_per_km2": 80,
                "growth": 0.004,
                "mortality": 0.001,
                "diffusion": 9,
            },
            infected={"initial_per_km2": 5, "disease_mortality": 0.01, "mortality": 0.002, "diffusion": 3},
            contagion={"mean": 2e-4, "amplitude": 1.5e-4, "period_days": 400},
        ).summary
        errors.append(np.abs([summary[f"final_{name}"] for name in ("susceptible", "infected", "dead")] - exact).max())
    assert errors[0] < 1e-3
    assert orders(errors) == pytest.approx(2, abs=0.1)
