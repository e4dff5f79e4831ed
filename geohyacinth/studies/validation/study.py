"""``validate`` and its result."""

import textwrap
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass
from os import PathLike
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.figure import Figure

from geohyacinth.common import InputError, Progress, aligned, check_whole, did_you_mean, log_warning, progress_bar
from geohyacinth.common.home import expand_home
from geohyacinth.scenario.schema import Scenario
from geohyacinth.studies.core.run_queue import Task, open_queue
from geohyacinth.studies.core.study import Study, check_folder, file_names, records, saved
from geohyacinth.studies.validation.figure import plot_covers
from geohyacinth.studies.validation.findings import Finding, Record
from geohyacinth.studies.validation.mat_maps import find_maps, map_scores
from geohyacinth.studies.validation.records import RECORDS, member_sections
from geohyacinth.studies.validation.trace import RecordRuns, Tracing, needs_field_formulation, scenario_of, trace_of

_NEAR_POINTS = 15
_NEAR_FACTOR = 2
_ADVICE = (
    f'"Holds" counts the drifting runs that fall in the range or window that was seen, or come within {_NEAR_POINTS} '
    f"points of a single percentage, or within a factor of {_NEAR_FACTOR} of any other figure. The runs differ in "
    "outline, wind and release, which the records do not give.",
    "The weevil's figures were fitted to the records marked *, so their agreement is no test. Each of the "
    "planthopper's seasons runs with figures that were fitted to the other three.",
)
_COVER_GROUPS = {
    "Batamote": ("batamote",),
    "the rises on Endhó and Hartbeespoort": ("endho", "growth-2022"),
    "the planthopper's seasons": tuple(name for name in RECORDS if name.startswith("planthopper-")),
}
"""Records whose covers are summed up in one figure."""


def _holds(finding: Finding, values: np.ndarray) -> np.ndarray:
    """Return whether each run's value agrees with what was seen, by the rule that ``_ADVICE`` states."""
    if finding.unit in ("%", "day"):
        slack = _NEAR_POINTS if finding.low == finding.high else 0
        return (values >= finding.low - slack) & (values <= finding.high + slack)
    return (values >= finding.low / _NEAR_FACTOR) & (values <= finding.high * _NEAR_FACTOR)


def _quantiles(values: np.ndarray) -> list[float]:
    """Return the 10th, 50th and 90th percentile. A day that never comes is later than any other, and gives NaN."""
    known = values[~np.isnan(values)]
    if not len(known):
        return [np.nan] * 3
    found = np.quantile(np.minimum(known, 1e30), [0.1, 0.5, 0.9])
    return [float(value) if value < 1e20 else np.nan for value in found]


def _finite(value: float) -> float:
    return float(value) if np.isfinite(value) else np.nan


def _row(record: Record, finding: Finding, runs: RecordRuns) -> dict[str, Any]:
    """Return the table's line for one figure of a record."""
    values = np.array([finding.measure(member) for member in runs.drifting], float)
    low, median, high = _quantiles(values)
    return {
        "record": record.name,
        "place": record.title,
        "kind": record.kind,
        "fitted": record.fitted,
        "what": finding.what,
        "unit": finding.unit,
        "seen_low": finding.low,
        "seen_high": finding.high,
        "nothing_changes": _finite(finding.unchanged),
        "still": _finite(finding.measure(runs.still)) if runs.still else np.nan,
        "drifting": median,
        "drifting_q10": low,
        "drifting_q90": high,
        "runs_that_hold": int(_holds(finding, values).sum()),
    }


def _cover_misses(table: pd.DataFrame) -> list[dict[str, Any]]:
    """Return, for each group that was run whole, the mean points by which each forecast misses its covers."""
    misses = []
    for what, names in _COVER_GROUPS.items():
        rows = table[table["record"].isin(names) & table["what"].str.startswith("cover on")]
        if set(rows["record"]) != set(names):
            continue
        entry: dict[str, Any] = {"what": what}
        for forecast in ("nothing_changes", "drifting"):
            outside = rows[forecast] - rows[forecast].clip(rows["seen_low"], rows["seen_high"])
            entry[forecast] = float(outside.abs().mean())
        misses.append(entry)
    return misses


def _cover_miss_text(miss: Mapping[str, Any]) -> str:
    return (
        f"For {miss['what']}, the median run misses the cover by {miss['drifting']:.1f} points on average, and "
        f'"nothing changes" by {miss["nothing_changes"]:.1f}.'
    )


def _figure(value: float) -> str:
    """Write a figure as a whole number from 10 up, and with two digits below that."""
    if pd.isna(value):
        return "-"
    return f"{value:,.0f}" if abs(value) >= 10 else f"{round(value, 2) + 0.0:.2g}"


def _range(low: float, high: float) -> str:
    return " to ".join(dict.fromkeys((_figure(low), _figure(high))))


