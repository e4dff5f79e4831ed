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
    band: Band | None = None
    cell_size: Annotated[Number, Field(ge=0.05, le=100_000)] | None = None
    names: Annotated[dict[int, str], BeforeValidator(_class_numbers)] = Field(default_factory=dict)
    """Of the classes of land use, for the picture."""

    heading: ClassVar = "landscape"


class TimeSection(Section):
    start: Date
    years: Annotated[Whole, Field(ge=1, le=200)]

    @model_validator(mode="after")
    def _ends_in_time(self) -> Self:
        if self.start.year + self.years > _LAST_YEAR:
            raise ValueError(f"The run must end by the year {_LAST_YEAR}. Start earlier, or lower years.")
        return self


class SpeciesSection(Section):
    name: str
    stages: Annotated[list[Annotated[str, AfterValidator(_fit_for_a_map)]], Field(min_length=1)]
    matrix: Annotated[list[list[Annotated[NotNegative, Field(le=1e100)]]], BeforeValidator(_as_rows)]

    @model_validator(mode="after")
    def _square(self) -> Self:
        if {len(self.matrix), *map(len, self.matrix)} != {size := len(self.stages)}:
            raise ValueError(f"matrix needs a row and a column for each stage, so it must be {size} × {size}.")
        return self


class HabitatSection(Section):
    stages: Stages
    classes: Annotated[dict[int, Share], BeforeValidator(_class_numbers)] | None = None
    other: Share | None = None

    @model_validator(mode="after")
    def _other_than_what(self) -> Self:
        if self.other is not None and not self.classes:
            raise ValueError("other is for the classes that classes leaves out. Give classes too.")
        return self


class Transitions(Section):
    """Some entries of one column of a matrix; by default all of it."""

    from_stage: str
    to_stages: Stages | None = None

    def covers(self, source: str, target: str) -> bool:
        return source == self.from_stage and (self.to_stages is None or target in self.to_stages)


class DispersalSection(Transitions):
    kernel: Literal["gaussian", "exponential", "fat-tailed"]
    mean_distance: Distance
    staying_share: Annotated[Number, Field(ge=0, lt=1)] = 0
    tail_power: Annotated[Number, Field(gt=3, le=100)] | None = None
    jump_share: Share | None = None
    jump_distance: Distance | None = None
    jump_size: Annotated[Number, Field(ge=1e-3)] = 1

    @model_validator(mode="after")
    def _complete(self) -> Self:
        if (self.kernel == "fat-tailed") != (self.tail_power is not None):
            raise ValueError('kernel = "fat-tailed" needs tail_power (above 3), and the other kernels take none.')
        if len(self.given("jump_share", "jump_distance")) == 1:
            raise ValueError("Jumps need both jump_share and jump_distance.")
        return self


class CrowdingSection(Transitions):
    by: Stages
    strength: NotNegative


class FeedingSection(Transitions):
    by: Stages
    eats: NotNegative
    out_of: Positive


class HostSection(Transitions):
    on: Stages
    half_saturation: Positive
    per_agent: NotNegative = 0


class IntroductionSection(Section):
    stage: str
    year: Annotated[Whole, Field(ge=0)] = 0
    number: Annotated[NotNegative, Field(le=1e18)] | None = None
    points: Layer | None = None
    at: Pair | None = None
    density: Annotated[NotNegative, Field(le=1e12)] | None = None
    area: Layer | None = None

    @model_validator(mode="after")
    def _amount_fits_place(self) -> Self:
        given = self.given("number", "density", "points", "at", "area")
        if given not in (["number", "points"], ["number", "at"], ["density"], ["density", "area"]):
            raise ValueError("Give number with points or at = [x, y]; or density (per m²), with or without area.")
        return self


class LatticeScenario(Document):
    seed: Annotated[Whole, Field(ge=0)] = 0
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
        return [stage for species in self.species for stage in species.stages]

    def entries(self) -> Iterator[tuple[str, str, float]]:
        """The source, the target and the rate of each entry of the matrices that is not 0."""
        for species in self.species:
            for target, row in zip(species.stages, species.matrix, strict=True):
                yield from ((source, target, rate) for source, rate in zip(species.stages, row, strict=True) if rate)

    @model_validator(mode="after")
    def _names_are_distinct(self) -> Self:
        for names in (self.stages, [species.name for species in self.species]):
            folded = [name.casefold() for name in names]
            if twice := [name for name in names if folded.count(name.casefold()) > 1]:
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
        if foreign := [name for name in section.to_stages or () if name not in own]:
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
