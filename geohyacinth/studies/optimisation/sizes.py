"""The size of a plan under the field formulation: what other sizes would do, and how it stands to the record."""

import math
from dataclasses import replace
from typing import Any

import numpy as np

from geohyacinth.biology.species_file import WEEVIL
from geohyacinth.studies.core.collapse import collapse_figures
from geohyacinth.studies.core.draws import Draws, Stream
from geohyacinth.studies.core.runner import Runner
from geohyacinth.studies.core.time_for_money import with_months_gained
from geohyacinth.studies.optimisation.designs import Limits, ReleaseSchedule
from geohyacinth.studies.optimisation.ladder import Ladder
from geohyacinth.studies.optimisation.race import Trial
from geohyacinth.studies.optimisation.translation import Planner

_SMALLEST_ON_RECORD = {
    WEEVIL: (22_500, "over all the waters of Sinaloa's programme"),
    "planthopper": (75_000, "at Hartbeespoort in 2021"),
}
"""The fewest adults that are known to have been released where an agent then controlled the weed."""
_FACTORS = (0.01, 0.1, 10, 100)
_DRAWS = 3


def establishment_caution(agent: str, insects: float, *, is_established: bool) -> list[str]:
    """Say that a plan may not establish, if it is smaller than any successful release on record."""
    fewest, where = _SMALLEST_ON_RECORD.get(agent, (0, ""))
    if is_established or not 0 < insects < fewest:
        return []
    return [
        f"These {insects:,.0f} insects are fewer than any successful release on record: the smallest was {fewest:,}, "
        f"{where}. The model lets a few insects found a population, but so small a release may not establish."
    ]


def time_for_money(runner: Runner, planner: Planner, limits: Limits, best: Trial, draws: Draws) -> list[dict[str, Any]]:
    """Date the halving under the best plan, under none, and under plans ten and a hundred times as large and as small.

    The larger plans keep to the rearing limit, but not to the budget. All meet the same few draws of the weather, on a
    water where the insects do as well as is usual.

    Returns:
        In order of size: ``insects``, ``cost``, ``halved_date``, ``months_gained``, ``is_recommended`` and
        ``within_limits``.
    """
    ladder = Ladder(planner.places, replace(limits, budget=math.inf, insects=math.inf))
    schedules = [ReleaseSchedule(), best.schedule]
    for factor in _FACTORS:
        schedule = ladder.fit(ladder.of_size(factor * best.insects, best.design))
        is_of_that_size = 0.3 < schedule.insects / (factor * best.insects) < 3
        if is_of_that_size:
            schedules.append(schedule)
    schedules.sort(key=lambda schedule: schedule.insects)

    usual_water = replace(draws, fixed_share=0.5)
    jobs = [replace(planner.job(schedule), curves=("cover_pct",)) for schedule in schedules]
    drawn = (usual_water.job(job, number, Stream.FINALS) for job in jobs for number in range(_DRAWS))
    covers = np.array([run.arrays["cover_pct"] for run in runner.all(drawn, "Working out what money buys")])
    rows = []
    for schedule, own_covers in zip(schedules, np.split(covers, len(schedules)), strict=True):
        rows.append(
            {
                "insects": schedule.insects,
                "cost": planner.price(schedule) if planner.is_priced else None,
                "halved_date": collapse_figures(own_covers, planner.base.scenario.time)["halved_dates"]["q50"],
                "is_recommended": schedule == best.schedule,
                "within_limits": limits.allows(schedule),
            }
        )
    return with_months_gained(rows)