@dataclass(repr=False, eq=False)
class Validation(Study):
    """``table`` has a line for each figure from the field, beside what each model gives for it."""

    _name = "validate"
    _runs: Mapping[str, RecordRuns]

    def plot(self) -> Figure:
        """Return a Matplotlib figure of each record's cover over time, as it was seen and as it was forecast."""
        return plot_covers(self._runs)

    def _table_text(self) -> str:
        lines = [["Record", "Seen", "Nothing changes", "Still", "Drifting", "(8 in 10 runs)", "Holds"]]
        for place, rows in self.table.groupby("place", sort=False):
            lines.append([f"{place}{' *' * bool(rows['fitted'].any())}", *[""] * 6])
            for row in rows.itertuples():
                cells = [f"  {row.what} ({row.unit})", _range(row.seen_low, row.seen_high)]
                cells += map(_figure, (row.nothing_changes, row.still, row.drifting))
                holds = f"{row.runs_that_hold} of {self.summary['members']}"
                lines.append([*cells, _range(row.drifting_q10, row.drifting_q90), holds])
        scores = self.summary["maps"]
        if scores:
            lines.append(["Hartbeespoort, from one map to the next", *[""] * 6])
        for score in scores:
            still = _figure(score["nothing_changes"])
            drifting = _figure(score["drifting"])
            lines.append([f"  {score['what']}", "1", still, still, drifting, "", ""])
        return aligned(lines)

    def __repr__(self) -> str:
        return "\n\n".join([self._table_text(), *(textwrap.fill(advice, 110) for advice in self.summary["advice"])])


def _chosen(names: str | Iterable[str] | None) -> list[Record]:
    entries = [names] if isinstance(names, str) else names or ()
    wanted = [name for entry in entries for name in entry.lower().replace(",", " ").split()]
    for name in wanted:
        if name not in RECORDS:
            raise InputError(f"There is no record {name}. {did_you_mean(name, RECORDS)}")
    return [record for name, record in RECORDS.items() if name in wanted or not wanted]


def _scenarios(record: Record, members: int, changes: dict[str, Any]) -> Iterator[Scenario]:
    """Yield a record's scenario with still mats, if they can run it, and then its drifting members."""
    first = member_sections(record, 0)
    if not needs_field_formulation(first):
        yield scenario_of(first, "still", changes)
    for member in range(members):
        yield scenario_of(member_sections(record, member), "drifting", changes)


def validate(
    *,
    only: str | Iterable[str] | None = None,
    members: int = 10,
    drift: Mapping[str, Any] | None = None,
    maps: str | PathLike[str] | None = None,
    output: str | PathLike[str] | None = None,
    threads: int | None = None,
    progress: Progress | bool | None = None,
) -> Validation:
    """Run the published field records, and set each beside "nothing changes", still mats and drifting mats.

    Args:
        only: The records to run, such as ``"batamote,hilda"``; by default all.
        members: Drifting runs of each record, which differ in what the record does not say.
        drift: Keys of ``[drift]`` to try in place of the defaults.
        maps: A folder with the maps of Hartbeespoort's mats in 2023, to check the drift itself.
        output: A folder for the table and the figure. This study keeps no finished runs there.
        threads: How many runs to make at once; by default one on each core.
        progress: Whether to show a bar.

    Returns:
        A table with a line for each figure that was seen, beside what each model gives for it.
    """
    changes = dict(drift or {})
    chosen = _chosen(only)
    if "temperature_offset" in changes and not only:  # that key runs the cohort formulation
        chosen = [record for record in chosen if not needs_field_formulation(member_sections(record, 0))]
    check_whole("members", members, 1, 1000)
    check_whole("threads", 1 if threads is None else threads, 1, 4096)
    dated_maps = {} if maps is None else find_maps(expand_home(maps))
    folder = None if output is None else check_folder(output, file_names(Validation), [])
    scenarios = [(record.name, scenario) for record in chosen for scenario in _scenarios(record, members, changes)]
    runs = {record.name: RecordRuns() for record in chosen}
    with progress_bar(progress) as report, open_queue(None, None, threads, log_warning, report) as queue:
        queue.expect(len(scenarios) + len(dated_maps))
        scores = list(map_scores(dated_maps, changes, queue)) if dated_maps else []
        outputs = queue.all((Task.on_own_site(scenario, Tracing()) for _, scenario in scenarios), "Running the records")
    for (name, scenario), run in zip(scenarios, map(trace_of, outputs), strict=True):
        if scenario.drift:
            runs[name].drifting.append(run)
        else:
            runs[name].still = run
    table = pd.DataFrame(_row(record, finding, runs[record.name]) for record in chosen for finding in record.findings)
    misses = _cover_misses(table)
    summary = {
        "title": "Field records",
        "members": members,
        "drift": changes,
        "rows": records(table),
        "maps": [score._asdict() for score in scores],
        "cover_misses": misses,
        "advice": [*map(_cover_miss_text, misses), *_ADVICE],
        "runs": len(scenarios),
        "warnings": [],
    }
    return saved(Validation(table, summary, [], runs), folder)
