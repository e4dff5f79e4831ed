"""``geohyacinth export``"""

from collections import Counter
from pathlib import Path
from typing import Annotated

import typer

from geohyacinth.cli import console
from geohyacinth.cli.forecast.report import ResultFile, reading
from geohyacinth.common import progress_bar


def export(
    source: ResultFile,
    folder: Annotated[
        Path | None, typer.Option("--output", "-o", help="The folder to write to.  [default: RESULT-export, beside it]")
    ] = None,
    formats: Annotated[
        list[str] | None,
        typer.Option("--format", help="geotiff, gpkg, csv, png or gif. Repeatable.  [default: the first three]"),
    ] = None,
    dates: Annotated[
        list[str] | None, typer.Option("--date", metavar="DATE", help="Only the map nearest this date. Repeatable.")
    ] = None,
    fields: Annotated[
        list[str] | None,
        typer.Option(
            "--field",
            help="biomass, cover, or a stage of one of the run's agents, such as adults or planthopper_nymphs. "
            "Repeatable.  [default: biomass]",
        ),
    ] = None,
    bounds: Annotated[
        tuple[float, float, float, float] | None,
        typer.Option(metavar="W S E N", help="Cut GeoTIFFs and pictures to this window, at the model's own cells."),
    ] = None,
) -> None:
    """Write a result as GeoTIFFs, a GeoPackage, tables or pictures."""
    from geohyacinth.export import folder as exporting

    with reading(source) as result, progress_bar(console.progress()) as progress:
        folder = folder or source.with_name(f"{source.stem}-export")
        formats = formats or ["geotiff", "gpkg", "csv"]
        files = exporting.export(result, folder, formats, dates or None, fields or ["biomass"], bounds, progress)
    # A few files of one kind are named, and more are counted.
    counts = Counter(file.suffix for file in files)
    names = [file.name if counts[file.suffix] < 4 else f"{counts[file.suffix]} {file.suffix} files" for file in files]
    print(f"Wrote to {folder}: {', '.join(dict.fromkeys(names))}")
