"""``geohyacinth ensemble``"""

from typing import Any

from geohyacinth.cli.flags.studies import Seed, Source, StudyFlags, TemperatureSd, with_study_flags, with_target_flags
from geohyacinth.cli.flags.values import Members, Vary, parse_varied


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
      geohyacinth ensemble scenario.toml --target-cover 10 --by 2030-10-01
    """
    study.run(
        "ensemble", source, vary=parse_varied(vary), members=members, temperature_sd=temperature_sd, seed=seed, **aim
    )
