"""``geohyacinth compare`` and ``geohyacinth optimise``"""

import re
from pathlib import Path
from typing import Annotated, Any

import typer

from geohyacinth.cli import options, study_options
from geohyacinth.cli.study_options import Seed, Source, StudyFlags, TemperatureSd, with_study_flags, with_target_flags
from geohyacinth.common import InputError
from geohyacinth.common.home import expand_home


def _axis(help_text: str) -> Any:
    return typer.Option(metavar="A,B,...", help=help_text)


def _values(texts: list[str]) -> list[Any]:
    parts = [part.strip() for text in texts for part in text.split(",")]
    if any(re.fullmatch(r"0\d\d", part) for part in parts):
        raise InputError(f"Commas part the values in {','.join(parts)}. Write thousands without them, as 1000,2000.")
    return [options.parse_value(part) for part in parts]


def _agent(text: str) -> Any:
    """Read an agent's name, or the path of its species file."""
    text = text.strip()
    return expand_home(text).absolute() if text.lower().endswith(".toml") and "+" not in text else text


def _file(text: str) -> Any:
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
    rank_by: Annotated[str | None, typer.Option(metavar="MEASURE", help=study_options.MEASURES)] = None,
    draws: Annotated[
        int | None, typer.Option(help="Draws of the weather for the leading plans; 0 for none.  [default: 20]")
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
    axes = {"adults": adults, "every_days": every_days, "start_month": start_month, "start": start}
    axes |= {"spacing": spacing, "count": count, "rotate": rotate}
    grid = {"agent": [_agent(part) for text in agent for part in text.split(",")]} if agent else {}
    grid |= {key: _values(texts) for key, texts in axes.items() if texts}
    grid |= {"access": [_file(text) for text in access]} if access else {}
    odds = {"draws": draws, "temperature_sd": temperature_sd, "seed": seed}
    study.run("compare", source, plans=plans, grid=grid, rank_by=rank_by, **aim, **odds)


@with_study_flags
@with_target_flags
def optimise(
    study: StudyFlags,
    aim: dict[str, Any],
    source: Source,
    agent: Annotated[
        str | None,
        typer.Option(help="Whose releases to plan: weevil, planthopper, or a species file. The others go on."),
    ] = None,
    budget: Annotated[float | None, typer.Option(help="The most that the plan may cost.")] = None,
    max_insects: Annotated[float | None, typer.Option(help="The most insects over the whole plan.")] = None,
    max_points: Annotated[
        int | None, typer.Option(help="The most release points.  [default: one for every 5 m of shore]")
    ] = None,
    min_spacing: Annotated[float, typer.Option(metavar="METRES", help="The least distance between points.")] = 5,
    chance: Annotated[
        float | None, typer.Option(help="The share of the draws in which the target must be met.  [default: 0.8]")
    ] = None,
    objective: Annotated[str | None, typer.Option(metavar="MEASURE", help=study_options.MEASURES)] = None,
    access: Annotated[
        Path | None,
        typer.Option(help="Roads or banks to choose places from.  [default: the scenario's shore or points]"),
    ] = None,
    access_distance: Annotated[float | None, typer.Option(help="Metres from --access.  [default: 50]")] = None,
    runs: Annotated[
        int | None, typer.Option(help="Plans to try.  [default: 20 to 640, by the model and the water]")
    ] = None,
    draws: Annotated[
        int | None, typer.Option(help="Fresh draws that give the odds.  [default: 20 to 200, by the water's size]")
    ] = None,
    temperature_sd: TemperatureSd = None,
    seed: Seed = 0,
) -> None:
    """Search for the best release plan: number, frequency, start and places.

    With a target, it seeks the fewest insects that reach it. It keeps to the scenario's rearing limit, and writes a
    page for the board, a sheet for the crew, and the plan as a scenario.

    \b
      geohyacinth optimise scenario.toml --budget 100000
      geohyacinth optimise scenario.toml --target-cover 10 --by 2029-12-01
    """
    limits = {"budget": budget, "max_insects": max_insects, "max_points": max_points, "min_spacing": min_spacing}
    goal = {**aim, "chance": chance, "objective": objective}
    shore = {"access": access and access.absolute(), "access_distance": access_distance}
    search = {"runs": runs, "draws": draws, "temperature_sd": temperature_sd, "seed": seed}
    study.run("optimise", source, agent=agent and _agent(agent), **limits, **goal, **shore, **search)
