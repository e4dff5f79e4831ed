"""The rows that the thesis prints."""

import re
import tomllib
from collections.abc import Iterable
from dataclasses import dataclass, fields
from functools import cache
from pathlib import Path

from geohyacinth.biology.parameters import resolve
from geohyacinth.common import InputError
from geohyacinth.studies.reproduction.cases import Case


@dataclass(frozen=True)
class Row:
    """One printed row: the number of its table, its case, and its figures by name."""

    table: str
    case: Case
    figures: dict[str, float]

    @property
    def measure(self) -> str:
        """The biomass figure on which solvers are scored: the mean where it is printed, else the final."""
        return "mean_biomass_pct" if "mean_biomass_pct" in self.figures else "final_biomass_pct"


@cache
def printed_rows() -> tuple[Row, ...]:
    """Return all the rows that the thesis prints, in its order."""
    settings = {field.name for field in fields(Case)}
    defaults = resolve()
    rows = []
    tables = tomllib.loads(Path(__file__).with_suffix(".toml").read_text(encoding="utf-8"))
    for name, table in tables.items():
        for values in table["rows"]:
            cells = {key: defaults[key] for key in ("allee_threshold", "damage_max")}
            cells |= table["plan"] | dict(zip(table["columns"], values, strict=True))
            case = Case(**{key: value for key, value in cells.items() if key in settings})
            figures = {key: float(value) for key, value in cells.items() if key not in settings}
            if "mean_biomass_kg" in figures:
                full_kg = defaults["carrying_capacity"] * case.width_m * case.height_m
                figures["mean_biomass_pct"] = 100 * figures.pop("mean_biomass_kg") / full_kg
            rows.append(Row(name, case, figures))
    return tuple(rows)


def rows_of(tables: str | Iterable[str] | None) -> list[Row]:
    """Return the rows of these tables ("5.10") or chapters ("5") in the thesis's order, or all rows for None."""
    rows = printed_rows()
    if tables is None:
        return list(rows)
    known = list(dict.fromkeys(row.table for row in rows))
    wanted = set()
    for entry in tables if isinstance(tables, Iterable) and not isinstance(tables, str) else [tables]:
        if not isinstance(entry, str):
            raise InputError(f'Give the table {entry!r} as text, such as "5.10": as a number, that is 5.1.')
        for name in re.split(r"[,\s]+", entry.strip(", ")):
            found = {table for table in known if name in (table, table.partition(".")[0])}
            if not found:
                raise InputError(f'There is no table "{name}". Choose from {", ".join(known)}, or a chapter: 4, 5, 6.')
            wanted |= found
    if not wanted:
        raise InputError("No table was named. Give one such as 4.5, or leave tables out to run them all.")
    return [row for row in rows if row.table in wanted]
