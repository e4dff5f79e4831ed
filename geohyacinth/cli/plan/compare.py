"""``geohyacinth compare``"""

import re
from pathlib import Path
from typing import Annotated, Any

import typer

from geohyacinth.cli.flags.options import parse_value
from geohyacinth.cli.flags.studies import (
    MEASURES,
    Seed,
    Source,
    StudyFlags,
    TemperatureSd,
    with_study_flags,
    with_target_flags,
)
from geohyacinth.cli.flags.values import parse_agent
from geohyacinth.common import InputError
from geohyacinth.common.home import expand_home


def _axis(help_text: str) -> Any:
    """Return a flag that lists the values of one axis of the grid of plans."""
    return typer.Option(metavar="A,B,...", help=help_text)


def _values(texts: list[str]) -> list[Any]:
    """Read the values of one axis. A part such as "000" shows that a comma was meant to mark thousands."""
    parts = [part.strip() for text in texts for part in text.split(",")]
    if any(re.fullmatch(r"0\d\d", part) for part in parts):
        raise InputError(f"Commas part the values in {','.join(parts)}. Write thousands without them, as 1000,2000.")
    return [parse_value(part) for part in parts]


def _access(text: str) -> str | Path:
    """Read one value of ``--access``, which is a file or the word "all"."""
    return text if text == "all" else expand_home(text).absolute()


@with_study_flags
@with_target_flags
def compare(
    study: StudyFlags,
    aim: dict[str, Any],
    source: Source,
    plans: Annotated[Path | None, typer.Argument(metavar="[PLANS]", help="A TOML file of plans, or of a grid.")] = None,
    agent: Annotated[
        list[str] | None, _axis("Agents to release: weevil, planthopper, both, or a species file.")
    ] = None,
    adults: Annotated[list[str] | None, _axis("Adults per point and visit.")] = None,
    every_days: Annotated[list[str] | None, _axis("Days between visits; 0 is once.")] = None,
    start_month: Annotated[list[str] | None, _axis("Months in which to start the whole run, such as Dec,Jun.")] = None,
    start: Annotated[list[str] | None, _axis("Dates of the first release, within the same run.")] = None,
    spacing: Annotated[list[str] | None, _axis("Metres between release points.")] = None,
    count: Annotated[list[str] | None, _axis("Release points, evenly spread.")] = None,
    rotate: Annotated[list[str] | None, _axis("Groups of points that take turns.")] = None,
    access: Annotated[
        list[str] | None, typer.Option(metavar="FILE", help="Roads or paths; 'all' is the whole shore. Repeatable.")
    ] = None,
    rank_by: Annotated[str | None, typer.Option(metavar="MEASURE", help=MEASURES)] = None,
    draws: Annotated[
        int | None, typer.Option(help="Draws that give the odds of the leading plans; 0 for none.  [default: 20]")
    ] = None,
    temperature_sd: TemperatureSd = None,
    seed: Seed = 0,
) -> None:
    """Rank plans against each other and against no control.

    Give a file of named plans, or lists of values: every combination is a plan.

    \b
      geohyacinth compare scenario.toml plans.toml
      geohyacinth compare scenario.toml --adults 500,2000 --every-days 0,14,28
      geohyacinth compare scenario.toml --agent weevil,planthopper,both
    """
    axes = {
        "adults": adults,
        "every_days": every_days,
        "start_month": start_month,
        "start": start,
        "spacing": spacing,
        "count": count,
        "rotate": rotate,
    }
    grid: dict[str, list[Any]] = {}
    if agent:
        grid["agent"] = [parse_agent(part) for text in agent for part in text.split(",")]
    grid |= {key: _values(texts) for key, texts in axes.items() if texts}
    if access:
        grid["access"] = [_access(text) for text in access]
    odds = {"draws": draws, "temperature_sd": temperature_sd, "seed": seed}
    study.run("compare", source, plans=plans, grid=grid, rank_by=rank_by, **aim, **odds)
