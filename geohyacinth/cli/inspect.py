"""``geohyacinth inspect``"""

import json
from pathlib import Path
from typing import Annotated

import typer

from geohyacinth.cli import console, options
from geohyacinth.common.errors import InputError
from geohyacinth.common.warning_log import Notes


def inspect(
    source: Annotated[Path, typer.Argument(metavar="SCENARIO", help="A scenario (.toml), or a file of the water.")],
    output: Annotated[
        Path | None, typer.Option("--output", "-o", help="The preview map.  [default: SCENARIO-preview.png, here]")
    ] = None,
    as_json: options.Json = False,
    settings: options.Set = None,
    temperature: options.Temperature = None,
    weather: options.Weather = None,
    preset: options.Preset = None,
    name: options.Name = None,
    where: options.Where = None,
    clip: options.Clip = None,
    layer: options.LayerName = None,
    crs: options.Crs = None,
    width: options.Width = None,
    days: options.Days = None,
    spacing: options.Spacing = None,
    count: options.Count = None,
    points: options.Points = None,
    access: options.Access = None,
) -> None:
    """Check a scenario, or a file of the water, without running it, and draw a preview map."""
    changes = options.changes_from(settings, locals())
    stand_in = not options.is_scenario(source) and not options.gives_climate(changes)
    if stand_in:
        changes = {f"climate.{key}": value for key, value in options.STAND_IN_CLIMATE.items()} | changes
    scenario = options.load_scenario(source, changes)

    from geohyacinth.analysis.summary import area_text
    from geohyacinth.common.limits import bytes_text
    from geohyacinth.geo.layers.shore import distance_text
    from geohyacinth.plotting.map_figures import plot_plan
    from geohyacinth.plotting.saving import check_picture, save_figure
    from geohyacinth.run.estimate import check_fits, estimate, time_text
    from geohyacinth.run.setup import prepare

    output = output or Path(f"{source.stem}-preview.png")
    check_picture(output, scenario._input_files())
    if stand_in:
        console.tell("note", "No climate is given, so what a run needs is worked out for a warm one.")
    setup = prepare(scenario, notes := Notes())
    grid, needs, shapes = setup.site.grid, estimate(setup), setup.shapes()
    try:
        check_fits(needs, output)
    except InputError as error:
        notes(f"It would be refused on this computer. {error}")
    save_figure(plot_plan(shapes, setup.title, grid.crs), output)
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
    coolest, warmest = (f"{celsius:.1f}" for celsius in (setup.celsius.min(), setup.celsius.max()))
    climate = f"daily maxima {f'of {warmest}' if coolest == warmest else f'from {coolest} to {warmest}'} °C"
    print(
        f"{setup.title}: {scenario.time.days:,} days from {scenario.time.start}, in {grid.crs.name}\n"
        f"  Water     {area_text(grid.water.area)}; the grid holds {grid.mesh.area_m2 / grid.water.area:.2%} of that"
        f" (parts: {facts['parts']}, islands: {facts['islands']})\n"
        f"  Shore     {distance_text(facts['shore_m'])}{accessible}\n"
        f"  Releases  {facts['adults_planned']:,.0f} adults at {facts['release_points']:,} points\n"
        f"  Climate   {'not given' if stand_in else climate}\n"
        f"  Model     {grid.cell_size:g} m cells, {needs.steps_per_day} steps a day;"
        f" maps at {needs.output_cell_size_m:g} m\n"
        f"  Needs     roughly {bytes_text(needs.memory_bytes)} of memory, {bytes_text(needs.disk_bytes)} of disk"
        f" and {time_text(needs.seconds)} on two cores\n"
        f"Wrote {output}"
    )


def register(app: typer.Typer) -> None:
    app.command()(inspect)
