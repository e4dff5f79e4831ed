"""A scenario: everything that decides a run."""

from __future__ import annotations

from collections.abc import Mapping
from os import PathLike
from typing import Annotated, Any, Literal, Self

from pydantic import Field, ValidationInfo, field_validator, model_validator

from geohyacinth.biology.parameters import TABLE, check_value
from geohyacinth.common import InputError, check_output
from geohyacinth.common.home import expand_home
from geohyacinth.scenario.files import read_toml, write_toml
from geohyacinth.scenario.formulations import fitted_to_the_model
from geohyacinth.scenario.loading import Document, as_tables, data_files, load
from geohyacinth.scenario.sections import environment
from geohyacinth.scenario.sections.agents import EstablishedSection
from geohyacinth.scenario.sections.base import File, Layer, Positive, Section, Whole
from geohyacinth.scenario.sections.climate import ClimateSection
from geohyacinth.scenario.sections.control import EconomicsSection, ReleasesSection, TreatmentSection
from geohyacinth.scenario.sections.current import CurrentSection
from geohyacinth.scenario.sections.drift import DriftSection
from geohyacinth.scenario.sections.site import InfestationSection, TimeSection, WaterbodySection
from geohyacinth.scenario.sections.wind import WindSection


class ModelSection(Section):
    """This section says which model runs."""

    mats: Literal["still", "drifting"] = "still"
    """Mats are still as in the paper, or drift as on real waters. ``formulation = "field"`` implies drifting."""
    formulation: Literal["published", "cohort", "field"] = "published"
    """Still mats use ``published`` by default; choose ``cohort`` if the temperature changes. For drifting mats the
    default is ``field``, unless the scenario uses something that only ``cohort`` has.
    """
    species: File | None = None
    """Give a species file in the thesis's form, for ``published`` and ``cohort``. The default is *Neochetina
    eichhorniae*.
    """

    @model_validator(mode="after")
    def _mats_fit_the_formulation(self) -> Self:
        if self.formulation == "field":
            if self.mats == "still" and "mats" in self.model_fields_set:
                raise ValueError("The field formulation is for drifting mats. For still mats, remove formulation.")
            self.__dict__["mats"] = "drifting"  # as a default, not as a key that was given
        if self.mats == "drifting" and self.formulation == "published" and "formulation" in self.model_fields_set:
            raise ValueError("The published formulation is for still mats. For drifting mats, remove formulation.")
        return self


class OutputSection(Section):
    """This section says which maps the result keeps."""

    every_days: Annotated[Whole, Field(ge=1)] = 30
    """The maps are so many days apart. The first and the last day always have one."""
    cell_size: Positive | None = None
    """The maps' cells are so many metres wide, which must be a whole multiple of the model's cells. By default they are
    the finest that keep a map near 4 million cells.
    """


