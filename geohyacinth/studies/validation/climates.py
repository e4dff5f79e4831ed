"""The climates of the field records, as ``[climate]`` sections. All are rough normals in °C, from January."""

from typing import Any


def _normals(maxima: str, minima: str) -> dict[str, Any]:
    return {"temperature": [*map(float, maxima.split())], "minimum_temperature": [*map(float, minima.split())]}


def warmer_by(climate: dict[str, Any], celsius: float) -> dict[str, Any]:
    """Return a climate whose maxima and minima are all higher by so much."""
    return {key: [value + celsius for value in values] for key, values in climate.items()}


CULIACAN = _normals("28 30 31 34 36 36 36 35 35 35 32 29", "11 11 12 15 18 23 24 24 24 21 16 12")
SEPIK = _normals("31.5", "23")
LOS_SAUCES = _normals("33 31 29 25 21 17 18 21 24 28 31 33", "19 18 16 12 7 3 2 5 9 13 16 18")
NEW_YEARS_DAM = _normals("29 29 28 25 23 21 21 22 24 25 26 28", "15 16 14 11 8 5 4 6 8 10 12 14")
PRETORIA = _normals("29 28 27 24 22 19 20 22 26 27 27 28", "18 17 16 12 8 5 5 8 12 14 16 17")
SACRAMENTO = _normals("12 16 19 22 27 31 34 33 31 26 18 12", "4 5 7 8 11 13 15 14 13 10 6 4")
FLORIDA = _normals("22 24 26 29 31 33 33 33 32 29 26 23", "10 12 14 17 20 23 24 24 23 19 15 12")
NEAR_ENDHO = _normals("21 22 25 26 25 24 23 23 22 22 22 21", "5 5 7 9 10 10 10 10 9 8 7 6")
"""From a station 96 km away, which may be 2 °C cooler than the dam."""

# These records give no climate. The maxima are roughly those of Cotonou and New Orleans, and the nights are assumed.
BENIN = {"temperature": [31, 32, 32, 32, 31, 29, 28, 28, 28, 30, 31, 31], "minimum_temperature": [23]}
LOUISIANA = {"temperature": [17, 19, 22, 26, 30, 32, 33, 33, 31, 27, 22, 18]}
