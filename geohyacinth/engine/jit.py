"""How kernels are compiled and cached."""

import gc
import hashlib
import os
from collections.abc import Callable
from functools import cache
from pathlib import Path
from typing import Any

import numba
from numba.core import event

_SAFE = {"contract", "nnan", "ninf", "nsz"}
"""Fast-math flags that vectorise min and max but keep x / x == 1, so that a full cell stays exactly full."""
_PROCESSES_WITH_THREADS: set[int] = set()


def usable_threads(wanted: int | None) -> int:
    """Return how many threads a run may use, if it wants so many, or None for all.

    An engine must call this before any kernel, since the call starts Numba's threads.
    """
    _PROCESSES_WITH_THREADS.add(os.getpid())
    if len(_PROCESSES_WITH_THREADS) > 1:
        return 1  # OpenMP aborts a forked child that uses threads after its parent has started them
    numba.get_num_threads()  # Numba 0.61 and 0.62 crash if they load a cached parallel kernel before that
    return int(min(wanted or numba.config.NUMBA_NUM_THREADS, numba.config.NUMBA_NUM_THREADS))


@cache
def _sources_digest(folder: Path) -> str:
    """Hash the modules in a folder, and those beside this file, which every engine's kernels may call."""
    sources = sorted({*folder.glob("*.py"), *Path(__file__).parent.glob("*.py")})
    return hashlib.sha256(b"".join(source.read_bytes() for source in sources)).hexdigest()[:10]


def _options(reorder: bool) -> dict[str, Any]:
    fastmath = _SAFE | ({"reassoc"} if reorder else set())
    return {"fastmath": fastmath, "error_model": "numpy", "nogil": True, "no_cfunc_wrapper": True}


def _once_for_all_integers(dispatcher: Any) -> Any:
    """Make a kernel take every signed integer as int64.

    Otherwise Numba would compile it anew for each width of integer, and for each constant that it is called with.
    """
    typed_for = dispatcher.get_call_template

    def widened(kind: Any) -> Any:
        return numba.int64 if isinstance(kind, numba.types.Integer) and kind.signed else kind

    dispatcher.get_call_template = lambda kinds, keywords: typed_for(tuple(map(widened, kinds)), keywords)
    return dispatcher


class _PauseCollector(event.Listener):
    """Pauses Python's garbage collector while a kernel compiles, where it would take a tenth of the time."""

    paused_for: Any = None

    def on_start(self, compiling: Any) -> None:
        dispatcher = compiling.data["dispatcher"]
        if gc.isenabled() and str(dispatcher.py_func.__module__).startswith("geohyacinth."):
            self.paused_for = dispatcher
            gc.disable()

    def on_end(self, compiling: Any) -> None:
        if compiling.data["dispatcher"] is self.paused_for:
            self.paused_for = None
            gc.enable()


event.register("numba:compile", _PauseCollector())


def kernel(
    *, reorder: bool = False, parallel: bool = False, noinline: bool = False
) -> Callable[[Callable[..., Any]], Any]:
    """Return a decorator that compiles a function which only other kernels call.

    Kernels allocate nothing, so reference counting is off: threads would fight over the counters.

    Args:
        reorder: Whether its sums may be added in any order, which lets them use vector instructions.
        parallel: Whether it runs a ``prange`` loop on several threads.
        noinline: Whether to keep it a function of its own. Kernels are otherwise merged into their callers, because a
            call passes every array field by field. Merging a large one into several callers makes compiling slow.
    """
    extra = {"parallel": True} if parallel else {"_nrt": False, "forceinline": not noinline}
    compiled = numba.njit(**_options(reorder), no_cpython_wrapper=True, **extra)
    return lambda function: _once_for_all_integers(compiled(function))


def inlined(function: Callable[..., Any]) -> Any:
    """Compile a function by pasting it into its callers. Only such a function may return a view of an array."""
    return numba.njit(inline="always", **_options(False))(function)


def entry_point(function: Callable[..., Any]) -> Any:
    """Compile a function that Python calls, and cache it on disk if any folder for that is writable."""
    # Numba only notices edits to the function's own file. A digest in the name makes it notice those to its callees.
    function.__qualname__ += f"_{_sources_digest(Path(function.__code__.co_filename).parent)}"
    try:
        return numba.njit(cache=True, **_options(False))(function)
    except (RuntimeError, OSError):
        return numba.njit(**_options(False))(function)
