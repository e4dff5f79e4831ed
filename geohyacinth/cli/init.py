"""``geohyacinth init``"""

from pathlib import Path
from typing import Annotated, Any

import typer

from .._errors import InputError
from .._files import check_output, replacing
from . import options


def init(
    water: Annotated[Path, typer.Argument(help="A file of the dam or river, such as dam.shp.")],
    output: Annotated[Path, typer.Option("--output", "-o", help="The scenario to write.")] = Path("scenario.toml"),
    temperature: options.Temperature = None,
    weather: options.Weather = None,
    preset: options.Preset = None,
    name: options.Name = None,
    layer: options.LayerName = None,
    crs: options.Crs = None,
    width: options.Width = None,
    access: options.Access = None,
) -> None:
    """Write a commented scenario for a dam or river."""
    given = {key: value for key, value in options.changes_from(None, locals()).items() if value is not None}
    if output.exists():
        raise InputError(f"{output} already exists. Give another name with -o, or remove it.")
    if output.suffix.lower() != ".toml":
        raise InputError(f"A scenario's name must end in .toml. Try -o {output.stem}.toml.")

    from ..geo.waterbody import Waterbody
    from ..results.summary import area_text
    from ..scenario.files import relative_to
    from ..scenario.schema import Scenario
    from ..scenario.site import TimeSection
    from ..scenario.template import commented_scenario

    def keys(section: str, always: dict[str, Any]) -> dict[str, Any]:
        found = always | {key.split(".")[1]: value for key, value in given.items() if key.startswith(section)}
        found = {
            key: value[0] if isinstance(value, list) and len(value) == 1 else value for key, value in found.items()
        }
        return {
            key: relative_to(value, output.parent) if isinstance(value, Path) else value for key, value in found.items()
        }

    if climate := keys("climate", {}):
        Scenario(waterbody=water, climate=climate)  # refuse an impossible climate now
    lake = Waterbody.from_file(water, **keys("waterbody", {}))
    sections = {
        "waterbody": keys("waterbody", {"path": water}),
        "time": {"start": TimeSection().start, "days": TimeSection().days},
        "climate": climate,
        "releases": [keys("releases", options.ILLUSTRATIVE_PLAN)],
    }
    check_output(output)
    with replacing(output) as temporary:
        temporary.write_text(commented_scenario(sections), encoding="utf-8")
    print(f"Wrote {output} for {lake.name} ({area_text(lake.area_m2)}).")
    first = "Edit its releases" if climate else "Give your climate under [climate] and edit the releases"
    print(f"{first}, then: geohyacinth run {output}")


def register(app: typer.Typer) -> None:
    app.command()(init)
