"""geohyacinth:simulate and geohyacinth:simulatescenario"""

from __future__ import annotations

import shutil
from pathlib import Path
from typing import Any, ClassVar

from qgis.core import QgsProcessingContext, QgsProcessingFeedback, QgsProcessingOutputFile

from .. import compat, typed
from ..engine.finding import find_engine
from ..saving import make_folder, unused
from ..scenario_file import dotted, nested, save_scenario
from . import model, prices, site, weather, weed
from .base import SIMULATE_HEADING, Parameters, RunAlgorithm, existing_file
from .inputs import Inputs
from .parameters import SCENARIO_HELP, date, scenario_file, shapes, text, whole


def _releases(inputs: Inputs) -> dict[str, Any]:
    """Return the keys of the one ``[[releases]]``, or no keys if nothing is released."""
    keys = {
        "agent": inputs.read("String", "AGENT"),
        "adults": inputs.read("Int", "ADULTS"),
        "every_days": inputs.read("Int", "EVERY_DAYS"),
    }
    if keys["agent"] and keys["agent"].lower().endswith(".toml"):
        keys["agent"] = existing_file(keys["agent"])
    points = inputs.read("Source", "POINTS")
    if points is None:
        return {**keys, **site.placing(inputs)} if keys["adults"] else {}
    columns = {name.lower() for name in points.fields().names()}
    for column, key in (("adults", "adults"), ("date", "every_days")):
        if column in columns:
            keys[key] = None
            inputs.feedback.pushInfo(f"The releases follow the column {column} of {points.sourceName()}.")
    return {**keys, "points": inputs.layer("POINTS"), "access_distance": inputs.read("Double", "ACCESS_DISTANCE")}


def _write_scenario(inputs: Inputs, path: Path) -> None:
    """Save the filled form as a scenario, with copies of its layers."""
    climate = weather.typed_climate(inputs)
    water = site.waterbody(inputs)
    chosen, why = model.choose(inputs, water, weather.temperature_changes(climate))
    sections = {
        "title": inputs.read("Source", "WATER").sourceName(),
        "waterbody": water,
        "infestation": weed.infestation(inputs),
        "climate": climate,
        "wind": weather.wind(inputs),
        "time": {"start": inputs.date("START") or typed.first_of_next_month(), "days": inputs.read("Int", "DAYS")},
        "releases": [_releases(inputs)],
        "booms": [{"path": inputs.layer("BOOMS")}],
        "economics": prices.economics(inputs),
        "model": chosen,
        "drift": {
            "max_cover_pct": inputs.read("Double", "MAX_COVER_PCT"),
            "temperature_offset": inputs.read("Double", "TEMPERATURE_OFFSET"),
            "seed": inputs.read("Int", "SEED"),
        },
        "output": {"every_days": inputs.read("Int", "MAP_EVERY_DAYS")},
    }
    other_settings = typed.settings(inputs.read("String", "SETTINGS") or "")
    if inputs.read("Boolean", "DOWNLOAD_WEATHER"):  # last, once the rest of the form is known to be whole
        climate["file"] = weather.download(water, inputs.folder / "weather.csv", inputs.feedback)
    save_scenario(path, nested({**dotted(sections), **other_settings}), {"": SIMULATE_HEADING, "model": why})
    inputs.feedback.pushInfo(why)


