"""``geohyacinth init``"""

import os
from pathlib import Path
from typing import Annotated, Any

import typer

from geohyacinth.cli import options
from geohyacinth.common.errors import InputError
from geohyacinth.common.files import check_input, check_output, for_shell, replacing
from geohyacinth.common.warning_log import Notes


def init(
    water: Annotated[Path, typer.Argument(help="A file of the dam or river, such as dam.shp.")],
    output: Annotated[Path, typer.Option("--output", "-o", help="The scenario to write.")] = Path("scenario.toml"),
    temperature: options.Temperature = None,
    weather: options.Weather = None,
    preset: options.Preset = None,
    name: options.Name = None,
    where: options.Where = None,
    clip: options.Clip = None,
    layer: options.LayerName = None,
    crs: options.Crs = None,
    width: options.Width = None,
    access: options.Access = None,
) -> None:
    """Write a commented scenario for a dam or river."""
    given = {key: value for key, value in options.changes_from(None, locals()).items() if value is not None}
    check_input(water)
    if os.path.lexists(output):
        raise InputError(f"{output} already exists. Give another name with -o, or remove it.")
    if output.suffix.lower() != ".toml":
        raise InputError(f"A scenario's name must end in .toml. Try -o {output.stem}.toml.")

    from geohyacinth.analysis.summary import area_text
    from geohyacinth.api.waterbody import Waterbody
    from geohyacinth.common.limits import check_limits
    from geohyacinth.scenario.files import relative_to
    from geohyacinth.scenario.schema import Scenario
    from geohyacinth.scenario.template import commented_scenario

    sections: dict[str, dict[str, Any]] = {
        "waterbody": {"path": water.absolute()},
        "climate": {},
        "releases": dict(options.ILLUSTRATIVE_PLAN),
    }
    for dotted, value in given.items():
        section, key = dotted.split(".")
        sections[section][key] = value[0] if isinstance(value, list) and len(value) == 1 else value
    climate = sections["climate"]
    scenario = Scenario(
        waterbody=sections["waterbody"], climate=climate or options.STAND_IN_CLIMATE, releases=[sections["releases"]]
    )
    for file in scenario._data_files():
        check_input(file)
    lake = Waterbody(scenario.waterbody, notes := Notes())
    # These are mended by editing the scenario, so they do not stop it being written.
    try:
        check_limits(scenario, lake.geometry)
        lake._shore.accessible(scenario.releases[0], notes)
    except InputError as error:
        notes(f"This scenario will not run until you edit it. {error}")

    for keys in sections.values():
        keys |= {key: relative_to(value, output.parent) for key, value in keys.items() if isinstance(value, Path)}
    time = {"start": scenario.time.start, "days": scenario.time.days}
    text = commented_scenario({**sections, "time": time, "releases": [sections["releases"]]})
    check_output(output)
    with replacing(output) as temporary:
        temporary.write_text(text, encoding="utf-8")
    print(f"Wrote {output} for {lake.name} ({area_text(lake.area_m2)}).")
    first = "Edit its releases" if climate else "Give your climate under [climate] and edit the releases"
    print(f"{first}, then: geohyacinth run {for_shell(str(output))}")


def register(app: typer.Typer) -> None:
    app.command()(init)
