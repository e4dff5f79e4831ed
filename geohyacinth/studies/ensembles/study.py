"""How sure a forecast is: many runs with parameters and weather drawn at random."""

import datetime
from collections.abc import Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any, ClassVar

import pandas as pd
from matplotlib.figure import Figure

from geohyacinth.biology.agents import agent_parameters
from geohyacinth.biology.species_file import WEEVIL
from geohyacinth.common import Progress, aligned, check_whole, decimals_for
from geohyacinth.engine.mesh import TileField
from geohyacinth.report.crew.plan import CrewPlan
from geohyacinth.run.setup import Setup
from geohyacinth.scenario.loading import input_files
from geohyacinth.scenario.schema import Scenario, as_scenario
from geohyacinth.storage.map_file import Contents, writing_maps
from geohyacinth.storage.output_grid import OutputGrid, coarsening
from geohyacinth.storage.variables import Variable
from geohyacinth.studies.board.page import write_page
from geohyacinth.studies.board.rounding import Scale
from geohyacinth.studies.core.collapse import halving_text
from geohyacinth.studies.core.draws import Draws, checked_sd
from geohyacinth.studies.core.factors import Ranges, able_to_vary, usual_names
from geohyacinth.studies.core.job import Job, RunOutput
from geohyacinth.studies.core.mats import is_field, mats_of
from geohyacinth.studies.core.measures import MEASURES, formulation_caveat
from geohyacinth.studies.core.odds import Target, odds_text
from geohyacinth.studies.core.outlook import save_site
from geohyacinth.studies.core.runner import PathName, Runner, running
from geohyacinth.studies.core.spread import odds_notes
from geohyacinth.studies.core.study import Study, saved
from geohyacinth.studies.ensembles.figure import plot_ensemble
from geohyacinth.studies.ensembles.members import QUANTILES, Members, member_job

_CHANCE = {"chance_clear": Variable("1", "chance that the water is clear of weed", "")}
_USUAL_MEMBERS = 100
_USUAL_MEMBERS_OF_FIELD = 40
"""Fewer serve here, because one figure decides most of the range and its draws cover it evenly."""
_STAGE = "Running the members"


@dataclass(repr=False, eq=False)
class Ensemble(Study):
    """The result of ``ensemble``. ``save`` also writes ensemble.nc, the maps of the chance that each place is clear.

    Attributes:
        table: By date, the quantiles of the cover (% of the water), the biomass (% of the start) and the insects,
            beside the scenario's own run. With a target, ``chance_by_date`` is the share of members that have met it.
        summary: The main figures. ``halved_dates`` and ``under_10_pct_dates`` give the dates by which 10, 50 and 90%
            of the members get there, and ``odds_notes`` says what the odds rest on.
        members: A row for each run, with its draws and results.
    """

    _name = "ensemble"
    _other_files: ClassVar[tuple[str, ...]] = ("ensemble.nc", "members.csv", "ensemble.html", "ensemble-site.gpkg")
    members: pd.DataFrame
    _setup: Setup
    _chance: dict[int, TileField]
    _clearest: int
    _crew: CrewPlan

    def plot(self) -> Figure:
        """Draw the bands of cover and biomass, and the map of the chance of clear water on the clearest date."""
        return plot_ensemble(self, self._setup, self._chance[self._clearest])

    def _tables(self) -> dict[str, pd.DataFrame]:
        return {"members.csv": self.members}

    def _table_text(self) -> str:
        rows = [["", *(f"{quantile}%" for quantile in QUANTILES), "own run"]]
        quantiles = self.summary["quantiles"]
        weed = mats_of(self.summary).judged_by
        for name in sorted(quantiles, key=lambda name: weed not in name):
            if name == "mean_biomass_kg_m2":
                continue
            values = [*quantiles[name].values(), self.summary["own_run"][name]]
            if MEASURES[name].unit.startswith("%"):
                texts = [MEASURES[name].text(value, decimals_for(values), "") for value in values]
            else:
                texts = list(map(Scale(MEASURES[name], self.summary["currency"], values), values))
            rows.append([MEASURES[name].label, *texts])
        return aligned(rows)

    def _save_page(self, folder: Path) -> None:
        write_page(folder, study=self._name)

    def _save_others(self, folder: Path) -> list[str]:
        save_site(folder / "ensemble-site.gpkg", self._crew)
        scenario = self._setup.scenario
        grid = self._setup.site.grid
        output = OutputGrid(grid, coarsening(grid, scenario.output.cell_size))
        contents = Contents("ensemble", self.summary["title"], output, _CHANCE, scenario.time.start, list(self._chance))
        with writing_maps(folder / "ensemble.nc", contents) as maps:
            maps.describe(self._setup.shapes(), summary=self.summary)
            for frame, chance in enumerate(self._chance.values()):
                maps.write(frame, {"chance_clear": chance})
        return []


def ensemble_fields(
    members: Members, own: RunOutput, summary: dict[str, Any], inputs: Sequence[Path]
) -> dict[str, Any]:
    """Return the fields of an ``Ensemble``, by name."""
    runner = members.runner
    return {
        "table": members.table(own),
        "summary": summary,
        "_inputs": inputs,
        "members": members.results(),
        "_setup": runner.setup,
        "_chance": members.chance_clear(),
        "_clearest": members.clearest()[0],
        "_crew": runner.crew_plan(runner.base),
    }


def member_count(scenario: Scenario, members: int | None) -> int:
    """Check a study's argument ``members``, or return the usual number."""
    if members is None:
        return _USUAL_MEMBERS_OF_FIELD if is_field(scenario) else _USUAL_MEMBERS
    return check_whole("members", members, 2, 100_000)


