"""``geohyacinth plugin install`` and ``zip``, and ``describe``, which the plugin itself calls."""

import configparser
import json
import os
import re
import shutil
import sys
import tempfile
from pathlib import Path
from typing import Annotated

import typer

from geohyacinth.cli.flags import options
from geohyacinth.cli.qgis.wheel import WHEEL_NAME, build_wheel, files_in, zipped
from geohyacinth.cli.start import init
from geohyacinth.common import InputError, bundled, check_named, did_you_mean, replacing
from geohyacinth.version import __version__

group = typer.Typer(help="Install the QGIS plugin, or build its zip.", no_args_is_help=True, rich_markup_mode=None)
_FOLDER = "geohyacinth_qgis"
"""Also the name that QGIS imports it by. Plain "geohyacinth" would hide an engine in the same Python."""
_ENGINE_SETTING = b"Configuration\\GEOHYACINTH_ENGINE="


def _plugin_files() -> dict[str, bytes]:
    """Return the contents of the plugin's folder by file name, with this version and this engine's wheel."""
    files = files_in(bundled("qgis_plugin"))
    files.pop("ruff.toml", None)
    files["metadata.txt"] = files["metadata.txt"].replace(b"version=source", f"version={__version__}".encode())
    return files | {WHEEL_NAME: build_wheel()}


def _profile_folders() -> list[Path]:
    """Return where each QGIS on this computer keeps its profiles. QGIS 4 has a folder of its own."""
    custom = os.environ.get("QGIS_CUSTOM_CONFIG_PATH")
    if custom:
        return [Path(custom, "profiles")]
    home = Path.home()
    if sys.platform == "win32":
        data = Path(os.environ.get("APPDATA") or home / "AppData/Roaming")
    elif sys.platform == "darwin":
        data = home / "Library/Application Support"
    else:
        data = Path(os.environ.get("XDG_DATA_HOME") or home / ".local/share")
    folders = [data / "QGIS" / version / "profiles" for version in ("QGIS3", "QGIS4")]
    return [folder for folder in folders if folder.is_dir()] or folders[:1]


def _usual_profile(folder: Path) -> str:
    """Return the name of the profile that QGIS starts with, among those in a folder."""
    settings = configparser.ConfigParser(interpolation=None, strict=False)
    try:
        settings.read_string((folder / "profiles.ini").read_text(encoding="utf-8-sig", errors="replace"))
    except (OSError, configparser.Error):
        return "default"
    starts_with_last = settings.get("core", "selectionPolicy", fallback="0") == "0"
    keys = ("lastProfile", "defaultProfile") if starts_with_last else ("defaultProfile",)
    names = [settings.get("core", key, fallback="") for key in keys]
    # Qt 5 quotes some names, and writes letters such as é as \xe9.
    names = [re.sub(r"\\x([0-9a-f]{1,4})", lambda code: chr(int(code[1], 16)), name.strip('"')) for name in names]
    return next((name for name in names if name and (folder / name).is_dir()), "default")


def _profiles(name: str | None, profiles_path: Path | None) -> list[Path]:
    """Return the folders of the profiles to install in: those of this name, or else each QGIS's usual one."""
    folders = [profiles_path / "profiles"] if profiles_path else _profile_folders()
    if name is None:
        return [folder / _usual_profile(folder) for folder in folders]
    known = [path for folder in folders if folder.is_dir() for path in folder.iterdir() if path.is_dir()]
    found = [path for path in known if path.name == name]
    if not found and name != "default":
        advice = did_you_mean(name, sorted({path.name for path in known} | {"default"}))
        raise InputError(f"QGIS has no profile named {name!r}. {advice}")
    return found or [folders[0] / name]


def _enable(settings: Path) -> None:
    """Switch the plugin on, and drop any engine chosen before. Every other byte of Qt's own INI dialect stays."""
    text = settings.read_bytes() if settings.exists() else b""
    newline = b"\r\n" if b"\r\n" in text else b"\n"
    heading = b"[PythonPlugins]"
    key = f"{_FOLDER}=".encode()
    lines = []
    section = b""
    for line in text.splitlines():
        section = line.strip() if line.startswith(b"[") else section
        if not line.startswith(_ENGINE_SETTING) and not (section == heading and line.startswith(key)):
            lines.append(line)
    if heading not in lines:
        lines.append(heading)
    lines.insert(lines.index(heading) + 1, key + b"true")
    settings.parent.mkdir(exist_ok=True)
    with replacing(settings.resolve()) as temporary:
        temporary.touch(0o600)  # the settings can hold passwords
        temporary.write_bytes(newline.join([*lines, b""]))
        if settings.exists():
            shutil.copymode(settings, temporary)


