"""The one door to the NetCDF library, and the lock on it.

The library crashes Python when two threads call it at once, even on different files. So every file is opened here,
and every call on an open file, whether ours or xarray's, is made inside ``LOCK``.
"""

from __future__ import annotations

import errno
import shutil
import threading
from collections.abc import Iterator
from contextlib import ContextDecorator, ExitStack, contextmanager, suppress
from pathlib import Path
from typing import TYPE_CHECKING, Any

import netCDF4

from geohyacinth.common import OUT_OF_MEMORY, InputError, ascii_paths
from geohyacinth.common.files import close_before_replacing

if TYPE_CHECKING:
    import numpy as np
    import xarray as xr


class _Lock(ContextDecorator):
    """Re-entrant. It copies and pickles as itself, since a dataset carries its lock along."""

    _lock = threading.RLock()
    acquire, release = _lock.acquire, _lock.release

    def __enter__(self) -> None:
        self.acquire()

    def __exit__(self, *exception: object) -> None:
        self.release()

    def __reduce__(self) -> str:
        return "LOCK"


LOCK = _Lock()
File = netCDF4.Dataset
Stamp = tuple[int, ...] | None


@contextmanager
def _opened(path: Path, mode: str) -> Iterator[File]:
    """The file itself, or a copy of it where the library cannot name it."""
    if mode == "w":
        path.touch()
    name = ascii_paths.name_for_library(path)
    if name:
        with File(name, mode) as file:  # type: ignore[arg-type]
            yield file
        return
    with ascii_paths.scratch_folder() as folder:
        copy = shutil.copyfile(path, Path(folder, "copy.nc"))
        with File(copy, mode) as file:  # type: ignore[arg-type]
            yield file
        if mode != "r":
            shutil.copyfile(copy, path)


class LockedFile:
    """An open file that closes under the lock, even when xarray closes it in whichever thread collects the garbage."""

    @LOCK
    def __init__(self, path: str | Path, mode: str = "r") -> None:
        self._closing = ExitStack()
        self._file = self._closing.enter_context(_opened(Path(path), mode))

    def __getattr__(self, name: str) -> Any:
        return getattr(self._file, name)

    def __enter__(self) -> File:
        return self._file

    @LOCK
    def close(self, *exception: object) -> None:
        self._closing.close()

    __exit__ = __del__ = close


def stamp_of(path: Path) -> Stamp:
    """Changes when the file is replaced or removed."""
    try:
        status = path.stat()
    except OSError:
        return None
    return status.st_ino, status.st_size, status.st_mtime_ns


def check_not_replaced(path: Path, stamp: Stamp) -> None:
    if stamp_of(path) != stamp:
        raise InputError(
            f"{path.name} has been replaced or removed since this result was opened, so its maps and "
            "totals are gone. Give each run its own output, or open the file again with open_result."
        )


def _open_unchanged(path: Path, stamp: Stamp, mode: str) -> LockedFile:
    """xarray opens a closed file again when it needs more, and must not find another run's maps there."""
    check_not_replaced(path, stamp)
    return LockedFile(path, mode)


@LOCK
def open_dataset(path: Path, group: str | None = None, **options: Any) -> xr.Dataset:
    """A lazy dataset that reads under the lock. ``options`` are xarray's."""
    import xarray as xr

    manager = xr.backends.CachingFileManager(_open_unchanged, path.absolute(), stamp_of(path), lock=LOCK, mode="r")
    close_before_replacing(path, manager)
    dataset = xr.open_dataset(xr.backends.NetCDF4DataStore(manager, group, "r", lock=LOCK), **options)
    dataset.encoding["source"] = str(path)
    return dataset


def decoded_times(variable: xr.Variable) -> np.ndarray | None:
    """None unless it counts time since a date, in units that can be read."""
    import xarray as xr

    if " since " in str(variable.attrs.get("units")):
        with suppress(ValueError, OverflowError):
            return xr.decode_cf(xr.Dataset({"times": variable.to_base_variable()}))["times"].to_numpy()
    return None


@contextmanager
def explaining_write_errors(path: Path) -> Iterator[None]:
    """A full disk, a locked file or a lack of memory, as one plain error."""
    try:
        yield
    except MemoryError:
        raise InputError(OUT_OF_MEMORY) from None
    except (OSError, RuntimeError) as error:
        if isinstance(error, BrokenPipeError) or not (isinstance(error, OSError) or "NetCDF" in str(error)):
            raise
        if getattr(error, "errno", None) == errno.ENOMEM:
            raise InputError(OUT_OF_MEMORY) from error
        advice = "Close any program that has it open" if isinstance(error, PermissionError) else "Make room on the disk"
        raise InputError(
            f"Cannot write {path} ({getattr(error, 'strerror', None) or error}). {advice}, "
            "or write it elsewhere. Any earlier result there is unchanged."
        ) from error
