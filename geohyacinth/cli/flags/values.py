"""Flags of the studies whose text needs parsing: ranges of parameters, and agents."""

from pathlib import Path
from typing import Annotated

import typer

from geohyacinth.common import InputError
from geohyacinth.common.home import expand_home

Vary = Annotated[
    list[str] | None,
    typer.Option(
        metavar="NAME[=LOW:HIGH]", help="A parameter to vary; without a range, by 20% either way. Repeatable."
    ),
]
Members = Annotated[int | None, typer.Option(help="How many runs.  [default: 40 for the field formulation, else 100]")]
Ranges = dict[str, tuple[float, float] | None]
"""The lowest and the highest value of each parameter, by name. None leaves the range to the study."""


def parse_ranges(texts: list[str]) -> Ranges:
    """Read the parameters that ``--vary`` or ``--fit`` names.

    Args:
        texts: The flag's values, such as "crowding" and "damage_max=0.05:0.15".

    Returns:
        The range of each parameter.
    """
    ranges: Ranges = {}
    for text in texts:
        names, equals, span = text.partition("=")
        limits = None
        if equals:
            try:
                low, high = map(float, span.split(":"))
            except ValueError:
                raise InputError(f"{text} is not a range. Write it like damage_max=0.05:0.15.") from None
            limits = (low, high)
        for name in names.split(","):
            ranges[name.strip()] = limits
    return ranges


def parse_varied(texts: list[str] | None) -> Ranges | None:
    """Read the ``--vary`` of an ensemble, which may also be left out or be "none".

    Args:
        texts: The flag's values.

    Returns:
        The ranges. They are empty for "none", and None if the study is to vary its usual figures.
    """
    if not texts:
        return None
    return {} if texts == ["none"] else parse_ranges(texts)


def parse_agent(text: str) -> str | Path:
    """Read one value of ``--agent``.

    Args:
        text: The name of an agent, several names joined by "+", or the path of a species file.

    Returns:
        The absolute path if the text names one species file, and otherwise the text.
    """
    text = text.strip()
    names_a_file = text.lower().endswith(".toml") and "+" not in text
    return expand_home(text).absolute() if names_a_file else text
