"""``geohyacinth report``"""

from pathlib import Path
from typing import Annotated

import typer

from .._progress import progress_bar
from . import console

ResultFile = Annotated[Path, typer.Argument(metavar="RESULT.nc", help="The file that a run wrote.")]


def report(
    source: ResultFile,
    output: Annotated[
        Path | None, typer.Option("--output", "-o", help="The HTML file to write.  [default: RESULT.html, beside it]")
    ] = None,
) -> None:
    """Write a result as one web page that works offline."""
    from ..results.report import write_report
    from ..results.result import open_result

    with open_result(source) as result, progress_bar(console.progress()) as progress:
        output = output or source.with_suffix(".html")
        write_report(result, output, progress)
    print(f"Wrote {output}")


def register(app: typer.Typer) -> None:
    app.command()(report)
