import numpy as np
import pytest
import shapely
from helpers import EAST, NORTH, points, scenario

import geohyacinth as gh


@pytest.mark.parametrize("cell_size", [22, 100])
def test_a_clearing_does_not_leak_into_the_rest_of_its_coarse_cell(cell_size):
    plan = scenario(shapely.box(0, 0, 200, 150), days=60, releases=[{"adults": 3000, "points": points((80, 70))}])
    exact, coarse = gh.simulate(plan), gh.simulate(plan.updated({"output.cell_size": cell_size}))
    for box in ((0, 0, 200, 150), (75, 5, 131, 73), (3, 3, 9, 9)):
        bounds = np.add(box, (EAST, NORTH) * 2)
        assert coarse.window(bounds).to_numpy() == pytest.approx(exact.window(bounds).to_numpy(), abs=0.02)
    assert exact.dataset["biomass"].min() < 1
