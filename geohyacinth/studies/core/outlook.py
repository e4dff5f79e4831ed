"""How plans fare in fresh draws, which had no part in choosing them. Every printed chance and band comes from here."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

import geopandas
import numpy as np
import pandas as pd
import shapely

from geohyacinth.common.geopackage import write_geopackage
from geohyacinth.report.crew.plan import CrewPlan
from geohyacinth.studies.core.draws import Draws, Stream
from geohyacinth.studies.core.job import Job, RunOutput
from geohyacinth.studies.core.measures import MEASURES, Measure
from geohyacinth.studies.core.odds import Target, odds_of
from geohyacinth.studies.core.plan_table import NO_CONTROL
from geohyacinth.studies.core.runner import Runner
from geohyacinth.studies.core.waters import Waters, mean_final_cover

CURVES = ("cover_pct", "biomass_pct")
BAND = (5, 50, 95)
COLUMNS = ("chance", "chance_low", "chance_high", "expected", "expected_low", "expected_high")
"""What a table of plans gains: the odds of the target, and the measure's mean, 5% and 95% quantiles."""


def with_outputs(job: Job, runner: Runner) -> Job:
    """Asking for all that an outlook needs of a run: its curves and, for a row of each water, its last map."""
    several = shapely.get_num_geometries(runner.site.grid.water) > 1
    return replace(job, curves=CURVES, map_days=(job.scenario.time.days,) if several else ())


@dataclass(frozen=True)
class Outlook:
    """The runs of some named plans, draw by draw. No control is among them."""

    jobs: dict[str, Job]
    runs: dict[str, list[RunOutput]]
    measure: Measure
    target: Target | None
    waters: Waters
    exact: bool
    """Nothing varies between draws, so each plan has one run."""

    @classmethod
    def of(
        cls,
        runner: Runner,
        plans: Mapping[str, tuple[Job, Draws]],
        own_runs: Mapping[str, RunOutput],
        count: int,
        measure: Measure,
        target: Target | None,
    ) -> "Outlook":
        """The jobs are as ``with_outputs`` makes them. With a ``count`` of 0, their ``own_runs`` are all there is."""
        exact = not count or not any(draws.vary(job) for job, draws in plans.values())
        by_job: dict[int, list[RunOutput]] = {}  # two names may stand for one plan
        for name, (job, draws) in plans.items():
            if id(job) not in by_job:
                drawn = (draws.job(job, number, Stream.FRESH) for number in range(count))
                by_job[id(job)] = [own_runs[name]] if exact else runner.all(drawn, "Working out the odds")
        jobs = {name: job for name, (job, _) in plans.items()}
        runs = {name: by_job[id(job)] for name, job in jobs.items()}
        return cls(jobs, runs, measure, target, Waters.of(runner.site.grid), exact)

    @property
    def draws(self) -> int:
        return len(self.runs[NO_CONTROL])

    def values(self, name: str) -> np.ndarray:
        """The measure in each draw."""
        if self.target is not None and self.measure == self.target.measure:
            return np.array([self.target.lowest(run) for run in self.runs[name]])
        return np.array([run.summary[self.measure.name] for run in self.runs[name]], float)

    def gains(self, name: str, other: str) -> np.ndarray:
        """By how much one plan beats another in each draw."""
        return np.asarray(self.measure.loss(self.values(other) - self.values(name)))

    def columns(self, name: str) -> dict[str, float]:
        figures = dict.fromkeys(COLUMNS, np.nan)
        if name in self.runs:
            values = self.values(name)
            low, high = np.percentile(values, (5, 95)).tolist()
            figures |= {"expected": float(values.mean()), "expected_low": low, "expected_high": high}
            if self.target is not None:
                figures |= odds_of([self.target.met(run) for run in self.runs[name]], self.exact)
        return figures

    def _entry(self, name: str, best: str, crew: CrewPlan) -> dict[str, Any]:
        job, summaries = self.jobs[name], [run.summary for run in self.runs[name]]
        known = [key for key in (*MEASURES, "cost") if summaries[0][key] is not None]
        odds = {key: None if np.isnan(value) else value for key, value in self.columns(name).items()}
        pays = [summary["net_benefit"] > 0 for summary in summaries] if "net_benefit" in known else None
        return {
            "plan": name,
            "releases": crew.in_words(),
            "treatments": sum(len(planned.days) for planned in job.treatments),
            "adults": float(crew.releases["adults"].sum()),
            **odds,
            "beats_no_control": float((self.gains(name, NO_CONTROL) > 0).mean()),
            "beaten_by_best": float((self.gains(best, name) > 0).mean()),
            "pays": None if pays is None else float(np.mean(pays)),
            "quantiles": {key: np.percentile([s[key] for s in summaries], BAND).tolist() for key in known},
        }

    def summary(self, crews: Mapping[str, CrewPlan], ranked: Sequence[str]) -> dict[str, Any]:
        """``ranked`` starts with the recommended plan and the runner-up."""
        best = ranked[0]
        others = (name for name, job in self.jobs.items() if job is not self.jobs[best])
        names = dict.fromkeys([*ranked, *others])
        plans = {"final_cover_pct": best, "final_cover_without_control_pct": NO_CONTROL} if self.waters.shapes else {}
        covers = {key: mean_final_cover(self.runs[name]) for key, name in plans.items()}
        return {
            "draws": 0 if self.exact else self.draws,
            "outlook": [self._entry(name, best, crews[name]) for name in names],
            "waters": self.waters.rows(crews[best], **covers),
        }

    def courses(self) -> pd.DataFrame:
        """By plan and date, the quantiles of cover and biomass."""
        tables = []
        for name, runs in self.runs.items():
            time = self.jobs[name].scenario.time
            table = pd.DataFrame({"plan": name, "date": np.datetime64(time.start) + np.arange(time.days + 1)})
            for curve in CURVES:
                bands = np.percentile([run.arrays[curve] for run in runs], BAND, axis=0)
                table[[f"{curve}_q{quantile:02}" for quantile in BAND]] = bands.T.round(5)
            tables.append(table)
        return pd.concat(tables, ignore_index=True)


def save_site(path: Path, crew: CrewPlan) -> None:
    """The map of the board's page."""
    shapes = {name: shape for name, shape in crew.shapes.items() if not shape.is_empty}
    layers = {name: geopandas.GeoDataFrame(geometry=[shape], crs=crew.crs) for name, shape in shapes.items()}
    write_geopackage(path, layers | {"points": crew.points}, {"points": "Point"})
