"""The forecast given the surveys: whether a release is on track, and when the collapse is now expected."""

import datetime
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.figure import Figure

from geohyacinth.biology.agents import prefixed
from geohyacinth.biology.species_file import THESIS_NAMES, WEEVIL
from geohyacinth.common import InputError, Progress, WarningLog, check_whole, repeat_warnings
from geohyacinth.report.crew.surveys import MOST_PLANTS, TELLING_COUNT, survey_on
from geohyacinth.scenario.loading import input_files
from geohyacinth.scenario.schema import Scenario, as_scenario
from geohyacinth.scenario.sections.site import TimeSection
from geohyacinth.studies.board import verdict
from geohyacinth.studies.board.update_chart import bands_table, draw_update
from geohyacinth.studies.calibration.cover import Samples
from geohyacinth.studies.calibration.observations import find_sources, read_observations
from geohyacinth.studies.core.collapse import collapse_figures
from geohyacinth.studies.core.draws import Draws, checked_sd
from geohyacinth.studies.core.factors import Ranges, usual_names
from geohyacinth.studies.core.figures import new_figure
from geohyacinth.studies.core.job import RunOutput
from geohyacinth.studies.core.mats import is_field
from geohyacinth.studies.core.odds import Target, odds_text
from geohyacinth.studies.core.runner import PathName, Runner, running
from geohyacinth.studies.core.spread import laying_of
from geohyacinth.studies.core.study import records, saved
from geohyacinth.studies.ensembles.members import Members, member_job
from geohyacinth.studies.ensembles.study import Ensemble, ensemble_fields, member_count, own_run
from geohyacinth.studies.updating.checks import earlier_forecasts, forecast_skill, surveys_table
from geohyacinth.studies.updating.evidence import COVER, Evidence, RunUntil
from geohyacinth.studies.updating.kinds import BEHIND_UNDER, FAILS_UNDER, Kinds, thriving_ranks
from geohyacinth.studies.updating.weighing import Candidates, Drawer, effective_count, weigh

_CANDIDATES_PER_MEMBER = 2
_FEWEST_CANDIDATES = 20
"""In each of the two rounds."""
_FEWEST_THRIVING = 10
"""The dates for the case that the insects thrive come from at least so many runs, however unlikely that case is."""
_NEXT_SURVEY_DAYS = (91, 365)
"""The next survey is at least so long after the last, and at most so long."""


@dataclass(repr=False, eq=False)
class Update(Ensemble):
    """The result of ``update``: an ``Ensemble`` whose members were picked by how well they explain the surveys.

    Its bands, maps and odds include the waters where the insects fail. Only ``halved_dates`` and
    ``under_10_pct_dates`` in the summary are for the case that they thrive.

    Attributes:
        summary: As an ensemble's, and also ``verdict`` (on track, behind, or too early to tell),
            ``chance_of_failure``, ``halved_dates_before``, ``next_survey``, ``unexplained`` and ``earlier_forecasts``.
            Its ``answer`` holds the first sentences of the advice, up to the chance of failure.
        members: As an ensemble's. A run that explains the surveys well stands in several rows, with one ``candidate``.
        surveys: Each figure that was seen, beside the range of the runs on its day.
        forecasts: The forecasts of cover that the earlier surveys alone give, beside what was seen later.
        bands: By quantity and date, the range that holds four runs in five, before and after the surveys.
    """

    _other_files = (*Ensemble._other_files, "update-surveys.csv", "update-forecasts.csv", "update-bands.csv")  # noqa: SLF001
    surveys: pd.DataFrame
    forecasts: pd.DataFrame
    bands: pd.DataFrame

    def plot(self) -> Figure:
        """Draw the surveys on the bands from before and after them."""
        figure = new_figure(
            self, "the forecast, given the surveys", (11.5, 1.6 + 2.8 * self.bands["quantity"].nunique())
        )
        draw_update(figure, self.bands, self.surveys)
        return figure

    def _tables(self) -> dict[str, pd.DataFrame]:
        own = {"update-surveys.csv": self.surveys, "update-forecasts.csv": self.forecasts}
        return super()._tables() | own | {"update-bands.csv": self.bands}


def _judged_agent(runner: Runner, evidence: Evidence) -> str | None:
    """Return the agent that was counted most often, or else the first that is released or established."""
    counts = dict.fromkeys(runner.base.active_agents, 0)
    for series in evidence.series.values():
        if series.quantity.startswith("adults") and series.agent in counts:
            counts[series.agent] += len(series.day)
    return max(counts, key=counts.__getitem__, default=None)


