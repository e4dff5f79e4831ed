"""geohyacinth:weather, and the parameters of other forms for the weather and the wind."""

from __future__ import annotations

import re
import tempfile
from pathlib import Path
from typing import Any

from qgis.core import (
    QgsProcessingContext,
    QgsProcessingFeedback,
    QgsProcessingParameterBoolean,
    QgsProcessingParameterFileDestination,
)

from .. import typed
from ..engine.commands import flags, run_engine, show_printed
from ..errors import PluginError
from . import site
from .base import Algorithm, Parameters
from .inputs import Inputs
from .parameters import any_file, number, text

FIELDS = {
    "climate.temperature": "TEMPERATURE",
    "climate.minimum_temperature": "MINIMUM_TEMPERATURE",
    "climate.file": "WEATHER",
    "climate.dew_point": "DEW_POINT",
    "climate.mean_temperature": "MEAN_TEMPERATURE",
    "climate.elevation": "ELEVATION",
    "wind.file": "WIND",
    "wind.units": "WIND_UNITS",
    "wind.speed": "WIND_SPEED",
    "wind.direction": "WIND_DIRECTION",
}
_ONE_OR_TWELVE = "One value for the whole year, or twelve from January on, such as 26, 27, 26, 23 and so on."


def add_climate(algorithm: Algorithm) -> None:
    """Add the three ways to give the temperatures: typed, as a file, or downloaded."""
    algorithm.add(
        text("TEMPERATURE", "Mean daily maximum temperature (°C; one, or twelve from January)"), _ONE_OR_TWELVE
    )
    algorithm.add(
        text("MINIMUM_TEMPERATURE", "Mean daily minimum temperature (°C; one, or twelve from January)"),
        f"Cool nights slow the insects. {_ONE_OR_TWELVE}",
    )
    algorithm.add(
        any_file("WEATHER", "Or a weather file"),
        "Daily or monthly weather, as a station or a weather service gives it. Drifting mats use its wind too.",
    )
    algorithm.add(
        QgsProcessingParameterBoolean("DOWNLOAD_WEATHER", "Or download the weather and wind from NASA POWER", False),
        "This sends the water's position to NASA. The record is saved with the scenario, as weather.csv.",
    )


def add_wind(algorithm: Algorithm) -> None:
    """Add the wind, as a file or typed."""
    for parameter, explanation in (
        (
            any_file("WIND", "Wind file"),
            "Hourly or daily speed and direction. By default the weather file's wind, or else a light, variable one.",
        ),
        (text("WIND_UNITS", "Unit of that file's speeds"), "Such as m/s, km/h or knots, if the file names none."),
        (number("WIND_SPEED", "Or a mean wind speed (m/s)", None, 0), "At 10 m. The days vary around it."),
        (text("WIND_DIRECTION", "Direction that this wind blows from"), "Degrees from north, or a point such as SW."),
    ):
        algorithm.add(parameter, explanation, advanced=True)


def add_evaporation(algorithm: Algorithm) -> None:
    """Add what only the water saved depends on."""
    for parameter, explanation in (
        (text("DEW_POINT", "Dew point (°C)"), f"Needed for the water saved. {_ONE_OR_TWELVE}"),
        (text("MEAN_TEMPERATURE", "Mean temperature (°C)"), f"Improves the water saved. {_ONE_OR_TWELVE}"),
        (number("ELEVATION", "Height above sea level (m)", None, -450), "Improves the water saved."),
    ):
        algorithm.add(parameter, explanation, advanced=True)


def _celsius(inputs: Inputs, name: str, what: str) -> float | list[float] | None:
    typed_text = inputs.read("String", name)
    return None if typed_text is None else typed.monthly(typed_text, what)


def typed_climate(inputs: Inputs) -> dict[str, Any]:
    """Return the keys of ``[climate]``. Both ``temperature`` and ``file`` are None if a download is still to come."""
    temperature = _celsius(inputs, "TEMPERATURE", "temperature")
    ways = [temperature is not None, inputs.is_given("WEATHER"), bool(inputs.read("Boolean", "DOWNLOAD_WEATHER"))]
    if sum(ways) != 1:
        raise PluginError(
            "Give either a temperature (the mean daily maximum, °C) or a weather file, or tick the box that "
            "downloads the weather; only one of the three."
        )
    return {
        "temperature": temperature,
        "minimum_temperature": _celsius(inputs, "MINIMUM_TEMPERATURE", "minimum temperature"),
        "file": inputs.file("WEATHER"),
        "dew_point": _celsius(inputs, "DEW_POINT", "dew point"),
        "mean_temperature": _celsius(inputs, "MEAN_TEMPERATURE", "mean temperature"),
        "elevation": inputs.read("Double", "ELEVATION"),
    }


def download(water: dict[str, Any], record: Path, feedback: QgsProcessingFeedback) -> Path:
    """Download NASA POWER's record for the keys of a ``[waterbody]`` to a new CSV file, and return that file."""
    options = flags({"output": record, "clip": water["clip"], "width": water["width"]})
    feedback.setProgressText("Downloading the weather")
    printed = run_engine(["weather", water["path"], *options], feedback)
    show_printed(re.sub(r"(?m)^Give it as .*$", "Next time, choose it as the weather file.", printed), feedback)
    return record


def temperature_changes(climate: dict[str, Any]) -> bool:
    """Tell whether the keys of a ``[climate]`` give it seasons. A file is taken to have them."""
    temperature = climate["temperature"]
    return temperature is None or (isinstance(temperature, list) and len(set(temperature)) > 1)


def wind(inputs: Inputs) -> dict[str, Any]:
    """Return the keys of ``[wind]``."""
    file = inputs.file("WIND")
    speed = inputs.read("Double", "WIND_SPEED")
    direction = inputs.read("String", "WIND_DIRECTION")
    units = inputs.read("String", "WIND_UNITS")
    if file and (speed is not None or direction):
        raise PluginError("Give either a wind file or a typed speed and direction, but not both.")
    if direction and speed is None:
        raise PluginError("The wind has a direction but no speed. Give its speed too, under Advanced Parameters.")
    if units and speed is not None:
        raise PluginError(f"A typed wind speed is in m/s. Clear {inputs.label('WIND_UNITS')}.")
    return {"file": file, "units": units, "speed": speed, "direction": direction and typed.direction(direction)}


class Weather(Algorithm):
    """Downloads twenty years of daily temperatures and wind for a water, from the POWER project of NASA's Langley
    Research Center. Give the file to a forecast as its weather file.

    This sends the water's position, to about 1 km, to NASA. Credit the POWER project where you publish.
    """

    NAME = "weather"
    TITLE = "Download the weather"

    def initAlgorithm(self, _: Any = None) -> None:
        site.add_water(self)
        self.add(QgsProcessingParameterFileDestination("OUTPUT", "Weather file", "Tables (*.csv)"), "A new file.")

    def processAlgorithm(
        self, values: Parameters, context: QgsProcessingContext, feedback: QgsProcessingFeedback
    ) -> Parameters:
        record = Path(self.parameterAsFileOutput(values, "OUTPUT", context))
        if record.exists():
            raise PluginError(f"{record} already exists, and forecasts may rest on it. Give another name.")
        with tempfile.TemporaryDirectory(prefix="geohyacinth-") as scratch:
            water = site.waterbody(Inputs(self, values, context, feedback, Path(scratch)))
            return {"OUTPUT": str(download(water, record, feedback))}
