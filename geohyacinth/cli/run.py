"""``geohyacinth run``"""

import json
from pathlib import Path
from typing import Annotated

import typer

from geohyacinth.cli import console, options


def run(
    source: Annotated[Path, typer.Argument(metavar="SCENARIO", help="A scenario (.toml), or a file of the water.")],
    output: Annotated[
        Path | None, typer.Option("--output", "-o", help="The NetCDF file to write.  [default: SCENARIO's name, here]")
    ] = None,
    as_json: options.Json = False,
    settings: options.Set = None,
    threads: options.Threads = None,
    resume: Annotated[bool, typer.Option("--resume", help="Go on from an interrupted run's checkpoint.")] = False,
    checkpoint_seconds: Annotated[float, typer.Option(min=0, help="The least time between checkpoints.")] = 15,
    temperature: options.Temperature = None,
    weather: options.Weather = None,
    preset: options.Preset = None,
    dew_point: options.DewPoint = None,
    name: options.Name = None,
    where: options.Where = None,
    clip: options.Clip = None,
    layer: options.LayerName = None,
    crs: options.Crs = None,
    width: options.Width = None,
    start: options.Start = None,
    days: options.Days = None,
    adults: options.Adults = None,
    every_days: options.EveryDays = None,
    spacing: options.Spacing = None,
    count: options.Count = None,
    points: options.Points = None,
    access: options.Access = None,
    formulation: options.Formulation = None,
) -> None:
    """Simulate a scenario and write its maps as NetCDF.

    Give a scenario file, or a shapefile and a climate:

    \b
      geohyacinth run scenario.toml -o result.nc
      geohyacinth run dam.shp --temperature 26 -o result.nc
    """
    scenario = options.load_scenario(source, options.changes_from(settings, locals()))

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


def register(app: typer.Typer) -> None:
    app.command()(run)
