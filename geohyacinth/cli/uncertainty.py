"""The commands that test a forecast: ``sensitivity``, ``ensemble``, ``update`` and ``calibrate``."""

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
        metavar="NAME[=LOW:HIGH]", help="A parameter to vary; without a range, by 20% either way. Repeatable."
    ),
]
Members = Annotated[int | None, typer.Option(help="How many runs.  [default: 40 for the field formulation, else 100]")]


def _ranges(texts: list[str]) -> dict[str, Any]:
    """Read flags such as ``crowding`` and ``damage_max=0.05:0.15`` as names, each with a range or None."""
    ranges: dict[str, Any] = {}
    for text in texts:
        names, equals, span = text.partition("=")
        try:
            low, high = map(float, span.split(":")) if equals else (0, 0)
        except ValueError:
            raise InputError(f"{text} is not a range. Write it like damage_max=0.05:0.15.") from None
        ranges |= dict.fromkeys(map(str.strip, names.split(",")), (low, high) if equals else None)
    return ranges


def _varied(texts: list[str] | None) -> dict[str, Any] | None:
    """Read an ensemble's ``--vary``. None stands for the usual figures, and an empty dict for none."""
    if not texts:
        return None
    return {} if texts == ["none"] else _ranges(texts)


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
    members: Members = None,
    vary: Vary = None,
    temperature_sd: TemperatureSd = None,
    seed: Seed = 0,
) -> None:
    """Show the range of outcomes, and map the chance that each place is clear.

    The weather is drawn at random, and so is how well the weevils do. With --vary none, only the weather is.
    After calibrate, the parameters are drawn from the fitted intervals.

    \b
      geohyacinth ensemble scenario.toml --members 200
      geohyacinth ensemble scenario.toml --target-cover 10 --by 2028-06-01
    """
    study.run("ensemble", source, vary=_varied(vary), members=members, temperature_sd=temperature_sd, seed=seed, **aim)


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
    members: Members = None,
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
    draws = {"vary": _varied(vary), "members": members, "temperature_sd": temperature_sd, "seed": seed}
    study.run("update", source, observed={"path": surveys, **reading}, **draws, **aim)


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
    ranges = _ranges(fit) if fit else None
    study.run("calibrate", source, observed={"path": observed, **reading}, fit=ranges, hold_out=hold_out, seed=seed)