def own_run(runner: Runner) -> RunOutput:
    """Make the scenario's own run on its own cells, and pass on the warning if its releases add little."""
    [own] = runner.all([replace(runner.base, curves=("biomass_pct", "cover_pct"))], _STAGE)
    for sentence, code in own.summary["warning_codes"].items():
        if code == "adds-little":
            runner.warn(code, sentence)
    return own


def _names_without_a_record(job: Job) -> list[str]:
    """Return the usual figures to vary, less those for which the spread between the recorded waters stands."""
    names = usual_names(job)
    if not is_field(job.scenario) or WEEVIL not in job.active_agents:
        return names
    of_other_agents = agent_parameters([agent for agent in job.agents if agent.name != WEEVIL])
    return [name for name in names if name in of_other_agents]


def _plan_draws(runner: Runner, vary: Ranges | None, temperature_sd: float | None, seed: int) -> Draws:
    with_spread = vary is None or len(vary) > 0
    if vary is None and not runner.base.scenario.uncertainty:
        vary = _names_without_a_record(runner.base)
        if vary:
            source = mats_of(runner.base.scenario).source_of_ranges
            runner.warn("assumed", f"The ranges are {source}, not measured uncertainties.")
    return Draws.plan(runner, runner.base, vary, temperature_sd, seed, with_spread=with_spread)


def _run_members(runner: Runner, draws: Draws, count: int, target: Target | None) -> Members:
    members = Members(runner, count, target)
    base = member_job(runner)
    drawn: list[dict[str, float]] = []

    def draw(number: int) -> Job:
        job, figures = draws.member(base, number)
        drawn.append(figures)
        return job

    ended = 0
    for number, record in runner.each(map(draw, range(count)), _STAGE):
        members.add(number, drawn[number], record)
        ended += "breeding-ended" in record.summary["warning_codes"].values()
    if ended:
        runner.warn(
            "breeding-ended",
            f"In {ended} of the {count} members, a cold month ends all breeding for good, as the published "
            'equations have it. Try formulation = "cohort" under [model].',
        )
    return members


def ensemble(
    scenario: Scenario | PathName,
    vary: Ranges | None = None,
    *,
    members: int | None = None,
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
    """Run a scenario many times, to give the range of its outcomes and the odds of a target.

    Each member draws its weather, and its wind where mats drift. Under the field formulation it also draws how well
    the weevils do, from the spread between the waters on record where they thrived.

    Args:
        scenario: A ``Scenario``, or its file.
        vary: Parameters to draw evenly, each from its (low, high) or from 20% either way. By default they are those
            under ``[uncertainty]``, which ``calibrate`` writes. Without those they are the thesis's; but none where the
            spread between waters stands for them. An empty list varies no parameter, and leaves out that spread too.
        members: How many runs to make: by default 40 under the field formulation, and otherwise 100.
        temperature_sd: The standard deviation, in °C, by which each month is warmer or cooler than the scenario has
            it. Without it, members take whole years from the weather file if that holds five or more; else it is 1.1,
            as in Cape Town.
        seed: The same seed gives the same members.
        target_pct: Give the chance that biomass falls to this percentage of the start.
        target_cover_pct: Or that cover falls to this percentage of the water, and stays there for 90 days.
        by: The date by which to reach the target; by default the end of the run.
        output: A folder for the files. ``help(geohyacinth.studies)`` describes this and the next three.
        scheduler: A Dask scheduler.
        threads: How many runs to make at once.
        progress: Whether to show a bar.

    Returns:
        The range by date, each member's results, and the advice in words.

    Raises:
        InputError: If the scenario or an argument cannot be used.

    Example:
        In the folder that geohyacinth came in:

        >>> import geohyacinth as gh
        >>> from geohyacinth.studies import ensemble
        >>> pond = gh.Scenario.from_file("data/pond/scenario.toml", {"time.days": 60})
        >>> study = ensemble(pond, members=4, target_pct=1, progress=False)
        >>> len(study.members), study.summary["chance"]  # two months are far too few
        (4, 0.0)
    """
    scenario = able_to_vary(as_scenario(scenario), vary)
    count = member_count(scenario, members)
    temperature_sd = checked_sd(temperature_sd)
    target = Target.given(scenario.time, target_pct, target_cover_pct, by)
    seed = check_whole("seed", seed, 0, 2**32 - 1)
    inputs = input_files(scenario)
    with running(scenario, Ensemble, inputs, output, scheduler, threads, progress) as runner:
        draws = _plan_draws(runner, vary, temperature_sd, seed)
        runner.expect(count + 1)
        own = own_run(runner)
        made = _run_members(runner.for_draws(), draws, count, target)
        figures = made.summary(own)

        agents = runner.base.active_agents if is_field(scenario) else []
        notes = odds_notes(agents, has_spread=draws.has_spread)
        advice = [halving_text(figures["halved_dates"]), *notes] if agents else []
        if target is not None:
            advice.append(f"The weed is down to {target} {odds_text(figures, count)}.")
        advice += made.endings() + formulation_caveat(runner.base, temperature_sd != 0)
        summary = runner.summary(
            seed=seed,
            **draws.summary(),
            **figures,
            agents=agents,
            spread_between_waters=draws.has_spread and WEEVIL in agents,
            odds_notes=notes,
            advice=advice,
        )
        study = Ensemble(**ensemble_fields(made, own, summary, inputs))
    return saved(study, output)
