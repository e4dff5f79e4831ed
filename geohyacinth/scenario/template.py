"""The commented scenario that ``geohyacinth init`` writes."""

import json
import re
from collections.abc import Mapping
from typing import Any

import tomli_w

from geohyacinth.biology.parameters import TABLE, resolve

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
# file = "weather.csv"       # daily, hourly or monthly weather
# preset = "cape-town"
# mean_temperature = 20      # like temperature; for evaporation
# dew_point = 13             # like temperature; without it, water savings are left out
# elevation = 42             # metres above sea level

# [infestation]              # without this, the whole water is full of weed
# path = "mats.shp"          # polygons, or a raster
# values = "cover"           # what a raster holds: "cover" (0 to 1), "percent" or "biomass" (kg/m²)
# threshold = 0.3            # in place of values, for an index such as NDVI: weed is at or above this

[[releases]]                 # any number of these, or none. The figures are illustrative: give your own
{releases}
# spacing = 25               # metres along accessible shore; or count = 20; or points = "sites.geojson"
# access = "roads.shp"       # lines, points or polygons; without this, all the outer shore is accessible
# access_distance = 50       # shore within this many metres of them is accessible
# exclude = "reeds.shp"
# start = {start}
# end = {start}
# when_bare = "inward"       # where the weed is gone: "inward", "nearest" or "skip"
# reach = 100                # metres that a release may move to find weed

# [economics]
# preset = "thesis"          # 2016 prices in rand; or give your own

[model]
# formulation = "published"  # or "cohort". With seasons they can disagree widely: try both

[output]
# every_days = 30            # days between maps
# cell_size = 5              # metres; a whole multiple of the model's cells

[parameters]                 # the defaults
{parameters}
"""


def _lines(keys: Mapping[str, Any]) -> str:
    return tomli_w.dumps(keys).strip()


def commented_scenario(sections: Mapping[str, Any]) -> str:
    """The template, holding these ``waterbody``, ``time``, ``climate`` and ``releases`` keys."""
    defaults = resolve()
    parameters = [
        f"{f'# {name} = {json.dumps(defaults[name])}':<38}  # {row.meaning} ({row.unit})" for name, row in TABLE.items()
    ]
    template = _TEMPLATE
    for key in (*sections["waterbody"], *sections["climate"], *sections["releases"][0]):
        if key not in ("path", "every_days"):  # whose examples stand in other sections
            template = re.sub(rf"(?m)^# {key} = .*\n", "", template, count=1)  # it would clash with the given key
    return template.format(
        waterbody=_lines(sections["waterbody"]),
        climate=_lines(sections["climate"]) or "# (none is chosen yet)",
        releases=_lines(sections["releases"][0]),
        parameters="\n".join(parameters),
        **sections["time"],
    )
