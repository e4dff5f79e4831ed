"""The key that names a control agent, and the section for insects that are on the water already."""

from pathlib import Path
from typing import Annotated, Any, Self

from pydantic import BeforeValidator, Field, TypeAdapter, ValidationInfo, model_validator

from geohyacinth.biology.species_file import SHIPPED, WEEVIL
from geohyacinth.scenario.sections.base import File, Layer, Number, Section


def _agent(value: Any, info: ValidationInfo) -> str | Path:
    if isinstance(value, str) and value.strip().lower() in SHIPPED:
        return value.strip().lower()
    if isinstance(value, Path) or (isinstance(value, str) and value.lower().endswith((".toml", ".toml.txt"))):
        return TypeAdapter(File).validate_python(value, context=info.context)
    shipped = ", ".join(f'"{name}"' for name in SHIPPED)
    raise ValueError(f'There is no such agent. Give {shipped}, or a species file such as "moth.toml".')


AgentKey = Annotated[Any, BeforeValidator(_agent)]
"""The name of a shipped agent, or the absolute ``Path`` of a species file."""

_Load = Annotated[Number, Field(ge=0, le=1e6)]


class EstablishedSection(Section):
    """These insects are breeding on the water on day 0, with their young. Give one of the three counts.

    They are there in the run without control too, so that run shows what happens without further releases.
    """

    agent: AgentKey = WEEVIL
    """Give ``weevil``, ``planthopper``, or a species file."""
    adults_per_plant: _Load | None = None
    """Each plant has so many adults. A plant is taken to weigh ``plant_mass`` under ``[parameters]``."""
    adults_per_m2: _Load | None = None
    """Each m² of mat has so many adults."""
    insects_per_m2: _Load | None = None
    """Each m² of mat has so many insects, counting the adults with their larvae or nymphs."""
    area: Layer | None = None
    """Only the mats inside these polygons have the insects. By default all the mats do."""

    @model_validator(mode="after")
    def _one_count(self) -> Self:
        if len(self.given("adults_per_plant", "adults_per_m2", "insects_per_m2")) != 1:
            raise ValueError("Give exactly one of adults_per_plant, adults_per_m2 and insects_per_m2.")
        return self
