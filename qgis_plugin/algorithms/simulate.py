"""geohyacinth:simulate and geohyacinth:simulatescenario"""

from __future__ import annotations

import math
import re
import shutil
from pathlib import Path
from typing import Any

from qgis.core import (
    QgsProcessingContext,
    QgsProcessingFeedback,
    QgsProcessingOutputFile,
    QgsProcessingParameterDateTime,
    QgsProcessingParameterEnum,
    QgsProcessingParameterFile,
    QgsProcessingParameterRasterLayer,
    QgsProcessingParameterString,
)
from qgis.PyQt.QtCore import QDate

from .. import compat
from ..engine import find_engine
from ..errors import PluginError
from . import site
from .base import SCENARIO_FILES, Parameters, RunAlgorithm, existing_file, shapes, whole
from .saving import save_scenario, unused

_FORMULATIONS = ["published", "cohort"]
_RASTER_VALUES = {"cover from 0 to 1": "cover", "cover in percent": "percent", "biomass in kg/m²": "biomass"}


def _celsius(text: str | None, what: str) -> float | list[float] | None:
    """Typed with commas or spaces between values, or pasted from a spreadsheet, which may use decimal commas."""
    if text is None:
        return None
    bare = re.sub(r"[°º]?\s*[cC]\b|°", "", text).replace("−", "-").strip("[] \t\r\n")
    words = re.split(r"[;\s]+", bare)
    if len(words) == 12 and not any(word.endswith(",") for word in words):
        words = [word.replace(",", ".") for word in words]
    elif re.fullmatch(r"-?\d+,\d", bare):
        words = [bare.replace(",", ".")]
    else:
        words = re.split(r"[,;\s]+", bare)
    try:
        values = [float(word) for word in words if word]
    except ValueError:
        values = []
    if len(values) not in (1, 12) or not all(map(math.isfinite, values)):
        raise PluginError(f'The {what} "{text}" is not one number of °C, or twelve from January on. Correct it.')
    return values[0] if len(values) == 1 else values


def _climate(inputs: site.Inputs) -> dict[str, Any]:
    temperature, weather = _celsius(inputs.read("String", "TEMPERATURE"), "temperature"), inputs.read("File", "WEATHER")
    if (temperature is None) == (weather is None):
        raise PluginError("Give either a temperature (the mean daily maximum, °C) or a weather file, but not both.")
    return {
        "temperature": temperature,
        "file": weather and existing_file(weather),
        "dew_point": _celsius(inputs.read("String", "DEW_POINT"), "dew point"),
    }


def _weed(inputs: site.Inputs) -> dict[str, Any]:
    mats, raster = inputs.layer("MATS"), inputs.read("RasterLayer", "COVER")
    if mats and raster:
        raise PluginError("Give the weed at the start either as mats or as a raster, but not both.")
    if raster and not Path(raster.source()).is_file():
        raise PluginError(f"{raster.name()} is not a plain file. Export it as a GeoTIFF, and choose that.")
    if raster is None:
        return {"path": mats}
    values = list(_RASTER_VALUES.values())[inputs.read("Enum", "COVER_VALUES") or 0]
    return {"path": Path(raster.source()).resolve(), "values": values}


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

    Choose the water and give a temperature or a weather file. The default plan is illustrative: change it to
    what you can rear and reach. Unless you map the weed, the whole water starts fully covered.

    When temperatures change with the seasons, the two formulations can disagree widely. Run both before you act.

    The scenario and a copy of its layers are saved in a new folder beside the result. Edit that file to add
    spraying, floods or prices, and give it to Simulate a scenario file.
    """

    NAME, TITLE = "simulate", "Simulate releases"

    def initAlgorithm(self, _: Any = None) -> None:
        site.add_water(self)
        self.add(
            QgsProcessingParameterString("TEMPERATURE", "Mean daily maximum temperature (°C)", optional=True),
            "One value for the whole year, or twelve from January on, such as 26, 27, 26, 23 and so on.",
        )
        self.add(
            QgsProcessingParameterFile("WEATHER", "Or a weather file", optional=True),
            "Daily or monthly weather, as a station or a weather service gives it.",
        )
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
        self._add_advanced()
        self.add_result_parameters()
        self.addOutput(QgsProcessingOutputFile("SCENARIO", "The scenario that was run"))

    def _add_advanced(self) -> None:
        for parameter, explanation in (
            (shapes("MATS", "Mats of weed at the start", compat.POLYGONS), "The rest of the water starts open."),
            (
                QgsProcessingParameterRasterLayer("COVER", "Or a raster of weed at the start", optional=True),
                "Its first band is used.",
            ),
            (
                QgsProcessingParameterEnum("COVER_VALUES", "That raster holds", list(_RASTER_VALUES), defaultValue=0),
                "For an index such as NDVI, give a threshold in a scenario file instead.",
            ),
            (
                QgsProcessingParameterString("DEW_POINT", "Dew point (°C)", optional=True),
                "One value or twelve. Needed for the water saved.",
            ),
            (
                QgsProcessingParameterEnum("FORMULATION", "Formulation", _FORMULATIONS, defaultValue=0),
                "published is the model as printed; cohort counts every insect once when temperatures change.",
            ),
            (whole("MAP_EVERY_DAYS", "Time between maps (days)", 30, 1), "The first and last day always have one."),
        ):
            self.add(parameter, explanation, advanced=True)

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
        try:
            inputs, scenario = site.Inputs(self, values, context, feedback, folder), folder / "scenario.toml"
            sections = {
                "[climate]": _climate(inputs),
                "[waterbody]": inputs.water(),
                "[time]": {"start": inputs.date("START") or _first_of_next_month(), "days": inputs.read("Int", "DAYS")},
                "[infestation]": _weed(inputs),
                "[[releases]]": _releases(inputs),
                "[model]": {"formulation": _FORMULATIONS[self.parameterAsEnum(values, "FORMULATION", context)]},
                "[output]": {"every_days": inputs.read("Int", "MAP_EVERY_DAYS")},
            }
            save_scenario(scenario, inputs.read("Source", "WATER").sourceName(), sections)
            self.simulate(scenario, feedback)
        except BaseException:
            shutil.rmtree(folder, ignore_errors=True)
            raise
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
        self.add(QgsProcessingParameterFile("SCENARIO", "Scenario", fileFilter=SCENARIO_FILES), "A .toml file.")
        self.add_result_parameters()

    def processAlgorithm(
        self, values: Parameters, context: QgsProcessingContext, feedback: QgsProcessingFeedback
    ) -> Parameters:
        self.simulate(existing_file(self.parameterAsFile(values, "SCENARIO", context)), feedback)
        return {"OUTPUT": str(self.output)}
