"""What every study gives: a table, a figure, a summary, and the files that hold them."""

import json
import textwrap
from abc import ABC, abstractmethod
from collections.abc import Sequence
from dataclasses import dataclass
from os import PathLike
from pathlib import Path
from typing import Any, ClassVar, TypeVar

import pandas as pd
from matplotlib.figure import Figure

from geohyacinth.common import InputError, check_output, replacing
from geohyacinth.common.home import expand_home
from geohyacinth.plotting.saving import save_figure
from geohyacinth.studies.core.mats import mats_of
from geohyacinth.tables.writer import write_csv

_S = TypeVar("_S", bound="Study")
FORMAT = 1
_FILE_SUFFIXES = {".csv", ".gpkg", ".gpx", ".html", ".json", ".nc", ".png", ".toml", ".xlsx"}


def check_folder(output: str | PathLike[str], files: Sequence[str], inputs: Sequence[Path]) -> Path:
    """Return a study's folder, if these files can be written there without replacing one of its inputs."""
    folder = expand_home(output).absolute()
    if not folder.is_dir() and (folder.exists() or folder.suffix.lower() in _FILE_SUFFIXES):
        raise InputError(f"A study writes several files, so its output is a folder. Give one in place of {output}.")
    for name in files:
        check_output(folder / name, inputs)
    return folder


def model_text(summary: dict[str, Any]) -> str:
    """Name the model that a study used, for a heading."""
    return "drifting mats" if mats_of(summary).by_chance else f"{summary['formulation']} formulation"


def records(table: pd.DataFrame) -> list[dict[str, Any]]:
    """Return a table's rows, fit for JSON."""
    return list(table.astype(object).where(table.notna(), None).to_dict("records"))


@dataclass(repr=False, eq=False)
class Study(ABC):
    """A finished study. Printing it gives its findings in words.

    Attributes:
        table: Its main table.
        summary: Its main figures, its ``advice`` as a list of sentences, and its ``warnings``. ``save`` writes this as
            JSON.
    """

    _name: ClassVar[str]
    _other_files: ClassVar[tuple[str, ...]] = ()
    _occasional_files: ClassVar[tuple[str, ...]] = ()
    table: pd.DataFrame
    summary: dict[str, Any]
    _inputs: Sequence[Path]

    @abstractmethod
    def plot(self) -> Figure:
        """Draw the study's figure."""

    @abstractmethod
    def _table_text(self) -> str:
        """Write the main table for a terminal."""

    def _tables(self) -> dict[str, pd.DataFrame]:
        """Return the further tables, by the names of their files."""
        return {}

    def _save_others(self, folder: Path) -> list[str]:
        """Write those of ``_other_files`` that are not tables. Returns the ``_occasional_files`` that it wrote too."""
        return []

    def _save_page(self, folder: Path) -> None:  # noqa: B027
        """Write what is made from the other files."""

    def save(self, folder: str | PathLike[str]) -> list[Path]:
        """Write the study's tables, figure, summary and any page.

        Args:
            folder: Where to write them. It is made if it is missing, and an earlier study's files in it are replaced.

        Returns:
            The paths of the files.

        Raises:
            InputError: If one of the files would replace an input of the study.
        """
        folder = check_folder(folder, possible_files(type(self)), self._inputs)
        for name, table in ({f"{self._name}.csv": self.table} | self._tables()).items():
            write_csv(table, folder / name)
        occasional = self._save_others(folder)
        save_figure(self.plot(), folder / f"{self._name}.png")
        with replacing(folder / f"{self._name}.json") as temporary:
            temporary.write_text(json.dumps({"geohyacinth_format": FORMAT} | self.summary, indent=1), "utf-8")
        self._save_page(folder)
        return [folder / name for name in (*file_names(type(self)), *occasional)]

    def __repr__(self) -> str:
        summary = self.summary
        span = f"{summary['days']:,} days from {summary['start']}"
        heading = f"{summary['title']}: {span}, {model_text(summary)}, {summary['runs']:,} runs"
        advice = [textwrap.fill(sentences, 110) for sentences in summary["advice"]]
        if summary.get("odds_notes"):  # then the advice starts with the range of dates, which is the answer
            return "\n\n".join([heading, *advice, self._table_text()])
        return "\n\n".join([heading, self._table_text(), *advice])


def file_names(kind: type[Study]) -> list[str]:
    """Return the names of the files that a kind of study always writes."""
    name = kind._name  # noqa: SLF001 (this module's own)
    others = kind._other_files  # noqa: SLF001 (this module's own)
    return [f"{name}.csv", f"{name}.png", f"{name}.json", *others]


def possible_files(kind: type[Study]) -> list[str]:
    """Return the names of all the files that a kind of study may write."""
    return [*file_names(kind), *kind._occasional_files]  # noqa: SLF001 (this module's own)


def saved(study: _S, output: str | PathLike[str] | None) -> _S:
    """Return the study, after saving it if there is a folder to save it in."""
    if output is not None:
        study.save(output)
    return study
