"""``geohyacinth inspect``"""

import json
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from geohyacinth.cli import console
from geohyacinth.cli.flags import options
from geohyacinth.common import (
    InputError,
    WarningLog,
    area_text,
    bytes_text,
    distance_text,
    ignore_warning,
    share_text,
    time_text,
)

if TYPE_CHECKING:
    from geohyacinth.plotting.preview import Preview
    from geohyacinth.run.limits import Estimate
    from geohyacinth.run.setup import Setup


@options.scenario_flags(without="dew_point start adults every_days formulation")
def inspect(
    changes: dict[str, Any],
    source: options.Source,
    output: Annotated[
        Path | None, typer.Option("--output", "-o", help="The preview map.  [default: SCENARIO-preview.png, here]")
    ] = None,
    as_json: options.Json = False,
) -> None:
    """Check a scenario, or a file of the water, without running it, and draw a preview map."""
    stand_in = not options.is_scenario(source) and not options.gives_climate(changes)
    if stand_in:
        changes = {f"climate.{key}": value for key, value in options.STAND_IN_CLIMATE.items()} | changes
    scenario = options.load_scenario(source, changes)

    from geohyacinth.plotting.map_figures import plot_plan
    from geohyacinth.plotting.saving import check_picture, save_figure
    from geohyacinth.run.engines import estimate_needs
    from geohyacinth.run.limits import check_fits
    from geohyacinth.run.setup import prepare
    from geohyacinth.scenario.loading import input_files

    output = output or Path(f"{source.stem}-preview.png")
    check_picture(output, input_files(scenario))
    if stand_in:
        console.tell("note", "No climate is given, so what a run needs is worked out for a warm one.")
    warn = WarningLog()
    setup = prepare(scenario, warn)
    needs = estimate_needs(setup)
    try:
        check_fits(needs, output)
    except InputError as error:
        warn("refused", f"It would be refused on this computer. {error}")
    shapes = setup.shapes()
    preview = _preview(setup, shapes)
    save_figure(plot_plan(shapes, setup.title, setup.site.grid.crs, preview), output)
    facts = _facts(setup, shapes, preview, needs) | {"inputs_read": warn.read, "warnings": warn}
    if as_json:
        print(json.dumps(facts))
    else:
        print(f"{_text(setup, needs, facts, has_climate=not stand_in)}\nWrote {output}")


def _preview(setup: "Setup", shapes: dict[str, Any]) -> "Preview":
    """Gather what the preview map draws over the water: the starting weed, the roads and the release points."""
    import shapely

    from geohyacinth.geo.read.vectors import read_shapes
    from geohyacinth.plotting.preview import Preview

    grid = setup.site.grid
    files = [section.access for section in setup.scenario.releases if section.access]
    roads = [shape for file in files for shape in read_shapes(file, grid.crs, ignore_warning)]
    return Preview(grid, setup.site.infestation.cover, shapely.GeometryCollection(roads), shapes["release_points"])


def _facts(setup: "Setup", shapes: dict[str, Any], preview: "Preview", needs: "Estimate") -> dict[str, Any]:
    """Return the figures that ``--json`` prints about the water, the plan and the needs of the run."""
    grid = setup.site.grid
    parts = grid.water.geoms
    return {
        "polygon_area_m2": grid.water.area,
        "water_area_m2": grid.mesh.area_m2,
        "parts": len(parts),
        "islands": sum(len(part.interiors) for part in parts),
        "crs": grid.crs.name,
        "shore_m": setup.site.shore.lines.length,
        "accessible_shore_m": shapes["accessible_shore"].length,
        "release_points": len(shapes["release_points"].geoms),
        "points_on_open_water": len(preview.points_on_open_water()),
        "start_cover_pct": 100 * (grid.mesh.total(preview.cover) / grid.mesh.area_m2),
        "adults_planned": float(sum(programme.adults.sum() for programme in setup.programmes)),
        "memory_bytes": round(needs.memory_bytes),
        "disk_bytes": round(needs.disk_bytes),
        "seconds": round(needs.seconds),
    }


def _climate_text(setup: "Setup") -> str:
    """Give the range of the daily maxima, or their one value if they do not change."""
    coolest = f"{setup.celsius.min():.1f}"
    warmest = f"{setup.celsius.max():.1f}"
    return f"daily maxima of {warmest} °C" if coolest == warmest else f"daily maxima from {coolest} to {warmest} °C"


def _text(setup: "Setup", needs: "Estimate", facts: dict[str, Any], has_climate: bool) -> str:
    """Write the facts for a person, one topic to a line."""
    scenario = setup.scenario
    grid = setup.site.grid
    accessible = f", {distance_text(facts['accessible_shore_m'])} accessible" if facts["accessible_shore_m"] else ""
    steps = f", {needs.steps_per_day} steps a day" if needs.steps_per_day > 1 else ""
    on_open_water = facts["points_on_open_water"]
    without_weed = f", {on_open_water:,} of them on open water" if on_open_water else ""
    lines = [
        f"{setup.title}: {scenario.time.days:,} days from {scenario.time.start}, in {grid.crs.name}",
        f"  Water     {area_text(grid.water.area)}; the grid holds {grid.mesh.area_m2 / grid.water.area:.2%} of that"
        f" (parts: {facts['parts']}, islands: {facts['islands']})",
        f"  Shore     {distance_text(facts['shore_m'])}{accessible}",
        f"  Weed      on {share_text(round(facts['start_cover_pct'] / 100, 6))} of the water at the start",
        f"  Releases  {facts['adults_planned']:,.0f} adults at {facts['release_points']:,} points{without_weed}",
        f"  Climate   {_climate_text(setup) if has_climate else 'not given'}",
        f"  Model     {scenario.model.mats} mats on {grid.cell_size:g} m cells{steps};"
        f" maps at {needs.output_cell_size_m:g} m",
        f"  Needs     roughly {bytes_text(needs.memory_bytes)} of memory, {bytes_text(needs.disk_bytes)} of disk"
        f" and {time_text(needs.seconds)} on two cores",
    ]
    for number, account in enumerate(facts["inputs_read"]):
        label = "Read" if number == 0 else ""
        lines.append(f"  {label:8}  {account}")
    return "\n".join(lines)
