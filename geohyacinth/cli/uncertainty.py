"""``geohyacinth sensitivity``, ``geohyacinth ensemble`` and ``geohyacinth calibrate``"""

from pathlib import Path
from typing import Annotated, Any

import typer

from geohyacinth.cli import study_options
from geohyacinth.cli.observation_flags import with_observation_flags
from geohyacinth.cli.study_options import Seed, Source, StudyFlags, TemperatureSd, with_study_flags, with_target_flags
from geohyacinth.common import InputError

Vary = Annotated[
    list[str] | None,
    typer.Option(
        metavar="NAME[=LOW:HIGH]",
        help="A parameter to vary; without a range, by 20% either way. Repeatable.  [default: the thesis's twenty]",
    ),
]


def _ranges(texts: list[str]) -> dict[str, Any]:
    ranges: dict[str, Any] = {}
    for text in texts:
        names, equals, span = text.partition("=")
        try:
            low, high = map(float, span.split(":")) if equals else (0, 0)
        except ValueError:
            raise InputError(f"{text} is not a range. Write it like damage_max=0.05:0.15.") from None
        ranges |= dict.fromkeys(map(str.strip, names.split(",")), (low, high) if equals else None)
    return ranges


@with_study_flags
def sensitivity(
    study: StudyFlags,
    source: Source,
    vary: Vary = None,
    method: Annotated[str, typer.Option(help="oat (one at a time), morris or sobol.")] = "oat",
    measure: Annotated[str | None, typer.Option(help=f"The result to watch. {study_options.MEASURES}")] = None,
    samples: Annotated[int | None, typer.Option(help="[default: 10 for morris, 64 for sobol]")] = None,
    seed: Seed = 0,
) -> None:
    """Rank uncertain parameters by how much they move a result.

    \b
      geohyacinth sensitivity scenario.toml
      geohyacinth sensitivity scenario.toml --method sobol --vary crowding --vary damage_max=0.05:0.15
    """
    ranges = _ranges(vary) if vary else None
    study.run("sensitivity", source, vary=ranges, method=method, measure=measure, samples=samples, seed=seed)


@with_study_flags
@with_target_flags
def ensemble(
    study: StudyFlags,
    aim: dict[str, Any],
    source: Source,
    members: Annotated[int, typer.Option(help="How many runs.")] = 100,
    vary: Vary = None,
    temperature_sd: TemperatureSd = None,
    seed: Seed = 0,
) -> None:
    """Show the range of outcomes, and map the chance that each place is clear.

    Parameters and weather are drawn at random. With --vary none, only the weather is. After calibrate, the
    parameters are drawn from the fitted intervals.

    \b
      geohyacinth ensemble scenario.toml --members 200
      geohyacinth ensemble scenario.toml --target-cover 10 --by 2028-06-01
    """
    ranges = {} if vary == ["none"] else _ranges(vary) if vary else None
    study.run("ensemble", source, vary=ranges, members=members, temperature_sd=temperature_sd, seed=seed, **aim)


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
        list[str],
        typer.Option(metavar="NAME[=LOW:HIGH]", help="A parameter to fit; by default from half to double. Repeatable."),
    ],
    hold_out: Annotated[float, typer.Option(help="The share of the dates, the latest, that tests the fit.")] = 0.25,
    seed: Seed = 0,
) -> None:
    """Fit parameters to observed cover, and say how well the data pin them down.

    \b
      geohyacinth calibrate scenario.toml surveys.csv --fit damage_max --fit growth_max
      geohyacinth calibrate scenario.toml cover-2027-03-01.tif cover-2027-06-01.tif --fit growth_max=0.02:0.2
    """
    study.run(
        "calibrate", source, observed={"path": observed, **reading}, fit=_ranges(fit), hold_out=hold_out, seed=seed
    )
