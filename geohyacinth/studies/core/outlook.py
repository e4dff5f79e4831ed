"""How plans fare in fresh draws, which had no part in choosing them. Every printed chance and band comes from here."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

import geopandas
import numpy as np
import pandas as pd
import shapely

from geohyacinth.biology.species_file import WEEVIL
from geohyacinth.common.geopackage import write_geopackage
from geohyacinth.report.crew.plan import CrewPlan
from geohyacinth.run.summary import adds_little
from geohyacinth.studies.core.collapse import collapse_figures, halving_text
from geohyacinth.studies.core.draws import Draws, Stream
from geohyacinth.studies.core.job import Job, RunOutput
from geohyacinth.studies.core.mats import is_field
from geohyacinth.studies.core.measures import MEASURES, Measure
from geohyacinth.studies.core.odds import Target, odds_of
from geohyacinth.studies.core.plan_table import NO_CONTROL
from geohyacinth.studies.core.runner import Runner
from geohyacinth.studies.core.spread import odds_notes
from geohyacinth.studies.core.waters import Waters, mean_final_cover

CURVES = ("cover_pct", "biomass_pct")
BAND = (5, 50, 95)
COLUMNS = ("chance", "chance_low", "chance_high", "expected", "expected_low", "expected_high")
"""What a table of plans gains: the odds of the target, and the measure's mean, 5% and 95% quantiles."""


def with_outputs(job: Job, runner: Runner) -> Job:
    """Return a job that asks for what an outlook needs: its curves, and its last map if there are several waters."""
    several = shapely.get_num_geometries(runner.site.grid.water) > 1
    return replace(job, curves=CURVES, map_days=(job.scenario.time.days,) if several else ())


