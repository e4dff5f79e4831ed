"""Adding up the members of an ensemble as they finish, and what they come to."""

from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from geohyacinth.common import decimals_for
from geohyacinth.run.to_file import frame_days
from geohyacinth.studies.core.collapse import collapse_figures
from geohyacinth.studies.core.job import Job, RunOutput
from geohyacinth.studies.core.mats import mats_of
from geohyacinth.studies.core.measures import MEASURES
from geohyacinth.studies.core.odds import Target, odds_of, target_figures
from geohyacinth.studies.core.runner import Runner
from geohyacinth.studies.core.waters import Waters

QUANTILES = (5, 25, 50, 75, 95)


def member_job(runner: Runner) -> Job:
    """Return the scenario's job, asking for the curves and the maps that ``Members`` needs."""
    insects = [stock.name for stock in runner.setup.stocks if stock.feeds or stock.plural == "adults"]
    curves = ("biomass_pct", "biomass_without_control_pct", "cover_pct", *insects, "cover_without_control_pct")
    return replace(runner.base, curves=curves, map_days=tuple(frame_days(runner.base.scenario)))


class Members:
    """The members of an ensemble. Their maps are summed as they come, so that none has to be kept.

    Attributes:
        runner: Made the members.
        covers: Each member's daily cover, in per cent of the water.
    """

    def __init__(self, runner: Runner, count: int, target: Target | None) -> None:
        """Make room for so many members, whose jobs are drawn from ``member_job(runner)``."""
        self.runner = runner
        self._count = count
        self._target = target
        job = member_job(runner)
        self._time = job.scenario.time
        self._rows: list[dict[str, Any]] = [{} for _ in range(count)]
        self._curves = {name: np.empty((count, self._time.days + 1)) for name in job.curves}
        self.covers = self._curves["cover_pct"]
        self._covered = dict.fromkeys(job.map_days, runner.site.grid.mesh.constant(0))

    def add(self, number: int, drawn: dict[str, Any], record: RunOutput) -> None:
        """Add a member by its number from 0, with the figures that were drawn for it and its run."""
        row = {"member": number + 1, **drawn}
        row |= {name: record.summary[name] for name in MEASURES if record.summary[name] is not None}
        if self._target is not None:
            row |= {self._target.measure.name: self._target.lowest(record)}
            row |= {"reached_on": self._target.reached_on(record)}
        row["halved_on"] = collapse_figures([record.arrays["cover_pct"]], self._time)["halved_dates"]["q50"]
        self._rows[number] = row
        for name, values in self._curves.items():
            values[number] = record.arrays[name]
        # These add up exactly, in whatever order the runs finish.
        self._covered = {day: total.combine(record.cover(day), np.add) for day, total in self._covered.items()}

    def results(self) -> pd.DataFrame:
        """Return a row for each member, with its draws and its results."""
        return pd.DataFrame(self._rows)

    def table(self, own: RunOutput) -> pd.DataFrame:
        """Return the quantiles of the curves by date, beside the scenario's own run."""
        dates = np.datetime64(self._time.start) + np.arange(self._time.days + 1)
        columns: dict[str, Any] = {"date": dates}
        for name, values in self._curves.items():
            bands = np.percentile(values, QUANTILES, axis=0)
            columns |= {f"{name}_q{quantile:02}": band for quantile, band in zip(QUANTILES, bands, strict=True)}
        columns |= {"biomass_pct_own": own.arrays["biomass_pct"], "cover_pct_own": own.arrays["cover_pct"]}
        table = pd.DataFrame(columns)
        if self._target is not None:
            reached_on = np.sort(self.results()["reached_on"].dropna().to_numpy(str).astype("datetime64[D]"))
            reached = np.searchsorted(reached_on, dates[: self._target.day + 1], "right")
            table["chance_by_date"] = pd.Series(reached / self._count)
        return table

    def chance_clear(self) -> dict[int, Any]:
        """Return, for each mapped day, the map of the chance that a cell is clear."""
        return {day: total.map(lambda covered: 1 - covered / self._count) for day, total in self._covered.items()}

    def clearest(self) -> tuple[int, float]:
        """Return the mapped day on which the water is clearest, and the per cent of it that is clear on average."""
        mesh = self.runner.site.grid.mesh
        clear_pct = {day: 100 * mesh.total(field) / mesh.area_m2 for day, field in self.chance_clear().items()}
        # Drifting mats often start small, and the water that they have yet to cover says nothing of the plan.
        by_cover = mats_of(self.runner.base.scenario).judged_by == "cover"
        fullest = min(clear_pct, key=clear_pct.__getitem__) if by_cover else 0
        day = max((day for day in reversed(clear_pct) if day >= fullest), key=clear_pct.__getitem__)
        return day, clear_pct[day]

    def summary(self, own: RunOutput, effective_count: float | None = None) -> dict[str, Any]:
        """Return the keys of the summary that describe the members.

        Args:
            own: The scenario's own run.
            effective_count: How many independent members they are worth, if some repeat others.
        """
        runner = self.runner
        results = self.results()
        odds: dict[str, Any] = dict.fromkeys(("chance", "chance_low", "chance_high"))
        if self._target is not None:
            odds = odds_of(results["reached_on"].notna().to_numpy(), effective_count=effective_count)
        quantiles = {
            name: {f"q{quantile:02}": float(np.percentile(results[name], quantile)) for quantile in QUANTILES}
            for name in MEASURES
            if name in results
        }
        crew = runner.crew_plan(runner.base)
        final_cover = self.chance_clear()[max(self._covered)].map(lambda clear: 1 - clear)
        clearest_day, clear_pct = self.clearest()
        return {
            "members": self._count,
            "member_cell_size_m": runner.site.grid.cell_size,
            **target_figures(self._target),
            **odds,
            **collapse_figures(self.covers, self._time),
            "own_run": {name: own.summary[name] for name in (*quantiles, "cost")},
            "releases": crew.in_words(),
            "waters": Waters.of(runner.site.grid).rows(crew, final_cover_pct=final_cover),
            "quantiles": quantiles,
            "clearest_date": self._time.date_of(clearest_day).isoformat(),
            "clearest_mean_clear_pct": clear_pct,
        }

    def endings(self) -> list[str]:
        """Say how the runs end, and when the water is clearest."""
        weed = mats_of(self.runner.base.scenario).judged_by
        ends = np.percentile(self.results()[f"final_{weed}_pct"], [5, 50, 95])
        low, middle, high = (f"{end:.{decimals_for([*ends, 100])}f}%" for end in ends)
        span = low if low == high else f"between {low} and {high}"
        ending = f"covering {span} of the water" if weed == "cover" else f"at {span} of its starting biomass"
        if low != high:
            ending += f"; the middle run ends at {middle}"
        day, clear_pct = self.clearest()
        dates = "the mapped dates after the most weed" if weed == "cover" else "the mapped dates"
        clearest = (
            f"Of {dates}, the water is clearest on {self._time.date_of(day)}: {clear_pct:.3g}% of it, on average."
        )
        return [
            f"In nine runs out of ten, the weed ends {ending}.",
            clearest if clear_pct else "No run clears any of the water on the mapped dates.",
        ]
