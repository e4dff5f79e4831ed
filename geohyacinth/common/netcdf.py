"""The only module that opens NetCDF files, and the lock under which they are used.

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
    """A re-entrant lock that is also a decorator. It copies and pickles as itself, since datasets carry it along."""

    _lock = threading.RLock()
    acquire = _lock.acquire
    release = _lock.release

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
    """Open a file. If the library cannot handle its path, work on a copy, and copy any changes back."""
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
    """An open NetCDF file that closes under the lock, even if the garbage collector closes it in another thread.

    ``mode`` is "r" to read or "w" to write. A ``with`` block gives the library's own ``File``.
    """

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
        """Close the file. The arguments are those of ``__exit__``, and are ignored."""
        self._closing.close()

    __exit__ = close
    __del__ = close


def stamp_of(path: Path) -> Stamp:
    """Return a value that changes when the file is replaced or removed."""
    try:
        status = path.stat()
    except OSError:
        return None
    return status.st_ino, status.st_size, status.st_mtime_ns


def check_not_replaced(path: Path, stamp: Stamp) -> None:
    """Raise an InputError if a file has changed since ``stamp_of`` gave this stamp."""
    if stamp_of(path) != stamp:
        raise InputError(
            f"{path.name} has been replaced or removed since this result was opened, so its maps and "
            "totals are gone. Give each run its own output, or open the file again with open_result."
        )


def _open_unchanged(path: Path, stamp: Stamp, mode: str) -> LockedFile:
    """Open a file for xarray, which reopens closed files and must not find another run's maps there."""
    check_not_replaced(path, stamp)
    return LockedFile(path, mode)


@LOCK
def open_dataset(path: Path, group: str | None = None, **options: Any) -> xr.Dataset:
    """Open a file, or a group in it, as a lazy dataset that reads under the lock. ``options`` are xarray's."""
    import xarray as xr

    manager = xr.backends.CachingFileManager(_open_unchanged, path.absolute(), stamp_of(path), lock=LOCK, mode="r")
    close_before_replacing(path, manager)
    dataset = xr.open_dataset(xr.backends.NetCDF4DataStore(manager, group, "r", lock=LOCK), **options)
    dataset.encoding["source"] = str(path)
    return dataset


def decoded_times(variable: xr.Variable) -> np.ndarray | None:
    """Return a variable's values as times, or None unless it counts time since a date in units that can be read."""
    import xarray as xr

    if " since " in str(variable.attrs.get("units")):
        with suppress(ValueError, OverflowError):
            return xr.decode_cf(xr.Dataset({"times": variable.to_base_variable()}))["times"].to_numpy()
    return None


@contextmanager
def explaining_write_errors(path: Path) -> Iterator[None]:
    """Turn a full disk, a locked file or a lack of memory within the block into an InputError about ``path``."""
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
