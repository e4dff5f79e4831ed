"""Finding a Python that can hold the engine. It imports nothing of QGIS, since ``make.py`` uses it too."""

from __future__ import annotations

import json
import os
import shutil
import subprocess
import sys
from pathlib import Path
from typing import Iterable, Iterator

OLDEST = (3, 11)
NO_WINDOW = getattr(subprocess, "CREATE_NO_WINDOW", 0)
_PREFERRED = ("3.13", "3.12", "3.11", "3.14")
"""The newest Python is last, because the libraries' ready-built wheels follow it by months."""
_QGIS_ONLY = ("PYTHON", "__PYVENV", "PROJ_", "GDAL_", "GEOTIFF_", "HDF5_PLUGIN")
"""QGIS's launchers point these at its own Python and libraries, which would break any other."""
_PROBE = """
import json, sys, sysconfig
lacking = []
for name in ("ssl", "sqlite3", "ctypes", "venv", "ensurepip"):
    try:
        __import__(name)
    except ImportError:
        lacking.append(name)
print(json.dumps([sys.version_info[:2], sysconfig.get_platform(), sys.maxsize > 2**32, lacking]))
"""


class NoPython(Exception):
    """No Python fits. The message says what to install."""


def clean_environment() -> dict[str, str]:
    """Return the environment variables for starting another Python from within QGIS."""
    kept = {name: value for name, value in os.environ.items() if not name.upper().startswith(_QGIS_ONLY)}
    # PYTHONSAFEPATH keeps the working folder off the import path. Unlike -I, it lets `pip install --user` work.
    return {**kept, "PYTHONSAFEPATH": "1", "PYTHONUTF8": "1", "PYTHONUNBUFFERED": "1"}


def python_in(environment: Path) -> Path:
    """Return the Python of a virtual environment."""
    return environment / ("Scripts/python.exe" if os.name == "nt" else "bin/python")


def startup_line(python: str | Path) -> str:
    """Return a line of code that a Python must run before it can import sqlite3, or an empty text if it needs none.

    QGIS's own Python on Windows, ROOT/apps/Python312/python.exe, takes SQLite from ROOT/bin. It finds that folder
    through a start-up file which a new environment does not run. Only this one library is loaded, so that QGIS's GDAL
    and PROJ stay out of the engine's way. The line is plain ASCII, since Python reads a .pth file in the code page.
    """
    apps = Path(python).absolute().parent.parent
    library = apps.parent / "bin" / "sqlite3.dll"
    if apps.name.lower() != "apps" or not library.is_file():
        return ""
    return f"import ctypes; ctypes.CDLL({str(library)!a})"


def fault_of(python: str | Path) -> str | None:
    """Return why a Python cannot hold the engine, as words that follow its name, or None if it can."""
    try:
        printed = subprocess.check_output(
            # With -S it does without its site-packages, which a new environment will not see either.
            [str(python), "-S", "-c", startup_line(python) + _PROBE],
            stdin=subprocess.DEVNULL,
            stderr=subprocess.DEVNULL,
            env=clean_environment(),
            timeout=60,
            creationflags=NO_WINDOW,
        )
        version, platform, is_64_bit, lacking = json.loads(printed)
    except (OSError, ValueError, subprocess.SubprocessError):
        return "does not start"
    if tuple(version) < OLDEST:
        return f"is Python {version[0]}.{version[1]}, which is too old"
    if not is_64_bit or platform == "win-arm64":
        return "is not built for x64, and the GIS libraries for Windows are" if os.name == "nt" else "is 32-bit"
    if lacking:
        remedy = " (on Debian and Ubuntu, install python3-venv)" if "ensurepip" in lacking else ""
        return f"lacks {' and '.join(lacking)}{remedy}"
    return None


def _places() -> Iterator[Path | str | None]:
    """Yield the usual places of a Python, the most promising first.

    Inside QGIS ``sys.executable`` may be QGIS itself, and on macOS the PATH is not the terminal's. QGIS's own Python
    on macOS is passed over, since environments that are made from it do not work.
    """
    if os.name == "nt":
        homes = [Path(os.environ.get("LOCALAPPDATA", ""), "Programs/Python"), Path(os.environ.get("PROGRAMFILES", ""))]
        yield from (home / f"Python{number.replace('.', '')}/python.exe" for number in _PREFERRED for home in homes)
        yield Path(sys.base_prefix, "python.exe")
    else:
        yield Path(sys.base_prefix, "bin/python3")
    for number in _PREFERRED:
        yield shutil.which(f"python{number}")
        if sys.platform == "darwin":
            folders = (f"/Library/Frameworks/Python.framework/Versions/{number}", "/opt/homebrew", "/usr/local")
            yield from (Path(folder, f"bin/python{number}") for folder in folders)
    if sys.platform != "darwin":  # there these are Apple's, which is too old and may ask to install Xcode
        yield from map(shutil.which, ("python3", "python"))


def find_python(candidates: Iterable[Path | str] | None = None) -> str:
    """Return the first Python that fits, of some candidates or else of the usual places; or raise ``NoPython``."""
    faults = []
    found = candidates or (place for place in _places() if place and os.path.lexists(place))
    for python in dict.fromkeys(map(str, found)):
        fault = fault_of(python)
        if fault is None:
            return python
        faults.append(f"{python} {fault}.")
    need = f"geohyacinth needs Python {OLDEST[0]}.{OLDEST[1]} or newer, and found none that fits."
    kind = ' (the "Windows installer (64-bit)", also on an ARM laptop)' if os.name == "nt" else ""
    remedy = f"Install Python {_PREFERRED[0]} from python.org{kind}, and try again."
    raise NoPython(" ".join([need, *faults[:3], remedy]))
