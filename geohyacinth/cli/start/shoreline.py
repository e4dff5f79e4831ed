"""``geohyacinth shoreline``"""

from pathlib import Path
from typing import Annotated

import typer

from geohyacinth.cli import console
from geohyacinth.cli.flags import options
from geohyacinth.common import InputError, check_output, check_suffix, progress_bar


def shoreline(
    water: options.Water,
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
    check_suffix(output, (".gpkg",))
    if spacing is not None and count is not None:
        raise InputError("Give either --spacing or --count, not both.")
    check_output(output, filter(None, (water, access, exclude, clip)))
    if output.exists():
        raise InputError(f"{output} already exists, and may hold edits. Give another name with -o, or remove it.")
    if spacing is None and count is None:
        count = options.ILLUSTRATIVE_PLAN["count"]
        console.tell("note", f"Using an illustrative number of points: --count {count}")

    from geohyacinth.api.waterbody import Waterbody
    from geohyacinth.common import distance_text
    from geohyacinth.common.geopackage import write_geopackage

    with progress_bar(console.progress()) as report:
        report("Reading the water", 0)
        lake = Waterbody.from_file(water, name=name, where=where, layer=layer, crs=crs, width=width, clip=clip)
        report("Finding the shore", 0.5)
        shore = lake.shoreline(access, access_distance, exclude)
        points = shore.points(spacing, count)
    write_geopackage(output, {"accessible_shore": shore, "release_points": points})
    print(f"Accessible shore: {distance_text(shore.length.sum())}. Release points: {len(points):,}.\nWrote {output}")
