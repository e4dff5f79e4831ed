"""The fields of the dam's and the plans' forms: for each, its scenario key, its label, its tooltip and its editor.

The same tables let the engine's messages name a field in place of a key.
"""

from __future__ import annotations

import re
from functools import partial
from typing import Callable, NamedTuple

from ..wording import Wording
from .editors import Agent, Choice, Date, Direction, Editor, File, Monthly, Number, Share, Text
from .layer_editor import Shapes

OTHER_TAB = "Other settings"
_ANY = ("Line", "Point", "Polygon")
_RASTER_VALUES = {
    "not stated": None,
    "cover from 0 to 1": "cover",
    "cover in percent": "percent",
    "biomass in kg/m²": "biomass",
    "NDVI": "ndvi",
}
DATE_ORDERS = {"as the file shows": None, "day first": "dmy", "month first": "mdy", "year first": "ymd"}


class Field(NamedTuple):
    """One row of a form.

    Attributes:
        key: The dotted key of the scenario.
        label: Its label. Messages use the part before any colon.
        editor: A function that makes its editor.
        tip: Its tooltip.
        required: Whether it must be filled in.
    """

    key: str
    label: str
    editor: Callable[[], Editor]
    tip: str = ""
    required: bool = False


def _number(hint: str) -> Callable[[], Editor]:
    return partial(Number, hint)


_BASICS = [
    Field("title", "Name", Text, "It heads the maps and the reports.", required=True),
    Field(
        "waterbody.path",
        "Outline of the water",
        partial(Shapes, ("Polygon", "Line")),
        "In any coordinate system. Lines are the centrelines of a river, and need a width under River.",
        required=True,
    ),
    Field(
        "releases.0.access",
        "Roads, paths or slipways",
        partial(Shapes, _ANY, "all the shore can be reached", "Road"),
        "Insects are released on the shore near these.",
    ),
    Field("climate.temperature", "Mean daily maximum (°C)", Monthly, "Or give a weather file."),
    Field("climate.minimum_temperature", "Mean daily minimum (°C)", Monthly, "Cool nights slow the insects."),
    Field("climate.file", "Or a weather file", File, "Daily or monthly weather. Its wind is used too."),
    Field("infestation.cover_pct", "Weed at the start (% of the water)", _number("100"), "Or give a map, under Weed."),
    Field(
        "drift.max_cover_pct",
        "Most weed ever seen here (%)",
        _number("100"),
        "Mats spread no further. Waves keep a big lake far below 100%.",
    ),
    Field("time.start", "First day", Date, "The day on which the weed is as given.", required=True),
    Field("time.days", "Length of the forecast (days)", Number, "Weevils take two to four years.", required=True),
]
_WEATHER = [
    Field("wind.speed", "Mean wind speed (m/s)", partial(Monthly, "m/s"), "At 10 m. The days vary around it."),
    Field("wind.direction", "Direction that it blows from", partial(Direction, "degrees, or a point such as SW")),
    Field("wind.file", "Or a wind file", partial(File, "by default the weather file")),
    Field("wind.units", "Unit of the file's wind speeds", partial(Text, "m/s, km/h or knots, if it names none")),
    Field("climate.units", "Unit of the file's temperatures", partial(Text, "C, F or K, if it names none")),
    Field("climate.place", "Station in the weather file", partial(Text, "if it has several")),
    Field("climate.date_order", "Order of its dates", partial(Choice, DATE_ORDERS), "For dates such as 01/02/2026."),
    Field("climate.dew_point", "Dew point (°C)", Monthly, "Needed for the water saved."),
    Field("climate.mean_temperature", "Mean temperature (°C)", Monthly, "Improves the water saved."),
    Field("climate.elevation", "Height above sea level (m)", Number, "Improves the water saved."),
]
_WEED = [
    Field(
        "infestation.path",
        "Map of the weed at the start",
        partial(Shapes, ("Polygon", "Raster"), "none", "Mats"),
        "Polygons of the mats, a raster, or a satellite scene in one file. It takes the place of a percentage.",
    ),
    Field("infestation.values", "A raster holds", partial(Choice, _RASTER_VALUES)),
    Field("infestation.threshold", "NDVI from which it is weed", _number("0.1"), "For NDVI or a scene."),
    Field("waterbody.clip", "Study only the part inside", partial(Shapes, ("Polygon",), "all the water", "Part")),
    Field("releases.0.access_distance", "Farthest walk to the shore (m)", _number("50"), "From the roads."),
    Field(
        "releases.0.exclude",
        "Shore that cannot be used",
        partial(Shapes, ("Polygon", "Line", "Point"), "none", "Closed shore"),
        "Reed beds or private land, say.",
    ),
    Field("drift.cell_size", "Size of the model's cells (m)", _number("to suit the water"), "Finer cells are slower."),
    Field("output.every_days", "Time between maps (days)", _number("30")),
]
_RIVER = [
    Field("current.inflow", "Inflow", partial(Shapes, ("Line", "Point"), "none", "Inflow"), "Where water comes in."),
    Field("current.outflow", "Outflow", partial(Shapes, ("Line", "Point"), "none", "Outflow"), "Mats leave here."),
    Field("current.discharge", "Discharge (m³/s)", partial(Monthly, "m³/s")),
    Field("current.depth", "Mean depth (m)", Number),
    Field("waterbody.width", "Width of river centrelines (m)", _number("only if the outline is lines")),
]


