"""A run that keeps its maps: with checkpoints on the way, and a result file at the end."""

import threading
from collections.abc import Callable, Iterator
from concurrent import futures
from contextlib import contextmanager
from dataclasses import replace
from pathlib import Path
from typing import Any

from geohyacinth.biology.parameters import Parameters
from geohyacinth.common import Progress, WarningLog, log_warning
from geohyacinth.common.netcdf import explaining_write_errors
from geohyacinth.engine.interface import Totals
from geohyacinth.run.engines import adapter_for, all_events
from geohyacinth.run.outcome import ProgressObserver, outcome_of, run_without_control
from geohyacinth.run.parameters import read_parameters
from geohyacinth.run.setup import Setup
from geohyacinth.scenario.fingerprint import fingerprint, resolved
from geohyacinth.scenario.schema import Scenario
from geohyacinth.scenario.sections.drift import COHORT_DEFAULTS
from geohyacinth.storage.checkpoints import CheckpointDir, Identity, stored_identity
from geohyacinth.storage.output_grid import OutputGrid, coarsening
from geohyacinth.storage.run_writer import Extras, write_run


def frame_days(scenario: Scenario) -> list[int]:
    return [*range(0, scenario.time.days, scenario.output.every_days), scenario.time.days]


def _chosen_for_the_user(scenario: Scenario) -> dict[str, Any]:
    """Return, by dotted key, the values of a drifting run that a later version might choose otherwise."""
    drift = scenario.drift
    if drift is None:
        return {}
    chosen = {f"drift.{key}": getattr(drift, key) for key in COHORT_DEFAULTS if key not in drift.model_fields_set}
    if scenario.model.formulation == "field":
        chosen |= {f"parameters.{name}": value for name, value in _numbers(read_parameters(scenario)).items()}
    return chosen | {"model.formulation": scenario.model.formulation}


def _numbers(parameters: Parameters) -> dict[str, Any]:
    return {name: value for name, value in parameters.items() if name != "species"}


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
    if scenario.drift is None or stored is None or stored.fingerprint != own_fingerprint:
        return scenario, Identity(own_fingerprint, _chosen_for_the_user(scenario))
    formulation = stored.defaults.get("model.formulation", "cohort")  # version 0.2 had no other, and did not say
    if formulation != scenario.model.formulation:
        scenario = scenario.updated({"model.formulation": formulation})
    chosen = _chosen_for_the_user(scenario)
    changed = {key: stored.defaults[key] for key in chosen if stored.defaults.get(key, chosen[key]) != chosen[key]}
    return scenario.updated(changed) if changed else scenario, Identity(own_fingerprint, chosen | changed)


@contextmanager
def _without_control(setup: Setup, threads: int | None, progress: Progress) -> Iterator[Callable[[], Totals]]:
    """Yields what gives the run without control. For an engine that uses one core, another starts on it at once."""
    if adapter_for(setup.scenario).USES_THREADS or threads == 1 or not setup.has_control:
        yield lambda: run_without_control(setup, threads, progress)
        return
    stop = threading.Event()

    def unless_stopped(stage: str, share: float) -> None:
        if stop.is_set():
            raise futures.CancelledError

    with futures.ThreadPoolExecutor(1) as pool:
        try:
            yield pool.submit(
                run_without_control, replace(setup, site=setup.site.for_thread()), 1, unless_stopped
            ).result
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
    scenario, grid, events = setup.scenario, setup.site.grid, all_events(setup)
    if scenario.drift:
        warn(
            "one-draw",
            "One run is one draw, and waters differ in how well their insects do. "
            "Run `geohyacinth ensemble` for the range and the odds.",
        )
    checkpoints = CheckpointDir(path, frame_days(scenario), events, identity, every_seconds)
    with explaining_write_errors(path), checkpoints, _without_control(setup, threads, progress) as without_control:
        progress("Starting the engine", 0)
        engine = adapter_for(scenario).start(setup, threads)
        # Their warnings concern this attempt, not the result, which must equal that of an unbroken run.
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
        keys = resolved(scenario, parameters=_numbers(setup.parameters))
        return write_run(path, output, outcome, checkpoints, progress, extras, keys)
