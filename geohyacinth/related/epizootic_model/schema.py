"""The epizootic's scenario. Lengths are metres, rates are per day, and densities are animals per km²."""

from typing import Annotated, ClassVar, Literal, Self

from pydantic import Field, model_validator

from geohyacinth.related.core.scenario import Pair
from geohyacinth.scenario.loading import Document
from geohyacinth.scenario.sections.base import Date, Layer, NotNegative, Number, Positive, Section, Whole
from geohyacinth.scenario.sections.site import OutlineSection

Quantity = Annotated[NotNegative, Field(le=1e15)]
PositiveQuantity = Annotated[Number, Field(ge=1e-9, le=1e15)]


class RegionSection(OutlineSection):
    cell_size: Annotated[Number, Field(ge=0.01, le=100_000)]
    heading: ClassVar = "region"


class TimeSection(Section):
    start: Date
    days: Annotated[Whole, Field(ge=1, le=36525)]
    longest_step: Positive = 1


class DensityRaster(Layer):
    band: Annotated[Whole, Field(ge=1)] | None = None


class AnimalsSection(Section):
    diffusion: Quantity
    mortality: Quantity = 0
    drift: Pair | None = None
    drift_raster: Layer | None = None
    initial_per_km2: Quantity | None = None
    initial_raster: DensityRaster | None = None

    @model_validator(mode="after")
    def _one_of_each(self) -> Self:
        for keys in (("drift", "drift_raster"), ("initial_per_km2", "initial_raster")):
            if len(self.given(*keys)) > 1:
                raise ValueError(f"Give {keys[0]} or {keys[1]}, not both.")
        return self


class SusceptibleSection(AnimalsSection):
    growth: Quantity
    capacity_per_km2: PositiveQuantity


class InfectedSection(AnimalsSection):
    disease_mortality: Quantity


class ContagionSection(Section):
    mean: Quantity
    amplitude: Number = 0
    period_days: Positive = 365.25

    @model_validator(mode="after")
    def _never_negative(self) -> Self:
        if abs(self.amplitude) > self.mean:
            raise ValueError("amplitude is larger than mean, so contagion would turn negative. Lower it.")
        return self


class OutbreakSection(Section):
    animals: PositiveQuantity
    points: Layer | None = None
    at: Pair | None = None
    spread: PositiveQuantity | None = None

    @model_validator(mode="after")
    def _has_a_place(self) -> Self:
        if len(self.given("points", "at")) != 1:
            raise ValueError("Give either points (a file) or at = [x, y].")
        return self


class BoundarySection(Section):
    lines: Layer
    kind: Literal["zero", "closed", "outflow"]
    outflow: PositiveQuantity | None = None
    distance: PositiveQuantity | None = None

    @model_validator(mode="after")
    def _rate_goes_with_kind(self) -> Self:
        if (self.kind == "outflow") != (self.outflow is not None):
            raise ValueError('kind = "outflow" needs outflow (metres a day), and the other kinds take none.')
        return self


class OutputSection(Section):
    every_days: Annotated[Whole, Field(ge=1)] = 30


class EpizooticScenario(Document):
    region: RegionSection
    time: TimeSection
    susceptible: SusceptibleSection
    infected: InfectedSection
    contagion: ContagionSection
    outbreaks: list[OutbreakSection] = Field(default_factory=list)
    boundaries: list[BoundarySection] = Field(default_factory=list)
    output: OutputSection = Field(default_factory=OutputSection)
