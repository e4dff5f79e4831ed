"""``reproduce`` and its result."""

import calendar
import textwrap
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from importlib.util import find_spec
from pathlib import Path
from typing import Any

import pandas as pd
from matplotlib.figure import Figure

from geohyacinth.common import InputError, Progress, aligned, did_you_mean, progress_bar
from geohyacinth.plotting.saving import save_figure
from geohyacinth.studies.core.job import RunOutput
from geohyacinth.studies.core.run_cache import FILE_NAME
from geohyacinth.studies.core.runner import PathName
from geohyacinth.studies.core.study import Study, check_folder, file_names, records, saved
from geohyacinth.studies.reproduction.conclusions import check_conclusions
from geohyacinth.studies.reproduction.paper_cases import PAPER_FIGURES
from geohyacinth.studies.reproduction.pictures import draw_agreement, draw_paper_figure
from geohyacinth.studies.reproduction.printed import rows_of
from geohyacinth.studies.reproduction.running import Run, make_runs
from geohyacinth.studies.reproduction.runs import SEARCHES, SOLVERS
from geohyacinth.studies.reproduction.scores import agreement, side_by_side

_ADVICE = (
    "The printed figures carry the errors of the thesis's numerical method, which the thesis solver repeats and the "
    "engine (published, cohort) does not. Do not plan on the printed figures or on that solver.",
    "None of this is a test against field data; for that, use validate.",
)


def _cell(value: Any, form: str, missing: str = "") -> str:
    return missing if pd.isna(value) else format(value, form)


def _plan_words(row: Any) -> list[str]:
    climate = calendar.month_abbr[row.month] if pd.isna(row.celsius) else f"{row.celsius:g}°C"
    plan = f"{row.points} x {row.adults:,.0f} " + (f"every {row.every_days}" if row.every_days else "once")
    # Only these two tables change a parameter.
    plan += {"4.8": f", a {row.allee_threshold:g}", "4.9": f", c {row.damage_max:g}"}.get(row.table, "")
    return [row.table, f"{row.width_m}x{row.height_m}", climate, str(row.days), str(row.edges), plan]


@dataclass(repr=False, eq=False)
class Reproduction(Study):
    """The result of ``reproduce``.

    Attributes:
        table: A line for each printed row, with its figures beside those of each solver.
        summary: Each solver's ``agreement`` with the printed figures, and the advice in words.
        conclusions: For each of the thesis's conclusions, in how many pairs of rows it holds.
    """

    _name = "reproduce"
    _other_files = ("conclusions.csv", *(f"{name}.png" for name in PAPER_FIGURES))
    conclusions: pd.DataFrame
    _records: Mapping[Run, RunOutput]

    def plot(self, name: str = "agreement") -> Figure:
        """Draw one of the study's figures.

        Args:
            name: ``agreement`` with the printed rows; ``figure-5`` to ``figure-9`` of the paper; ``mkhadzi``; or
                ``one-cell``.
        """
        if name == "agreement":
            return draw_agreement(self.table, self.summary["agreement"])
        if name not in PAPER_FIGURES:
            raise InputError(f"There is no figure {name}. Choose from: agreement, {', '.join(PAPER_FIGURES)}.")
        return draw_paper_figure(name, self._records, self._solvers)

    @property
    def _solvers(self) -> list[str]:
        return list(self.summary["agreement"])

    def _tables(self) -> dict[str, pd.DataFrame]:
        return {"conclusions.csv": self.conclusions}

    def _save_others(self, folder: Path) -> list[str]:
        for name in PAPER_FIGURES:
            save_figure(self.plot(name), folder / f"{name}.png")
        return []

    def _table_text(self) -> str:
        sources = ["printed", *self._solvers]
        headings = ["Table", "Water", "Climate", "Days", "Edges", "Points x adults", "Weed %", *sources, "Saved R"]
        lines = [[*headings, *sources]]
        for row in self.table.itertuples():
            weed = [_cell(getattr(row, source), ".0f", "diverged") for source in sources]
            water = [getattr(row, f"{source}_water_value") for source in sources]
            saved = ["" if pd.isna(water[0]) else _cell(rand, ",.0f", "diverged") for rand in water]
            lines.append([*_plan_words(row), row.measure.partition("_")[0], *weed, "", *saved])
        shown = None if self.table["printed_water_value"].notna().any() else len(headings) - 1
        return aligned([line[:shown] for line in lines], left=(0, 1, 2, 5, 6))

    def _agreement_text(self) -> str:
        lines = [["Solver", "Mean error (points)", "Largest", "Median water saved / printed", "Diverged"]]
        for solver, score in self.summary["agreement"].items():
            errors = (_cell(score[f"{which}_error_points"], ".1f", "-") for which in ("mean", "largest"))
            lines.append([solver, *errors, _cell(score["median_water_ratio"], ".2f", "-"), str(score["diverged"])])
        return aligned(lines)

    def __repr__(self) -> str:
        parts = [f"{self.summary['title']}: {len(self.table)} printed rows", self._table_text(), self._agreement_text()]
        if len(self.conclusions):
            cells = [list(self.conclusions), *self.conclusions.astype(str).to_numpy().tolist()]
            parts.append("Pairs of rows in which a conclusion holds:\n" + aligned(cells, left=(0, 1)))
        return "\n\n".join([*parts, *(textwrap.fill(advice, 110) for advice in self.summary["advice"])])


