"""The parts of the thesis's solver, against exact solutions."""

import numpy as np
import pytest

from geohyacinth.studies.reproduction.elements import Elements, MirroredAverage
from geohyacinth.studies.reproduction.runs import search_order

WIDE = Elements(30, 12)
X, Y = np.indices(WIDE.shape).reshape(2, -1)
NONE = np.zeros(len(X))


@pytest.mark.parametrize(("mode", "length"), [(np.cos(np.pi * X / 30), 30), (np.cos(np.pi * Y / 12), 12)])
def test_the_slowest_modes_decay_at_their_exact_rates(mode, length):
    field = mode
    for _ in range(50):
        field = WIDE.day_later(field, NONE, 0.09)
    rate = -np.log((field * mode) @ WIDE.area_m2 / (mode**2 @ WIDE.area_m2)) / 50
    assert rate == pytest.approx(0.09 * (np.pi / length) ** 2, rel=0.01)


@pytest.mark.parametrize("diffusion", [0, 0.09])
@pytest.mark.parametrize("loss", [0.08, -0.1])
def test_totals_follow_the_source_and_the_loss(diffusion, loss):
    field, source = np.random.default_rng(1).random((2, len(X)))
    kept = np.exp(-loss)
    expected = (field * kept + source * (1 - kept) / loss) @ WIDE.area_m2
    assert WIDE.day_later(field, source, diffusion, loss) @ WIDE.area_m2 == pytest.approx(expected, rel=1e-6)


def test_a_source_at_one_node_is_shared_with_its_neighbours():
    node = (X == 15) & (Y == 6)
    later = WIDE.day_later(NONE, node * 1.0)
    assert later @ WIDE.area_m2 == pytest.approx(1)
    assert 0.25 < later[node].item() < 0.75


def test_the_mirrored_average_is_the_gaussian_of_a_point_and_its_images():
    shape, step, spread = (31, 21), 0.1, 0.065
    field = np.zeros(shape)
    field[2, 19] = 1
    x, y = np.indices(shape)
    images = [(a, b) for a in (2, -3) for b in (19, 22)]  # the mirrors stand half a step beyond the last nodes
    exact = sum(np.exp(-((x - a) ** 2 + (y - b) ** 2) * step**2 / (4 * spread)) for a, b in images)
    averaged = MirroredAverage(shape, spread, step)(field.ravel())
    assert averaged == pytest.approx(exact.ravel() * step**2 / (4 * np.pi * spread), abs=1e-7)
    assert averaged.sum() == pytest.approx(1)


@pytest.mark.parametrize(
    ("xy", "inward", "sideways"),
    [
        ((4, 0.5), [(4, 1), (4, 2)], [(4, 1), (5, 1), (4, 2), (5, 2)]),
        ((2, 3.5), [(2, 3), (2, 2)], [(2, 3), (1, 3), (2, 2), (1, 2)]),
        ((0.5, 2), [(1, 2), (2, 2), (3, 2)], [(1, 2), (1, 1), (2, 2), (2, 1), (3, 2), (3, 1)]),
        ((5.5, 2), [(5, 2), (4, 2), (3, 2)], [(5, 2), (5, 3), (4, 2), (4, 3), (3, 2), (3, 3)]),
    ],
    ids=["south", "north", "west", "east"],
)
def test_searches_go_to_the_middle_straight_or_first_to_the_right(xy, inward, sideways):
    for search, expected in (("inward", inward), ("sideways", sideways)):
        assert [divmod(node, 5) for node in search_order((7, 5), np.array(xy), search)] == expected
