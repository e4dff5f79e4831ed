"""Installing the wheel that the plugin carries, with pip, in a new environment under the QGIS profile."""

from __future__ import annotations

import re
import shutil
import tempfile
from pathlib import Path
from typing import Any, Sequence

from qgis.core import QgsApplication, QgsProcessingFeedback

from ..errors import PluginError
from .finding import PLUGIN_FOLDER
from .process import Process
from .pythons import NoPython, find_python, python_in, startup_line

_PREFIX = "engine-"
_LIBRARIES = 70
"""About how many pip collects. It only paces the progress bar."""
_CAUSES = {
    r"No space left|WinError 112": "The disk is full. The engine needs about 1.5 GB while it installs.",
    r"CERTIFICATE_VERIFY_FAILED|SSLError": (
        "The engine's libraries could not be downloaded, because the connection's certificate was refused. "
        "An office firewall can cause that: try on another network."
    ),
    r"Retrying \(|(Connection|Proxy|Timeout)Error|timed out|(?i:failed to connect|connection-failed)": (
        "The engine's libraries could not be downloaded. Connect to the internet and try again. If your network "
        "has a proxy, set HTTPS_PROXY under Settings > Options > System > Environment."
    ),
}
"""What pip may print, and what that means. The first that matches is the cause."""


def _home() -> Path:
    return Path(QgsApplication.qgisSettingsDirPath(), "geohyacinth")


def _run(command: Sequence[Any], feedback: QgsProcessingFeedback) -> str | None:
    """Run a program, with pip's progress on the bar. Return what it printed if it failed, and else None."""
    printed = []
    collected = 0
    scratch = tempfile.TemporaryDirectory(prefix="geohyacinth-")  # a cancelled pip leaves its downloads
    with scratch, Process(command, dict.fromkeys(("TMPDIR", "TEMP", "TMP"), scratch.name)) as process:
        for line in process.lines(feedback):
            printed.append(line)
            feedback.pushConsoleInfo(line)
            if line.startswith(("Collecting ", "Processing ")):
                collected += 1
                feedback.setProgress(10 + 60 * min(collected / _LIBRARIES, 1))
            elif line.startswith("Installing collected"):
                feedback.setProgressText("Installing the libraries")
                feedback.setProgress(70)
        return "\n".join(printed) if process.status else None


def _last_line(printed: str) -> str:
    return printed.strip().rpartition("\n")[2]


def _explain(printed: str, python: str, wheels: Path | None) -> str:
    """Return the cause and the repair, given what a failed pip printed."""
    for pattern, cause in _CAUSES.items():
        if re.search(pattern, printed):
            return cause
    absent = re.search(r"No matching distribution found for ([\w.-]+)", printed)
    if absent and wheels:
        return f"{wheels} has no wheel of {absent.group(1)} that fits {python}. Add one."
    if absent:
        return (
            f"No build of {absent.group(1)} was found for {python}. Check that this computer is online. If it is, "
            "install Python 3.13 from python.org, and choose that in Plugins > geohyacinth > Set up the engine."
        )
    return f"pip could not install the engine. It ended with: {_last_line(printed)}"


def _fill(folder: Path, python: str, wheels: Path | None, feedback: QgsProcessingFeedback) -> None:
    """Make an environment in a folder, install the engine in it, and try that engine."""
    wheel = next(PLUGIN_FOLDER.glob("geohyacinth-*.whl"), None)
    if wheel is None:
        raise PluginError("This copy of the plugin carries no engine. Install it again from geohyacinth_qgis.zip.")
    feedback.setProgressText("Making the engine's environment")
    # This step cannot be cancelled: it starts a program of its own, which would go on writing.
    failure = _run([python, "-m", "venv", folder], QgsProcessingFeedback())
    if failure is not None:
        raise PluginError(f"{python} could not make an environment in {folder}: {_last_line(failure)}")
    if startup_line(python):
        for packages in folder.glob("[Ll]ib/**/site-packages"):
            (packages / "geohyacinth_sqlite.pth").write_text(f"{startup_line(python)}\n", encoding="ascii")
    feedback.setProgressText("Reading the libraries" if wheels else "Downloading the libraries")
    feedback.setProgress(10)
    options = ["--only-binary=:all:", "--no-input", "--disable-pip-version-check", "--progress-bar=off", "--retries=2"]
    options += ["--no-index", f"--find-links={wheels.as_uri()}"] if wheels else []
    failure = _run([python_in(folder), "-m", "pip", "install", *options, f"{wheel}[studies]"], feedback)
    if failure is not None:
        raise PluginError(_explain(failure, python, wheels))
    feedback.setProgressText("Trying the engine")
    feedback.setProgress(90)
    failure = _run([python_in(folder), "-c", "import numba, pyogrio, rasterio, geohyacinth.api.simulation"], feedback)
    if failure is not None:
        raise PluginError(f"The engine was installed with {python}, but does not start: {_last_line(failure)}")


def install_engine(python: Path | None, wheels: Path | None, feedback: QgsProcessingFeedback) -> Path:
    """Set a new engine up. After a failure or a cancel, nothing of it is left.

    Args:
        python: The Python to build on. By default the first that fits.
        wheels: A folder to take the libraries from, in place of the internet.
        feedback: The log and the progress bar.

    Returns:
        The new engine's Python.

    Raises:
        PluginError: With the cause and the repair.
    """
    feedback.setProgressText("Looking for Python")
    try:
        base = find_python(python and [python])
        _home().mkdir(exist_ok=True)
        folder = Path(tempfile.mkdtemp(prefix=_PREFIX, dir=_home()))
        try:
            _fill(folder, base, wheels, feedback)
        except BaseException:
            shutil.rmtree(folder, ignore_errors=True)
            raise
    except NoPython as error:
        raise PluginError(str(error)) from None
    except OSError as error:
        raise PluginError(f"Cannot set the engine up in {_home()}: {error.strerror}.") from None
    return python_in(folder)


def remove_engines_but(python: Path) -> None:
    """Remove the engines that earlier set-ups made, and keep the one with this Python."""
    for folder in _home().glob(f"{_PREFIX}*"):
        if folder not in python.parents:
            shutil.rmtree(folder, ignore_errors=True)
