"""The leading plans of a comparison, judged over the same draws: one weather can flatter a plan."""

import datetime
from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd

from geohyacinth.studies.core.draws import Draws, Stream
from geohyacinth.studies.core.job import Job
from geohyacinth.studies.core.measures import Measure
from geohyacinth.studies.core.odds import clearly_positive
from geohyacinth.studies.core.runner import Runner

_USUAL_DRAWS = 20
_MAX_TILE_DAYS = 3e5
"""On still water larger than this, a run takes many seconds, so draws are made only when asked for."""
_WITH_ODDS = 3


def usual_draws(runner: Runner) -> int:
    scenario = runner.base.scenario
    large = len(runner.site.grid.mesh) * scenario.time.days > _MAX_TILE_DAYS
    return 0 if large and not scenario.drift else _USUAL_DRAWS


@dataclass(frozen=True)
class Leaders:
    """Tables are indexed by each plan's place in ``jobs``. They start with no control, and then the best plan."""

    runner: Runner
    jobs: Sequence[Job]
    count: int
    """Of the draws that rank the leaders, and again of the fresh ones."""
    conditions: Mapping[datetime.date, Draws]
    """By the date on which a run starts."""

    def draws_for(self, number: int) -> Draws:
        return self.conditions[self.jobs[number].scenario.time.start]

    def expected_runs(self) -> int:
        plans = len(self.jobs) - 1
        return (min(plans, self._most) + min(plans, _WITH_ODDS) + 1) * self.count

    @property
    def _most(self) -> int:
        """One drifting run says less about a plan than one still run, so more plans get a second look."""
        return 8 if self.runner.base.scenario.drift else 4

    def reranked(self, table: pd.DataFrame, measure: Measure) -> pd.DataFrame:
        """With the leaders in the order of their mean over the draws. Within the noise, the cheaper goes first."""
        leaders = list(table.index[1 : self._most + 1])
        if len(leaders) < 2 or not self.count or not any(self.draws_for(i).vary(self.jobs[i]) for i in leaders):
            return table
        numbers = range(self.count)
        drawn = (self.draws_for(i).job(self.jobs[i], number, Stream.SEARCH) for i in leaders for number in numbers)
        values = [record.summary[measure.name] for record in self.runner.all(drawn, "Judging the leading plans")]
        losses = dict(zip(leaders, measure.loss(np.array(values, float).reshape(-1, self.count)), strict=True))
        if np.isnan(list(losses.values())).any():  # a cost per insect, of a plan without insects
            return table
        order, cost = [0], table["cost"].fillna(0)
        while losses:
            best = min(losses.values(), key=np.mean)
            order.append(min((i for i in losses if not clearly_positive(losses[i] - best)), key=cost.get))
            del losses[order[-1]]
        return table.loc[[*order, *table.index[len(order) :]]].assign(rank=table["rank"].array)

    @staticmethod
    def with_odds(table: pd.DataFrame) -> list[int]:
        """The plans worth fresh draws: first the best that can be reared, and then the best of the rest."""
        plans = table[1:]
        rearable = [number for number, fits in plans["within_rearing_limit"].items() if fits is not False]
        return list(dict.fromkeys([*rearable[:2], *plans.index]))[:_WITH_ODDS]
