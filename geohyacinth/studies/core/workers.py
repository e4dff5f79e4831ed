"""Where runs are made: on this computer's cores, or on a Dask cluster."""

import os
import pickle
import secrets
import threading
import warnings
from collections.abc import Collection
from concurrent import futures
from dataclasses import replace
from typing import Any

from geohyacinth.common import GeohyacinthError, InputError, Warn, bytes_text, check_whole, ignore_warning
from geohyacinth.common.limits import free_memory
from geohyacinth.engine.interface import Engine
from geohyacinth.events.zone import Zone
from geohyacinth.run.engines import estimate_needs
from geohyacinth.run.site import Site
from geohyacinth.studies.core.job import Job, RunOutput, execute
from geohyacinth.version import __version__

_CONNECT_SECONDS = 10
_POLL_SECONDS = 0.5
_TILES_THAT_ALWAYS_FIT = 32


def needs_extra(what: str, library: str) -> InputError:
    """Return the error for a feature whose optional library is not installed."""
    return InputError(f'{what} needs {library}. In the geohyacinth folder, run: pip install ".[studies]"')


class _Stopper(threading.Event):
    """An observer that ends the runs under way when a study is cancelled."""

    days = ()

    def observe(self, engine: Engine) -> None:
        if self.is_set():
            raise futures.CancelledError


class Cores:
    """Runs jobs on this computer. It uses threads, because the kernels release the GIL and can then share one grid."""

    def __init__(self, threads: int | None) -> None:
        self._stop = _Stopper()
        self._memory = free_memory()
        self._threads = threads or getattr(os, "process_cpu_count", os.cpu_count)() or 1
        self._pool = futures.ThreadPoolExecutor(self._threads, "geohyacinth")

    def room(self, site: Site, job: Job) -> int:
        """Return how many jobs like this one to have under way at once."""
        fits = self._threads
        if len(site.grid.mesh) > _TILES_THAT_ALWAYS_FIT:
            needs = estimate_needs(job.setup(site, ignore_warning)).further_bytes
            fits = int(self._memory // needs)
            if not fits:
                raise InputError(
                    f"One run of this study needs about {bytes_text(needs)} of memory, and {bytes_text(self._memory)} "
                    "is free. Use fewer release points (max_points, for optimise) or days, or clip the water."
                )
        # With memory to spare, a short queue keeps the cores busy while results are stored.
        return 2 * self._threads if fits >= self._threads else fits

    def submit(self, site: Site, job: Job, conditions: str) -> Any:
        """Start a job, and return its future. See ``execute`` for the ``conditions``."""
        return self._pool.submit(execute, site, job, conditions, [self._stop])

    def finished(self, pending: Collection[Any]) -> dict[Any, RunOutput]:
        """Wait a moment, and return the outputs of those futures that are done. There may be none."""
        return {done: done.result() for done in futures.wait(pending, _POLL_SECONDS, futures.FIRST_COMPLETED).done}

    def close(self) -> None:
        """Cancel the runs under way."""
        self._stop.set()
        self._pool.shutdown(cancel_futures=True)


def _on_worker(version: str, site: Site, zones: list[Zone], packed: bytes, conditions: str) -> RunOutput:
    if version != __version__:
        raise GeohyacinthError(f"A worker has geohyacinth {__version__}. Install {version} on every worker.")
    job = pickle.loads(packed)
    treatments = [replace(planned, zone=zone) for planned, zone in zip(job.treatments, zones, strict=True)]
    return execute(site, replace(job, treatments=treatments), conditions)


class Cluster:
    """Runs jobs on a Dask cluster. Everything travels through the scheduler, so workers need no shared disk."""

    def __init__(self, scheduler: Any, warn: Warn) -> None:
        try:
            import distributed
        except ImportError:
            raise needs_extra("A scheduler", "Dask") from None
        self._dask = distributed
        self._warn = warn
        self._shared: dict[int, tuple[Any, Any]] = {}
        self._room = 0
        self._borrowed = isinstance(scheduler, distributed.Client)
        if not (self._borrowed or (isinstance(scheduler, str) and scheduler.strip())):
            raise InputError("Give the scheduler's address as `dask scheduler` prints it: tcp://HOST:PORT.")
        try:
            self._client = (
                scheduler
                if self._borrowed
                else distributed.Client(scheduler, timeout=_CONNECT_SECONDS, set_as_default=False)
            )
        except (OSError, ValueError, TypeError, RuntimeError):
            raise InputError(
                f"No Dask scheduler answers at {scheduler}. Give the address that `dask scheduler` prints "
                "(tcp://HOST:PORT), or leave it out to use this computer."
            ) from None

    def _lost(self, error: BaseException) -> GeohyacinthError:
        return GeohyacinthError(
            f"The cluster could not finish a run ({type(error).__name__}: {str(error).strip():.300}). Check that the "
            f"scheduler is up, and that it and its workers have geohyacinth {__version__} and memory enough. "
            "Then start the study again: with an output folder, it goes on where it stopped."
        )

    def _threads(self) -> int:
        try:
            threads = int(sum(self._client.nthreads().values()))
        except Exception as error:
            raise self._lost(error) from error
        if not threads:
            self._warn("slow", "The scheduler has no workers. The study waits until one joins; Ctrl-C stops it.")
        return threads

    def room(self, site: Site, job: Job) -> int:
        """Return how many jobs to have under way at once."""
        self._room = self._room or max(4 * self._threads(), 64)  # enough for workers that join later
        return self._room

    def _submit(self, function: Any, *arguments: Any) -> Any:
        try:
            with warnings.catch_warnings():
                warnings.filterwarnings("ignore", "Sending large graph")
                return self._client.submit(function, *arguments, key=f"geohyacinth-{secrets.token_hex(16)}")
        except Exception as error:
            raise self._lost(error) from error

    def _share(self, value: Any) -> Any:
        """Send something large once, as a task. Dask can redo a task if its worker dies, but loses scattered data."""
        if id(value) not in self._shared:
            self._shared[id(value)] = value, self._submit(pickle.loads, pickle.dumps(value))
        return self._shared[id(value)][1]

    def submit(self, site: Site, job: Job, conditions: str) -> Any:
        """Send a job to the cluster, and return its future."""
        zones = [self._share(planned.zone) for planned in job.treatments]
        light = replace(job, treatments=[replace(t, zone=None) for t in job.treatments])  # type: ignore[arg-type]
        return self._submit(_on_worker, __version__, self._share(site), zones, pickle.dumps(light), conditions)

    def finished(self, pending: Collection[Any]) -> dict[Any, RunOutput]:
        """Wait a moment, and return the outputs of those futures that are done. There may be none."""
        try:
            with self._client.as_current():
                done = self._dask.wait(list(pending), 4 * _POLL_SECONDS, "FIRST_COMPLETED").done
            return {future: future.result() for future in done}
        except TimeoutError:
            self._threads()
            return {}
        except GeohyacinthError:
            raise
        except (Exception, futures.CancelledError) as error:
            raise self._lost(error) from error

    def close(self) -> None:
        """Let go of what was sent, and close the client unless it is the user's own."""
        self._shared.clear()
        if not self._borrowed:
            self._client.close()


Workers = Cores | Cluster


def start_workers(scheduler: Any, threads: int | None, warn: Warn) -> Workers:
    """Return the cluster of a scheduler or, without one, so many of this computer's cores."""
    threads = None if threads is None else check_whole("threads", threads, 1, 4096)
    return Cores(threads) if scheduler is None else Cluster(scheduler, warn)