def _plan_drawer(runner: Runner, agent: str | None, vary: Ranges | None, sd: float | None, seed: int) -> Drawer:
    """Decide what is drawn. The judged agent's laying follows from each candidate's rank, and from nothing else."""
    if agent is None and vary is None and not runner.base.scenario.uncertainty:
        vary = usual_names(runner.base)
        runner.warn("assumed", "The ranges of the weed's figures are illustrative, not measured uncertainties.")
    draws = Draws.plan(runner, runner.base, vary, sd, seed, with_spread=agent != WEEVIL)
    laying = laying_of(agent) if agent else None
    own_range = next((one for one in draws.factors if THESIS_NAMES.get(one.name, one.name) == laying), None)
    others = [factor for factor in draws.factors if factor is not own_range]
    return Drawer(replace(draws, factors=others), Kinds(agent, own_range))


def _odds_notes(agent: str | None) -> list[str]:
    if agent is None:
        return []
    if agent != WEEVIL:
        return [
            f"There is no record of how much the {agent} differs from water to water, or of how often it fails. "
            "The weevil's record stands in for both."
        ]
    return [
        "Early counts show whether weevils multiply. They cannot show whether their numbers will later level off "
        "too low, as in West Java, so go on counting until the weed falls."
    ]


def _as_seen_so_far(record: RunOutput, evidence: Evidence) -> RunOutput:
    """Return a run whose cover until the latest survey is the one that was seen, unless that has halved.

    A run may collapse between two surveys that both saw a full water. That collapse did not happen, and must not be
    dated. If the cover has halved, the run's own course tells best when.
    """
    seen = evidence.series.get(COVER)
    cover = record.arrays[COVER].copy()
    if seen is None or _has_halved(seen, cover[0]):
        return record
    first = seen.day[0]
    last = seen.day[-1]
    cover[first : last + 1] = np.interp(np.arange(first, last + 1), seen.day, seen.value)
    cover[:first] = cover[:first].clip(min(cover[0], seen.value[0]))
    return replace(record, arrays=record.arrays | {COVER: cover})


def _has_halved(seen: Samples, start_pct: float) -> bool:
    return bool(seen.value[-1] < max(start_pct, seen.value.max()) / 2)


def _pick(candidates: Candidates, count: int, agent: str | None) -> tuple[list[int], list[int]]:
    """Return the candidates that become the members, and those that date the collapse if the insects thrive."""
    failure = candidates.chance_under(FAILS_UNDER)
    if agent is None or failure >= verdict.NEARLY_SURE_TO_FAIL:
        picked = candidates.resample(count)
        return picked, picked
    failing = round(count * failure)
    thriving = candidates.resample(count - failing, FAILS_UNDER)
    picked = candidates.resample(failing, 0, FAILS_UNDER) + thriving
    fewest = min(_FEWEST_THRIVING, count)
    return picked, thriving if len(thriving) >= fewest else candidates.resample(fewest, FAILS_UNDER)


def _run_to_the_end(
    members: Members, drawer: Drawer, evidence: Evidence, ranks: np.ndarray, picked: Sequence[int], also: Sequence[int]
) -> dict[int, RunOutput]:
    """Run the ``picked`` candidates in full as the members, and ``also`` some others. Return the curves of each."""
    runner = members.runner
    base = replace(member_job(runner), seen_cover=evidence.restarts).with_curves("biomass_kg", "cover_m2")
    numbers = list(dict.fromkeys([*picked, *also]))
    jobs = [drawer.member(base, number, ranks[number]) for number in numbers]
    curves = {}
    for place, run in runner.each((job for job, _ in jobs), "Forecasting from the surveys"):
        number = numbers[place]
        record = _as_seen_so_far(run, evidence)
        for member in np.flatnonzero(np.equal(picked, number)).tolist():
            members.add(member, {"candidate": number + 1, **jobs[place][1]}, record)
        curves[number] = RunOutput({}, {name: record.arrays[name] for name in base.curves})
    return curves


def _run_before(runner: Runner, drawer: Drawer, count: int) -> list[RunOutput]:
    """Run the forecast that knows of no survey, on waters where the insects thrive."""
    base = replace(runner.base, method=RunUntil(runner.base.scenario.time.days))
    jobs = (drawer.member(base, number, rank)[0] for number, rank in enumerate(thriving_ranks(count)))
    return runner.all(jobs, "Forecasting without the surveys")


