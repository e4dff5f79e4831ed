"""Scenario → grid, forcing and events → engine → result. The one place that joins them."""

import math
import threading
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from os import PathLike
from pathlib import Path
from typing import Any

import numpy as np

from geohyacinth.analysis.summary import control_figures, money_figures
from geohyacinth.api.result import Result
from geohyacinth.biology.parameters import TABLE
from geohyacinth.common.errors import OUT_OF_MEMORY, InputError
from geohyacinth.common.files import replacing, result_path
from geohyacinth.common.progress import Progress, progress_bar, silent
from geohyacinth.common.warning_log import Notes
from geohyacinth.engine.interface import Event
from geohyacinth.engine.still.tiled import Engine, Observer
from geohyacinth.events.releases import Releases
from geohyacinth.run.estimate import check_fits, estimate
from geohyacinth.run.setup import Setup, prepare
from geohyacinth.scenario.fingerprint import fingerprint, resolved
from geohyacinth.scenario.schema import Scenario
from geohyacinth.storage.checkpoints import Workspace
from geohyacinth.storage.outcome import Outcome
from geohyacinth.storage.output_grid import OutputGrid, coarsening
from geohyacinth.storage.run_writer import write_result
from geohyacinth.storage.variables import DAILY, FIELDS, RELEASES

Totals = Mapping[str, np.ndarray]
_NETCDF_LOCK = threading.RLock()
"""The NetCDF library crashes when two threads use it at once, even on different files."""


@dataclass
class _Reporter:
    progress: Progress
    stage: str
    days: tuple[int, ...] = ()

    def observe(self, engine: Engine) -> None:
        self.progress(self.stage, engine.day / engine.last_day)


def run_without_control(setup: Setup, threads: int | None = None, progress: Progress = silent) -> Totals:
    """The daily totals of the same scenario without releases or treatments."""
    return Engine(setup.problem, threads).run(setup.site_events(), [_Reporter(progress, "Comparing with no control")])


def _daily(setup: Setup, events: Sequence[Event], totals: Totals, untreated: Totals) -> dict[str, np.ndarray]:
    daily = {f"total_{name}": totals[name] for name in FIELDS} | {
        "cover_area": totals["cover"],
        "total_biomass_without_control": untreated["biomass"],
        "cover_area_without_control": untreated["cover"],
        "temperature": np.r_[setup.celsius, setup.celsius[-1]],
    }
    for event in events:
        for name in event.record.keys() & DAILY.keys():
            daily[name] = daily.get(name, 0) + np.r_[event.record[name], 0]
    if setup.evaporation is not None:
        # Evapotranspiration is e (1 + k ln(W + 1)), so only the logarithms differ between the two runs.
        fewer = untreated["log_biomass"] - totals["log_biomass"]
        # Until something harms the weed, all that differs is rounding.
        fewer[np.cumsum(totals["old_larvae"] + daily.get("weed_treated_kg", 0)) == 0] = 0
        litres = setup.evaporation * setup.parameters["transpiration_factor"] * (fewer[1:] + fewer[:-1]) / 2
        daily["water_saved"] = np.r_[litres, 0]
    return daily


def _releases_made(events: Sequence[Event]) -> dict[str, np.ndarray]:
    tables = [np.empty((0, 1 + len(RELEASES)))]
    for number, event in enumerate((event for event in events if isinstance(event, Releases)), 1):
        plan, xy = event.programme, event.record["xy"]
        moved = np.hypot(*(xy - plan.xy[plan.point]).T)
        tables.append(np.c_[plan.day, xy, plan.adults, np.full(len(xy), number), plan.point + 1, moved][moved >= 0])
    table = np.concatenate(tables)
    columns = zip(("day", *RELEASES), table[np.argsort(table[:, 0], kind="stable")].T, strict=True)
    return {name: values.astype(int) if name in ("day", "programme", "point") else values for name, values in columns}


def _outcome(setup: Setup, events: Sequence[Event], totals: Totals, untreated: Totals, notes: Notes) -> Outcome:
    scenario, grid, time = setup.scenario, setup.site.grid, setup.scenario.time
    daily, releases = _daily(setup, events, totals, untreated), _releases_made(events)
    planned, made = sum(int((plan.adults > 0).sum()) for plan in setup.programmes), len(releases["day"])
    adults = float(releases["adults"].sum())
    if planned and not made:
        notes("No release was made: there was no weed within reach of any point. Move the points, or raise reach.")
    summary: dict[str, Any] = {
        "title": setup.title,
        "start": time.start.isoformat(),
        "end": time.date_of(time.days).isoformat(),
        "days": time.days,
        "formulation": scenario.model.formulation,
        "species": setup.parameters["species"],
        "crs": grid.crs.name,
        "cell_size_m": grid.cell_size,
        "polygon_area_m2": float(grid.water.area),
        "water_area_m2": grid.mesh.area_m2,
        "release_points": sum(len(plan.xy) for plan in setup.programmes),
        "releases_made": made,
        "releases_moved": int((releases["moved"] > 0).sum()),
        "releases_not_made": planned - made,
        "adults_released": int(adults) if adults.is_integer() else adults,
        "treated_hectares": float(sum(treatment.hectares for treatment in setup.treatments)),
    }
    summary |= control_figures(daily, grid.mesh.area_m2, time, setup.problem.mesh.total(setup.problem.weed))
    summary |= money_figures(scenario.economics, releases, setup.treatments, summary["water_saved_litres"], notes)
    return Outcome(daily, releases, summary | {"warnings": list(notes)})


