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
    """Open a result for a block of code, and give one clear error if the file proves to be damaged.

    The whole block is watched, because damage in the middle of a file shows only when that part is read.

    Args:
        source: The result's NetCDF file.

    Yields:
        The open result.
    """
    from geohyacinth.api.result import open_result

    try:
        with open_result(source) as result:
            yield result
    except (RuntimeError, OSError) as error:
        if "NetCDF:" not in str(error):
            raise
        raise InputError(f"{source.name} is damaged. Copy it again, or repeat the run.") from None


def _is_study(source: Path) -> bool:
    from geohyacinth.storage.result_file import read_attributes

    return source.is_dir() or read_attributes(source).get("geohyacinth_kind") == "ensemble"


def _write_for_crew(source: Path, folder: Path) -> None:
    from geohyacinth.report.crew.files import FILES, write_crew_files
    from geohyacinth.report.crew.plan import CrewPlan
    from geohyacinth.storage.result_file import protected_files

    with reading(source) as result:
        if result.releases.empty:
            raise InputError(f"The run in {source.name} made no releases, so a crew has nothing to do.")
        if folder.suffix.lower() in (".html", ".htm") or folder.is_file():
            raise InputError(f"A crew gets several files, so the output is a folder. Give one in place of {folder}.")
        write_crew_files(CrewPlan.made_in(result), folder, inputs=protected_files(result))
    print(f"Wrote {', '.join(FILES)} in {folder}")


def report(
    source: Annotated[
        Path,
        typer.Argument(metavar="RESULT", help="The .nc file that a run or an ensemble wrote, or a study's folder."),
    ],
    output: Annotated[
        Path | None,
        typer.Option("--output", "-o", help="The HTML file to write; with --crew, a folder.  [default: beside RESULT]"),
    ] = None,
    crew: Annotated[
        bool, typer.Option("--crew", help="Write a run's releases for a crew: a sheet to print, GPS points and a log.")
    ] = False,
) -> None:
    """Write a result or a study as one web page that works offline."""
    if _is_study(source):
        from geohyacinth.studies.board.page import write_page

        if crew:
            raise InputError("--crew needs the .nc file of one run. optimise leaves its own crew.html in its folder.")
        print(f"Wrote {write_page(source, output)}")
    elif crew:
        _write_for_crew(source, output or source.with_name(f"{source.stem}-crew"))
    else:
        from geohyacinth.report.run_report import write_report

        with reading(source) as result, progress_bar(console.progress()) as progress:
            output = output or source.with_suffix(".html")
            write_report(result, output, progress)
        print(f"Wrote {output}")
