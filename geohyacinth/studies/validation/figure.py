"""The figure of ``validate``."""

import math
from collections.abc import Mapping

import numpy as np
from matplotlib.figure import Figure

from geohyacinth.plotting.figures import tidy_axes, titled_figure
from geohyacinth.plotting.style import INK, SERIES
from geohyacinth.studies.validation.records import RECORDS
from geohyacinth.studies.validation.trace import Trace

_COLUMNS, _YEAR = 3, 365


def plot_covers(runs: Mapping[str, list[Trace]]) -> Figure:
    """``runs`` are each record's run with still mats, and then its drifting members."""
    names = [name for name in runs if any(finding.cover_days for finding in RECORDS[name].findings)] or list(runs)
    rows, columns = math.ceil(len(names) / _COLUMNS), min(len(names), _COLUMNS)
    figure = titled_figure("The model beside the field", (max(4.2 * columns, 7), 2.9 * rows + 1))
    for number, name in enumerate(names, 1):
        record, (still, *members), axes = RECORDS[name], runs[name], figure.add_subplot(rows, columns, number)
        # Members end on one date, but may start on different ones.
        last = max(len(run.cover_pct) for run in runs[name]) - 1
        unit, days_in_unit = ("years", _YEAR) if last > _YEAR else ("days", 1)
        for run in (*members, still):
            look = ("still mats", SERIES[1], 1.8) if run is still else ("drifting mats, each run", SERIES[0], 0.8)
            time = np.arange(last + 1)[-len(run.cover_pct) :] / days_in_unit
            axes.plot(time, run.cover_pct, label=look[0], color=look[1], linewidth=look[2])
        for finding in record.findings:
            if finding.cover_days:
                first, end = (np.arange(last + 1)[day] / days_in_unit for day in finding.cover_days)
                middle, spread = (finding.low + finding.high) / 2, (finding.high - finding.low) / 2
                place = (first + end) / 2, middle, spread, (end - first) / 2
                axes.errorbar(*place, "o", color=INK, label="seen in the field", zorder=3, clip_on=False)
        axes.set_title(record.title + " (fitted)" * record.fitted, size="medium")
        axes.set_ylim(-2, 102)
        tidy_axes(axes, unit, "cover (% of the water)")
    handles, labels = figure.axes[0].get_legend_handles_labels()
    marks = dict(zip(labels, handles, strict=True))
    figure.legend(marks.values(), marks, loc="outside lower center", ncols=3, frameon=False)
    return figure
