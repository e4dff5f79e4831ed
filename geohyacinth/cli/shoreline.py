"""``geohyacinth shoreline``"""

from pathlib import Path
from typing import Annotated

import typer

from geohyacinth.cli import console, options
from geohyacinth.common.errors import InputError
from geohyacinth.common.files import check_output, replacing
from geohyacinth.common.progress import progress_bar


def shoreline(
    water: Annotated[Path, typer.Argument(help="A file of the dam or river, such as dam.shp.")],
    output: Annotated[
        Path | None, typer.Option("--output", "-o", help="The GeoPackage to write.  [default: WATER-shoreline.gpkg]")
    ] = None,
    spacing: options.Spacing = None,
    count: options.Count = None,
    access: options.Access = None,
    access_distance: Annotated[float, typer.Option(help="Shore within this many metres of --access counts.")] = 50,
    exclude: Annotated[Path | None, typer.Option(help="Shore that cannot be used, such as reed beds.")] = None,
    clip: options.Clip = None,
    where: options.Where = None,
    name: options.Name = None,
    layer: options.LayerName = None,
    crs: options.Crs = None,
    width: options.Width = None,
) -> None:
    """Write the accessible shore and release points along it, to edit in a GIS."""
    output = output or Path(f"{water.stem}-shoreline.gpkg")
    if output.suffix.lower() != ".gpkg":
        raise InputError(f"The output is a GeoPackage, so its name must end in .gpkg. Try -o {output.stem}.gpkg.")
    if spacing is not None and count is not None:
        raise InputError("Give either --spacing or --count, not both.")
    check_output(output, filter(None, (water, access, exclude, clip)))
    if output.exists():
        raise InputError(f"{output} already exists, and may hold edits. Give another name with -o, or remove it.")
    if spacing is None and count is None:
        count = options.ILLUSTRATIVE_PLAN["count"]
        console.tell("note", f"Using an illustrative number of points: --count {count}")

    from geohyacinth.api.waterbody import Waterbody
    from geohyacinth.geo.layers.shore import distance_text

    with progress_bar(console.progress()) as report:
        report("Reading the water", 0)
        lake = Waterbody.from_file(water, name=name, where=where, layer=layer, crs=crs, width=width, clip=clip)
        report("Finding the shore", 0.5)
        shore = lake.shoreline(access, access_distance, exclude)
        points = shore.points(spacing, count)
    with replacing(output) as temporary:
        shore.to_file(temporary, layer="accessible_shore", VERSION="1.3")  # older QGIS warns of newer ones
        points.to_file(temporary, layer="release_points")
    print(f"Accessible shore: {distance_text(shore.length.sum())}. Release points: {len(points):,}.\nWrote {output}")


def register(app: typer.Typer) -> None:
    app.command()(shoreline)
