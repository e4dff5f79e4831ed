"""The folder ``OUT.nc.checkpoint``, where a run keeps its frames and checkpoints until its result is whole.

Files are NumPy archives, whose checksums show any damage. They hold no pickles and are never unpickled.
"""

import json
import os
import shutil
import time
import zipfile
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
import psutil

from geohyacinth.common import InputError, Warn, log_warning, replacing
from geohyacinth.engine.interface import Engine, Event
from geohyacinth.engine.mesh import TileField

CHECKPOINT_FORMAT = 1
_FRAME_BYTES_IN_MEMORY = 200e6
_PARTS = {"even": "uniform", "slot": "slot", "planes": "planes"}
"""Names in a frame's file, which never change, and the attributes of ``TileField`` that they hold."""
_DAMAGE = (OSError, ValueError, KeyError, EOFError, TypeError, RuntimeError, zipfile.BadZipFile)
_UNRECORDED_DEFAULTS = {
    "drift.mat_density": 22,
    "drift.flight_share": 0.002,
    "drift.flight_distance": 60,
    "drift.temperature_offset": -3.5,
}
"""The defaults with which a checkpoint was run if it records none."""


def _save(path: Path, arrays: Mapping[str, np.ndarray], *, durably: bool) -> None:
    with replacing(path) as temporary, temporary.open("wb") as file:
        np.savez(file, **arrays)  # type: ignore[arg-type]
        if durably:
            file.flush()
            os.fsync(file.fileno())


def _frame_arrays(fields: Mapping[str, TileField]) -> dict[str, np.ndarray]:
    """Return the arrays of a frame, by their names in its file."""
    arrays = {}
    for name, field in fields.items():
        for part, attribute in _PARTS.items():
            arrays[f"{name}_{part}"] = getattr(field, attribute)
    return arrays


class Identity(NamedTuple):
    """Which run a checkpoint belongs to."""

    fingerprint: str
    defaults: Mapping[str, Any]
    """By dotted key, the formulation and the defaults that the run began with. A later version may have others."""


def _folder_of(output: Path) -> Path:
    return output.with_name(f"{output.name}.checkpoint")


def stored_identity(output: Path) -> Identity | None:
    """Return the identity of the checkpoint beside an output, or None if there is none that can be read."""
    with (
        suppress(*_DAMAGE),
        (_folder_of(output) / "state.npz").open("rb") as file,
        np.load(file, allow_pickle=False) as saved,
    ):
        defaults = dict(json.loads(str(saved["defaults"]))) if "defaults" in saved else _UNRECORDED_DEFAULTS
        return Identity(str(saved["fingerprint"]), defaults)
    return None


