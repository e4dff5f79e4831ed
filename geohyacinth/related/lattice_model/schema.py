"""The lattice's scenario. Lengths are metres, a step is a year, and densities are per m²."""

import re
from collections.abc import Iterator
from typing import Annotated, Any, ClassVar, Literal, Self

from pydantic import AfterValidator, BeforeValidator, Field, model_validator

from geohyacinth.common import did_you_mean
from geohyacinth.related.core.scenario import Pair
from geohyacinth.scenario.loading import Document
from geohyacinth.scenario.sections.base import Date, Layer, NotNegative, Number, Positive, Section, Share, Whole

_RESERVED = re.compile(r"x|y|time|day|crs|details|water_fraction|(total|area)_.*", re.IGNORECASE)
_LAST_YEAR = 2261
"""xarray holds no later dates."""


def _fit_for_a_map(name: str) -> str:
    if not re.fullmatch(r"[A-Za-z][A-Za-z0-9_]{0,59}", name):
        raise ValueError("A stage names a map, so use only a to z, digits and _, and start with a letter.")
    if _RESERVED.fullmatch(name):
        raise ValueError("The result file uses this name for something else. Choose another.")
    return name


def _one_or_more(value: Any) -> Any:
    return [value] if isinstance(value, str) else value


def _as_rows(value: Any) -> Any:
    rows = value.tolist() if hasattr(value, "tolist") else value
    if not (isinstance(rows, list | tuple) and all(isinstance(row, list | tuple) for row in rows)):
        raise ValueError("Give a list of rows, such as [[0.5, 4], [0.2, 0]]; or [[3]] for one stage.")
    return rows


def _class_numbers(table: Any) -> Any:
    for key in table if isinstance(table, dict) else ():
        if not re.fullmatch(r"-?\d+", str(key)):
            raise ValueError(f"{key} is not a class. Use the raster's whole numbers, such as {{1 = 0.5, 2 = 0}}.")
    return table


Stages = Annotated[list[str], BeforeValidator(_one_or_more), Field(min_length=1)]
Band = Annotated[Whole, Field(ge=1)]
Distance = Annotated[Number, Field(ge=1e-3, le=1e7)]


class LandscapeSection(Layer):
    """A raster of land use. Polygons also do, for even land."""

    band: Band | None = None
    """Counted from 1."""
    cell_size: Annotated[Number, Field(ge=0.05, le=100_000)] | None = None
    """Metres. By default the raster's own cells, if they are squares in metres."""
    names: Annotated[dict[int, str], BeforeValidator(_class_numbers)] = Field(default_factory=dict)
    """The names of the classes of land use, for the picture: ``{ 1 = "crops" }``."""

    heading: ClassVar = "landscape"


class TimeSection(Section):
    """The dates of the run."""

    start: Date
    """The date of year 0."""
    years: Annotated[Whole, Field(ge=1, le=200)]
    """How many years to run."""

    @model_validator(mode="after")
    def _ends_in_time(self) -> Self:
        if self.start.year + self.years > _LAST_YEAR:
            raise ValueError(f"The run must end by the year {_LAST_YEAR}. Start earlier, or lower years.")
        return self


class SpeciesSection(Section):
    """The weed, and then its agents.

    The picture shows each one's last stage, and the weed in a second run without the others.
    """

    name: str
    """For the summary and the picture."""
    stages: Annotated[list[Annotated[str, AfterValidator(_fit_for_a_map)]], Field(min_length=1)]
    """Each becomes a map of that name."""
    matrix: Annotated[list[list[Annotated[NotNegative, Field(le=1e100)]]], BeforeValidator(_as_rows)]
    """Columns are this year's stages, and rows are next year's."""

    @model_validator(mode="after")
    def _square(self) -> Self:
        size = len(self.stages)
        if {len(self.matrix), *map(len, self.matrix)} != {size}:
            raise ValueError(f"matrix needs a row and a column for each stage, so it must be {size} × {size}.")
        return self


