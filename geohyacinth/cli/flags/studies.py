"""What the commands of all studies share."""

import json
import logging
import textwrap
from pathlib import Path
from typing import Annotated, Any, NamedTuple

import typer

from geohyacinth.cli import console
from geohyacinth.cli.flags import options
from geohyacinth.cli.flags.groups import flag_group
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
TemperatureSd = Annotated[
    float | None, typer.Option(metavar="°C", help="How much months vary from year to year.  [default: 1.1]")
]

MEASURES = (
    "Such as final_biomass_pct, final_cover_pct, water_saved_litres or net_benefit.  "
    "[default: mean_biomass_pct; mean_cover_pct where mats drift]"
)


def _target(target: float | None, target_cover: float | None, by: str | None) -> dict[str, Any]:
    return {"target_pct": target, "target_cover_pct": target_cover, "by": by}


_TARGET_FLAGS = {
    "target": Annotated[
        float | None, typer.Option(metavar="PERCENT", help="A target: biomass falls to this % of the start.")
    ],
    "target_cover": Annotated[
        float | None, typer.Option(metavar="PERCENT", help="Or: cover falls to this % of the water.")
    ],
    "by": Annotated[str | None, typer.Option(metavar="DATE", help="When to reach the target.  [default: the end]")],
}
with_target_flags = flag_group("aim", _TARGET_FLAGS, _target)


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
    """Run the study of this name into a folder, and print its findings or its JSON."""
    from geohyacinth import studies
    from geohyacinth.studies.core.study import possible_files

    # Dask logs tracebacks when a connection drops; the study's own error says what to do.
    logging.getLogger("distributed.batched").disabled = logging.getLogger("distributed.client").disabled = True
    where = {"output": output, "scheduler": flags.scheduler, "threads": flags.threads}
    study = getattr(studies, name)(**arguments, **where, progress=console.progress())
    names = [name for name in possible_files(type(study)) if (output / name).exists()]
    written = textwrap.fill(f"Wrote {', '.join(names)} in", 110, break_on_hyphens=False) + f" {output}"
    pages = [name for name in names if name.endswith(".html")]
    if pages:
        written += f"\nOpen {pages[0]} there in a browser."
    print(json.dumps(study.summary) if flags.as_json else f"{study}\n\n{written}")
