"""The leading plans of a comparison, judged over the same draws: one weather can flatter a plan."""

import datetime
from collections.abc import Callable, Mapping
from dataclasses import dataclass

import numpy as np
import pandas as pd

from geohyacinth.studies.core.draws import Draws, Stream
from geohyacinth.studies.core.job import Job
from geohyacinth.studies.core.mats import is_field, mats_of
from geohyacinth.studies.core.measures import Measure
from geohyacinth.studies.core.odds import clearly_positive
from geohyacinth.studies.core.runner import Runner

_USUAL_DRAWS = 20
_MAX_TILE_DAYS = 3e5
"""On still water larger than this, a run takes many seconds, so draws are made only when asked for."""
_WITH_ODDS = 3
_RANKING_DRAWS_OF_FIELD = 6
"""Under the field formulation a plan that is better in one draw is better in nearly all, so a few settle the order."""


def usual_draws(runner: Runner) -> int:
    """Return how many draws a comparison makes unless it is told."""
    scenario = runner.base.scenario
    is_large = len(runner.site.grid.mesh) * scenario.time.days > _MAX_TILE_DAYS
    return 0 if is_large and not mats_of(scenario).by_chance else _USUAL_DRAWS


@dataclass(frozen=True)
class Leaders:
    """Ranks the leading plans again. Its tables are indexed by each plan's number, and start with no control.

    Attributes:
        runner: Makes the runs of the draws.
        job_of: Gives a plan's job for that runner, by the plan's number.
        count: How many fresh draws give the odds.
        conditions: What to draw, by the date on which a run starts.
    """

    runner: Runner
    job_of: Callable[[int], Job]
    count: int
    conditions: Mapping[datetime.date, Draws]

    def draws_for(self, number: int) -> Draws:
        """Return what to draw for a plan."""
        return self.conditions[self.job_of(number).scenario.time.start]

    def expected_runs(self, plans: int) -> int:
        """Return about how many runs the draws will take, for so many plans."""
        return min(plans, self._most) * self._ranking_draws + (min(plans, _WITH_ODDS) + 1) * self.count

    @property
    def _most(self) -> int:
        return mats_of(self.runner.base.scenario).leaders

    @property
    def _ranking_draws(self) -> int:
        return min(self.count, _RANKING_DRAWS_OF_FIELD) if is_field(self.runner.base.scenario) else self.count

    def reranked(self, table: pd.DataFrame, measure: Measure) -> pd.DataFrame:
        """Put the leaders in the order of their mean over the draws. Within the noise, the cheaper goes first."""
        leaders = list(table.index[1 : self._most + 1])
        if len(leaders) < 2 or not self.count or not any(self.draws_for(i).vary(self.job_of(i)) for i in leaders):
            return table
        numbers = range(self._ranking_draws)
        drawn = (self.draws_for(i).job(self.job_of(i), number, Stream.SEARCH) for i in leaders for number in numbers)
        values = [record.summary[measure.name] for record in self.runner.all(drawn, "Judging the leading plans")]
        losses = dict(zip(leaders, measure.loss(np.array(values, float).reshape(len(leaders), -1)), strict=True))
        if np.isnan(list(losses.values())).any():  # a cost per insect, of a plan without insects
            return table
        order = [0]
        cost = table["cost"].fillna(0)
        while losses:
            best = min(losses.values(), key=np.mean)
            order.append(min((i for i in losses if not clearly_positive(losses[i] - best)), key=cost.get))
            del losses[order[-1]]
        return table.loc[[*order, *table.index[len(order) :]]].assign(rank=table["rank"].array)

    @staticmethod
    def with_odds(table: pd.DataFrame) -> list[int]:
        """Return the plans worth fresh draws: first the best that can be reared, and then the best of the rest."""
        plans = table[1:]
        rearable = [number for number, fits in plans["within_rearing_limit"].items() if fits is not False]
        return list(dict.fromkeys([*rearable[:2], *plans.index]))[:_WITH_ODDS]
