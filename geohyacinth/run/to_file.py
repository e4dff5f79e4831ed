"""A run that keeps its maps: with checkpoints on the way, and a result file at the end."""

import threading
from collections.abc import Callable, Iterator
from concurrent import futures
from contextlib import contextmanager
from dataclasses import replace
from pathlib import Path
from typing import Any

from geohyacinth.common import Progress, WarningLog, log_warning
from geohyacinth.common.netcdf import explaining_write_errors
from geohyacinth.engine.interface import Totals
from geohyacinth.run.engines import adapter_for, all_events
from geohyacinth.run.outcome import ProgressObserver, outcome_of, run_without_control
from geohyacinth.run.parameters import numbers_of
from geohyacinth.run.setup import Setup
from geohyacinth.scenario.fingerprint import fingerprint, resolved
from geohyacinth.scenario.schema import Scenario
from geohyacinth.storage.checkpoints import CheckpointDir, Identity, stored_identity
from geohyacinth.storage.output_grid import OutputGrid, coarsening
from geohyacinth.storage.run_writer import Extras, write_run


def frame_days(scenario: Scenario) -> list[int]:
    """Return the days on which a map is kept. They include the first and the last."""
    return [*range(0, scenario.time.days, scenario.output.every_days), scenario.time.days]


def as_begun(scenario: Scenario, path: Path, *, resume: bool, keeps_checkpoints: bool) -> tuple[Scenario, Identity]:
    """Return the scenario to run, and what its checkpoints say of it.

    A resumed run keeps the formulation and the defaults that it began with.

    Args:
        scenario: As the user gave it.
        path: The result file, beside which any checkpoint lies.
        resume: Whether the run goes on from that checkpoint.
        keeps_checkpoints: Whether this run will write checkpoints, which need the scenario's fingerprint.
    """
    own_fingerprint = fingerprint(scenario) if keeps_checkpoints or resume else ""
    stored = stored_identity(path) if resume else None
    adapter = adapter_for(scenario)
    chosen = adapter.chosen_defaults(scenario)
    if not chosen or stored is None or stored.fingerprint != own_fingerprint:
        return scenario, Identity(own_fingerprint, chosen)
    formulation = stored.defaults.get("model.formulation", "cohort")  # version 0.2 had no other, and did not say
    if formulation != scenario.model.formulation:
        scenario = scenario.updated({"model.formulation": formulation})
        chosen = adapter.chosen_defaults(scenario)
    changed = {key: stored.defaults[key] for key in chosen if stored.defaults.get(key, chosen[key]) != chosen[key]}
    if changed:
        scenario = scenario.updated(changed)
    return scenario, Identity(own_fingerprint, chosen | changed)


@contextmanager
def _without_control(setup: Setup, threads: int | None, progress: Progress) -> Iterator[Callable[[], Totals]]:
    """Yield a function that returns the totals of the run without control.

    If the engine uses only one core, that run starts at once on another thread, and is cancelled when the block is
    left.
    """
    if adapter_for(setup.scenario).USES_THREADS or threads == 1 or not setup.has_control:
        yield lambda: run_without_control(setup, threads, progress)
        return
    stop = threading.Event()

    def unless_stopped(stage: str, share: float) -> None:
        if stop.is_set():
            raise futures.CancelledError

    with futures.ThreadPoolExecutor(1) as pool:
        try:
            own_setup = replace(setup, site=setup.site.for_thread())
            future = pool.submit(run_without_control, own_setup, 1, unless_stopped)
            yield future.result
        finally:
            stop.set()


def run_to_file(
    setup: Setup,
    path: Path,
    identity: Identity,
    warn: WarningLog,
    threads: int | None,
    resume: bool,
    every_seconds: float,
    progress: Progress,
) -> dict[str, Any]:
    """Make a run with and without control, and write its result file.

    Args:
        setup: The run.
        path: The NetCDF file to write. Checkpoints are kept in a folder beside it.
        identity: What the checkpoints record of the scenario, from ``as_begun``.
        warn: The warnings so far. It receives the run's own, and all are stored in the result.
        threads: How many threads to use, or None for one for each core.
        resume: Whether to go on from the checkpoint of an interrupted run.
        every_seconds: The least time between checkpoints. Infinity turns them off.
        progress: Is told of each stage and the share of it that is done.

    Returns:
        The summary that was written.
    """
    scenario = setup.scenario
    grid = setup.site.grid
    events = all_events(setup)
    adapter = adapter_for(scenario)
    adapter.warn_of_single_run(warn)
    checkpoints = CheckpointDir(path, frame_days(scenario), events, identity, every_seconds)
    with explaining_write_errors(path), checkpoints, _without_control(setup, threads, progress) as without_control:
        progress("Starting the engine", 0)
        engine = adapter.start(setup, threads)
        # The checkpoints' warnings are only logged, because the result must equal that of an unbroken run.
        if resume:
            checkpoints.resume(engine, log_warning)
        else:
            checkpoints.start_afresh(log_warning)
        totals = engine.run(events, [checkpoints, ProgressObserver(progress, "Simulating")])
        extras = Extras(engine.detailed_tiles(), engine.whole_run_fields(), setup.shapes())
        del engine  # its memory is needed for the next run
        untreated = without_control() if setup.has_control else totals
        outcome = outcome_of(setup, events, totals, untreated, warn)
        output = OutputGrid(grid, coarsening(grid, scenario.output.cell_size))
        keys = resolved(scenario, parameters=numbers_of(setup.parameters))
        return write_run(path, output, outcome, checkpoints, progress, extras, keys)