class Scenario(Document):
    """Everything that decides a run. The keys are those of the scenario file.

    Each section is a dict, or a list of dicts where the file has double brackets. Wherever a key takes a file, it
    also takes shapes or a table in memory, and ``waterbody`` takes a ``Waterbody``. The keys are checked at once, and a
    fault raises an ``InputError``. The files are not read until the run.

    >>> scenario = Scenario(
    ...     waterbody="dam.shp",
    ...     time={"start": "2026-12-01", "days": 720},
    ...     climate={"temperature": 28, "minimum_temperature": 16},
    ...     releases=[{"adults": 1000, "every_days": 28, "spacing": 25, "access": "roads.shp"}],
    ...     model={"formulation": "field"},
    ... )
    >>> scenario.model.mats
    'drifting'
    """

    waterbody: WaterbodySection
    time: TimeSection = Field(default_factory=TimeSection)
    climate: ClimateSection
    infestation: InfestationSection | None = None
    established: list[EstablishedSection] = []
    releases: list[ReleasesSection] = []
    treatments: list[TreatmentSection] = []
    floods: list[environment.FloodSection] = []
    open_ends: list[environment.OpenEndSection] = []
    seed_bank: environment.SeedBankSection | None = None
    habitat: environment.HabitatSection | None = None
    flight: environment.FlightSection | None = None
    frost: environment.FrostSection | None = None
    drift: DriftSection | None = None
    """This section is always there when the mats drift, and is None when they are still."""
    wind: WindSection | None = None
    current: CurrentSection | None = None
    booms: list[Layer] = []
    """Booms are lines that drifting mats cannot cross. An end within 10 m of the bank is taken to reach it."""
    economics: EconomicsSection | None = None
    model: ModelSection = Field(default_factory=ModelSection)
    parameters: dict[str, Any] = {}
    """This table gives other values for the model's parameters, by name."""
    uncertainty: dict[str, Annotated[list[float], Field(min_length=2, max_length=2)]] | None = None
    """This table gives the low and the high of figures that studies draw from: ``growth_max = [0.07, 0.08]``.
    ``calibrate`` writes it.
    """
    output: OutputSection = Field(default_factory=OutputSection)

    def __init__(self, **sections: Any) -> None:
        load(self, sections)

    __init__.__pydantic_base_init__ = True  # type: ignore[attr-defined]

    @model_validator(mode="before")
    @classmethod
    def _unpack_waterbody(cls, sections: Any) -> Any:
        """Replace a ``Waterbody`` by the keys that it was made from, and take its name as the default title."""
        water = sections.get("waterbody")
        keys = dict(water) if isinstance(water, dict) else {"path": water}
        if not hasattr(keys.get("path"), "__scenario_keys__"):
            return sections
        lake = keys.pop("path")
        return {"title": lake.name, **sections, "waterbody": lake.__scenario_keys__() | keys}

    @field_validator("infestation", "habitat", "drift", "wind", mode="before")
    @classmethod
    def _bare_heading_is_off(cls, section: Any) -> Any:
        return None if isinstance(section, dict) and not section else section

    @field_validator("parameters")
    @classmethod
    def _known_and_possible(cls, overrides: dict[str, Any], info: ValidationInfo) -> dict[str, Any]:
        """The parameters of the field formulation's agents are checked once their species files have been read."""
        plain = {name: value.tolist() if hasattr(value, "tolist") else value for name, value in overrides.items()}
        is_still = "model" not in info.data or info.data["model"].mats == "still"
        return {name: check_value(name, value) if name in TABLE or is_still else value for name, value in plain.items()}

    @model_validator(mode="after")
    def _fit_keys_to_the_model(self) -> Self:
        self.__dict__.update(fitted_to_the_model(self))
        return self

    @classmethod
    def from_file(cls, path: str | PathLike[str], changes: Mapping[str, Any] | None = None) -> Scenario:
        """Read a scenario from a TOML file.

        >>> scenario = Scenario.from_file("data/pond/scenario.toml", {"time.days": 365})
        >>> scenario.time.days
        365

        Args:
            path: The file. The paths in it are relative to its folder.
            changes: Keys to change, as in ``updated``.

        Returns:
            The checked scenario.
        """
        file = expand_home(path).absolute()
        return load(cls, read_toml(file), changes, file=file)

    def updated(self, changes: Mapping[str, Any]) -> Scenario:
        """Return a copy with some keys changed.

        >>> scenario = Scenario.from_file("data/pond/scenario.toml")
        >>> larger = scenario.updated({"releases.adults": 5000, "model.formulation": "cohort"})
        >>> larger.releases[0].adults
        5000.0

        Args:
            changes: New values by dotted key. ``releases.adults`` changes every programme, and ``releases.0.adults``
                only the first. None removes a key.
        """
        return load(type(self), given_keys(self), changes, file=self._file)

    def to_file(self, path: str | PathLike[str]) -> None:
        """Write a TOML scenario that runs as this one does.

        >>> scenario = Scenario.from_file("data/pond/scenario.toml")
        >>> scenario.updated({"time.days": 365}).to_file("one-year.toml")
        >>> Scenario.from_file("one-year.toml").time.days
        365

        Args:
            path: The file to write. Paths in it become relative to its folder, and data held in memory is saved beside
                it.
        """
        file = expand_home(path).absolute()
        check_output(file, data_files(self))
        write_toml(file, given_keys(self))


def given_keys(scenario: Scenario) -> dict[str, Any]:
    """Return the given keys as plain tables. The start is always among them, since its default moves with the date."""
    sections = as_tables(scenario)
    sections["time"] = sections.get("time", {}) | {"start": scenario.time.start}
    return dict(sections)


def as_scenario(scenario: Scenario | str | PathLike[str]) -> Scenario:
    """Return a Scenario as it is, or read one from a file. Anything else raises an InputError."""
    if not isinstance(scenario, Scenario | str | PathLike):
        raise InputError("This needs a Scenario or a scenario file. Make one from keys with Scenario(**keys).")
    return scenario if isinstance(scenario, Scenario) else Scenario.from_file(scenario)
