"""What the commands of all studies share."""

import json
import logging
from pathlib import Path
from typing import Annotated, Any, NamedTuple

import typer

from geohyacinth.cli import console, options
from geohyacinth.cli.flag_groups import flag_group
from geohyacinth.common import InputError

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


class StudyFlags(NamedTuple):
    """The flags of every study of a scenario."""

    output: Path | None
    as_json: bool
    settings: list[str] | None
    scheduler: str | None
    threads: int | None

    def run(self, name: str, source: Path, **arguments: Any) -> None:
        """Run a study with its own arguments, and print it."""
        if source.suffix.lower() != ".toml":
            raise InputError(f"{name} needs a scenario file (.toml). Make one with: geohyacinth init {source}")
        scenario = options.load_scenario(source, options.changes_from(self.settings))
        run_study(name, self.output or Path(f"{source.stem}-{name}"), self, scenario=scenario, **arguments)


_FLAGS = {"output": Output, "as_json": options.Json, "settings": options.Set, "scheduler": Scheduler}
with_study_flags = flag_group("study", _FLAGS | {"threads": options.Threads}, StudyFlags)


def run_study(name: str, output: Path, flags: StudyFlags, **arguments: Any) -> None:
    from geohyacinth import studies
    from geohyacinth.studies.core.study import file_names

    # Dask logs tracebacks when a connection drops; the study's own error says what to do.
    logging.getLogger("distributed.batched").disabled = logging.getLogger("distributed.client").disabled = True
    where = {"output": output, "scheduler": flags.scheduler, "threads": flags.threads}
    study = getattr(studies, name)(**arguments, **where, progress=console.progress())
    written = f"Wrote {', '.join(file_names(type(study)))} in {output}"
    print(json.dumps(study.summary) if flags.as_json else f"{study}\n\n{written}")
