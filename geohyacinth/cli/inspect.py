"""``geohyacinth inspect``"""

import json
from pathlib import Path
from typing import Annotated

import typer

from .._files import check_output, replacing
from .._notes import Notes
from . import options


def inspect(
    source: Annotated[Path, typer.Argument(metavar="SCENARIO", help="A scenario (.toml).")],
    output: Annotated[
        Path | None, typer.Option("--output", "-o", help="The preview map.  [default: SCENARIO-preview.png, here]")
    ] = None,
    as_json: options.Json = False,
    settings: options.Set = None,
) -> None:
    """Check a scenario without running it, and draw a preview map."""
    scenario = options.load_scenario(source, options.changes_from(settings))

    from .._errors import InputError
    from .._estimate import bytes_text, estimate
    from .._setup import prepare
    from ..geo.shore import distance_text
    from ..results.maps import plot_plan
    from ..results.summary import area_text

    output = output or Path(f"{source.stem}-preview.png")
    if output.suffix.lower() not in (".png", ".pdf", ".svg", ".jpg"):
        raise InputError(f"The preview map's name must end in .png, .pdf, .svg or .jpg. Try -o {output.stem}.png.")
    check_output(output, scenario._input_files())
    setup = prepare(scenario, notes := Notes())
    grid, needs, shapes = setup.site.grid, estimate(setup), setup.shapes()
    with replacing(output) as temporary:
        plot_plan(shapes, setup.title).savefig(temporary, dpi=130)
    parts = grid.water.geoms
    facts = {
        "polygon_area_m2": grid.water.area,
        "water_area_m2": grid.mesh.area_m2,
        "parts": len(parts),
        "islands": sum(len(part.interiors) for part in parts),
        "crs": grid.crs.name,
        "shore_m": setup.site.waterbody._shore.lines.length,
        "accessible_shore_m": shapes["accessible_shore"].length,
        "release_points": len(shapes["release_points"].geoms),
        "adults_planned": float(sum(programme.adults.sum() for programme in setup.programmes)),
        "memory_bytes": round(needs.memory_bytes),
        "disk_bytes": round(needs.disk_bytes),
        "seconds": round(needs.seconds),
        "warnings": notes,
    }
    if as_json:
        print(json.dumps(facts))
        return
    accessible = f", {distance_text(facts['accessible_shore_m'])} accessible" if facts["accessible_shore_m"] else ""
    print(
        f"{setup.title}: {scenario.time.days:,} days from {scenario.time.start}, in {grid.crs.name}\n"
        f"  Water     {area_text(grid.water.area)}; the grid holds {grid.mesh.area_m2 / grid.water.area:.2%} of that"
        f" (parts: {facts['parts']}, islands: {facts['islands']})\n"
        f"  Shore     {distance_text(facts['shore_m'])}{accessible}\n"
        f"  Releases  {facts['adults_planned']:,.0f} adults at {facts['release_points']:,} points\n"
        f"  Climate   daily maxima from {setup.celsius.min():.1f} to {setup.celsius.max():.1f} °C\n"
        f"  Model     {grid.cell_size:g} m cells, {needs.steps_per_day} steps a day;"
        f" maps at {needs.output_cell_size_m:g} m\n"
        f"  Needs     roughly {bytes_text(needs.memory_bytes)} of memory, {bytes_text(needs.disk_bytes)} of disk"
        f" and {needs.seconds:,.0f} s on two cores\n"
        f"Wrote {output}"
    )


def register(app: typer.Typer) -> None:
    app.command()(inspect)
