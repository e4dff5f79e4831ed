"""The commented scenario that ``geohyacinth init`` writes."""

import json
import re
import textwrap
from collections.abc import Mapping
from typing import Any

import tomli_w

from geohyacinth.biology.agents import WEED_PARAMETERS, agent_parameters, shipped_agents
from geohyacinth.biology.parameters import TABLE, resolve
from geohyacinth.scenario.formulations import STILL_ONLY

_TEMPLATE = """\
# A geohyacinth scenario. Paths are relative to this file. Remove a line's # to use it.
# Check it with `geohyacinth inspect`, then run it with `geohyacinth run`.

[waterbody]
{waterbody}
# layer = "lakes"            # needed only when several layers hold polygons
# name = "Buffeljags Dam"    # matched in any text column; or where = "AREA > 5"
# clip = "bay.geojson"       # study only the part inside this
# crs = "EPSG:2053"          # for a file that has no coordinate system
# width = 20                 # metres, or a column: turns river centrelines into water

[time]
start = {start}
days = {days}

[climate]                    # give one of temperature, file and preset
{climate}
# temperature = 26           # mean daily maximum, °C: one value, or twelve from January
# minimum_temperature = 14   # like temperature; insects develop by the warmth of the whole day
# file = "weather.csv"       # daily, hourly or monthly weather
# preset = "cape-town"
# mean_temperature = 20      # like temperature; for evaporation
# dew_point = 13             # like temperature; without it, water savings are left out
# elevation = 42             # metres above sea level

[infestation]                # with no keys, the whole water is full of weed
{infestation}# cover_pct = 40             # the share of the water under mat; or a map:
# path = "mats.shp"          # polygons, or a raster
# values = "cover"           # what a raster holds: "cover" (0 to 1), "percent" or "biomass" (kg/m²)
# threshold = 0.3            # in place of values, for an index such as NDVI: weed is at or above this

{established}[[releases]]                 # any number of these, or none. The figures are illustrative: give your own
{releases}
# spacing = 25               # metres along accessible shore; or count = 20; or points = "sites.geojson"
# access = "roads.shp"       # lines, points or polygons; without this, all the outer shore is accessible
# access_distance = 50       # shore within this many metres of them is accessible
# exclude = "reeds.shp"
# start = {start}
# end = {start}
# when_bare = "inward"       # where the weed is gone: "inward", "nearest" or "skip"
# reach = 100                # metres that a release may move
{field_releases}
# [economics]
# preset = "thesis"          # 2016 prices in rand; or give your own

[model]
{model}
{drift}
[output]
# every_days = 30            # days between maps
# cell_size = 5              # metres; a whole multiple of the model's cells

[parameters]                 # the defaults
{parameters}
"""


_ESTABLISHED = """\
# [[established]]            # insects that are on the water already
# agent = "weevil"           # or "planthopper", or a species file
# adults_per_plant = 0.5     # or adults_per_m2, or insects_per_m2 with their young

"""

_FIELD_RELEASES = """\
# agent = "planthopper"      # by default "weevil"; or a species file
# follow_mats = true         # a crew that finds no weed tries the rest of its shore, and then waits
"""

_DRIFT = """
[wind]                       # with no keys: from the weather file, or else light and variable
# file = "wind.csv"          # hourly or daily
# speed = 3                  # or m/s, and the degrees that it blows from: one value, or twelve
# direction = 270

# [current]                  # for a river, or a dam with a through-flow
# inflow = "upstream.geojson"
# outflow = "spillway.geojson"
# discharge = 12             # m³/s: one value, twelve, or a table by date
# depth = 3

# [[booms]]
# path = "boom.geojson"      # lines that mats cannot cross

[drift]                      # the defaults
# max_cover_pct = 100        # the most that this water has been seen to carry
# held_strip = 0             # metres from the bank within which mats are rooted or caught
# seed = 0                   # one run is one draw
"""


def _lines(keys: Mapping[str, Any]) -> str:
    return tomli_w.dumps(keys).strip()


def _parameter_lines(*, drifting: bool, is_field: bool) -> list[str]:
    """Return a commented line for each parameter of the model, with its default. The weevil is the only agent."""
    defaults = dict(resolve())
    rows = dict(TABLE)
    if is_field:
        weevil = agent_parameters(shipped_agents()[:1])
        rows = {name: TABLE[name] for name in WEED_PARAMETERS} | {name: each.row for name, each in weevil.items()}
        defaults |= {name: each.default for name, each in weevil.items()}
    lines = []
    for name, row in rows.items():
        if drifting and name in STILL_ONLY:
            continue
        setting = f"# {name} = {json.dumps(defaults[name])}"
        lines.append(f"{setting:<38}  # {row.meaning} ({row.unit})")
    return lines


def commented_scenario(sections: Mapping[str, Any], why: str) -> str:
    """Return the text of a new scenario, with the other common keys as comments.

    Args:
        sections: The keys of ``waterbody``, ``time``, ``climate``, ``infestation``, ``releases`` and ``model``.
        why: A sentence that says why the model was chosen.
    """
    drifting = sections["model"]["mats"] == "drifting"
    is_field = sections["model"]["formulation"] == "field"
    parameters = _parameter_lines(drifting=drifting, is_field=is_field)
    template = _TEMPLATE
    for key in (*sections["waterbody"], *sections["climate"], *sections["infestation"], *sections["releases"][0]):
        if key not in ("path", "every_days"):  # whose examples stand in other sections
            template = re.sub(rf"(?m)^# {key} = .*\n", "", template, count=1)  # it would clash with the given key
    return template.format(
        waterbody=_lines(sections["waterbody"]),
        climate=_lines(sections["climate"]) or "# (none is chosen yet)",
        releases=_lines(sections["releases"][0]),
        infestation=tomli_w.dumps(sections["infestation"]),
        model="\n".join(
            [*textwrap.wrap(why, 110, initial_indent="# ", subsequent_indent="# "), _lines(sections["model"])]
        ),
        established=_ESTABLISHED if is_field else "",
        field_releases=_FIELD_RELEASES if is_field else "",
        drift=_DRIFT if drifting else "",
        parameters="\n".join(parameters),
        **sections["time"],
    )
