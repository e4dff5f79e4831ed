"""The engine's messages in words that can be followed in QGIS.

The engine names the keys of a scenario file, and its own commands and flags. Someone who filled in a form needs that
form's labels instead.
"""

from __future__ import annotations

import re
from typing import Mapping

_PHRASES = {
    r"Run `geohyacinth ensemble`": "Run “Find the range of a forecast”",
    r"`geohyacinth update[^`]*`": "“Update a forecast from surveys”",
    r"`geohyacinth report [^`]*`": "“Write a report”",
    r'In the geohyacinth folder, run: pip install "[^"]*"': "Choose Plugins > geohyacinth > Set up the engine.",
    r"Make one with: geohyacinth init .*": "“Simulate releases” saves one, and so does each plan in the panel.",
    r" (To go on with one instead, add|To go on from the checkpoint in .*, run again with) --resume\.": "",
    r"Install it with: pip install pyarrow": "Export it from QGIS as a GeoPackage.",
    r"Check --start and --end\.|It lags by some days: give an earlier --start\.": "Try again in a few days.",
    r"as with --agent \S+?\.(?= |$)": "under --agent.",
    r"use --mats drifting": "choose drifting mats",
    r" \((or )?--[^)]*\)": "",
}
"""Patterns of advice for a terminal, and what takes their place in every form."""
_PICK_ONE = r"(To pick one, use|Pick a part of it with) .*clip under \[waterbody\]"
_SELECT_ONE = "To use only one, select it on the map and tick “Selected features only”"
_OWN_YEARS = "With a weather file of five years or more, your own years are used."
_KEY = re.compile(
    r'(?P<key>[\w.]+)(?: = (?P<value>"[^"]*"|\{[^}]*\}|\S+))?(?P<unit> \(\w+\))? '
    r"under \[+(?P<section>\w+)\]+(?: number (?P<number>\d+))?"
)
_SECTION = re.compile(r"(?<!\S)(?P<under>[Uu]nder )?\[+(?P<section>[a-z_]+)\]+(?: number (?P<number>\d+))?")
_SECTION_WORDS = {
    "time": "the forecast's first day and length",
    "infestation": "the weed at the start",
    "climate": "the weather",
    "economics": "the prices",
    "established": "the insects already there",
}
_SECTIONS_OF = {"daily_range": "climate", "cloud_file": "infestation", "carrying_capacity": "parameters"}
"""Keys that no form has a field for, and that messages name without their section."""
_NAME = re.compile(r"(?<![\w./\\“\"-])(?:--[a-z-]+|[a-z]+(?:_[a-z0-9]+)+)(?![\w/\\-]|\.\w)")
_FLAG = re.compile(r'(?<!\S)--(?P<flag>[a-z-]+)(?: (?P<value>"[^"]*"|\w+=[^\s,;]*[^\s,;.]|\d+))?')
_WITH_THE_OBSERVATIONS = "with the observations (on the command line, as flags such as --values)"
_ALSO_HEADINGS = ("cover_pct", "adults_per_plant")
"""Keys whose names may as well mean a column of the surveys."""
_NOT_KEYS = ("that", "it", "them", "both", "goes", "belongs", "ranges", "prices", "Lengthen", "one", "used", "keys")
"""Words that stand before "under [section]" in ordinary sentences."""


class Wording:
    """A function that rewrites a message for one form.

    Args:
        fields: For each "section.key" that the form has a field for, that field's label and where it is found, such as
            ``("“Dew point (°C)”", "under Advanced Parameters")``.
        names: The labels for names that a message gives without a section, such as arguments and flags.
        other_settings: Where the form takes the keys that have no field. Leave it empty for a form that is given a
            scenario file, whose keys its user can see.
        other_flags: Where the form takes the flags that have no field, if it does.
    """

    def __init__(
        self,
        fields: Mapping[str, tuple[str, str]] | None = None,
        names: Mapping[str, str] | None = None,
        other_settings: str = "",
        other_flags: str = "",
    ) -> None:
        self._fields = dict(fields or {})
        self._names = dict(names or {})
        self._other_settings = other_settings
        self._other_flags = other_flags

    def __call__(self, sentence: str) -> str:
        """Return the sentence with the form's labels in place of keys, flags and commands."""
        for pattern, replacement in _PHRASES.items():
            sentence = re.sub(pattern, replacement, sentence)
        if "waterbody.path" in self._fields:
            sentence = re.sub(_PICK_ONE, _SELECT_ONE, sentence)
        if "temperature_sd" not in self._names:
            sentence = sentence.replace("Give your own site's temperature_sd.", _OWN_YEARS)
        if self._other_settings:
            sentence = sentence.replace("raise reach.", "raise reach under [[releases]].")
            sentence = _KEY.sub(self._key, sentence)
            sentence = _SECTION.sub(self._section, sentence)
        if self._other_flags:
            sentence = sentence.replace(_WITH_THE_OBSERVATIONS, self._other_flags)
            sentence = _FLAG.sub(self._flag, sentence)
        return _NAME.sub(self._name, sentence)

    def _key(self, found: re.Match[str]) -> str:
        """Rewrite "key = value under [section]"."""
        if found["key"] in _NOT_KEYS:
            return found.group()
        key = f"{found['section']}.{found['key']}"
        if key not in self._fields:
            line = f"{key} = {found['value']}" if found["value"] else key
            return f"“{line}”{found['unit'] or ''} {self._other_settings}"
        label, place = self._fields[key]
        value = f"{found['value']} as " if found["value"] else ""
        return f"{value}{label} {place}{_entry_text(found)}"

    def _place_of(self, section: str) -> str:
        """Return where the form has a section's first field, or else where such keys can be given."""
        places = (place for key, (_, place) in self._fields.items() if key.partition(".")[0] == section)
        return next(places, "in the panel, under Dam > River" if section == "current" else self._other_settings)

    def _section(self, found: re.Match[str]) -> str:
        """Rewrite "under [section]" as a place in the form, and a bare "[section]" as plain words."""
        section = found["section"]
        if not found["under"]:
            return _SECTION_WORDS.get(section, f"the {section.replace('_', ' ')}") + _entry_text(found)
        place = self._place_of(section) + _entry_text(found)
        return place[0].upper() + place[1:] if found["under"] == "Under " else place

    def _flag(self, found: re.Match[str]) -> str:
        """Rewrite a flag, and any value after it, as a line of other settings."""
        if found["flag"].replace("-", "_") in self._names:
            return found.group()
        value = found["value"].strip('"') if found["value"] else ""
        if "=" in value:
            return f"“{found['flag']}.{value.replace('=', ' = ', 1)}” {self._other_flags}"
        return f"“{found['flag']}{' = ' + value if value else ''}” {self._other_flags}"

    def _name(self, found: re.Match[str]) -> str:
        """Rewrite a flag, or a name with underscores."""
        name = found.group().lstrip("-").replace("-", "_")
        if found.group().startswith("--") and self._other_settings:
            return found.group()  # this form writes a scenario, whose keys are not the flags of the same name
        if name in _SECTIONS_OF and self._other_settings:
            return f"“{_SECTIONS_OF[name]}.{name}” {self._other_settings}"
        return found.group() if name in _ALSO_HEADINGS else self._names.get(name, found.group())


def _entry_text(found: re.Match[str]) -> str:
    """Say which entry of a repeated section is meant, unless it is the first."""
    return "" if found["number"] in (None, "1") else f" (number {found['number']})"
