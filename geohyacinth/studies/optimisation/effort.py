"""How much work a search does. It goes by the size of the water and not by the clock, so that a search repeats."""

import math
from dataclasses import dataclass
from typing import Self

import numpy as np

from geohyacinth.studies.core.runner import Runner
from geohyacinth.studies.optimisation.search import RUNS_PER_PLAN

_FEWEST_DRAWS = 20
_PLANS_DRIFTING = 128
"""Chance blurs the small differences between plans that a longer search would find."""
_SCREENING_CELLS = 500


def for_screening(runner: Runner) -> Runner:
    """Drifting plans are chosen on coarse cells, on which a run is many times quicker. The odds never are.

    Still mats have no such short cut: their weevils breed by the density within a metre or two.
    """
    grid = runner.site.grid
    metres = min(round(math.sqrt(grid.water.area / _SCREENING_CELLS)), 5000)
    return runner.on_cells_of(metres) if runner.site.waterway and metres > 1.5 * grid.cell_size else runner


@dataclass(frozen=True)
class Effort:
    plans: int
    fresh_draws: int
    """For the odds."""
    on_front: int
    """How many cheaper plans are run again, to show what less money buys."""

    @classmethod
    def usual(cls, runner: Runner, plans: int | None, draws: int | None) -> Self:
        """What is not given is less on a larger water. A short search has few draws too."""
        site, days = runner.site, runner.base.scenario.time.days
        if site.waterway is None:
            tile_days = len(site.grid.mesh) * days
            plans = plans or int(np.clip(3.6e6 / tile_days, 160, 640))
            affordable, on_front = 3e6 / tile_days, min(plans // 8, 16)
        else:
            plans = plans or _PLANS_DRIFTING
            affordable, on_front = 1.5e8 / (len(site.waterway.pieces) * days), 3
        return cls(plans, draws or int(np.clip(min(affordable, plans), _FEWEST_DRAWS, 200)), on_front)

    @property
    def search_draws(self) -> int:
        return int(np.clip(self.plans // 16, 3, 24))

    @property
    def final_draws(self) -> int:
        return max(2 * self.fresh_draws // 5, 2 * self.search_draws)

    @property
    def finalists(self) -> int:
        """Of each kind."""
        return int(np.clip(self.plans // 40, 2, 6))

    @property
    def runs(self) -> float:
        """About how many the whole study makes."""
        return RUNS_PER_PLAN * self.plans + (self.finalists + 4) * self.final_draws + 4 * self.fresh_draws + 80