def _next_survey(evidence: Evidence, load: Samples, runs: Sequence[RunOutput], time: TimeSection) -> Any:
    """Plan a count for the first month in which thriving insects can be found. There is none once the weed is gone."""
    loads = np.array([evidence.curve(load, run) for run in runs])
    soonest, latest = (evidence.last_day + days for days in _NEXT_SURVEY_DAYS)
    survey = None
    for day in range(soonest, min(latest, time.days) + 1, 30):
        with_weed = loads[np.isfinite(loads[:, day]), day]
        if len(with_weed) < len(runs) / 2:
            break
        survey = survey_on(time.date_of(day), load.agent, with_weed)
        if np.median(with_weed) * MOST_PLANTS >= TELLING_COUNT:
            break
    return survey and survey._asdict() | {"date": survey.date.isoformat()}


def _verdict_figures(evidence: Evidence, candidates: Candidates, agent: str | None, own: RunOutput) -> dict[str, Any]:
    """Return the keys of the summary that say where the programme stands."""
    seen = evidence.series.get(COVER)
    start = datetime.date.fromisoformat(own.summary["start"])
    behind = candidates.chance_under(BEHIND_UNDER)
    return {
        "verdict": verdict.verdict_of(behind) if agent else verdict.NO_AGENT,
        "judged_agent": agent,
        "chance_behind": behind if agent else None,
        "chance_of_failure": candidates.chance_under(FAILS_UNDER) if agent else None,
        "latest_survey_date": str(start + datetime.timedelta(evidence.last_day)),
        "latest_cover_date": seen and str(start + datetime.timedelta(int(seen.day[-1]))),
        "latest_cover_pct": seen and float(seen.value[-1]),
        "seen_halved": seen is not None and _has_halved(seen, own.summary["start_cover_pct"]),
        "effective_members": effective_count(candidates.weights),
        "few_members": candidates.is_softened,
    }


def _read_evidence(runner: Runner, sources: Any) -> Evidence:
    base = runner.base
    observations = read_observations(
        sources,
        runner.site.grid,
        base.scenario.time,
        runner.warn,
        drifting=True,
        agents=[agent.name for agent in base.agents],
        needs_cover=False,
    )
    evidence = Evidence(observations, base, runner.warn)
    if not evidence.series:
        raise InputError("None of the maps shows half of the water. Give some with less cloud, or a table of cover.")
    assert base.scenario.drift is not None
    if COVER in evidence.series and evidence.series[COVER].value.max() > base.scenario.drift.max_cover_pct + 5:
        runner.warn(
            "suspect",
            f"The surveys saw {evidence.series[COVER].value.max():.0f}% cover, which is more than max_cover_pct under "
            "[drift] lets the weed grow to. Raise it.",
        )
    return evidence


