"""``geohyacinth validate``"""

import json
from pathlib import Path
from typing import Annotated

import typer

from geohyacinth.cli import console
from geohyacinth.cli.flags import options
from geohyacinth.common import InputError


def validate(
    only: Annotated[
        list[str] | None, typer.Option(metavar="NAMES", help="Such as batamote,hilda,sacramento.  [default: all]")
    ] = None,
    members: Annotated[int, typer.Option(help="Drifting runs of each record.")] = 10,
    maps: Annotated[
        Path | None, typer.Option(metavar="FOLDER", help="Maps of Hartbeespoort's mats in 2023, to check the drift.")
    ] = None,
    output: Annotated[Path, typer.Option("--output", "-o", metavar="FOLDER", help="For the table and figure.")] = Path(
        "field-validate"
    ),
    settings: options.Set = None,
    as_json: options.Json = False,
    threads: options.Threads = None,
) -> None:
    """Set the model beside what was seen in the field, failures included.

    All the records take about three minutes. For a quick look, or to try another value under [drift]:

    \b
      geohyacinth validate --only hilda --members 3 --set drift.mat_density=30
    """
    from geohyacinth import studies

    changes = options.changes_from(settings)
    others = [key for key in changes if not key.startswith("drift.")]
    if others:
        raise InputError(
            f"validate can change only the keys of [drift], such as drift.mat_density. Remove {others[0]}."
        )
    drift = {key.removeprefix("drift."): value for key, value in changes.items()}
    study = studies.validate(
        only=only, members=members, drift=drift, maps=maps, output=output, threads=threads, progress=console.progress()
    )
    print(json.dumps(study.summary) if as_json else f"{study}\n\nWrote validate.csv, .png and .json in {output}")
