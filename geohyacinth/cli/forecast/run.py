"""``geohyacinth run``"""

import json
from pathlib import Path
from typing import Annotated, Any

import typer

from geohyacinth.cli import console
from geohyacinth.cli.flags import options


@options.scenario_flags()
def run(
    changes: dict[str, Any],
    source: options.Source,
    output: Annotated[
        Path | None, typer.Option("--output", "-o", help="The NetCDF file to write.  [default: SCENARIO's name, here]")
    ] = None,
    as_json: options.Json = False,
    threads: options.Threads = None,
    resume: Annotated[bool, typer.Option("--resume", help="Go on from an interrupted run's checkpoint.")] = False,
    checkpoint_seconds: Annotated[float, typer.Option(min=0, help="The least time between checkpoints.")] = 15,
) -> None:
    """Simulate a scenario and write its maps as NetCDF.

    Give a scenario file, or a shapefile and a climate. A shapefile gets the paper's model unless you choose another.

    \b
      geohyacinth run scenario.toml -o result.nc
      geohyacinth run dam.shp --temperature 26 --formulation field --days 1826 -o result.nc
    """
    scenario = options.load_scenario(source, changes)

    from geohyacinth.api.simulation import simulate

    output = output or Path(f"{source.stem}.nc")
    result = simulate(
        scenario,
        output,
        threads=threads,
        resume=resume,
        checkpoint_seconds=checkpoint_seconds,
        progress=console.progress(),
    )
    print(json.dumps(result.summary) if as_json else f"{result}\nWrote {output}")
