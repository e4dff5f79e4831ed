"""``geohyacinth sensitivity``"""

from typing import Annotated

import typer

from geohyacinth.cli.flags.studies import MEASURES, Seed, Source, StudyFlags, with_study_flags
from geohyacinth.cli.flags.values import Vary, parse_ranges


@with_study_flags
def sensitivity(
    study: StudyFlags,
    source: Source,
    vary: Vary = None,
    method: Annotated[str, typer.Option(help="oat (one at a time), morris or sobol.")] = "oat",
    measure: Annotated[str | None, typer.Option(help=f"The result to watch. {MEASURES}")] = None,
    samples: Annotated[int | None, typer.Option(help="[default: 10 for morris, 64 for sobol]")] = None,
    seed: Seed = 0,
) -> None:
    """Rank uncertain parameters by how much they move a result.

    \b
      geohyacinth sensitivity scenario.toml
      geohyacinth sensitivity scenario.toml --method sobol --vary adult_feeding --vary adult_laying=0.3:0.9
    """
    ranges = parse_ranges(vary) if vary else None
    study.run("sensitivity", source, vary=ranges, method=method, measure=measure, samples=samples, seed=seed)
