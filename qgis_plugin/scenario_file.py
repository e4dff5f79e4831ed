"""Writing scenario files. The engine reads them, since the Python of an older QGIS cannot read TOML.

Forms handle a scenario as dotted keys, such as ``{"climate.temperature": 26, "releases.0.adults": 500}``.
"""

from __future__ import annotations

import json
import re
import textwrap
from pathlib import Path
from typing import Any, Dict, Mapping

from .errors import PluginError

Keys = Dict[str, Any]
REPEATED = ("established", "releases", "treatments", "floods", "open_ends", "booms")
"""The sections that a scenario may have several of, which TOML writes in double brackets."""


def _is_list_of_tables(value: Any) -> bool:
    return isinstance(value, list) and bool(value) and all(isinstance(item, dict) for item in value)


def dotted(tables: Mapping[str, Any], prefix: str = "") -> Keys:
    """Return nested tables as dotted keys. The entries of a repeated section are numbered from 0."""
    keys = {}
    for name, value in tables.items():
        if _is_list_of_tables(value):
            value = {str(index): entry for index, entry in enumerate(value)}
        if isinstance(value, dict) and not any("." in inner for inner in value):
            keys.update(dotted(value, f"{prefix}{name}."))
        else:
            keys[prefix + name] = value
    return keys


def nested(keys: Mapping[str, Any]) -> Keys:
    """Return dotted keys as nested tables, without the keys that are None.

    A key of a repeated section that has no number belongs to the first entry. A file that is given both by itself and
    with further keys, such as ``access`` and ``access.layer``, becomes that table's ``path``.
    """
    tables: Keys = {}
    for key, value in sorted(keys.items(), key=lambda item: item[0].count(".")):
        if value is None:
            continue
        *parents, last = key.split(".")
        if parents and parents[0] in REPEATED and not key.split(".")[1].isdigit():
            parents.insert(1, "0")
        table = tables
        for parent in parents:
            inner = table.setdefault(parent, {})
            if not isinstance(inner, dict):
                table[parent] = {"path": inner}
            table = table[parent]
        table[last] = value
    for name in REPEATED:
        if isinstance(tables.get(name), dict) and all(map(str.isdigit, tables[name])):
            tables[name] = [tables[name][number] for number in sorted(tables[name], key=int)]
    return tables


def _toml(value: Any, folder: Path) -> str:
    """Return a value as TOML spells it. A file within the folder gets a relative path, so that the folder can move."""
    if isinstance(value, dict):
        return "{ " + ", ".join(_line(key, item, folder) for key, item in value.items()) + " }"
    if isinstance(value, list):
        return "[" + ", ".join(_toml(item, folder) for item in value) + "]"
    if isinstance(value, Path):
        value = (value.relative_to(folder) if folder in value.parents else value).as_posix()
    # JSON spells strings and numbers as TOML does, but for one control character.
    return json.dumps(value, ensure_ascii=False).replace("\x7f", "\\u007f")


def _line(key: str, value: Any, folder: Path) -> str:
    name = key if re.fullmatch(r"[A-Za-z0-9_-]+", key) else _toml(key, folder)
    return f"{name} = {_toml(value, folder)}"


def _comment(text: str) -> list[str]:
    return [f"# {line}" for line in textwrap.wrap(text, 110)]


def save_scenario(path: Path, tables: Keys, notes: Mapping[str, str]) -> None:
    """Write a scenario. An earlier file is replaced only once the new one is whole.

    Args:
        path: The file to write.
        tables: The scenario, as ``nested`` gives it.
        notes: Comments, by the name of the section that they stand under. The one named "" heads the file.

    Raises:
        PluginError: If the file cannot be written.
    """
    top = _comment(notes.get("", ""))
    sections = []
    for name, value in tables.items():
        if isinstance(value, dict):
            entries = [(f"[{name}]", value)]
        elif _is_list_of_tables(value):
            entries = [(f"[[{name}]]", entry) for entry in value]
        else:
            top.append(_line(name, value, path.parent))
            continue
        for heading, entry in entries:
            sections += ["", heading, *_comment(notes.get(name, ""))]
            sections += [_line(key, item, path.parent) for key, item in entry.items()]
    temporary = path.with_name(f"{path.name}.part")
    try:
        temporary.write_text("\n".join([*top, *sections, ""]), encoding="utf-8")
        temporary.replace(path)
    except OSError as error:
        raise PluginError(f"Cannot write {path}: {error.strerror}. Choose a folder that you can write to.") from None
