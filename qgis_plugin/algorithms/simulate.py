"""geohyacinth:simulate and geohyacinth:simulatescenario"""

from __future__ import annotations

import shutil
from pathlib import Path
from typing import Any, ClassVar

from qgis.core import (
    QgsProcessingContext,
    QgsProcessingFeedback,
    QgsProcessingOutputFile,
    QgsProcessingParameterDateTime,
)
from qgis.PyQt.QtCore import QDate

from .. import compat
from ..engine.finding import find_engine
from ..errors import PluginError
from . import model, prices, site, weather, weed
from .base import Parameters, RunAlgorithm, existing_file, remember_scenario, scenario_file, shapes, whole
from .saving import save_scenario, unused
from .wording import names_a_key

_EDIT_IT = "The form has no field for that. Edit {}, and give it to Simulate a scenario file."


def _releases(inputs: site.Inputs) -> dict[str, Any]:
    keys = {"adults": inputs.read("Int", "ADULTS"), "every_days": inputs.read("Int", "EVERY_DAYS")}
    points = inputs.read("Source", "POINTS")
    if points is None:
        return {**keys, **inputs.placing()} if keys["adults"] else {}
    columns = {name.lower() for name in points.fields().names()}
    for column, key in (("adults", "adults"), ("date", "every_days")):
        if column in columns:
            keys[key] = None
            inputs.feedback.pushInfo(f"The releases follow the column {column} of {points.sourceName()}.")
    return {**keys, "points": inputs.layer("POINTS"), "access_distance": inputs.read("Double", "ACCESS_DISTANCE")}


def _first_of_next_month() -> str:
    """Written into the scenario, so that it runs the same on a later day."""
    return QDate.currentDate().addMonths(1).toString("yyyy-MM-01")


class Simulate(RunAlgorithm):
    """Forecasts what releases of the weevil Neochetina eichhorniae do to the water hyacinth on a dam or river,
    and shows it as an animated map.

    Choose the water, and give a temperature or the weather. The default plan is illustrative: change it to
    what you can rear and reach. Unless you say how much weed there is, the whole water starts covered.

    Mats drift, and a run is one draw of chance. For the paper's model, choose still mats.

    Advanced Parameters has maps and satellite scenes of the weed, roads, wind, booms and prices.

    The scenario and a copy of its layers are saved in a new folder beside the result. Edit that file to add
    spraying, floods or a current, and give it to Simulate a scenario file.
    """

    NAME, TITLE = "simulate", "Simulate releases"
    FIELDS: ClassVar[dict[str, str]] = {
        **{key: name for part in (site, weed, weather, model, prices) for key, name in part.FIELDS.items()},
        "time.start": "START",
        "time.days": "DAYS",
        "releases.adults": "ADULTS",
        "releases.every_days": "EVERY_DAYS",
        "releases.points": "POINTS",
        "output.every_days": "MAP_EVERY_DAYS",
    }

    def initAlgorithm(self, _: Any = None) -> None:
        site.add_water(self)
        weed.add_share(self)
        weed.add_maps(self)
        weather.add_climate(self)
        self.add(
            QgsProcessingParameterDateTime("START", "First day", compat.DATE, optional=True),
            "By default the first of next month.",
        )
        self.add(whole("DAYS", "Length of the forecast (days)", 720, 1), "Weevils need a year or more to tell.")
        self.add(
            whole("ADULTS", "Weevils per point and visit (adults)", 1000, 0),
            "0 shows the weed without control. The default is illustrative.",
        )
        self.add(
            whole("EVERY_DAYS", "Time between visits (days)", 28, 0), "0 releases once. The default is illustrative."
        )
        self.add(
            shapes("POINTS", "Release points", compat.POINTS),
            "Used in place of a number of points, a spacing and roads. Columns named adults and date, if the layer "
            "has them, give each release its own number and day.",
        )
        site.add_placing(self, advanced_access=True)
        model.add_movement(self)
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
        self.add_result_parameters()
        self.addOutput(QgsProcessingOutputFile("SCENARIO", "The scenario that was run"))

    def _save_scenario(self, inputs: site.Inputs, path: Path) -> None:
        climate, water = weather.typed_climate(inputs), inputs.water()
        chosen, why = model.choose(inputs, water, weather.temperature_changes(climate))
        sections = {
            "[waterbody]": water,
            "[infestation]": weed.infestation(inputs),
            "[climate]": climate,
            "[wind]": weather.wind(inputs),
            "[time]": {"start": inputs.date("START") or _first_of_next_month(), "days": inputs.read("Int", "DAYS")},
            "[[releases]]": _releases(inputs),
            "[[booms]]": {"path": inputs.layer("BOOMS")},
            "[economics]": prices.economics(inputs),
            "[model]": chosen,
            "[drift]": {
                "max_cover_pct": inputs.read("Double", "MAX_COVER_PCT"),
                "temperature_offset": inputs.read("Double", "TEMPERATURE_OFFSET"),
                "seed": inputs.read("Int", "SEED"),
            },
            "[output]": {"every_days": inputs.read("Int", "MAP_EVERY_DAYS")},
        }
        if inputs.read("Boolean", "DOWNLOAD_WEATHER"):  # last, once the rest of the form is known to be whole
            climate["file"] = weather.download(inputs, water)
        save_scenario(path, inputs.read("Source", "WATER").sourceName(), sections, {"[model]": why})
        inputs.feedback.pushInfo(why)

    def processAlgorithm(
        self, values: Parameters, context: QgsProcessingContext, feedback: QgsProcessingFeedback
    ) -> Parameters:
        find_engine()
        # Always a new folder: an earlier one may hold the user's edits, or the very layers that are being read.
        folder = unused(self.output.parent, f"{self.output.stem}-scenario")
        try:
            folder.mkdir(parents=True)
        except OSError as error:
            raise PluginError(
                f"Cannot write {folder}: {error.strerror}. Choose another place for the result."
            ) from None
        scenario = folder / "scenario.toml"
        try:
            self._save_scenario(site.Inputs(self, values, context, feedback, folder), scenario)
            self.simulate(scenario, feedback)
        except BaseException as error:
            if scenario.exists() and names_a_key(str(error)):
                remember_scenario(scenario)
                raise PluginError(f"{error} {_EDIT_IT.format(scenario)}") from None
            shutil.rmtree(folder, ignore_errors=True)
            raise
        remember_scenario(scenario)
        feedback.pushInfo(f"The scenario is saved as {scenario}")
        return {"OUTPUT": str(self.output), "SCENARIO": str(scenario)}


class SimulateScenario(RunAlgorithm):
    """Runs a scenario file, and shows the forecast as an animated map.

    A scenario can hold everything that the engine models: several release programmes, spraying, harvesting,
    floods, regrowth and prices. Simulate releases saves one to start from, and so does geohyacinth init.
    The result keeps a record of the scenario as it was run.
    """

    NAME, TITLE = "simulatescenario", "Simulate a scenario file"

    def initAlgorithm(self, _: Any = None) -> None:
        self.add(scenario_file(), "A .toml file. At first, the one that was simulated last.")
        self.add_result_parameters()

    def processAlgorithm(
        self, values: Parameters, context: QgsProcessingContext, feedback: QgsProcessingFeedback
    ) -> Parameters:
        scenario = existing_file(self.parameterAsFile(values, "SCENARIO", context))
        self.simulate(scenario, feedback)
        remember_scenario(scenario)
        return {"OUTPUT": str(self.output)}