class CheckpointDir:
    """An observer that keeps a run's frames, which are its maps on certain days, and a checkpoint now and then.

    Use it in a ``with`` block, which claims the folder. At the end the folder is deleted, unless the run failed or was
    stopped after a checkpoint.

    Args:
        output: The result file, beside which the folder lies.
        frame_days: The days on which to keep a frame.
        events: The run's events, whose ``state`` is saved and restored with the engine's.
        identity: Which run this is.
        every_seconds: The least time between checkpoints.
    """

    def __init__(
        self, output: Path, frame_days: Sequence[int], events: Sequence[Event], identity: Identity, every_seconds: float
    ) -> None:
        self.folder = _folder_of(output)
        self.days = frozenset(frame_days)
        self._events = events
        self._identity = identity
        self._state = self.folder / "state.npz"
        self._owner = self.folder / "owner.json"
        self._every_seconds = every_seconds
        self._due = time.monotonic() + every_seconds
        self._frames: dict[int, dict[str, TileField]] = {}
        self._frame_bytes = 0

    def _in_use(self) -> bool:
        """Whether the process that claimed the folder is still running."""
        try:
            owner = json.loads(self._owner.read_text())
            process = psutil.Process(owner["pid"])
            return bool(process.create_time() == owner["started"] and process.status() != psutil.STATUS_ZOMBIE)
        except (OSError, ValueError, KeyError, TypeError, psutil.Error):
            return False

    def __enter__(self) -> "CheckpointDir":
        ours = self._owner.exists() or self._state.exists()
        if not ours and self.folder.exists() and (not self.folder.is_dir() or any(self.folder.iterdir())):
            raise InputError(f"{self.folder} is in the way of this run. Move it, or rename the output.")
        if self._in_use():
            raise InputError(f"Another run is writing {self.folder.stem}. Wait for it, or rename the output.")
        self.folder.mkdir(exist_ok=True)
        self._owner.write_text(json.dumps({"pid": os.getpid(), "started": psutil.Process().create_time()}))
        return self

    def __exit__(self, kind: type[BaseException] | None, *details: object) -> None:
        if kind is not None and self._state.exists():
            self._owner.unlink(missing_ok=True)
            if issubclass(kind, KeyboardInterrupt):
                log_warning(
                    "checkpoint",
                    f"Stopped. To go on from the checkpoint in {self.folder.name}, run again with --resume.",
                )
        else:
            shutil.rmtree(self.folder, ignore_errors=True)

    def start_afresh(self, warn: Warn) -> None:
        """Delete whatever an earlier run left in the folder, and warn if that includes a checkpoint."""
        if self._state.exists():
            warn(
                "checkpoint", "An unfinished run to this output was discarded. To go on with one instead, add --resume."
            )
        self._state.unlink(missing_ok=True)
        for leftover in self.folder.iterdir():
            if leftover != self._owner:
                leftover.unlink()

    def resume(self, engine: Engine, warn: Warn) -> None:
        """Put a new engine and the events where the checkpoint left them. Without one, warn and start afresh.

        Raises:
            InputError: If the checkpoint is damaged, belongs to another scenario, or has a newer format.
        """
        if not self._state.exists():
            warn("checkpoint", f"There is no checkpoint in {self.folder.name}, so the run starts from day 0.")
            self.start_afresh(warn)
            return
        with self._reading(self._state) as saved:
            if saved["format"] > CHECKPOINT_FORMAT:
                raise InputError(f"{self.folder.name} was written by a newer geohyacinth. Upgrade to resume it.")
            if saved["fingerprint"] != self._identity.fingerprint:
                raise InputError(
                    f"{self.folder.name} belongs to another scenario, or an input file has changed since. "
                    "Restore the scenario, or run without --resume to start again."
                )
            engine.restore(saved)
            for number, event in enumerate(self._events):
                for name, values in event.state.items():
                    values[...] = saved[f"event{number}_{name}"]
        for day in self.days:
            if day <= engine.day:
                self.frame(day)  # find damage now, not after the run

    @contextmanager
    def _reading(self, path: Path) -> Iterator[Mapping[str, np.ndarray]]:
        """Open an archive, and turn any sign of damage within the block into an InputError."""
        try:
            with path.open("rb") as file, np.load(file, allow_pickle=False) as saved:
                yield saved
        except InputError:
            raise
        except _DAMAGE as error:
            raise InputError(
                f"The checkpoint {self.folder.name} is damaged ({path.name} cannot be read). "
                "Run without --resume to start again."
            ) from error

    def observe(self, engine: Engine) -> None:
        """Keep today's frame if one is wanted, and write a checkpoint if one is due."""
        if engine.day in self.days:
            fields = engine.fields()
            self._frames[engine.day] = fields
            self._frame_bytes += sum(array.nbytes for array in _frame_arrays(fields).values())
            if self._frame_bytes > _FRAME_BYTES_IN_MEMORY:
                self._spill()
        began = time.monotonic()
        if began >= self._due:
            self._spill()
            self._save_state(engine)
            # On a slow disk, wait longer, so that checkpoints stay a small part of the run.
            pause = max(self._every_seconds, 15 * (time.monotonic() - began)) if self._every_seconds else 0
            self._due = time.monotonic() + pause

    def _save_state(self, engine: Engine) -> None:
        """Write the checkpoint: whose it is, the engine's snapshot, and what each event remembers."""
        arrays = {
            "format": np.array(CHECKPOINT_FORMAT),
            "fingerprint": np.array(self._identity.fingerprint),
            "defaults": np.array(json.dumps(self._identity.defaults)),
        }
        arrays |= engine.snapshot()
        for number, event in enumerate(self._events):
            for name, values in event.state.items():
                arrays[f"event{number}_{name}"] = values
        _save(self._state, arrays, durably=True)

    def _spill(self) -> None:
        """Move the frames that are in memory to disk."""
        for day, fields in self._frames.items():
            _save(self.folder / f"frame-{day}.npz", _frame_arrays(fields), durably=False)
        self._frames = {}
        self._frame_bytes = 0

    def frame(self, day: int) -> dict[str, TileField]:
        """Return the maps that were kept on a day, by name."""
        if day in self._frames:
            return self._frames[day]
        with self._reading(self.folder / f"frame-{day}.npz") as saved:
            names = [key.removesuffix("_even") for key in saved if key.endswith("_even")]
            return {name: TileField(*(saved[f"{name}_{part}"] for part in _PARTS)) for name in names}
