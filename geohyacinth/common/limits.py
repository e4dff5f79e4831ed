"""The limits that several readers share, and the memory that is free. docs/reference/limits.md lists all limits."""

import psutil

MAX_FILE_BYTES = 2e9
"""The limit for one vector file, and for all that a zip expands to."""
MAX_ZIP_MEMBERS = 10_000
MAX_VERTICES = 5_000_000
MAX_SPAN_M = 2e6


def free_memory() -> float:
    """Return the bytes of memory that can be used without swapping."""
    return float(psutil.virtual_memory().available)