@dataclass(frozen=True)
class Outlook:
    """The runs of some named plans, draw by draw. No control is among them.

    Attributes:
        jobs: Each plan's job, before anything is drawn.
        runs: Each plan's run in each draw.
        measure: What the plans are judged by.
        target: What they are to reach, if anything.
        waters: The separate waters of the site.
        exact: Whether nothing varies between draws, so that each plan has one run.
        has_spread: Whether the draws include the spread between waters.
    """

    jobs: dict[str, Job]
    runs: dict[str, list[RunOutput]]
    measure: Measure
    target: Target | None
    waters: Waters
    exact: bool
    has_spread: bool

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
        """Run some plans in fresh draws.

        Args:
            runner: Makes the runs.
            plans: By name, each plan's job as ``with_outputs`` makes it, and what to draw for it.
            own_runs: Each plan's run in the scenario's own weather, which is all there is if nothing is drawn.
            count: How many draws to make; 0 for none.
            measure: What the plans are judged by.
            target: What they are to reach, if anything.
        """
        exact = not count or not any(draws.vary(job) for job, draws in plans.values())
        by_job: dict[int, list[RunOutput]] = {}  # two names may stand for one plan
        for name, (job, draws) in plans.items():
            if id(job) not in by_job:
                drawn = (draws.job(job, number, Stream.FRESH) for number in range(count))
                by_job[id(job)] = [own_runs[name]] if exact else runner.all(drawn, "Working out the odds")
        jobs = {name: job for name, (job, _) in plans.items()}
        runs = {name: by_job[id(job)] for name, job in jobs.items()}
        has_spread = not exact and any(
            draws.has_spread and WEEVIL in job.active_agents for job, draws in plans.values()
        )
        return cls(jobs, runs, measure, target, Waters.of(runner.site.grid), exact, has_spread)

    @property
    def draws(self) -> int:
        """How many draws each plan has run in."""
        return len(self.runs[NO_CONTROL])

    def values(self, name: str) -> np.ndarray:
        """Return a plan's measure in each draw."""
        if self.target is not None and self.measure == self.target.measure:
            return np.array([self.target.lowest(run) for run in self.runs[name]])
        return np.array([run.summary[self.measure.name] for run in self.runs[name]], float)

    def gains(self, name: str, other: str) -> np.ndarray:
        """Return by how much one plan beats another in each draw."""
        return np.asarray(self.measure.loss(self.values(other) - self.values(name)))

    def collapse(self, name: str) -> dict[str, Any]:
        """Return the ranges of the dates on which a plan halves the cover, and brings it under 10%."""
        return collapse_figures((run.arrays["cover_pct"] for run in self.runs[name]), self.jobs[name].scenario.time)

    def dates_text(self, name: str, opening: str) -> list[str]:
        """Say, after some opening words, when a plan halves the cover. Only the field formulation can date that."""
        job = self.jobs[name]
        if self.exact or not is_field(job.scenario) or not job.active_agents:
            return []
        when = halving_text(self.collapse(name)["halved_dates"])
        return [f"{opening}, {when[0].lower()}{when[1:]}"]

    def adds_little(self, name: str, idle: str) -> bool:
        """Tell whether a plan does next to nothing more than another, on a water whose insects are established."""
        if not self.jobs[name].scenario.established:
            return False
        means = {}
        for weed in ("cover", "biomass"):
            for plan, key in ((name, f"mean_{weed}_pct"), (idle, f"mean_{weed}_without_control_pct")):
                means[key] = np.mean([run.summary[f"mean_{weed}_pct"] for run in self.runs[plan]])
        return adds_little(means)

    def notes(self) -> list[str]:
        """Say what the odds rest on, and what they leave out."""
        if not is_field(self.jobs[NO_CONTROL].scenario):
            return []
        agents = (agent for job in self.jobs.values() for agent in job.active_agents)
        return odds_notes(agents, has_spread=self.has_spread)

    def columns(self, name: str) -> dict[str, float]:
        """Return a plan's ``COLUMNS``. They are NaN if it was not run in the draws."""
        figures = dict.fromkeys(COLUMNS, np.nan)
        if name in self.runs:
            values = self.values(name)
            low, high = np.percentile(values, (5, 95)).tolist()
            figures |= {"expected": float(values.mean()), "expected_low": low, "expected_high": high}
            if self.target is not None:
                figures |= odds_of([self.target.met(run) for run in self.runs[name]], self.exact)
        return figures

    def _entry(self, name: str, best: str, crew: CrewPlan) -> dict[str, Any]:
        job = self.jobs[name]
        summaries = [run.summary for run in self.runs[name]]
        known = [key for key in (*MEASURES, "cost") if summaries[0][key] is not None]
        odds = {key: None if np.isnan(value) else value for key, value in self.columns(name).items()}
        pays = [summary["net_benefit"] > 0 for summary in summaries] if "net_benefit" in known else None
        return {
            "plan": name,
            "releases": crew.in_words(),
            "treatments": sum(len(planned.days) for planned in job.treatments),
            "adults": float(crew.releases["adults"].sum()),
            "agents": job.active_agents,
            **odds,
            **self.collapse(name),
            "beats_no_control": float((self.gains(name, NO_CONTROL) > 0).mean()),
            "beaten_by_best": float((self.gains(best, name) > 0).mean()),
            "pays": None if pays is None else float(np.mean(pays)),
            "quantiles": {key: np.percentile([s[key] for s in summaries], BAND).tolist() for key in known},
        }

    def summary(self, crews: Mapping[str, CrewPlan], ranked: Sequence[str]) -> dict[str, Any]:
        """Return the keys of a study's summary that hold its odds.

        Args:
            crews: Each plan's releases, by its name.
            ranked: The names of the recommended plan and its runners-up, in order.
        """
        best = ranked[0]
        others = (name for name, job in self.jobs.items() if job is not self.jobs[best])
        names = dict.fromkeys([*ranked, *others, NO_CONTROL])
        plans = {"final_cover_pct": best, "final_cover_without_control_pct": NO_CONTROL} if self.waters.shapes else {}
        covers = {key: mean_final_cover(self.runs[name]) for key, name in plans.items()}
        return {
            "draws": 0 if self.exact else self.draws,
            **self.collapse(best),
            "spread_between_waters": self.has_spread,
            "odds_notes": self.notes(),
            "outlook": [self._entry(name, best, crews[name]) for name in names],
            "waters": self.waters.rows(crews[best], **covers),
        }

    def courses(self) -> pd.DataFrame:
        """Return the quantiles of cover and biomass, by plan and date."""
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
    """Write the shapes and points from which the board's page draws its map."""
    shapes = {name: shape for name, shape in crew.shapes.items() if not shape.is_empty}
    layers = {name: geopandas.GeoDataFrame(geometry=[shape], crs=crew.crs) for name, shape in shapes.items()}
    write_geopackage(path, layers | {"points": crew.points}, {"points": "Point"})
