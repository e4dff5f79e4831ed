"""The scenario and the parameters of a run, as tables. Reports are passed around, so folders are left out."""

from collections.abc import Iterator, Mapping
from pathlib import PurePosixPath, PureWindowsPath
from typing import Any

from geohyacinth.biology.agents import agent_parameters, shipped_agents
from geohyacinth.biology.parameters import TABLE, Parameter, resolve
from geohyacinth.biology.species_file import FIGURES
from geohyacinth.scenario.formulations import STILL_ONLY
from geohyacinth.storage.result_file import StoredRun

_NOT_FOR_DRIFT = {("[waterbody]", "cell_size")}
"""A key that every result stores, but that drifting mats do not go by."""


def file_name(text: str) -> str:
    """Return the last part of a path, whichever system wrote it. Other text stays as it is."""
    for path in (PureWindowsPath(text), PurePosixPath(text)):
        if path.is_absolute():
            return path.name
    return "a layer given in Python" if text.startswith("<") and text.endswith(" in memory>") else text


def _text(value: Any) -> str:
    if isinstance(value, list):
        items = [f"({_text(item)})" if isinstance(item, list) else _text(item) for item in value]
        return items[0] if len(set(items)) == 1 else ", ".join(items)
    return f"{value:.10g}" if isinstance(value, float) else file_name(str(value))


def _rows(table: Mapping[str, Any], prefix: str = "") -> Iterator[tuple[str, str]]:
    for key, value in table.items():
        if isinstance(value, dict):
            yield from _rows(value, f"{prefix}{key}.")
        else:
            yield f"{prefix}{key}".removesuffix(".path"), _text(value)


def sections(result: StoredRun) -> list[tuple[str, list[tuple[str, str]]]]:
    """Return each heading of the scenario file with its keys and values. Keys that the run ignored are left out."""
    found = []
    for name, section in result.scenario.items():
        if isinstance(section, list):
            found += [(f"[[{name}]]", list(_rows(table))) for table in section]
        elif isinstance(section, dict) and name != "parameters":
            found.append((f"[{name}]", list(_rows(section))))
    unused = set(_NOT_FOR_DRIFT) if "drift" in result.scenario else set()
    if result.summary["formulation"] == "field":
        unused.add(("[drift]", "temperature_offset"))
    return [(heading, [row for row in rows if (heading, row[0]) not in unused]) for heading, rows in found]


def parameters(result: StoredRun) -> list[dict[str, Any]]:
    """Return each parameter's row and value, with its default where the run departs from that.

    The figures of an agent from the user's own file have no default here, since a result does not hold that file.
    """
    rows = dict(TABLE)
    defaults = dict(resolve())
    if result.summary["formulation"] == "field":
        shipped = agent_parameters(shipped_agents())
        rows |= {name: parameter.row for name, parameter in shipped.items()}
        defaults |= {name: parameter.default for name, parameter in shipped.items()}
    return [
        {
            "row": rows.get(name) or _row_by_figure(name),
            "value": _text(value),
            "default": None if value == defaults.get(name, value) else _text(defaults[name]),
        }
        for name, value in result.scenario["parameters"].items()
        if not ("drift" in result.scenario and name in STILL_ONLY)
    ]


def _row_by_figure(name: str) -> Parameter:
    """Describe a parameter of the user's own agent by the end of its name."""
    figure = next(figure for key, figure in FIGURES.items() if name.endswith(f"_{key}"))
    return Parameter(name, figure.unit, figure.meaning, "", figure.least, figure.most)
