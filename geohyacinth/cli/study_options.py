"""What the commands of all studies share."""

import json
import logging
from collections.abc import Mapping
from pathlib import Path
from typing import Annotated, Any

import typer

from geohyacinth.cli import console, options
from geohyacinth.common.errors import InputError

Source = Annotated[Path, typer.Argument(metavar="SCENARIO", help="A scenario file (.toml).")]
Output = Annotated[
    Path | None,
    typer.Option(
        "--output",
        "-o",
        metavar="FOLDER",
        help="For the tables, the figure and the finished runs. A study that was interrupted goes on from "
        "what it finds there.  [default: SCENARIO-COMMAND, here]",
    ),
]
Scheduler = Annotated[
    str | None, typer.Option(metavar="ADDRESS", help="A Dask scheduler.  [default: this computer's cores]")
]
Seed = Annotated[int, typer.Option(help="The same seed gives the same result.")]

MEASURES = "Such as final_biomass_pct, final_cover_pct, water_saved_litres or net_benefit."


def run(name: str, flags: Mapping[str, Any], **arguments: Any) -> None:
    """Run a study with the options above, found among a command's ``flags``, and with its own arguments."""
    if (source := flags["source"]).suffix.lower() != ".toml":
        raise InputError(f"{name} needs a scenario file (.toml). Make one with: geohyacinth init {source}")
    scenario = options.load_scenario(source, options.changes_from(flags["settings"]))

    from geohyacinth import studies

    # Dask logs tracebacks when a connection drops; the study's own error says what to do.
    logging.getLogger("distributed.batched").disabled = logging.getLogger("distributed.client").disabled = True
    output = flags["output"] or Path(f"{source.stem}-{name}")
    where = {"output": output, "scheduler": flags["scheduler"], "threads": flags["threads"]}
    study = getattr(studies, name)(scenario, **arguments, **where, progress=console.progress())
    if flags["as_json"]:
        print(json.dumps(study.summary))
    else:
        print(f"{study}\n\nWrote {', '.join(study._files())} in {output}")