def _install_in(profile: Path) -> Path:
    """Put the plugin in a profile, in place of any earlier one, and switch it on. Return the plugin's folder."""
    target = profile / "python" / "plugins" / _FOLDER
    target.parent.mkdir(parents=True, exist_ok=True)
    # sys.executable is not resolved: in a virtual environment it is a link to a Python that lacks the engine.
    files = _plugin_files() | {"engine.txt": sys.executable.encode()}
    with tempfile.TemporaryDirectory(dir=profile) as staging:
        for name, content in files.items():
            path = Path(staging, "new", name)
            path.parent.mkdir(parents=True, exist_ok=True)
            path.write_bytes(content)
        if target.exists() or target.is_symlink():
            target.rename(Path(staging, "old"))
        Path(staging, "new").rename(target)
    # Qt names the folder of settings after the organisation's domain on macOS, and after its name elsewhere.
    organisation = "qgis.org" if sys.platform == "darwin" else "QGIS"
    usual = profile / organisation / ("QGIS4.ini" if profile.parents[1].name == "QGIS4" else "QGIS3.ini")
    for settings in {usual, *profile.glob("*/QGIS[34].ini")}:
        _enable(settings)
    return target


@group.command()
def install(
    profile: Annotated[str | None, typer.Option(help="A profile's name.  [default: the one QGIS starts with]")] = None,
    profiles_path: Annotated[Path | None, typer.Option(help="As given to QGIS's own --profiles-path.")] = None,
) -> None:
    """Put the plugin in your QGIS profile, switched on and pointing at this engine."""
    for folder in _profiles(profile, profiles_path and profiles_path.absolute()):
        try:
            print(f"Installed the plugin in {_install_in(folder)}")
        except OSError as error:
            raise InputError(
                f"Cannot install the plugin in {folder}: {error.strerror}. Close QGIS and check that you can write "
                "there, or use `geohyacinth plugin zip`."
            ) from None
    # With this environment first on the PATH, QGIS on Linux takes its Python for its own, and starts no plugin.
    print("Start QGIS afresh from its icon, not from this terminal, and look under Plugins > geohyacinth.")


@group.command("zip")
def build_zip(
    output: Annotated[Path, typer.Option("--output", "-o", help="The file to write.")] = Path(f"{_FOLDER}.zip"),
) -> None:
    """Build the zip that QGIS's "Install from ZIP" takes. It carries the engine, so it can be passed on."""
    check_named(output, (".zip",))
    with replacing(output) as temporary:
        temporary.write_bytes(zipped({f"{_FOLDER}/{name}": content for name, content in _plugin_files().items()}))
    print(f"Wrote {output}. In QGIS: Plugins > Manage and Install Plugins > Install from ZIP.")


@group.command(hidden=True)
def describe(scenarios: Annotated[list[Path] | None, typer.Argument(help="Scenario files to read.")] = None) -> None:
    """Print, as one line of JSON, what the plugin's forms need to know.

    That is the shipped agents, the keys that a new dam and new releases start with, the codes of the warnings that
    could overturn a forecast, and the keys of some files. The files are not checked, so that a form can open
    one that needs mending.
    """
    from geohyacinth.biology.species_file import SHIPPED
    from geohyacinth.common.warning_ranks import RANKS, Rank
    from geohyacinth.scenario.files import read_toml

    facts = {
        "agents": SHIPPED,
        "new_scenario": {"time": {"days": init.FIVE_YEARS}, "model": {"formulation": "field"}},
        "new_releases": {"adults": init.FIELD_PLAN["adults"], "count": options.ILLUSTRATIVE_PLAN["count"]},
        "decisive_codes": [code for code, rank in RANKS.items() if rank == Rank.DECISIVE],
        "files": [read_toml(file) for file in scenarios or []],
    }
    print(json.dumps(facts, default=str))
