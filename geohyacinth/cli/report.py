"""``geohyacinth report``"""

from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from geohyacinth.cli import console
from geohyacinth.common import InputError, progress_bar

if TYPE_CHECKING:
    from geohyacinth.api.result import Result

ResultFile = Annotated[Path, typer.Argument(metavar="RESULT.nc", help="The file that a run wrote.")]


@contextmanager
def reading(source: Path) -> Iterator["Result"]:
    """Damage in the middle of a file shows only when that part is read."""
    from geohyacinth.api.result import open_result

    try:
        with open_result(source) as result:
            yield result
    except (RuntimeError, OSError) as error:
        if "NetCDF:" not in str(error):
            raise
        raise InputError(f"{source.name} is damaged. Copy it again, or repeat the run.") from None


def report(
    source: ResultFile,
    output: Annotated[
        Path | None, typer.Option("--output", "-o", help="The HTML file to write.  [default: RESULT.html, beside it]")
    ] = None,
) -> None:
    """Write a result as one web page that works offline."""
    from geohyacinth.report.run_report import write_report

    with reading(source) as result, progress_bar(console.progress()) as progress:
        output = output or source.with_suffix(".html")
        write_report(result, output, progress)
    print(f"Wrote {output}")
