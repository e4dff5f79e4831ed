"""This very package as a wheel, for the QGIS plugin to carry.

It is packed from the files in use, so that a checkout and an installed copy give the same, with no build tool.
"""

import base64
import hashlib
import io
import tomllib
import zipfile
from collections.abc import Mapping
from pathlib import Path

from geohyacinth.common import bundled
from geohyacinth.version import __version__

WHEEL_NAME = f"geohyacinth-{__version__}-py3-none-any.whl"
_INFO = f"geohyacinth-{__version__}.dist-info"
_EXTRA = "studies"


def files_in(folder: Path, prefix: str = "") -> dict[str, bytes]:
    """Return a folder's files by their relative names after a prefix, without caches and hidden files."""
    names = (path.relative_to(folder) for path in sorted(folder.rglob("*")) if path.is_file())
    kept = (name for name in names if not any(part.startswith((".", "__pycache__", "_bundled")) for part in name.parts))
    return {prefix + name.as_posix(): (folder / name).read_bytes() for name in kept}


def zipped(files: Mapping[str, bytes]) -> bytes:
    """Return a zip archive of some contents, given by file name."""
    buffer = io.BytesIO()
    with zipfile.ZipFile(buffer, "w") as archive:
        for name, content in files.items():
            entry = zipfile.ZipInfo(name)  # without a date, so that builds are identical
            entry.external_attr = 0o100644 << 16
            archive.writestr(entry, content, zipfile.ZIP_DEFLATED)
    return buffer.getvalue()


def _description() -> dict[str, bytes]:
    """Return the files of the wheel's .dist-info folder, but for its RECORD."""
    project = tomllib.loads(bundled("pyproject.toml").read_text(encoding="utf-8"))["project"]
    texts = {
        "METADATA": [
            "Metadata-Version: 2.1",
            f"Name: {project['name']}",
            f"Version: {__version__}",
            f"License: {project['license']}",
            f"Requires-Python: {project['requires-python']}",
            *(f"Requires-Dist: {library}" for library in project["dependencies"]),
            f"Provides-Extra: {_EXTRA}",
            *(f"Requires-Dist: {library}; extra == '{_EXTRA}'" for library in project["optional-dependencies"][_EXTRA]),
        ],
        "WHEEL": ["Wheel-Version: 1.0", "Generator: geohyacinth", "Root-Is-Purelib: true", "Tag: py3-none-any"],
        "entry_points.txt": ["[console_scripts]", *(f"{name} = {call}" for name, call in project["scripts"].items())],
    }
    return {f"{_INFO}/{name}": "\n".join([*lines, ""]).encode() for name, lines in texts.items()}


def _record_line(name: str, content: bytes) -> str:
    digest = base64.urlsafe_b64encode(hashlib.sha256(content).digest()).decode().rstrip("=")
    return f'"{name}",sha256={digest},{len(content)}\n'


def build_wheel() -> bytes:
    """Return the wheel of the package as it is installed here, with its data and its plugin."""
    files = files_in(Path(__file__).parents[2], "geohyacinth/")
    for folder in ("data", "qgis_plugin"):
        files |= files_in(bundled(folder), f"geohyacinth/_bundled/{folder}/")
    files |= {"geohyacinth/_bundled/pyproject.toml": bundled("pyproject.toml").read_bytes()} | _description()
    record = "".join(_record_line(name, content) for name, content in files.items()) + f"{_INFO}/RECORD,,\n"
    return zipped(files | {f"{_INFO}/RECORD": record.encode()})
