"""``geohyacinth init``"""

import os
from pathlib import Path
from typing import Annotated, Any

import typer

from geohyacinth.cli.flags import options
from geohyacinth.common import InputError, WarningLog, check_input, check_output, check_suffix, for_shell, replacing

FIVE_YEARS = 1826
"""Weevils take two to four years to clear a water."""
FIELD_PLAN = {"adults": 250, "every_days": 0}
"""Illustrative: one release of the size that is on record."""


@options.scenario_flags(without="settings dew_point start days adults every_days spacing count points")
def init(
    changes: dict[str, Any],
    water: options.Water,
    output: Annotated[Path, typer.Option("--output", "-o", help="The scenario to write.")] = Path("scenario.toml"),
) -> None:
    """Write a commented scenario for a dam or river."""
    given = {key: value for key, value in changes.items() if value is not None}
    check_input(water)
    if os.path.lexists(output):
        raise InputError(f"{output} already exists. Give another name with -o, or remove it.")
    check_suffix(output, (".toml",))

    from geohyacinth.common import area_text
    from geohyacinth.geo.layers.outline import read_outline
    from geohyacinth.geo.layers.shore import Shore
    from geohyacinth.run.limits import check_limits
    from geohyacinth.run.model_choice import choose_model
    from geohyacinth.scenario.files import relative_to
    from geohyacinth.scenario.loading import data_files
    from geohyacinth.scenario.schema import Scenario
    from geohyacinth.scenario.template import commented_scenario

    sections: dict[str, dict[str, Any]] = {
        "waterbody": {"path": water.absolute()},
        "climate": {},
        "infestation": {},
        "model": {},
        "releases": dict(options.ILLUSTRATIVE_PLAN),
    }
    for dotted, value in given.items():
        section, key = dotted.split(".")
        sections[section][key] = value[0] if isinstance(value, list) and len(value) == 1 else value
    climate = sections["climate"]
    scenario = Scenario(
        waterbody=sections["waterbody"],
        climate=climate or options.STAND_IN_CLIMATE,
        releases=[sections["releases"]],
        infestation=sections["infestation"],
        model=sections["model"],
    )
    for file in data_files(scenario):
        check_input(file)
    warn = WarningLog()
    lake = read_outline(scenario.waterbody, warn)
    weather_changes = not isinstance(climate.get("temperature"), int | float)
    sections["model"], why = choose_model(weather_changes, **sections["model"])
    scenario = scenario.updated({"model": sections["model"]})
    if scenario.model.formulation == "field":
        scenario = scenario.updated({"time.days": FIVE_YEARS})
        sections["releases"] |= FIELD_PLAN
    # The user mends a broken limit or an unreachable shore by editing the scenario, so it is still written.
    try:
        check_limits(scenario, lake.water)
        Shore(lake).accessible(scenario.releases[0], warn)
    except InputError as error:
        warn("refused", f"This scenario will not run until you edit it. {error}")

    for keys in sections.values():
        keys |= {key: relative_to(value, output.parent) for key, value in keys.items() if isinstance(value, Path)}
    time = {"start": scenario.time.start, "days": scenario.time.days}
    text = commented_scenario({**sections, "time": time, "releases": [sections["releases"]]}, why)
    check_output(output)
    with replacing(output) as temporary:
        temporary.write_text(text, encoding="utf-8")
    print(f"Wrote {output} for {lake.name} ({area_text(lake.water.area)}).")
    print(f"It uses {sections['model']['mats']} mats. {why}")
    first = "Edit its releases" if climate else "Give your climate under [climate] and edit the releases"
    print(f"{first}, then: geohyacinth run {for_shell(str(output))}")