def _established(number: int, agents: list[str]) -> list[Field]:
    key = f"established.{number}"
    return [
        Field(f"{key}.agent", "And another" if number else "Insects already there", partial(Agent, agents, True)),
        Field(f"{key}.adults_per_plant", "Adults per plant", Number, "As counted. Their young are added."),
        Field(f"{key}.insects_per_m2", "Or insects per m² of mat", Number, "Adults with their larvae or nymphs."),
    ]


def _prices(agents: list[str]) -> list[Field]:
    return [
        Field("economics.currency", "Currency", partial(Text, "such as R or USD"), "It only labels the amounts."),
        *(Field(f"economics.cost_per_insect.{name}", f"Cost of one insect: {name}", Number) for name in agents),
        Field("economics.cost_per_trip", "Cost of a trip to release them", Number, "For each day with releases."),
        Field("economics.cost_per_cycle", "Cost of rearing, for each 30 days", Number),
        Field("economics.rearing_limit", "Most insects reared in 28 days", Number),
        Field("economics.water_value_per_litre", "Value of a litre of water saved", Number, "It needs a dew point."),
    ]


def dam_tabs(agents: list[str]) -> dict[str, list[Field]]:
    """Return the fields of the dam's form by their tabs, given the names of the engine's agents."""
    return {
        "Basics": _BASICS,
        "Weather": _WEATHER,
        "Weed and shore": _WEED,
        "Insects": [*_established(0, agents), *_established(1, agents)],
        "River": _RIVER,
        "Prices": _prices(agents),
    }


_VISITS = [
    Field("start", "First visit", partial(Date, "by default the first day")),
    Field("every_days", "Time between visits (days)", _number("one visit only")),
    Field("end", "Last possible visit", partial(Date, "by default the end")),
]


def plan_fields(agents: list[str]) -> dict[str, list[Field]]:
    """Return the fields of one entry of each section of a plan. Their keys are those within the entry."""
    releases = [
        Field("agent", "Agent", partial(Agent, agents)),
        Field("adults", "Adults per point and visit", Number, "The default is illustrative."),
        Field("count", "Number of release points", Number, "Spread evenly along the shore that can be reached."),
        Field(
            "points",
            "Or these points",
            partial(Shapes, ("Point",), "none", "Release points"),
            "Used in place of the number. Columns named adults and date give each release its own number and day.",
        ),
    ]
    treatments = [
        Field("kind", "Treatment", partial(Choice, {"spraying": "herbicide", "harvesting": "removal"})),
        Field("area", "Area", partial(Shapes, ("Polygon",), "all the water", "Treated area")),
        Field("efficacy", "Weed that goes on a visit (%)", Share, "Of the weed in that area.", required=True),
    ]
    details = [
        Field("shore_strip", "Only this near the shore (m)", Number),
        Field(
            "exclude", "Area to spare", partial(Shapes, ("Polygon",), "none", "Spared area"), "A refuge for insects."
        ),
        Field("cost_per_hectare", "Cost of a hectare", Number, "Each visit pays for the whole area."),
    ]
    boom = Field("path", "Line of the boom", partial(Shapes, ("Line",), "none", "Boom"), "Mats cannot cross it.", True)
    return {"releases": releases + _VISITS, "treatments": treatments + _VISITS + details, "booms": [boom]}


def panel_wording() -> Wording:
    """Return the function that puts the engine's messages in the words of the dam's and the plans' forms."""
    places = []
    for section, entry in plan_fields([]).items():
        places += [(f"{section}.{field.key}", field, "in the plan") for field in entry]
    for tab, rows in dam_tabs(["any"]).items():
        places += [(re.sub(r"\.(\d|any$)", "", field.key), field, f"under Dam > {tab}") for field in rows]
    fields = {}
    names = {}
    for key, field, place in places:
        label = f"“{field.label.partition(':')[0]}”"
        fields.setdefault(key, (label, place))
        names.setdefault(key.rpartition(".")[2], label)
    return Wording(fields, names, f"under Dam > {OTHER_TAB}")
