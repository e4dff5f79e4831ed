"""A scenario: everything that decides a run."""

from __future__ import annotations

from collections.abc import Mapping
from os import PathLike
from pathlib import Path
from typing import Annotated, Any, Literal, Self

from pydantic import Field, PrivateAttr, ValidationError, field_validator, model_validator

from geohyacinth.biology.parameters import check_value
from geohyacinth.common.errors import InputError
from geohyacinth.common.files import check_output, with_side_files
from geohyacinth.scenario.changes import as_tables, change_key
from geohyacinth.scenario.explain import explain
from geohyacinth.scenario.files import convert_leaves, read_toml, write_toml
from geohyacinth.scenario.sections.base import File, Positive, Section, Whole
from geohyacinth.scenario.sections.climate import ClimateSection
from geohyacinth.scenario.sections.control import EconomicsSection, ReleasesSection, TreatmentSection
from geohyacinth.scenario.sections.environment import (
    FlightSection,
    FloodSection,
    HabitatSection,
    OpenEndSection,
    SeedBankSection,
)
from geohyacinth.scenario.sections.site import InfestationSection, TimeSection, WaterbodySection


class ModelSection(Section):
    formulation: Literal["published", "cohort"] = "published"
    species: File | None = None


class OutputSection(Section):
    every_days: Annotated[Whole, Field(ge=1)] = 30
    cell_size: Positive | None = None


class Scenario(Section):
    """Everything that decides a run. The keys are those of the scenario file.

    >>> Scenario(
    ...     waterbody="dam.shp",                    # or a Waterbody, a GeoDataFrame, or a dict of keys
    ...     time={"start": "2026-12-01", "days": 720},
    ...     climate={"temperature": 26},
    ...     releases=[{"adults": 1000, "every_days": 28, "spacing": 25, "access": roads}],
    ... )
    """

    title: str | None = None
    waterbody: WaterbodySection
    time: TimeSection = Field(default_factory=TimeSection)
    climate: ClimateSection
    infestation: InfestationSection | None = None
    releases: list[ReleasesSection] = []
    treatments: list[TreatmentSection] = []
    floods: list[FloodSection] = []
    open_ends: list[OpenEndSection] = []
    seed_bank: SeedBankSection | None = None
    habitat: HabitatSection | None = None
    flight: FlightSection | None = None
    economics: EconomicsSection | None = None
    model: ModelSection = Field(default_factory=ModelSection)
    parameters: dict[str, Any] = {}
    output: OutputSection = Field(default_factory=OutputSection)

    _file: Path | None = PrivateAttr(None)

    def __init__(self, **sections: Any) -> None:
        self._fill(sections, None)

    __init__.__pydantic_base_init__ = True  # type: ignore[attr-defined]

    def _fill(self, sections: Mapping[str, Any], file: Path | None, folder: Path | None = None) -> Self:
        try:
            context = {"folder": folder or Path.cwd()}
            self.__pydantic_validator__.validate_python(sections, self_instance=self, context=context)
        except ValidationError as error:
            raise InputError((f"{file.name}: " if file else "") + explain(error, type(self))) from None
        self._file = file
        return self

    @model_validator(mode="before")
    @classmethod
    def _unpack_waterbody(cls, sections: Any) -> Any:
        water = sections.get("waterbody")
        keys = dict(water) if isinstance(water, dict) else {"path": water}
        if not hasattr(keys.get("path"), "_as_keys"):
            return sections
        lake = keys.pop("path")
        return {"title": lake.name, **sections, "waterbody": lake._as_keys() | keys}

    @field_validator("infestation", "habitat", mode="before")
    @classmethod
    def _bare_heading_is_off(cls, section: Any) -> Any:
        return None if isinstance(section, dict) and not section else section

    @field_validator("parameters")
    @classmethod
    def _known_and_possible(cls, overrides: dict[str, Any]) -> dict[str, Any]:
        plain = {name: value.tolist() if hasattr(value, "tolist") else value for name, value in overrides.items()}
        return {name: check_value(name, value) for name, value in plain.items()}

    @classmethod
    def from_file(cls, path: str | PathLike[str], changes: Mapping[str, Any] | None = None) -> Scenario:
        """Read a TOML scenario, with ``changes`` as in ``updated``. Paths are relative to the file."""
        file = Path(path).absolute()
        return cls._changed(read_toml(file), changes or {}, file, file.parent)

    def updated(self, changes: Mapping[str, Any]) -> Scenario:
        """A copy with some keys changed: ``{"releases.adults": 500, "model.formulation": "cohort"}``.

        ``releases.adults`` changes every programme and ``releases.0.adults`` only the first. None removes a key.
        """
        return self._changed(self._given_keys(), changes, self._file, self._file and self._file.parent)

    @classmethod
    def _changed(
        cls, sections: dict[str, Any], changes: Mapping[str, Any], file: Path | None, folder: Path | None
    ) -> Scenario:
        for key, value in changes.items():
            change_key(sections, key.split("."), value, key)
        return cls.__new__(cls)._fill(sections, file, folder)

    def to_file(self, path: str | PathLike[str]) -> None:
        """Write a TOML scenario that runs as this one does. Data held in memory is saved beside it."""
        check_output(file := Path(path).absolute(), self._data_files())
        write_toml(file, self._given_keys())

    def _given_keys(self) -> dict[str, Any]:
        sections = as_tables(self)
        sections["time"] = sections.get("time", {}) | {"start": self.time.start}  # its default moves
        return dict(sections)

    def _data_files(self) -> list[Path]:
        files: list[Path] = []
        convert_leaves(as_tables(self), lambda value, _: files.append(value) if isinstance(value, Path) else None)
        return files

    def _input_files(self) -> list[Path]:
        """Every file that a run reads, with the other parts of each shapefile."""
        return [*with_side_files(self._data_files()), *([self._file] if self._file else [])]