class HabitatSection(Section):
    """How suitable the land is; 1 for any stage that is not named."""

    stages: Stages
    """Whose suitability this is."""
    classes: Annotated[dict[int, Share], BeforeValidator(_class_numbers)] | None = None
    """From 0 to 1 for each class: ``{ 1 = 0.5, 2 = 0 }``. Without it, the raster holds the suitability itself."""
    other: Share | None = None
    """The suitability of the classes that are not listed."""

    @model_validator(mode="after")
    def _other_than_what(self) -> Self:
        if self.other is not None and not self.classes:
            raise ValueError("other is for the classes that classes leaves out. Give classes too.")
        return self


class Transitions(Section):
    """Some entries of one column of a matrix; by default all of it."""

    from_stage: str
    """It acts on the entries of the matrix that lead from this stage."""
    to_stages: Stages | None = None
    """It acts only on the entries that lead to these stages. By default it acts on all."""

    def covers(self, source: str, target: str) -> bool:
        """Say whether this section acts on the matrix's entry from the stage ``source`` to the stage ``target``."""
        return source == self.from_stage and (self.to_stages is None or target in self.to_stages)


class DispersalSection(Transitions):
    """An entry of the matrix without one stays in its cell."""

    kernel: Literal["gaussian", "exponential", "fat-tailed"]
    """The density at the distance r: exp(−r² / 2a²), exp(−r / a), or (1 + r² / a²) ^ (−``tail_power`` / 2)."""
    mean_distance: Distance
    """Metres: 1.253 a for ``gaussian``, and 2 a for ``exponential``. Keep it at a cell or more."""
    staying_share: Annotated[Number, Field(ge=0, lt=1)] = 0
    """The share that does not move."""
    tail_power: Annotated[Number, Field(gt=3, le=100)] | None = None
    """For ``fat-tailed``; above 3."""
    jump_share: Share | None = None
    """This share of the movers jumps at random instead."""
    jump_distance: Distance | None = None
    """The mean distance of the jumps, in metres, by an exponential kernel."""
    jump_size: Annotated[Number, Field(ge=1e-3)] = 1
    """The individuals in one jump."""

    @model_validator(mode="after")
    def _complete(self) -> Self:
        if (self.kernel == "fat-tailed") != (self.tail_power is not None):
            raise ValueError('kernel = "fat-tailed" needs tail_power (above 3), and the other kernels take none.')
        if len(self.given("jump_share", "jump_distance")) == 1:
            raise ValueError("Jumps need both jump_share and jump_distance.")
        return self


class CrowdingSection(Transitions):
    """Multiplies its entries by exp(−``strength`` m)."""

    by: Stages
    """The stages whose density is m."""
    strength: NotNegative
    """m² per individual."""


class FeedingSection(Transitions):
    """Multiplies its entries by exp(−``eats`` m / (``out_of`` n)), where n is the density of ``from_stage``.

    The formula is geohyacinth's.
    """

    by: Stages
    """The stages whose density is m."""
    eats: NotNegative
    """How many items each feeder destroys, such as 11 seeds for each weevil."""
    out_of: Positive
    """How many items an individual holds, such as 200 seeds in a head."""


class HostSection(Transitions):
    """Multiplies its entries by m / (m + ``half_saturation`` + ``per_agent`` n). The formula is geohyacinth's."""

    on: Stages
    """The stages whose density is m."""
    half_saturation: Positive
    """Hosts per m² at which an agent breeds half as well."""
    per_agent: NotNegative = 0
    """Above 0, agents compete for hosts."""


