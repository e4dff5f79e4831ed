"""The engine's messages name the keys of a scenario file. Someone who filled in a form needs its labels."""

from __future__ import annotations

import re
from typing import Mapping

from qgis.core import QgsProcessingAlgorithm

from .. import compat

_KEY = re.compile(
    r'(?P<key>[\w.]+)(?: = (?P<value>"[^"]*"|\S+))?(?P<unit> \(\w+\))? under \[+(?P<section>\w+)\]+(?: number 1)?'
)
_FLAG = re.compile(r" \(or --[^)]*\)")
_ARGUMENT = re.compile(r"(?<![\w./\\-])(?:--[a-z-]+|[a-z]+(?:_[a-z]+)+)(?![\w/\\-]|\.\w)")


def names_a_key(sentence: str) -> bool:
    return _KEY.search(sentence) is not None


def reword(sentence: str, algorithm: QgsProcessingAlgorithm, fields: Mapping[str, str]) -> str:
    """``fields`` gives the parameter for each "section.key", or for a bare argument. Others stay as they are."""

    def label(name: str) -> str:
        return f"“{algorithm.parameterDefinition(name).description()}”"

    def key(found: re.Match[str]) -> str:
        name = fields.get(f"{found['section']}.{found['key']}")
        if name is None:
            return found.group()
        advanced = algorithm.parameterDefinition(name).flags() & compat.ADVANCED
        value = f"{found['value']} as " if found["value"] else ""
        return f"{value}{label(name)} {'under Advanced Parameters' if advanced else 'in the form'}"

    def argument(found: re.Match[str]) -> str:
        name = fields.get(found.group().lstrip("-").replace("-", "_"))
        return found.group() if name is None else label(name)

    return _ARGUMENT.sub(argument, _KEY.sub(key, _FLAG.sub("", sentence))) if fields else sentence