def update(
    scenario: Scenario | PathName,
    observed: Any,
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
) -> Update:
    """Tell from surveys whether a release is working, and forecast from what they saw.

    Many runs are drawn, on waters where the insects thrive and on waters where they fail. Each is weighed by how well
    it explains the surveys. The members are picked by those weights, and run on from the latest cover that was seen.

    Args:
        scenario: A ``Scenario`` under the field formulation, or its file. It must start before the surveys, hold the
            releases that were made, and last until the collapse is due.
        observed: The surveys, in any form that ``calibrate`` takes. A row of a table needs a date and any of: the
            cover, ``kg_per_m2``, ``adults_per_plant``, ``adults_per_m2``, or ``adults counted``. It may also have
            ``plants examined`` and ``agent``.
        vary: Further parameters to draw, as in ``ensemble``. A range of laying replaces the spread between waters.
        members: How many runs give the forecast; by default 40. Four times as many are weighed.
        temperature_sd: As in ``ensemble``, like the next four.
        seed: The same seed gives the same result.
        target_pct: A target of biomass, in per cent of the start.
        target_cover_pct: Or of cover, in per cent of the water.
        by: The date by which to reach it.
        output: A folder for the files. ``help(geohyacinth.studies)`` describes this and the next three.
        scheduler: A Dask scheduler.
        threads: How many runs to make at once.
        progress: Whether to show a bar.

    Returns:
        An ensemble given the surveys, with a verdict and the next survey to make.

    Raises:
        InputError: If the scenario is under another formulation, or no survey falls within its run.

    Example:
        In the folder that geohyacinth came in:

        >>> import pandas as pd
        >>> import geohyacinth as gh
        >>> from geohyacinth.studies import update
        >>> dam = gh.Scenario(
        ...     waterbody={"path": "data/pond/water.geojson"},
        ...     model={"mats": "drifting"},
        ...     time={"start": "2027-01-01", "days": 20},
        ...     climate={"temperature": 30, "minimum_temperature": 20},
        ...     releases=[{"adults": 50, "count": 2}],
        ... )
        >>> counts = pd.DataFrame({"date": ["2027-01-10"], "plants examined": [50], "adults counted": [0]})
        >>> update(dam, counts, members=2, progress=False).summary["verdict"]
        'too early to tell'
    """
    scenario = as_scenario(scenario)
    if not is_field(scenario):
        raise InputError(
            'update needs the field formulation. Use mats = "drifting" and formulation = "field" under [model]; '
            "or fit this scenario to the surveys with calibrate."
        )
    time = scenario.time
    count = member_count(scenario, members)
    temperature_sd = checked_sd(temperature_sd)
    target = Target.given(time, target_pct, target_cover_pct, by)
    seed = check_whole("seed", seed, 0, 2**32 - 1)
    notes = WarningLog(quiet=True)
    sources = find_sources(observed, notes, needs_cover=False)
    inputs = [*input_files(scenario), *sources.files]
    with running(scenario, Update, inputs, output, scheduler, threads, progress) as runner:
        repeat_warnings(notes.codes, runner.warn)
        evidence = _read_evidence(runner, sources)
        agent = _judged_agent(runner, evidence)
        drawer = _plan_drawer(runner, agent, vary, temperature_sd, seed)
        per_round = max(_CANDIDATES_PER_MEMBER * count, _FEWEST_CANDIDATES)
        runner.expect(2 * per_round + 1.5 * count + 1)

        own = own_run(runner)
        quick = runner.for_draws()
        candidates = weigh(quick, drawer, evidence, per_round)
        picked, thriving = _pick(candidates, count, agent)
        made = Members(quick, count, target)
        runs = _run_to_the_end(made, drawer, evidence, candidates.ranks, picked, thriving)
        before = _run_before(quick, drawer, max(count // 2, 2))

        nothing = np.empty(0)
        shown = {COVER: Samples(nothing, nothing, COVER)} | evidence.series
        load = Samples(nothing, nothing, "adults_per_plant", agent or WEEVIL)
        if agent and not any(series.quantity.startswith("adults") for series in shown.values()):
            shown[prefixed(agent, load.quantity)] = load
        bands = bands_table(
            np.datetime64(time.start) + np.arange(time.days + 1),
            {
                (name, forecast): np.array([evidence.curve(series, run) for run in some])
                for name, series in shown.items()
                for forecast, some in (("before", before), ("after", [runs[number] for number in picked]))
            },
        )
        surveys = surveys_table(evidence, candidates, time)
        forecasts = earlier_forecasts(evidence, candidates, time)

        figures = made.summary(own, effective_count(candidates.weights))
        figures |= collapse_figures((runs[number].arrays[COVER] for number in thriving), time)
        figures |= _verdict_figures(evidence, candidates, agent, own)
        figures |= {
            "halved_dates_before": collapse_figures((run.arrays[COVER] for run in before), time)["halved_dates"],
            "next_survey": agent and _next_survey(evidence, load, [runs[number] for number in thriving], time),
            "surveys": len(surveys),
            "unexplained": records(surveys[~surveys["explained"]]),
            "earlier_forecasts": forecast_skill(forecasts),
            "odds_notes": _odds_notes(agent),
        }
        figures["answer"] = [verdict.headline(figures), *verdict.outlook(figures)]
        advice = list(figures["answer"])
        if target is not None:
            advice.append(f"The weed is down to {target} {odds_text(figures, count)}.")
        advice += [*verdict.next_survey_text(figures), *verdict.doubts(figures), *figures["odds_notes"]]
        summary = runner.summary(
            seed=seed,
            **drawer.draws.summary(),
            **figures,
            agents=runner.base.active_agents,
            spread_between_waters=agent is not None and drawer.kinds.own_range is None,
            advice=advice,
        )
        study = Update(**ensemble_fields(made, own, summary, inputs), surveys=surveys, forecasts=forecasts, bands=bands)
    return saved(study, output)
