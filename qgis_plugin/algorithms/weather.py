"""The parameters for the weather and the wind."""

from __future__ import annotations

import math
import re
from pathlib import Path
from typing import Any

from qgis.core import QgsProcessingParameterBoolean, QgsProcessingParameterString

from ..engine.commands import flags, run_engine, show_printed
from ..errors import PluginError
from .base import Algorithm, any_file, existing_file, number
from .site import Inputs

FIELDS = {
    "climate.temperature": "TEMPERATURE",
    "climate.minimum_temperature": "MINIMUM_TEMPERATURE",
    "climate.file": "WEATHER",
    "climate.dew_point": "DEW_POINT",
    "climate.mean_temperature": "MEAN_TEMPERATURE",
    "climate.elevation": "ELEVATION",
    "wind.file": "WIND",
    "wind.speed": "WIND_SPEED",
    "wind.direction": "WIND_DIRECTION",
}


def _text(name: str, label: str) -> QgsProcessingParameterString:
    return QgsProcessingParameterString(name, label, optional=True)


def add_climate(algorithm: Algorithm) -> None:
    algorithm.add(
        _text("TEMPERATURE", "Mean daily maximum temperature (°C)"),
        "One value for the whole year, or twelve from January on, such as 26, 27, 26, 23 and so on.",
    )
    algorithm.add(
        _text("MINIMUM_TEMPERATURE", "Mean daily minimum temperature (°C)"),
        "One value or twelve, as above. Cool nights slow the insects.",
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
    for parameter, explanation in (
        (
            any_file("WIND", "Wind file"),
            "Hourly or daily speed and direction. By default the weather file's wind, or else a light, variable one.",
        ),
        (number("WIND_SPEED", "Or a mean wind speed (m/s)", None, 0), "At 10 m. The days vary around it."),
        (_text("WIND_DIRECTION", "Direction that this wind blows from"), "Degrees from north, or a point such as SW."),
    ):
        algorithm.add(parameter, explanation, advanced=True)


def add_evaporation(algorithm: Algorithm) -> None:
    for parameter, explanation in (
        (_text("DEW_POINT", "Dew point (°C)"), "One value or twelve. Needed for the water saved."),
        (_text("MEAN_TEMPERATURE", "Mean temperature (°C)"), "One value or twelve. Improves the water saved."),
        (number("ELEVATION", "Height above sea level (m)", None, -450), "Improves the water saved."),
    ):
        algorithm.add(parameter, explanation, advanced=True)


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


def typed_climate(inputs: Inputs) -> dict[str, Any]:
    """With neither ``temperature`` nor ``file`` if the weather is still to be downloaded."""
    temperature, weather = _celsius(inputs.read("String", "TEMPERATURE"), "temperature"), inputs.read("File", "WEATHER")
    if (temperature is not None) + (weather is not None) + bool(inputs.read("Boolean", "DOWNLOAD_WEATHER")) != 1:
        raise PluginError(
            "Give either a temperature (the mean daily maximum, °C) or a weather file, or tick the box that "
            "downloads the weather; only one of the three."
        )
    return {
        "temperature": temperature,
        "minimum_temperature": _celsius(inputs.read("String", "MINIMUM_TEMPERATURE"), "minimum temperature"),
        "file": weather and existing_file(weather),
        "dew_point": _celsius(inputs.read("String", "DEW_POINT"), "dew point"),
        "mean_temperature": _celsius(inputs.read("String", "MEAN_TEMPERATURE"), "mean temperature"),
        "elevation": inputs.read("Double", "ELEVATION"),
    }


def download(inputs: Inputs, water: dict[str, Any]) -> Path:
    record = inputs.folder / "weather.csv"
    options = flags({"output": record, "clip": water["clip"], "width": water["width"]})
    inputs.feedback.setProgressText("Downloading the weather")
    printed = run_engine(["weather", water["path"], *options], inputs.feedback)
    show_printed(re.sub(r"(?m)^Give it as .*$", "Next time, choose it as the weather file.", printed), inputs.feedback)
    return record


def temperature_changes(climate: dict[str, Any]) -> bool:
    temperature = climate["temperature"]
    return temperature is None or (isinstance(temperature, list) and len(set(temperature)) > 1)


def wind(inputs: Inputs) -> dict[str, Any]:
    file, speed = inputs.read("File", "WIND"), inputs.read("Double", "WIND_SPEED")
    direction = inputs.read("String", "WIND_DIRECTION")
    if file and (speed is not None or direction):
        raise PluginError("Give either a wind file or a typed speed and direction, but not both.")
    if direction and speed is None:
        raise PluginError("The wind has a direction but no speed. Give its speed too, under Advanced Parameters.")
    if direction:
        degrees = re.fullmatch(r"\s*(\d+(?:\.\d+)?)\s*[°º]?\s*", direction)
        direction = float(degrees.group(1)) if degrees else direction.strip()
    return {"file": file and existing_file(file), "speed": speed, "direction": direction}
