"""``geohyacinth optimise``"""

from pathlib import Path
from typing import Annotated, Any

import typer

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
        int | None, typer.Option(help="The most release points.  [default: 20 if mats drift; else one every 5 m]")
    ] = None,
    min_spacing: Annotated[float, typer.Option(metavar="METRES", help="The least distance between points.")] = 5,
    chance: Annotated[
        float | None, typer.Option(help="The share of the draws in which the target must be met.  [default: 0.8]")
    ] = None,
    objective: Annotated[str | None, typer.Option(metavar="MEASURE", help=MEASURES)] = None,
    access: Annotated[
        Path | None,
        typer.Option(help="Roads or banks to choose places from.  [default: the scenario's shore or points]"),
    ] = None,
    access_distance: Annotated[float | None, typer.Option(help="Metres from --access.  [default: 50]")] = None,
    runs: Annotated[
        int | None, typer.Option(help="Plans to try, not model runs.  [default: 20 to 640, by the model and the water]")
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
    study.run("optimise", source, agent=agent and parse_agent(agent), **limits, **goal, **shore, **search)
