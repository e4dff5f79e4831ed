"""The one door to the NetCDF library, and the lock on it.

The library crashes Python when two threads call it at once, even on different files. So every file is opened here,
and every call on an open file, whether ours or xarray's, is made inside ``LOCK``.
"""

from __future__ import annotations

import threading
from collections.abc import Iterator
from contextlib import ContextDecorator, contextmanager
from pathlib import Path
from typing import TYPE_CHECKING, Any

import netCDF4

from geohyacinth.common import OUT_OF_MEMORY, InputError

if TYPE_CHECKING:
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


class LockedFile:
    """An open file that closes under the lock, even when xarray closes it in whichever thread collects the garbage."""

    @LOCK
    def __init__(self, path: str | Path, mode: str = "r") -> None:
        self._file = File(path, mode)  # type: ignore[arg-type]

    def __getattr__(self, name: str) -> Any:
        return getattr(self._file, name)

    def __enter__(self) -> File:
        return self._file

    @LOCK
    def close(self, *exception: object) -> None:
        self._file.close()

    __exit__ = close


@LOCK
def open_dataset(path: Path, group: str | None = None, **options: Any) -> xr.Dataset:
    """A lazy dataset that reads under the lock. ``options`` are xarray's."""
    import xarray as xr

    manager = xr.backends.CachingFileManager(LockedFile, str(path), lock=LOCK, mode="r")
    dataset = xr.open_dataset(xr.backends.NetCDF4DataStore(manager, group, "r", lock=LOCK), **options)
    dataset.encoding["source"] = str(path)
    return dataset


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
        advice = "Close any program that has it open" if isinstance(error, PermissionError) else "Make room on the disk"
        raise InputError(
            f"Cannot write {path} ({getattr(error, 'strerror', None) or error}). {advice}, "
            "or write it elsewhere. Any earlier result there is unchanged."
        ) from error
