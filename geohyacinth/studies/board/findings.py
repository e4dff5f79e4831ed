"""Reading back what a study has saved."""

import json
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import geopandas
import pandas as pd
import pyogrio
import shapely

from geohyacinth.common import InputError
from geohyacinth.storage.result_file import read_attributes
from geohyacinth.studies.core.plan_table import NO_CONTROL
from geohyacinth.studies.core.study import FORMAT

STUDIES = ("optimise", "compare", "ensemble", "calibrate", "sensitivity")
WITH_THE_PLAN = "With the plan"
"""What the chart of an ensemble calls its members."""


def study_in(folder: Path) -> str:
    """Return the name of the study whose files are in a folder; of several, the latest."""
    found = [file for file in (folder / f"{name}.json" for name in STUDIES) if file.is_file()]
    if not found:
        raise InputError(f"{folder} holds no finished study. Give the folder that optimise, compare or ensemble wrote.")
    return max(found, key=lambda file: file.stat().st_mtime_ns).stem


@dataclass(frozen=True)
class Findings:
    """A saved study: its name, its summary, and its folder, which is None where there is only a summary."""

    study: str
    summary: dict[str, Any]
    folder: Path | None

    @classmethod
    def in_folder(cls, folder: Path, study: str) -> "Findings":
        """Read the study of this name from its folder."""
        summary = json.loads((folder / f"{study}.json").read_text("utf-8-sig"))
        if summary["geohyacinth_format"] > FORMAT:
            raise InputError(f"{study}.json was written by a newer geohyacinth. Upgrade to open it.")
        return cls(study, summary, folder)

    @classmethod
    def of_ensemble(cls, maps: Path) -> "Findings":
        """Read ensemble.nc, with the files beside it if they are of the same ensemble."""
        summary = json.loads(read_attributes(maps)["geohyacinth_summary"])
        if (maps.parent / "ensemble.json").is_file():
            beside = cls.in_folder(maps.parent, "ensemble")
            if all(beside.summary.get(key) == value for key, value in summary.items()):
                return beside
        return cls("ensemble", summary, None)

    def file(self, name: str) -> Path | None:
        """Return the path of one of the study's files, or None if it is not there."""
        return self.folder / name if self.folder and (self.folder / name).is_file() else None

    def courses(self) -> pd.DataFrame | None:
        """Return the quantiles of cover and biomass, by plan and date."""
        file = self.file("ensemble.csv" if self.study == "ensemble" else f"{self.study}-courses.csv")
        if file is None:
            return None
        table = pd.read_csv(file, parse_dates=["date"], date_format="%Y-%m-%d", converters={"plan": str})
        if self.study != "ensemble":
            # The names in the table have been made safe for spreadsheets; those in the summary are as given.
            names = {f"'{entry['plan']}": entry["plan"] for entry in self.summary["outlook"]}
            return table.assign(plan=table["plan"].map(lambda name: names.get(name, name)))
        idle = table.filter(regex="^date$|without_control").rename(columns=lambda c: c.replace("_without_control", ""))
        return pd.concat([table.assign(plan=WITH_THE_PLAN), idle.assign(plan=NO_CONTROL)])

    def bands_and_surveys(self) -> tuple[pd.DataFrame, pd.DataFrame] | None:
        """Return the tables from which an update's chart is drawn."""
        bands = self.file("update-bands.csv")
        surveys = self.file("update-surveys.csv")
        return (pd.read_csv(bands), pd.read_csv(surveys)) if bands and surveys else None

    def site(self) -> tuple[dict[str, shapely.Geometry], geopandas.GeoDataFrame] | None:
        """Return the shapes of the site, and the named points."""
        file = self.file(f"{self.study}-site.gpkg")
        if file is None:
            return None
        layers = {name: geopandas.read_file(file, layer=name) for name, _ in pyogrio.list_layers(file)}
        points = layers.pop("points")
        return {name: layer.geometry.iloc[0] for name, layer in layers.items()}, points
