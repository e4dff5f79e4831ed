"""How sure a forecast is: many runs with parameters and weather drawn at random."""

import datetime
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.figure import Figure

from geohyacinth.common import Progress, aligned, check_whole, decimals_for, repeat_warnings
from geohyacinth.engine.mesh import TileField
from geohyacinth.report.crew.plan import CrewPlan
from geohyacinth.run.setup import Setup
from geohyacinth.run.to_file import frame_days
from geohyacinth.scenario.loading import input_files
from geohyacinth.scenario.schema import Scenario, as_scenario
from geohyacinth.storage.map_file import Contents, writing_maps
from geohyacinth.storage.output_grid import OutputGrid, coarsening
from geohyacinth.storage.variables import Variable
from geohyacinth.studies.board.page import write_page
from geohyacinth.studies.core.draws import Draws, checked_sd
from geohyacinth.studies.core.factors import Ranges, able_to_vary, usual_names
from geohyacinth.studies.core.job import Job
from geohyacinth.studies.core.measures import MEASURES, formulation_caveat
from geohyacinth.studies.core.odds import Target, odds_of, odds_text, target_figures
from geohyacinth.studies.core.outlook import save_site
from geohyacinth.studies.core.runner import PathName, Runner, running
from geohyacinth.studies.core.study import Study, saved
from geohyacinth.studies.core.waters import Waters
from geohyacinth.studies.ensembles.figure import plot_ensemble

QUANTILES = (5, 25, 50, 75, 95)
_CURVES = (
    "biomass_pct",
    "biomass_without_control_pct",
    "cover_pct",
    "old_larvae",
    "adults",
    "cover_without_control_pct",
)
_CHANCE = {"chance_clear": Variable("1", "chance that the water is clear of weed", "")}


@dataclass(repr=False, eq=False)
class Ensemble(Study):
    """``table`` holds quantiles of the curves by date, and the scenario's own run.

    ``members`` holds each run's draws and results. ``save`` also writes ensemble.nc, the maps of the chance that
    each place is clear.
    """

    _name = "ensemble"
    _other_files = ("ensemble.nc", "members.csv", "ensemble.html", "ensemble-site.gpkg")
    members: pd.DataFrame
    _setup: Setup
    _output: OutputGrid
    _chance: dict[int, TileField]
    _clearest: int
    _crew: CrewPlan

    def plot(self) -> Figure:
        return plot_ensemble(self, self._setup, self._chance[self._clearest])

    def _tables(self) -> dict[str, pd.DataFrame]:
        return {"members.csv": self.members}

    def _table_text(self) -> str:
        rows = [["", *(f"{quantile}%" for quantile in QUANTILES), "own run"]]
        quantiles, drifting = self.summary["quantiles"], self.summary["mats"] == "drifting"
        for name in sorted(quantiles, key=lambda name: not (drifting and "cover" in name)):
            values = [*quantiles[name].values(), self.summary["own_run"][name]]
            texts = (MEASURES[name].text(value, decimals_for(values), self.summary["currency"]) for value in values)
            rows += [[MEASURES[name].label, *texts]] if name != "mean_biomass_kg_m2" else []
        return aligned(rows)

    def _save_page(self, folder: Path) -> None:
        write_page(folder, study=self._name)

    def _save_others(self, folder: Path) -> list[str]:
        save_site(folder / "ensemble-site.gpkg", self._crew)
        start, days = self._setup.scenario.time.start, list(self._chance)
        contents = Contents("ensemble", self.summary["title"], self._output, _CHANCE, start, days)
        with writing_maps(folder / "ensemble.nc", contents) as maps:
            maps.describe(self._setup.shapes(), summary=self.summary)
            for frame, chance in enumerate(self._chance.values()):
                maps.write(frame, {"chance_clear": chance})
        return []


def _plan_draws(runner: Runner, vary: Ranges | None, temperature_sd: float | None, seed: int) -> Draws:
    if vary is None and not runner.base.scenario.uncertainty:
        vary = usual_names(runner.base)
        source = "illustrative" if runner.base.scenario.drift else "those of the thesis's sensitivity analysis"
        runner.warn("assumed", f"The ranges are {source}, not measured uncertainties.")
    return Draws.plan(runner, runner.base, vary, temperature_sd, seed)


def _advice(members: pd.DataFrame, clear_pct: float, date: str, drifting: bool) -> list[str]:
    ends = np.percentile(members["final_cover_pct" if drifting else "final_biomass_pct"], [5, 50, 95])
    low, middle, high = (f"{end:.{decimals_for([*ends, 100])}f}%" for end in ends)
    span, later = low if low == high else f"between {low} and {high}", " after the most weed" if drifting else ""
    ending = (
        f"the weed ends covering {span} of the water"
        if drifting
        else f"the weed ends at {span} of its starting biomass"
    )
    return [
        f"In nine runs out of ten, {ending}{'' if low == high else f'; the middle run ends at {middle}'}.",
        f"Of the mapped dates{later}, the water is clearest on {date}: {clear_pct:.3g}% of it, on average."
        if clear_pct
        else "No run clears any of the water on the mapped dates.",
    ]


