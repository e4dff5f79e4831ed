"""Making a run beside the same run without control, and gathering what it comes to."""

from collections.abc import Sequence
from dataclasses import dataclass

from geohyacinth.common import Progress, WarningLog, silent
from geohyacinth.engine.interface import Engine, Event, Observer, Totals
from geohyacinth.run.engines import adapter_for, all_events
from geohyacinth.run.series import daily_series, releases_made
from geohyacinth.run.setup import Setup
from geohyacinth.run.summary import summary_of
from geohyacinth.storage.run_writer import Outcome


@dataclass
class ProgressObserver:
    """An observer that reports how far an engine has come, under the name ``stage``."""

    progress: Progress
    stage: str
    days: tuple[int, ...] = ()

    def observe(self, engine: Engine) -> None:
        """Report the share of the days that is done."""
        self.progress(self.stage, engine.day / engine.last_day)


def run_without_control(setup: Setup, threads: int | None = None, progress: Progress = silent) -> Totals:
    """Run the scenario without its releases and treatments, and return the daily totals.

    Args:
        setup: The run.
        threads: How many threads to use, or None for one for each core.
        progress: Is told of the share of the days that is done.
    """
    engine = adapter_for(setup.scenario).start(setup, threads)
    return engine.run(setup.site_events(), [ProgressObserver(progress, "Comparing with no control")])


def outcome_of(setup: Setup, events: Sequence[Event], totals: Totals, untreated: Totals, warn: WarningLog) -> Outcome:
    """Gather the daily series, the releases and the summary of a run that has ended.

    Args:
        setup: The run.
        events: The events that it ran with, which have recorded what they did.
        totals: The engine's daily totals.
        untreated: The totals of the run without control.
        warn: The warnings so far. It receives those of the summary, which then lists them all.
    """
    daily = daily_series(setup, events, totals, untreated)
    releases = releases_made(events, setup.agent_names)
    return Outcome(daily, releases, summary_of(setup, daily, releases, warn))


def run_totals(
    setup: Setup,
    warn: WarningLog,
    *,
    threads: int | None = 1,
    untreated: Totals | None = None,
    observers: Sequence[Observer] = (),
    first_events: Sequence[Event] = (),
) -> Outcome:
    """Make a run without maps or files, as studies do, and return its outcome.

    Args:
        setup: The run.
        warn: The warnings so far. It receives those of the run.
        threads: How many threads to use, or None for one for each core.
        untreated: The totals of the run without control, if they are known. Plans that share a site, weather and weed
            can share them. Otherwise that run is made too.
        observers: They watch the run with control.
        first_events: Events that act before the scenario's own on each day, in the run with control.
    """
    events = [*first_events, *all_events(setup)]
    totals = adapter_for(setup.scenario).start(setup, threads).run(events, observers)
    if untreated is None:
        untreated = run_without_control(setup, threads) if setup.has_control else totals
    return outcome_of(setup, events, totals, untreated, warn)
