"""The figure of ``validate``."""

import math
import textwrap
from collections.abc import Mapping

import numpy as np
from matplotlib.figure import Figure

from geohyacinth.plotting.figures import tidy_axes, titled_figure
from geohyacinth.plotting.style import INK, SERIES
from geohyacinth.studies.validation.records import RECORDS
from geohyacinth.studies.validation.trace import RecordRuns

_COLUMNS = 4
_YEAR = 365


def plot_covers(runs: Mapping[str, RecordRuns]) -> Figure:
    """Draw a panel for each record that has covers: what was seen, and every run."""
    names = [name for name in runs if any(finding.cover_days for finding in RECORDS[name].findings)] or list(runs)
    rows = math.ceil(len(names) / _COLUMNS)
    columns = min(len(names), _COLUMNS)
    figure = titled_figure("The model beside the field", (max(4.2 * columns, 7), 2.6 * rows + 1))
    for number, name in enumerate(names, 1):
        record = RECORDS[name]
        still = runs[name].still
        axes = figure.add_subplot(rows, columns, number)
        last = len(runs[name].drifting[0].cover_pct) - 1
        unit, days_in_unit = ("years", _YEAR) if last > _YEAR else ("days", 1)
        time = np.arange(last + 1) / days_in_unit
        for run in runs[name].drifting:
            axes.plot(time, run.cover_pct, label="drifting mats, each run", color=SERIES[0], linewidth=0.8)
        if still:
            axes.plot(time, still.cover_pct, label="still mats", color=SERIES[1], linewidth=1.8)
        for finding in record.findings:
            if finding.cover_days:
                first, end = (np.arange(last + 1)[day] / days_in_unit for day in finding.cover_days)
                middle, spread = (finding.low + finding.high) / 2, (finding.high - finding.low) / 2
                place = (first + end) / 2, middle, spread, (end - first) / 2
                axes.errorbar(*place, "o", color=INK, label="seen in the field", zorder=3, clip_on=False)
        axes.set_title(textwrap.fill(record.title + " (fitted)" * record.fitted, 40), size="medium")
        axes.set_ylim(-2, 102)
        tidy_axes(axes, unit, "cover (% of the water)")
    handles, labels = figure.axes[0].get_legend_handles_labels()
    marks = dict(zip(labels, handles, strict=True))
    figure.legend(marks.values(), marks, loc="outside lower center", ncols=3, frameon=False)
    return figure
