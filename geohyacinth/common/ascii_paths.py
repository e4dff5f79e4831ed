"""Paths for the C libraries that, on Windows, open a file only if its whole path is ASCII."""

import ctypes
import os
import sys
import tempfile
from contextlib import suppress
from pathlib import Path

from geohyacinth.common.errors import InputError


def name_for_library(path: Path) -> str | None:
    """Give a name under which such a library can open the file, or None if there is none.

    On Windows, an existing file usually has a short name that is ASCII.
    """
    name = str(path.absolute())
    if sys.platform == "win32" and not name.isascii():
        short = ctypes.create_unicode_buffer(32_768)
        found = ctypes.windll.kernel32.GetShortPathNameW(name, short, len(short))
        return short.value if found and short.value.isascii() else None
    return name


def scratch_folder() -> tempfile.TemporaryDirectory[str]:
    """Make a temporary folder that such a library can name.

    The usual place lies under the user's name, which may be the trouble.

    Raises:
        InputError: If no temporary place has such a name.
    """
    for parent in filter(None, (tempfile.gettempdir(), os.environ.get("PROGRAMDATA"), os.environ.get("PUBLIC"))):
        name = name_for_library(Path(parent))
        if name:
            with suppress(OSError):
                return tempfile.TemporaryDirectory(prefix="geohyacinth-", dir=name, ignore_cleanup_errors=True)
    raise InputError("On Windows this needs a temporary folder with only the letters A to Z. Set TEMP to one.")