def run_totals(
    setup: Setup,
    notes: Notes,
    *,
    threads: int | None = 1,
    untreated: Totals | None = None,
    observers: Sequence[Observer] = (),
) -> Outcome:
    """Run without maps or files, as studies do. Plans that share a site, weather and weed share ``untreated``."""
    events = setup.events()
    totals = Engine(setup.problem, threads).run(events, observers)
    if untreated is None:
        untreated = run_without_control(setup, threads) if setup.programmes or setup.treatments else totals
    return _outcome(setup, events, totals, untreated, notes)


def frame_days(scenario: Scenario) -> list[int]:
    return [*range(0, scenario.time.days, scenario.output.every_days), scenario.time.days]


def _run_to_file(
    setup: Setup, path: Path, notes: Notes, threads: int | None, resume: bool, every_seconds: float, progress: Progress
) -> Result:
    scenario, grid, events, days = setup.scenario, setup.site.grid, setup.events(), frame_days(setup.scenario)
    identity = fingerprint(scenario) if math.isfinite(every_seconds) or resume else ""
    with Workspace(path, days, events, identity, every_seconds) as workspace:
        progress("Starting the engine", 0)
        engine = Engine(setup.problem, threads)
        # These concern this attempt, not the result, which must equal that of an unbroken run.
        if resume:
            workspace.resume(engine, Notes())
        else:
            workspace.start_afresh(Notes())
        totals = engine.run(events, [workspace, _Reporter(progress, "Simulating")])
        bred = np.flatnonzero(engine.store.bred)
        del engine
        untreated = run_without_control(setup, threads, progress) if setup.programmes or setup.treatments else totals

        def frame(day: int) -> Any:
            progress("Writing the maps", day / days[-1])
            return workspace.frame(day)

        with _NETCDF_LOCK, replacing(path, workspace.folder) as temporary:
            attributes = write_result(
                temporary,
                OutputGrid(grid, coarsening(grid, scenario.output.cell_size)),
                _outcome(setup, events, totals, untreated, notes),
                days,
                frame,
                bred=bred,
                shapes=setup.shapes(),
                scenario=resolved(scenario, {name: setup.parameters[name] for name in TABLE}),
            )
        return Result(path, attributes)


@contextmanager
def _explaining_failures(path: Path) -> Iterator[None]:
    try:
        yield
    except MemoryError:
        raise InputError(OUT_OF_MEMORY) from None
    except (OSError, RuntimeError) as error:
        if isinstance(error, BrokenPipeError) or not (isinstance(error, OSError) or "NetCDF" in str(error)):
            raise
        advice = "Close any program that has it open" if isinstance(error, PermissionError) else "Make room on the disk"
        raise InputError(
            f"Cannot write {path} ({getattr(error, 'strerror', None) or error}). {advice}, "
            "or write it elsewhere. Any earlier result there is unchanged."
        ) from error


def simulate(
    scenario: Scenario | str | PathLike[str],
    output: str | PathLike[str] | None = None,
    *,
    threads: int | None = None,
    resume: bool = False,
    checkpoint_seconds: float = 15,
    progress: Progress | bool | None = None,
) -> Result:
    """Run a scenario, or a scenario file.

    Args:
        output: The NetCDF file to write. It is replaced only once the new result is whole. Without it
            the result lies in a temporary file until Python exits; ``Result.to_netcdf`` keeps it.
        threads: How many to use; by default one per core. The result does not depend on it.
        resume: Go on from the checkpoint that an interrupted run to ``output`` left.
        checkpoint_seconds: The least time between checkpoints.
        progress: True or False to show or hide the bar, or a function of the stage and its share done.
    """
    if not isinstance(scenario, Scenario | str | PathLike):
        raise InputError("simulate needs a Scenario or a scenario file. Make one from keys with Scenario(**keys).")
    scenario = scenario if isinstance(scenario, Scenario) else Scenario.from_file(scenario)
    if threads is not None and threads < 1:
        raise InputError(f"threads = {threads} is not possible. Give 1 or more.")
    if output is None and resume:
        raise InputError("resume needs the output of the interrupted run. Give output too.")
    path = result_path(output, scenario._input_files())
    notes = Notes()
    with progress_bar(progress) as report:
        report("Reading the inputs", 0)
        setup = prepare(scenario, notes)
        check_fits(estimate(setup), path)
        every_seconds = math.inf if output is None else checkpoint_seconds
        with _explaining_failures(path):
            return _run_to_file(setup, path, notes, threads, resume, every_seconds, report)
