"""Finished runs, cached in one SQLite file under a digest of their inputs and of this code."""

import dataclasses
import hashlib
import io
import json
import sqlite3
import time
from collections.abc import Mapping
from functools import cache
from pathlib import Path
from typing import Any

import numpy as np
import shapely
from pydantic import BaseModel
from pyproj import CRS

from geohyacinth.common import GeohyacinthError, Warn
from geohyacinth.engine.mesh import Mesh
from geohyacinth.geo.layers.shore import Shore
from geohyacinth.run.site import Site
from geohyacinth.scenario.sections.base import Layer
from geohyacinth.studies.core.job import Job, RunOutput

FILE_NAME = "runs.sqlite"
_TABLE = "runs_1"
"""The number is the version of the format."""
_SAVE_EVERY_SECONDS = 1.0
_SECTIONS_READ_INTO_ARRAYS = {"climate", "parameters", "releases", "treatments", "wind"}
_SECTIONS_OUTSIDE_A_RUN = {"output", "uncertainty"}


def _feed(digest: Any, value: Any) -> None:
    """Add a value to a digest by its content, however deeply it is nested."""
    if isinstance(value, Layer | Path | Mesh):
        return  # what a file held is in the arrays, and the mesh follows from the water and the cell size
    if isinstance(value, Shore):
        value = value.outline.name
    elif isinstance(value, shapely.Geometry | CRS):
        value = value.to_wkt() if isinstance(value, CRS) else value.wkb_hex
    elif isinstance(value, BaseModel):
        value = dict(value)
    elif dataclasses.is_dataclass(value):
        value = {field.name: getattr(value, field.name) for field in dataclasses.fields(value)}

    if isinstance(value, np.ndarray) and value.dtype != object:
        digest.update(f"{value.dtype}{value.shape}".encode() + value.tobytes())
    elif isinstance(value, Mapping | list | tuple | np.ndarray):
        digest.update(f"[{len(value)}".encode())
        for item in sorted(value.items()) if isinstance(value, Mapping) else value:
            _feed(digest, item)
    else:
        digest.update(f"{value!r};".encode())


def _digest(*values: Any) -> str:
    digest = hashlib.sha256()
    _feed(digest, values)
    return digest.hexdigest()


@cache
def _code_digest() -> str:
    sources = sorted(Path(__file__).parents[2].rglob("*.py"))
    return hashlib.sha256(b"".join(source.read_bytes() for source in sources)).hexdigest()


def site_key(site: Site) -> str:
    """Return a digest of a site and of this code, so that a run is made again if either has changed."""
    return _digest(_code_digest(), site, site.grid.cell_size)


def job_keys(site: str, job: Job) -> tuple[str, str]:
    """Return two digests: of a job's conditions, which are all but its control, and of the whole job."""
    left_out = _SECTIONS_READ_INTO_ARRAYS | _SECTIONS_OUTSIDE_A_RUN
    sections = {name: section for name, section in job.scenario if name not in left_out}
    weather = job.weather, job.scenario.climate.daily_range, job.wind, job.other_winds, job.discharge
    conditions = _digest(site, sections, weather, job.parameters, job.agents, job.established)
    # Only a crew that follows drifting mats uses its shore.
    programmes = [
        programme if programme.follows_mats else dataclasses.replace(programme, shoreline=np.empty(0))
        for programme in job.programmes
    ]
    wanted = job.curves, job.map_days, type(job.method).__qualname__, job.method
    return conditions, _digest(conditions, programmes, job.treatments, job.evaporation_factor, job.seen_cover, wanted)


class RunCache:
    """Finished runs by their digest. Without a folder, nothing is kept."""

    def __init__(self, folder: Path | None, warn: Warn) -> None:
        self._file = folder and folder / FILE_NAME
        self._unsaved: list[tuple[str, str, bytes]] = []
        self._saved_at = time.monotonic()
        self._warn = warn
        self._database = self._open(self._file) if self._file else None

    def _open(self, file: Path) -> sqlite3.Connection:
        database = sqlite3.connect(file, timeout=60)
        try:
            database.execute(f"CREATE TABLE IF NOT EXISTS {_TABLE} (key TEXT PRIMARY KEY, summary TEXT, arrays BLOB)")
        except sqlite3.Error as error:
            database.close()
            raise self._unusable(error) from None
        return database

    def _unusable(self, error: Exception) -> GeohyacinthError:
        return GeohyacinthError(
            f"Cannot use the kept runs in {self._file}: {error}. Check that the disk has room, "
            "or delete that file to start the study afresh."
        )

    def get(self, key: str) -> RunOutput | None:
        """Return the run with this digest, or None if it is not kept or is damaged."""
        if self._database is None:
            return None
        try:
            row = self._database.execute(f"SELECT summary, arrays FROM {_TABLE} WHERE key = ?", (key,)).fetchone()
        except sqlite3.Error as error:
            raise self._unusable(error) from None
        if row is None:
            return None
        try:
            with np.load(io.BytesIO(row[1])) as arrays:
                return RunOutput(json.loads(row[0]), dict(arrays))
        except Exception:  # NumPy, zipfile and zlib each have their own errors for damaged bytes
            self._warn("damaged", f"Some runs kept in {self._file} are damaged, and are made again.")
            return None

    def put(self, key: str, record: RunOutput) -> None:
        """Keep a run. It reaches the disk within a second, or at the next ``save``."""
        if self._database is not None:
            packed = io.BytesIO()
            np.savez_compressed(packed, **record.arrays)  # type: ignore[arg-type]
            self._unsaved.append((key, json.dumps(record.summary), packed.getvalue()))
            if time.monotonic() - self._saved_at > _SAVE_EVERY_SECONDS:  # each save waits for the disk
                self.save()

    def save(self) -> None:
        """Write the runs that have not reached the disk yet."""
        rows = self._unsaved
        self._unsaved = []
        self._saved_at = time.monotonic()
        if self._database is not None and rows:
            try:
                with self._database:
                    self._database.executemany(f"REPLACE INTO {_TABLE} VALUES (?, ?, ?)", rows)
            except sqlite3.Error as error:
                raise self._unusable(error) from None

    def close(self) -> None:
        """Save, and close the file."""
        if self._database is not None:
            try:
                self.save()
            finally:
                self._database.close()
