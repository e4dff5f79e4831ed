"""``geohyacinth calibrate``"""

from pathlib import Path
from typing import Annotated, Any

import typer

from geohyacinth.cli.flags.observations import with_observation_flags
from geohyacinth.cli.flags.studies import Seed, Source, StudyFlags, with_study_flags
from geohyacinth.cli.flags.values import parse_ranges


@with_study_flags
@with_observation_flags
def calibrate(
    study: StudyFlags,
    reading: dict[str, Any],
    source: Source,
    observed: Annotated[
        list[Path],
        typer.Argument(
            metavar="OBSERVED...",
            help="A table with date and cover_pct, or dated rasters or scenes, or a folder of them.",
        ),
    ],
    fit: Annotated[
        list[str] | None,
        typer.Option(
            metavar="NAME[=LOW:HIGH]",
            help="A parameter to fit; without a range, from half to double. Repeatable.  [default: adult_laying]",
        ),
    ] = None,
    hold_out: Annotated[float, typer.Option(help="The share of the dates, the latest, that tests the fit.")] = 0.25,
    seed: Seed = 0,
) -> None:
    """Fit parameters to observed cover, and say how well the data pin them down.

    \b
      geohyacinth calibrate scenario.toml surveys.csv --fit adult_laying --fit growth_max
      geohyacinth calibrate scenario.toml cover-2027-03-01.tif cover-2027-06-01.tif --fit growth_max=0.02:0.2
    """
    ranges = parse_ranges(fit) if fit else None
    study.run("calibrate", source, observed={"path": observed, **reading}, fit=ranges, hold_out=hold_out, seed=seed)