class IntroductionSection(Section):
    """Give ``number`` with ``points`` or ``at``; or ``density``."""

    stage: str
    """What is introduced."""
    year: Annotated[Whole, Field(ge=0)] = 0
    """Counted from 0."""
    number: Annotated[NotNegative, Field(le=1e18)] | None = None
    """The individuals at each point."""
    points: Layer | None = None
    """A file of points."""
    at: Pair | None = None
    """Or ``[x, y]`` in the result's coordinate system."""
    density: Annotated[NotNegative, Field(le=1e12)] | None = None
    """Per m², wherever the stage has habitat."""
    area: Layer | None = None
    """Polygons, to which ``density`` keeps."""

    @model_validator(mode="after")
    def _amount_fits_place(self) -> Self:
        given = self.given("number", "density", "points", "at", "area")
        if given not in (["number", "points"], ["number", "at"], ["density"], ["density", "area"]):
            raise ValueError("Give number with points or at = [x, y]; or density (per m²), with or without area.")
        return self


class LatticeScenario(Document):
    """The sections of a lattice's scenario file."""

    seed: Annotated[Whole, Field(ge=0)] = 0
    """The seed of the random jumps. Try several before you conclude anything from one map."""
    landscape: LandscapeSection
    time: TimeSection
    species: Annotated[list[SpeciesSection], Field(min_length=1)]
    habitats: list[HabitatSection] = Field(default_factory=list)
    dispersal: list[DispersalSection] = Field(default_factory=list)
    crowding: list[CrowdingSection] = Field(default_factory=list)
    feeding: list[FeedingSection] = Field(default_factory=list)
    hosts: list[HostSection] = Field(default_factory=list)
    introductions: Annotated[list[IntroductionSection], Field(min_length=1)]

    @property
    def stages(self) -> list[str]:
        """The names of the stages of all species, in order."""
        return [stage for species in self.species for stage in species.stages]

    def entries(self) -> Iterator[tuple[str, str, float]]:
        """Yield the source stage, the target stage and the rate of each entry of the matrices that is not 0."""
        for species in self.species:
            for target, row in zip(species.stages, species.matrix, strict=True):
                yield from ((source, target, rate) for source, rate in zip(species.stages, row, strict=True) if rate)

    @model_validator(mode="after")
    def _names_are_distinct(self) -> Self:
        for names in (self.stages, [species.name for species in self.species]):
            folded = [name.casefold() for name in names]
            twice = [name for name in names if folded.count(name.casefold()) > 1]
            if twice:
                raise ValueError(f"{twice[0]} is named twice under [[species]]. Give each its own name.")
        return self

    @model_validator(mode="after")
    def _stages_exist(self) -> Self:
        for heading in ("habitats", "dispersal", "crowding", "feeding", "hosts", "introductions"):
            for section in getattr(self, heading):
                for key in ("stage", "stages", "from_stage", "to_stages", "by", "on"):
                    for name in _one_or_more(getattr(section, key, None) or []):
                        if name not in self.stages:
                            hint = f"{did_you_mean(name, self.stages)} Stages are named under [[species]]."
                            raise ValueError(f"{key} under [[{heading}]] names {name}, which is not a stage. {hint}")
                if isinstance(section, Transitions):
                    self._check_species(section, heading)
        return self

    def _check_species(self, section: Transitions, heading: str) -> None:
        own = next(species.stages for species in self.species if section.from_stage in species.stages)
        foreign = [name for name in section.to_stages or () if name not in own]
        if foreign:
            raise ValueError(
                f"Under [[{heading}]], {section.from_stage} cannot turn into {foreign[0]}, which is of another "
                f"species. Choose to_stages from: {', '.join(own)}."
            )

    @model_validator(mode="after")
    def _nothing_is_given_twice(self) -> Self:
        for source, target, _ in self.entries():
            if sum(section.covers(source, target) for section in self.dispersal) > 1:
                raise ValueError(f"Two [[dispersal]] cover {source} to {target}. Set their to_stages apart.")
        for stage in self.stages:
            if sum(stage in section.stages for section in self.habitats) > 1:
                raise ValueError(f"Two [[habitats]] name {stage}. Keep it in one.")
        return self
