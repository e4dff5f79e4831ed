"""The range of a forecast, as the engine's ``ensemble`` or ``update`` left it in a folder."""

from __future__ import annotations

import csv
import json
from pathlib import Path
from typing import Any, Mapping

import numpy as np
from qgis.PyQt.QtCore import QDate, QLocale, Qt

from .errors import PluginError
from .result_file import ResultFile
from .side_files import stamp

ENSEMBLE = "ensemble"
UPDATE = "update"
_RECORD = "made_for.json"
"""The plugin's note in such a folder: the run and the plan that the range belongs to."""


def folder_of(result: Path, study: str) -> Path:
    """Return the folder in which the panel keeps a run's ``ENSEMBLE`` or ``UPDATE``."""
    return result.with_name(f"{result.stem}-{study}")


def forget(result: Path, study: str) -> None:
    """Stop showing a study with a run. Its finished members stay, for the engine to use again."""
    record = folder_of(result, study) / _RECORD
    if record.exists():
        record.unlink()


def note_finished(result: Path, study: str, fingerprint: str) -> None:
    """Record that a study belongs to the run that is now in this file, and to the plan with this fingerprint."""
    record = {"run": stamp(result), "plan": fingerprint}
    (folder_of(result, study) / _RECORD).write_text(json.dumps(record), encoding="utf-8")


def made_for(result: Path, study: str) -> str | None:
    """Return the fingerprint of the plan that a study was made for, or None if the run has no such study."""
    try:
        record = json.loads((folder_of(result, study) / _RECORD).read_text(encoding="utf-8"))
        return record["plan"] if record["run"] == stamp(result) else None
    except (OSError, ValueError, KeyError):
        return None


def _month_text(date: str) -> str:
    return QLocale.c().toString(QDate.fromString(date, Qt.DateFormat.ISODate), "MMM yyyy")


def dates_text(dates: Mapping[str, Any] | None) -> str:
    """Return the engine's range of dates, which holds four runs in five, as "Mar 2028 to Jun 2029"."""
    if not dates or dates["q10"] is None:
        return "not in this forecast"
    early = _month_text(dates["q10"])
    if dates["q90"] is None:
        return f"{early} or later"
    late = _month_text(dates["q90"])
    return early if early == late else f"{early} to {late}"


def _rows(path: Path) -> list[dict[str, str]]:
    with path.open(encoding="utf-8-sig", newline="") as file:
        return list(csv.DictReader(file))


class Range:
    """The findings of a study.

    Args:
        folder: Where the engine wrote them.

    Attributes:
        summary: The study's summary.
        page: Its page for the board.
        is_updated: Whether it takes surveys into account.

    Raises:
        PluginError: If the files are missing or damaged.
    """

    def __init__(self, folder: Path) -> None:
        self.page = folder / "ensemble.html"
        try:
            self.summary: dict[str, Any] = json.loads((folder / "ensemble.json").read_text(encoding="utf-8"))
            rows = _rows(folder / "ensemble.csv")
            self._dates = np.array([row["date"] for row in rows], "datetime64[D]")
            self._columns = {
                name: np.array([row[name] for row in rows], float) for name in rows[0] if name.startswith("cover_")
            }
            self.is_updated = "verdict" in self.summary
            self._surveys = _rows(folder / "update-surveys.csv") if self.is_updated else []
        except (OSError, ValueError, KeyError, IndexError):
            raise PluginError(f"The range in {folder} is missing or damaged. Make the forecast again.") from None

    @property
    def answer(self) -> list[str]:
        """The first sentences of the advice, which give any verdict, the dates, and what those depend on."""
        return self.summary.get("answer") or self.summary["advice"][:2]

    def seconds_after(self, origin: QDate) -> np.ndarray:
        """Return the time of each value of the curves, in seconds from the start of a day."""
        return _seconds_after(self._dates, origin)

    def cover(self, name: str = "cover_pct") -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        """Return the middle, the low and the high of the cover in percent. The band holds nine runs in ten."""
        return self._columns[f"{name}_q50"], self._columns[f"{name}_q05"], self._columns[f"{name}_q95"]

    def surveyed_cover(self, origin: QDate) -> tuple[np.ndarray, np.ndarray]:
        """Return the times of the surveys of cover, in seconds from the start of a day, and the percentages seen."""
        rows = [row for row in self._surveys if row["quantity"] == "cover_pct"]
        dates = np.array([row["date"] for row in rows], "datetime64[D]")
        return _seconds_after(dates, origin), np.array([row["observed"] for row in rows], float)


def _seconds_after(dates: np.ndarray, origin: QDate) -> np.ndarray:
    return (dates - np.datetime64(origin.toString(Qt.DateFormat.ISODate))) / np.timedelta64(1, "s")


def range_of(result: ResultFile) -> Range | None:
    """Return the range to show with a result: its update if it has one, or else its ensemble, or else None."""
    if result.kind == "ensemble":
        has_tables = all((result.path.parent / name).is_file() for name in ("ensemble.json", "ensemble.csv"))
        found = Range(result.path.parent) if has_tables else None
        # The folder may hold the tables of a later study than these maps.
        return found if found and found.summary.get("quantiles") == result.summary.get("quantiles") else None
    study = next((study for study in (UPDATE, ENSEMBLE) if made_for(result.path, study)), None)
    return Range(folder_of(result.path, study)) if study else None