class Simulate(RunAlgorithm):
    """Forecasts what releases of weevils or planthoppers do to the water hyacinth on a dam or river, and shows it
    as an animated map. It makes one draw of one plan. For a range, several plans, spraying or surveys, use the
    panel: Plugins > geohyacinth > Dam, plans and forecasts.

    Choose the water, and give the temperatures or the weather. The plan that the form starts with is illustrative:
    change it to what you can rear and reach. Unless you say how much weed there is, the whole water starts covered.

    Mats drift with the wind. For the paper's model, choose still mats.

    Advanced Parameters has maps and satellite scenes of the weed, roads, wind, booms and prices.

    The scenario and a copy of its layers are saved in a new folder beside the result.
    """

    NAME = "simulate"
    TITLE = "Simulate releases"
    FIELDS: ClassVar[dict[str, str]] = {
        "time.start": "START",
        "time.days": "DAYS",
        "releases.adults": "ADULTS",
        "releases.agent": "AGENT",
        "releases.every_days": "EVERY_DAYS",
        "releases.points": "POINTS",
        **{key: name for part in (site, weed, weather, model, prices) for key, name in part.FIELDS.items()},
        "output.every_days": "MAP_EVERY_DAYS",
    }

    def initAlgorithm(self, _: Any = None) -> None:
        site.add_water(self)
        weed.add_share(self)
        weed.add_maps(self)
        weather.add_climate(self)
        self.add(date("START", "First day"), "Such as 2026-12-01. By default the first of next month.")
        self.add(
            whole("DAYS", "Length of the forecast (days)", 720, 1, in_form=1826),
            "Weevils take two to four years to clear a water.",
        )
        self.add(
            whole("ADULTS", "Insects per point and visit (adults)", 1000, 0, in_form=250),
            "0 shows the weed without control. The default is illustrative.",
        )
        self.add(
            whole("EVERY_DAYS", "Time between visits (days)", 28, 0, in_form=0),
            "0 releases once. The default is illustrative.",
        )
        self.add(
            shapes("POINTS", "Release points", compat.POINTS),
            "Used in place of a number of points, a spacing and roads. Columns named adults and date, if the layer "
            "has them, give each release its own number and day.",
        )
        site.add_placing(self, advanced_access=True)
        model.add_movement(self)
        self.add(text("AGENT", "Agent"), "weevil, which is the default; planthopper; or a species file.", advanced=True)
        weather.add_wind(self)
        model.add_drift(self)
        prices.add_prices(self)
        weather.add_evaporation(self)
        model.add_details(self)
        self.add(
            whole("MAP_EVERY_DAYS", "Time between maps (days)", 30, 1),
            "The first and last day always have one.",
            advanced=True,
        )
        self.add(
            text("SETTINGS", "Other settings", several_lines=True),
            "Any key of a scenario that has no field here, one to a line, such as climate.units = F.",
            advanced=True,
        )
        self.add_result_parameters()
        self.addOutput(QgsProcessingOutputFile("SCENARIO", "The scenario that was run"))

    def processAlgorithm(
        self, values: Parameters, context: QgsProcessingContext, feedback: QgsProcessingFeedback
    ) -> Parameters:
        find_engine()
        # Always a new folder: an earlier one may hold the user's edits, or the very layers that are being read.
        folder = unused(self.output.parent, f"{self.output.stem}-scenario")
        make_folder(folder)
        self.scenario = folder / "scenario.toml"
        try:
            _write_scenario(Inputs(self, values, context, feedback, folder), self.scenario)
            self.simulate(self.scenario, feedback)
        except BaseException:
            shutil.rmtree(folder, ignore_errors=True)
            raise
        feedback.pushInfo(f"The scenario is saved as {self.scenario}")
        return {"OUTPUT": str(self.output), "SCENARIO": str(self.scenario)}


class SimulateScenario(RunAlgorithm):
    """Runs a scenario file, and shows the forecast as an animated map.

    A scenario can hold everything that the engine models: several release programmes, spraying, harvesting,
    floods, regrowth and prices. Each plan in the panel is such a file, and Simulate releases saves one too.
    The result keeps a record of the scenario as it was run.
    """

    NAME = "simulatescenario"
    TITLE = "Simulate a scenario file"

    def initAlgorithm(self, _: Any = None) -> None:
        self.add(scenario_file(), SCENARIO_HELP)
        self.add_result_parameters()

    def processAlgorithm(
        self, values: Parameters, context: QgsProcessingContext, feedback: QgsProcessingFeedback
    ) -> Parameters:
        self.scenario = existing_file(self.parameterAsFile(values, "SCENARIO", context))
        self.simulate(self.scenario, feedback)
        return {"OUTPUT": str(self.output)}
