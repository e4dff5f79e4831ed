"""How much work a search does. It goes by the size of the water and not by the clock, so that a search repeats."""

import math
from dataclasses import dataclass
from typing import Self

import numpy as np

from geohyacinth.studies.core.mats import is_field, mats_of
from geohyacinth.studies.core.runner import Runner
from geohyacinth.studies.optimisation.search import RUNS_PER_PLAN

_FEWEST_DRAWS = 20
_PLANS_DRIFTING = 128
"""Chance blurs the small differences between plans that a longer search would find."""
_SCREENING_CELLS = 500


def for_screening(runner: Runner) -> Runner:
    """Return the runner on which plans are chosen. For drifting mats it has coarse cells, on which runs are quicker.

    The odds always come from the scenario's own cells. Under the field formulation the coarse cells give the same
    dates, so they are used only where that is known to hold: on a water without a current, a boom or a held strip.
    """
    scenario = runner.base.scenario
    grid = runner.site.grid
    metres = min(round(math.sqrt(grid.water.area / _SCREENING_CELLS)), 5000)
    if not mats_of(scenario).has_coarse_cells or metres <= 1.5 * grid.cell_size:
        return runner
    return runner if is_field(scenario) and runner.needs_its_cells else runner.on_cells_of(metres)


@dataclass(frozen=True)
class Effort:
    """The size of a search.

    Attributes:
        plans: How many plans the evolutionary search tries. It is 0 where the ladder of sizes serves alone.
        fresh_draws: How many draws give the odds.
        on_front: How many cheaper plans are run again, to show what less money buys.
    """

    plans: int
    fresh_draws: int
    on_front: int

    @classmethod
    def usual(cls, runner: Runner, plans: int | None, draws: int | None) -> Self:
        """Fill in what the user has not given. It is less on a larger water, and a short search has few draws too."""
        site = runner.site
        days = runner.base.scenario.time.days
        if site.waterway is None:
            tile_days = len(site.grid.mesh) * days
            plans = plans or int(np.clip(3.6e6 / tile_days, 160, 640))
            affordable = min(3e6 / tile_days, plans)
            on_front = min(plans // 8, 16)
        elif is_field(runner.base.scenario):
            plans = plans or 0
            affordable = min(6e7 / (len(site.waterway.pieces) * days), 40)
            on_front = 0
        else:
            plans = plans or _PLANS_DRIFTING
            affordable = min(1.5e8 / (len(site.waterway.pieces) * days), plans)
            on_front = 3
        return cls(plans, draws or int(np.clip(affordable, _FEWEST_DRAWS, 200)), on_front)

    @property
    def search_draws(self) -> int:
        """How many draws the best plans of the search run in."""
        return int(np.clip(self.plans // 16, 3, 24))

    @property
    def final_draws(self) -> int:
        """How many draws the best plans of the finals run in."""
        return max(2 * self.fresh_draws // 5, 2 * self.search_draws)

    @property
    def finalists(self) -> int:
        """How many of the best plans go on to the finals, and also how many of the cheaper or surer ones."""
        return int(np.clip(self.plans // 40, 2, 6))

    @property
    def runs(self) -> float:
        """About how many runs the whole study makes."""
        if not self.plans:
            return 70 + 3 * self.fresh_draws
        return RUNS_PER_PLAN * self.plans + (self.finalists + 4) * self.final_draws + 4 * self.fresh_draws + 80