def ensemble(
    scenario: Scenario | PathName,
    vary: Ranges | None = None,
    *,
    members: int = 100,
    temperature_sd: float | None = None,
    seed: int = 0,
    target_pct: float | None = None,
    target_cover_pct: float | None = None,
    by: datetime.date | str | None = None,
    output: PathName | None = None,
    scheduler: Any = None,
    threads: int | None = None,
    progress: Progress | bool | None = None,
) -> Ensemble:
    """Run a scenario many times, with parameters, weather and any flight drawn at random.

    Args:
        vary: Parameters to draw evenly from a (low, high), or from 20% either way. By default those
            under ``[uncertainty]``, which ``calibrate`` writes, or else the thesis's. An empty list for none.
        members: How many runs.
        temperature_sd: The standard deviation, in °C, by which each month is warmer or cooler than
            the scenario has it. Without it, members take whole years from the weather file if that
            holds five or more; else it is 1.1, as in Cape Town.
        target_pct: Give the chance that biomass falls to this percentage of the start.
        target_cover_pct: Or that cover falls to this percentage of the water.
        by: The date by which to reach the target; by default the end of the run.

    ``geohyacinth.studies`` describes the other options.
    """
    scenario = able_to_vary(as_scenario(scenario), vary)
    count = check_whole("members", members, 2, 100_000)
    sd, target = checked_sd(temperature_sd), Target.given(scenario.time, target_pct, target_cover_pct, by)
    seed, inputs = check_whole("seed", seed, 0, 2**32 - 1), input_files(scenario)
    with running(scenario, Ensemble, inputs, output, scheduler, threads, progress) as runner:
        grid, days = runner.site.grid, frame_days(scenario)
        output_grid = OutputGrid(grid, coarsening(grid, scenario.output.cell_size))
        base = replace(runner.base, curves=_CURVES, map_days=tuple(days))
        draws = _plan_draws(runner, vary, sd, seed)
        runner.expect(count + 1)
        [own] = runner.all([base], "Running the members")
        codes = own.summary["warning_codes"]
        repeat_warnings({text: code for text, code in codes.items() if code == "unlike-field"}, runner.warn)
        rows: list[dict[str, Any]] = []

        def draw(number: int) -> Job:
            job, drawn = draws.member(base, number)
            rows.append({"member": number + 1, **drawn})
            return job

        curves = np.empty((len(_CURVES), count, scenario.time.days + 1))
        covered, ended = dict.fromkeys(days, grid.mesh.constant(0)), 0
        for number, record in runner.each(map(draw, range(count)), "Running the members"):
            rows[number] |= {name: record.summary[name] for name in MEASURES if record.summary[name] is not None}
            if target is not None:
                rows[number] |= {target.measure.name: target.lowest(record), "reached_on": target.reached_on(record)}
            curves[:, number] = [record.arrays[name] for name in _CURVES]
            # These add up exactly, in whatever order the runs finish.
            covered = {day: total.combine(record.cover(day), np.add) for day, total in covered.items()}
            ended += "breeding-ended" in record.summary["warning_codes"].values()
        if ended:
            runner.warn(
                "breeding-ended",
                f"In {ended} of the {count} members, a cold month ends all breeding for good, as the published "
                'equations have it. Try formulation = "cohort" under [model].',
            )

        table = pd.DataFrame({"date": np.datetime64(scenario.time.start) + np.arange(curves.shape[2])})
        for name, values in zip(_CURVES, curves, strict=True):
            table[[f"{name}_q{quantile:02}" for quantile in QUANTILES]] = np.percentile(values, QUANTILES, axis=0).T
        table = table.assign(biomass_pct_own=own.arrays["biomass_pct"], cover_pct_own=own.arrays["cover_pct"])
        results = pd.DataFrame(rows)
        odds: dict[str, Any] = dict.fromkeys(("chance", "chance_low", "chance_high"))
        if target is not None:
            reached_on = np.sort(results["reached_on"].dropna().to_numpy(str).astype("datetime64[D]"))
            dates = table["date"][: target.day + 1].to_numpy("datetime64[D]")
            table["chance_by_date"] = pd.Series(np.searchsorted(reached_on, dates, "right") / count)
            odds = odds_of(results["reached_on"].notna().to_numpy())
        chance = {day: total.map(lambda n: 1 - n / count) for day, total in covered.items()}
        clear_pct = {day: 100 * grid.mesh.total(field) / grid.mesh.area_m2 for day, field in chance.items()}
        # Drifting mats often start small, and the water that they have yet to cover says nothing of the plan.
        fullest = min(days, key=clear_pct.__getitem__) if scenario.drift else 0
        clearest = max((day for day in reversed(days) if day >= fullest), key=clear_pct.__getitem__)
        date = scenario.time.date_of(clearest).isoformat()
        spread = {name: np.percentile(results[name], QUANTILES).tolist() for name in MEASURES if name in results}
        advice = [f"The weed is down to {target} {odds_text(odds, count)}."] if target else []
        advice += _advice(results, clear_pct[clearest], date, bool(scenario.drift))
        crew = runner.crew_plan(base)
        summary = runner.summary(
            members=count,
            seed=seed,
            **draws.summary(),
            **target_figures(target),
            **odds,
            own_run={name: own.summary[name] for name in (*spread, "cost")},
            releases=crew.in_words(),
            waters=Waters.of(grid).rows(crew, final_cover_pct=chance[days[-1]].map(lambda clear: 1 - clear)),
            quantiles={
                name: {f"q{q:02}": v for q, v in zip(QUANTILES, values, strict=True)} for name, values in spread.items()
            },
            clearest_date=date,
            clearest_mean_clear_pct=clear_pct[clearest],
            advice=advice + formulation_caveat(base, sd != 0),
        )
    return saved(Ensemble(table, summary, inputs, results, runner.setup, output_grid, chance, clearest, crew), output)
