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
    """Polygons of the region."""

    cell_size: Annotated[Number, Field(ge=0.01, le=100_000)]
    """Metres. Halving it makes a run up to 16 times longer."""
    heading: ClassVar = "region"


class TimeSection(Section):
    """The dates of the run."""

    start: Date
    """The date on which t is 0."""
    days: Annotated[Whole, Field(ge=1, le=36525)]
    """How many days to run."""
    longest_step: Positive = 1
    """Days. Shorter steps are taken wherever they are needed."""


class DensityRaster(Layer):
    """Animals per km²."""

    band: Annotated[Whole, Field(ge=1)] | None = None
    """Counted from 1."""


class AnimalsSection(Section):
    """The keys that the susceptible and the infected share."""

    diffusion: Quantity
    """k, in m² a day."""
    mortality: Quantity = 0
    """σ: deaths from the environment."""
    drift: Pair | None = None
    """V: metres a day, as ``[east, north]``."""
    drift_raster: Layer | None = None
    """Or a raster with those two bands."""
    initial_per_km2: Quantity | None = None
    """By default the susceptible start at their capacity, and the infected at 0."""
    initial_raster: DensityRaster | None = None
    """Or a raster of the density at the start."""

    @model_validator(mode="after")
    def _one_of_each(self) -> Self:
        for keys in (("drift", "drift_raster"), ("initial_per_km2", "initial_raster")):
            if len(self.given(*keys)) > 1:
                raise ValueError(f"Give {keys[0]} or {keys[1]}, not both.")
        return self


class SusceptibleSection(AnimalsSection):
    """The healthy animals, S."""

    growth: Quantity
    """λ: the rate of growth, per day."""
    capacity_per_km2: PositiveQuantity
    """K: the carrying capacity."""


class InfectedSection(AnimalsSection):
    """The infected animals, I."""

    disease_mortality: Quantity
    """β: the rate of death from the disease, per day."""


class ContagionSection(Section):
    """α(t), in km² per animal a day."""

    mean: Quantity
    """The mean contagion over the year."""
    amplitude: Number = 0
    """How far the contagion swings above and below its mean."""
    period_days: Positive = 365.25
    """The length of one such swing."""

    @model_validator(mode="after")
    def _never_negative(self) -> Self:
        if abs(self.amplitude) > self.mean:
            raise ValueError("amplitude is larger than mean, so contagion would turn negative. Lower it.")
        return self


class OutbreakSection(Section):
    """Infected animals that are added at the start."""

    animals: PositiveQuantity
    """The infected animals at each point."""
    points: Layer | None = None
    """A file of points."""
    at: Pair | None = None
    """Or ``[x, y]`` in the result's coordinate system."""
    spread: PositiveQuantity | None = None
    """Metres: the standard deviation of a bell around each point. By default all are in one cell."""

    @model_validator(mode="after")
    def _has_a_place(self) -> Self:
        if len(self.given("points", "at")) != 1:
            raise ValueError("Give either points (a file) or at = [x, y].")
        return self


class BoundarySection(Section):
    """The edge is closed unless it is marked. A later entry overrides an earlier one."""

    lines: Layer
    """Lines along the edge. A polygon stands for its outline, so the region's own file marks it all."""
    kind: Literal["zero", "closed", "outflow"]
    """With ``zero``, an animal that reaches it is lost; with ``closed``, nothing crosses."""
    outflow: PositiveQuantity | None = None
    """μ, in metres a day: μ × the density there leaves, wandering and drift together."""
    distance: PositiveQuantity | None = None
    """A line marks the edge within so many metres of it. By default one cell."""

    @model_validator(mode="after")
    def _rate_goes_with_kind(self) -> Self:
        if (self.kind == "outflow") != (self.outflow is not None):
            raise ValueError('kind = "outflow" needs outflow (metres a day), and the other kinds take none.')
        return self


class OutputSection(Section):
    """The result's maps."""

    every_days: Annotated[Whole, Field(ge=1)] = 30
    """Days between maps."""


class EpizooticScenario(Document):
    """The sections of an epizootic's scenario file."""

    region: RegionSection
    time: TimeSection
    susceptible: SusceptibleSection
    infected: InfectedSection
    contagion: ContagionSection
    outbreaks: list[OutbreakSection] = Field(default_factory=list)
    boundaries: list[BoundarySection] = Field(default_factory=list)
    output: OutputSection = Field(default_factory=OutputSection)
