"""The folder that holds a dam and its plans, as ordinary scenario files.

``dam.toml`` is the dam without control. Each ``plan-1.toml``, ``plan-2.toml`` and so on is a whole scenario: a copy of
the dam, with that plan's releases, treatments and booms. So any algorithm or command can run a plan as it stands.
"""

from __future__ import annotations

import hashlib
import re
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from ..engine.commands import ask_engine
from ..errors import PluginError
from ..saving import make_folder
from ..scenario_file import Keys, dotted, save_scenario

DAM_FILE = "dam.toml"
PLAN_SECTIONS = ("releases", "treatments", "booms")
_NO_RELEASE = {"adults": 0, "count": 1}
"""A scenario gives its roads under ``[[releases]]``. So the dam has one such section, which releases nothing."""
_DAM_NOTES = {
    "": "The dam without control. The QGIS panel copies it into each plan, and keeps edits to keys, but not comments.",
    "releases": "The access that all plans share.",
}
_PLAN_NOTES = {
    "": "A plan of the QGIS panel. Only its releases, treatments and booms are its own. The rest, and the access for "
    f"the releases, is copied from {DAM_FILE} before each forecast: change it there."
}


@dataclass
class Plan:
    """What people do on the dam.

    Attributes:
        name: What the user calls it.
        sections: The entries of each of ``PLAN_SECTIONS``, without the access that the dam gives them.
        file: Its scenario, or None until it is first saved.
    """

    name: str
    sections: dict[str, list[Keys]] = field(default_factory=dict)
    file: Path | None = None

    @property
    def result(self) -> Path:
        """The NetCDF file of its first draw."""
        return self.file.with_suffix(".nc")


def _plan_number(file: Path) -> int:
    """Return 3 for plan-3.toml or plan-3.nc, and 0 for a file of another name."""
    found = re.fullmatch(r"plan-(\d+)", file.stem)
    return int(found.group(1)) if found else 0


class Dam:
    """A dam's folder.

    Attributes:
        folder: Where the files are.
        keys: The dam's scenario, as nested tables.
        plans: Its plans, in the order in which they were made.
    """

    def __init__(self, folder: Path) -> None:
        self.folder = folder
        self.keys: Keys = {}
        self.plans: list[Plan] = []
        self._known_contents: dict[Path, bytes] = {}

    @property
    def name(self) -> str:
        """What the user calls the dam."""
        return str(self.keys.get("title") or self.folder.name)

    def _contents(self) -> dict[Path, bytes]:
        """Return the bytes of the dam's file, and then of each plan's."""
        plans = sorted(filter(_plan_number, self.folder.glob("plan-*.toml")), key=_plan_number)
        try:
            return {file: file.read_bytes() for file in (self.folder / DAM_FILE, *plans)}
        except OSError as error:
            raise PluginError(
                f"Cannot read {error.filename}: {error.strerror}. Put the dam's folder back, or describe the dam anew."
            ) from None

    def read(self) -> None:
        """Read the files through the engine, unless they are as this object last saw them.

        Raises:
            PluginError: If a file is missing or is not TOML, or there is no engine.
        """
        contents = self._contents()
        if contents == self._known_contents:
            return
        files = list(contents)
        documents = ask_engine(files)["files"]
        self.keys = documents[0]
        for entry in self.keys.get("releases", ()):
            for key in _NO_RELEASE:
                entry.pop(key, None)
        self.plans = [self._plan_in(file, document) for file, document in zip(files[1:], documents[1:])]
        self._known_contents = contents

    def _shared_access(self) -> Keys:
        """Return the keys of ``[[releases]]`` that the dam gives to every plan."""
        return dict((self.keys.get("releases") or [{}])[0])

    def _plan_in(self, file: Path, document: Keys) -> Plan:
        """Return the plan's own part of a whole scenario."""
        title = str(document.get("title") or file.stem)
        prefix = f"{self.name}: "
        sections = {name: document.get(name, []) for name in PLAN_SECTIONS}
        for name, entries in sections.items():
            if not isinstance(entries, list):
                raise PluginError(f"{file} must write [[{name}]] in double brackets. Correct it in a text editor.")
        shared = self._shared_access().keys() | {"access", "access_distance", "exclude"}
        sections["releases"] = [
            {key: value for key, value in entry.items() if key not in shared} for entry in sections["releases"]
        ]
        sections["booms"] = [boom if isinstance(boom, dict) else {"path": boom} for boom in sections["booms"]]
        return Plan(title[len(prefix) :] if title.startswith(prefix) else title, sections, file)

    def save(self, keys: Keys) -> None:
        """Write the dam's scenario, given as nested tables, and copy it into every plan."""
        if "treatments" in keys or "booms" in keys:
            raise PluginError("Treatments and booms belong to a plan. Remove them from “Other settings”.")
        make_folder(self.folder)
        written = dict(keys)
        if "releases" in keys:
            written["releases"] = [{**keys["releases"][0], **_NO_RELEASE}]
        save_scenario(self.folder / DAM_FILE, written, _DAM_NOTES)
        self.keys = keys
        for plan in self.plans:
            self.save_plan(plan)
        self._known_contents = self._contents()

    def save_plan(self, plan: Plan) -> None:
        """Write a plan's scenario. A new plan gets a file, and joins ``plans``."""
        if plan.file is None:
            # A number is never given twice, since the forecast of a deleted plan stays in the folder.
            number = 1 + max(map(_plan_number, self.folder.glob("plan-*")), default=0)
            file = self.folder / f"plan-{number}.toml"
        else:
            file = plan.file
        tables = {name: value for name, value in self.keys.items() if name not in PLAN_SECTIONS}
        tables["title"] = f"{self.name}: {plan.name}"
        tables.update({name: entries for name, entries in plan.sections.items() if entries})
        if "releases" in tables:
            tables["releases"] = [self._with_access(entry) for entry in tables["releases"]]
        save_scenario(file, tables, _PLAN_NOTES)
        if plan.file is None:
            plan.file = file
            self.plans.append(plan)
        self._known_contents = self._contents()

    def _with_access(self, releases: Keys) -> Keys:
        """Return a plan's ``[[releases]]`` with the dam's access. Points that are given need no roads."""
        shared = self._shared_access()
        if "points" in releases:
            shared.pop("access", None)
            shared.pop("exclude", None)
        return {**releases, **shared}

    def delete_plan(self, plan: Plan) -> None:
        """Take a plan off the list. Its scenario is kept under another name, so that a slip loses nothing."""
        try:
            plan.file.replace(plan.file.with_suffix(".deleted"))
        except OSError as error:
            raise PluginError(f"Cannot remove {plan.file}: {error.strerror}. Close what has it open.") from None
        self.plans.remove(plan)
        self._known_contents = self._contents()

    def plan_of(self, result: Path) -> Plan | None:
        """Return the plan whose first draw is this file, if there is one."""
        return next((plan for plan in self.plans if plan.result.resolve() == result), None)

    def fingerprint(self, plan: Plan) -> str:
        """Return a text that changes whenever the plan, the dam, or a file outside the folder that they name does."""
        outside = [Path(value) for value in dotted(self.keys).values() if _is_absolute_file(value)]
        states = [
            (file.stat().st_size, int(file.stat().st_mtime)) for file in outside if self.folder not in file.parents
        ]
        return hashlib.sha256(self._known_contents.get(plan.file, b"") + repr(states).encode()).hexdigest()


def _is_absolute_file(value: Any) -> bool:
    return isinstance(value, (str, Path)) and Path(value).is_absolute() and Path(value).is_file()
