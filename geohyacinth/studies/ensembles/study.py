"""How sure a forecast is: many runs with parameters and weather drawn at random."""

from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.figure import Figure

from geohyacinth.common import Progress, aligned, check_number, check_whole, decimals_for
from geohyacinth.engine.mesh import TileField
from geohyacinth.run.setup import Setup
from geohyacinth.run.to_file import frame_days
from geohyacinth.scenario.loading import input_files
from geohyacinth.scenario.schema import Scenario, as_scenario
from geohyacinth.storage.map_file import Contents, writing_maps
from geohyacinth.storage.output_grid import OutputGrid, coarsening
from geohyacinth.storage.variables import Variable
from geohyacinth.studies.core.factors import Ranges
from geohyacinth.studies.core.job import Job
from geohyacinth.studies.core.measures import MEASURES, formulation_caveat
from geohyacinth.studies.core.runner import PathName, running
from geohyacinth.studies.core.study import Study, records, saved
from geohyacinth.studies.ensembles.figure import plot_ensemble
from geohyacinth.studies.ensembles.members import Draws

QUANTILES = (5, 25, 50, 75, 95)
_CURVES = ("biomass_pct", "biomass_without_control_pct", "cover_pct", "old_larvae", "adults")
_CHANCE = {"chance_clear": Variable("1", "chance that the water is clear of weed", "")}


@dataclass(repr=False, eq=False)
class Ensemble(Study):
    """``table`` holds quantiles of the curves by date. ``members`` holds each run's draws and results.

    ``save`` also writes ensemble.nc, the maps of the chance that each place is clear.
    """

    _name = "ensemble"
    _other_files = ("ensemble.nc", "members.csv")
    members: pd.DataFrame
    _setup: Setup
    _output: OutputGrid
    _chance: dict[int, TileField]
    _clearest: int

    def plot(self) -> Figure:
        return plot_ensemble(self, self._setup, self._chance[self._clearest])

    def _tables(self) -> dict[str, pd.DataFrame]:
        return {"members.csv": self.members}

    def _table_text(self) -> str:
        rows = [["", *(f"{quantile}%" for quantile in QUANTILES)]]
        for name, values in self.summary["quantiles"].items():
            decimals = decimals_for(values.values())
            texts = (MEASURES[name].text(value, decimals, self.summary["currency"]) for value in values.values())
            rows += [[MEASURES[name].label, *texts]] if name != "mean_biomass_kg_m2" else []
        return aligned(rows)

    def _save_others(self, folder: Path) -> None:
        start, days = self._setup.scenario.time.start, list(self._chance)
        contents = Contents("ensemble", self.summary["title"], self._output, _CHANCE, start, days)
        with writing_maps(folder / "ensemble.nc", contents) as maps:
            maps.describe(self._setup.shapes(), summary=self.summary)
            for frame, chance in enumerate(self._chance.values()):
                maps.write(frame, {"chance_clear": chance})


def _advice(members: pd.DataFrame, clear_pct: float, date: str) -> list[str]:
    ends = np.percentile(members["final_biomass_pct"], [5, 50, 95])
    low, middle, high = (f"{end:.{decimals_for([*ends, 100])}f}%" for end in ends)
    return [
        f"In nine runs out of ten, the weed ends at between {low} and {high} of its starting biomass; "
        f"the middle run ends at {middle}.",
        f"Of the mapped dates, the water is clearest on {date}: {clear_pct:.3g}% of it, on average."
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
    output: PathName | None = None,
    scheduler: Any = None,
    threads: int | None = None,
    progress: Progress | bool | None = None,
) -> Ensemble:
    """Run a scenario many times, with parameters, weather and any flight drawn at random.

    Args:
        vary: Parameters to draw evenly from a (low, high), or from 20% either way. By default the
            thesis's twenty; an empty list for none.
        members: How many runs.
        temperature_sd: The standard deviation, in °C, by which each month is warmer or cooler than
            the scenario has it. Without it, members take whole years from the weather file if that
            holds five or more; else it is 1.1, as in Cape Town.

    ``geohyacinth.studies`` describes the other options.
    """
    scenario, count = as_scenario(scenario), check_whole("members", members, 2, 100_000)
    sd = None if temperature_sd is None else check_number("temperature_sd", temperature_sd, 0, 5)
    seed, inputs = check_whole("seed", seed, 0, 2**32 - 1), input_files(scenario)
    with running(scenario, Ensemble, inputs, output, scheduler, threads, progress) as runner:
        grid, days = runner.site.grid, frame_days(scenario)
        output_grid = OutputGrid(grid, coarsening(grid, scenario.output.cell_size))
        base = replace(runner.base, curves=_CURVES, map_days=tuple(days))
        draws = Draws.plan(runner, vary, sd, seed)
        runner.expect(count)
        rows: list[dict[str, Any]] = []

        def draw(number: int) -> Job:
            job, drawn = draws.member(base, number)
            rows.append({"member": number + 1, **drawn})
            return job

        curves = np.empty((len(_CURVES), count, scenario.time.days + 1))
        covered, ended = dict.fromkeys(days, grid.mesh.constant(0)), 0
        for number, record in runner.each(map(draw, range(count)), "Running the members"):
            rows[number] |= {name: record.summary[name] for name in MEASURES if record.summary[name] is not None}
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
        results = pd.DataFrame(rows)
        chance = {day: total.map(lambda n: 1 - n / count) for day, total in covered.items()}
        clear_pct = {day: 100 * grid.mesh.total(field) / grid.mesh.area_m2 for day, field in chance.items()}
        date = scenario.time.date_of(clearest := max(reversed(days), key=clear_pct.__getitem__)).isoformat()
        spread = {name: np.percentile(results[name], QUANTILES).tolist() for name in MEASURES if name in results}
        summary = runner.summary(
            members=count,
            seed=seed,
            temperature_sd=draws.temperature_sd,
            weather_years=list(draws.years),
            ranges=records(pd.DataFrame(draws.factors)),
            quantiles={
                name: {f"q{q:02}": v for q, v in zip(QUANTILES, values, strict=True)} for name, values in spread.items()
            },
            clearest_date=date,
            clearest_mean_clear_pct=clear_pct[clearest],
            advice=_advice(results, clear_pct[clearest], date) + formulation_caveat(base, sd != 0),
        )
    return saved(Ensemble(table, summary, inputs, results, runner.setup, output_grid, chance, clearest), output)
