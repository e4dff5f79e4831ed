"""``geohyacinth reproduce``"""

from pathlib import Path
from typing import Annotated

import typer

from geohyacinth.cli.flags import options
from geohyacinth.cli.flags.studies import Scheduler, StudyFlags, run_study


def reproduce(
    tables: Annotated[
        list[str] | None,
        typer.Option(metavar="NUMBERS", help="Tables or chapters of the thesis, such as 4.5,5.10,6.  [default: all]"),
    ] = None,
    solvers: Annotated[
        str, typer.Option(metavar="NAMES", help="Of the thesis's own solver and the engine's two formulations.")
    ] = "thesis,published,cohort",
    search: Annotated[
        str, typer.Option(metavar="NAME", help="Where the thesis's solver looks for weed: inward or sideways.")
    ] = "inward",
    output: Annotated[
        Path, typer.Option("--output", "-o", metavar="FOLDER", help="For the tables, figures and finished runs.")
    ] = Path("thesis-reproduce"),
    as_json: options.Json = False,
    scheduler: Scheduler = None,
    threads: options.Threads = None,
) -> None:
    """Rerun the thesis, and set its printed results beside ours.

    Runs its 159 printed rows, which takes a few minutes, and draws Figures 5 to 9 of the paper, Mkhadzi Spruit
    and the non-spatial case. For a quick look:

    \b
      geohyacinth reproduce --tables 4.5
    """
    flags = StudyFlags(output, as_json, None, scheduler, threads)
    run_study("reproduce", output, flags, tables=tables or None, solvers=solvers, search=search)