def _check_solvers(solvers: str | Iterable[str]) -> list[str]:
    entries = [solvers] if isinstance(solvers, str) else solvers
    names = [name for entry in entries for name in str(entry).lower().replace(",", " ").split()]
    for name in names:
        if name not in SOLVERS:
            raise InputError(f"There is no solver {name}. {did_you_mean(name, SOLVERS)}")
    if not names:
        raise InputError(f"No solver was named. Choose from: {', '.join(SOLVERS)}.")
    if "thesis" in names and find_spec("skfem") is None:
        raise InputError(
            'The thesis\'s solver needs scikit-fem. In the geohyacinth folder, run: pip install ".[reproduce]". '
            "Or go without it: give published,cohort as the solvers."
        )
    return [solver for solver in SOLVERS if solver in names]


def reproduce(
    *,
    tables: str | Iterable[str] | None = None,
    solvers: str | Iterable[str] = SOLVERS,
    search: str = "inward",
    output: PathName | None = None,
    scheduler: Any = None,
    threads: int | None = None,
    progress: Progress | bool | None = None,
) -> Reproduction:
    """Run the rows that van Schalkwyk (2016) prints, and the figures of van Schalkwyk, Potgieter and Hui (2017).

    Args:
        tables: The thesis's tables ("5.10") or chapters ("5"); by default all 159 rows.
        solvers: Of ``thesis``, which is the thesis's own finite-element method and needs scikit-fem, and the
            engine's two formulations, ``published`` and ``cohort``.
        search: How the thesis's solver looks for weed when a release point is bare: ``inward``, as for the
            printed rows, or ``sideways`` first.
        output: A folder for the files. ``help(geohyacinth.studies)`` describes this and the next three.
        scheduler: A Dask scheduler.
        threads: How many runs to make at once.
        progress: Whether to show a bar.

    Returns:
        The printed rows beside each solver's. ``plot("figure-8")`` draws one of the paper's figures.

    Raises:
        InputError: If there is no such table, solver or search.
    """
    rows = rows_of(tables)
    solvers = _check_solvers(solvers)
    if search not in SEARCHES:
        raise InputError(f"There is no search {search}. {did_you_mean(str(search), SEARCHES)}")
    folder = None if output is None else check_folder(output, [*file_names(Reproduction), FILE_NAME], [])

    runs = [Run(row.case, solver) for row in rows for solver in solvers]
    for paper in PAPER_FIGURES.values():
        runs += [run for panel in paper.panels for run in paper.runs(panel, solvers).values()]
    with progress_bar(progress) as report:
        done = make_runs(runs, search, folder, scheduler, threads, report)

    table = side_by_side(rows, [{solver: done.records[Run(row.case, solver)] for solver in solvers} for row in rows])
    conclusions = check_conclusions(table, solvers)
    summary = {
        "title": "van Schalkwyk (2016)",
        "search": search,
        "agreement": {solver: agreement(table, solver) for solver in solvers},
        "conclusions": records(conclusions),
        "rows": records(table),
        "advice": list(_ADVICE),
        "runs": len(done.records),
        "runs_reused": done.reused,
        "warnings": done.warnings,
    }
    return saved(Reproduction(table, summary, [], conclusions, done.records), folder)
