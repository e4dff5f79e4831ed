"""``geohyacinth update``"""

from pathlib import Path
from typing import Annotated, Any

import typer

from geohyacinth.cli.flags.observations import with_observation_flags
from geohyacinth.cli.flags.studies import Seed, Source, StudyFlags, TemperatureSd, with_study_flags, with_target_flags
from geohyacinth.cli.flags.values import Vary, parse_varied


@with_study_flags
@with_target_flags
@with_observation_flags
def update(
    study: StudyFlags,
    aim: dict[str, Any],
    reading: dict[str, Any],
    source: Source,
    surveys: Annotated[
        list[Path],
        typer.Argument(
            metavar="SURVEYS...",
            help="A table of dates with counts of adults or cover; or dated rasters or scenes, or a folder of them.",
        ),
    ],
    members: Annotated[int | None, typer.Option(help="How many runs give the forecast.  [default: 40]")] = None,
    vary: Vary = None,
    temperature_sd: TemperatureSd = None,
    seed: Seed = 0,
) -> None:
    """Tell from surveys whether a release is working.

    It says whether the programme is on track, when the collapse is now expected, and which survey to make next. It
    writes the files of ensemble, given the surveys.

    \b
      geohyacinth update scenario.toml surveys.csv
      geohyacinth update scenario.toml scenes --target-cover 10 --by 2029-06-01
    """
    draws = {"vary": parse_varied(vary), "members": members, "temperature_sd": temperature_sd, "seed": seed}
    study.run("update", source, observed={"path": surveys, **reading}, **draws, **aim)
