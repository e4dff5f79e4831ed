"""The climate section."""

from typing import Annotated, Any, Literal, Self

from pydantic import BeforeValidator, Field, model_validator

from .base import Celsius, Number, Section


def _twelve(value: Any) -> Any:
    value = value.tolist() if hasattr(value, "tolist") else value
    values = list(value) if isinstance(value, list | tuple) else [value]
    if len(values) not in (1, 12):
        raise ValueError(f"Give one value, or twelve from January on; there are {len(values)}.")
    return values * (12 // len(values))


Monthly = Annotated[list[Celsius], BeforeValidator(_twelve)]


class ClimateSection(Section):
    preset: Literal["cape-town"] | None = None
    temperature: Monthly | None = None
    mean_temperature: Monthly | None = None
    dew_point: Monthly | None = None
    elevation: Annotated[Number, Field(ge=-450, le=6000)] | None = None

    @model_validator(mode="after")
    def _one_source(self) -> Self:
        if len(self._given("preset", "temperature")) != 1:
            raise ValueError('Give exactly one of temperature (the mean daily maximum, °C) and preset = "cape-town".')
        return self
