"""When each map shows, and the Temporal Controller that plays them."""

from __future__ import annotations

import math
from typing import Any, Sequence

import numpy as np
from qgis.core import QgsDateTimeRange, QgsInterval, QgsProject, QgsTemporalUtils
from qgis.PyQt.QtCore import Qt

from . import compat
from .errors import Warn
from .result_file import ResultFile

MOST_DATES = 130
"""The most dates to load in a QGIS that needs a layer for each. More make it slow to load and to save."""
_DAY = 86400
_WIDGET = "TemporalControllerWidget"


def frames_to_show(result: ResultFile, warn: Warn) -> list[int]:
    """Return the numbers of the maps to load. If they are not all, ``warn`` is told."""
    count = len(result.times)
    if compat.ONE_LAYER_ANIMATES or count <= MOST_DATES:
        return list(range(count))
    stride = math.ceil((count - 1) / (MOST_DATES - 1))
    warn(
        f"{result.path.name} has maps for {count:,} dates. This QGIS needs a layer for each, so one in {stride} "
        "is loaded, and the last. QGIS 3.38 and newer show them all."
    )
    return [*range(0, count - 1, stride), count - 1]


class Timeline:
    """When some of a result's maps show: each from its own date until the next one's.

    Attributes:
        ranges: The time during which each map shows, by its number.
        extent: The time from the first map to the end of the last.
    """

    def __init__(self, result: ResultFile, frames: Sequence[int]) -> None:
        starts = np.rint(result.times[list(frames)])
        steps = np.diff(starts) if len(starts) > 1 else np.array([_DAY])
        ends = starts + np.r_[steps, steps[-1]][: len(starts)]
        # A second is kept clear on each side of a change of map. QGIS counts a range that starts where a frame
        # ends as part of that frame, and a project forgets that an end is exclusive: either shows the wrong date.
        self.ranges = {
            frame: QgsDateTimeRange(result.date(start + (start > starts[0])), result.date(end - 1))
            for frame, start, end in zip(frames, starts, ends)
        }
        self.extent = QgsDateTimeRange(result.date(starts[0]), result.date(ends[-1]))
        self._even = not np.ptp(steps)
        self._usual_seconds = float(np.sort(steps)[len(steps) // 2])

    def _step(self, project: QgsProject) -> tuple[float, Any]:
        """Return the length of one frame of the animation, and its unit."""
        # For uneven dates QGIS can step through the layers' own ranges. But it merges those that overlap, which
        # leaves a single frame when the project has other maps on other dates.
        if not self._even:
            begins = [during.begin() for during in QgsTemporalUtils.usedTemporalRangesForProject(project)]
            if sum(self.extent.contains(begin) for begin in begins) >= len(self.ranges) - 1:
                return 1.0, compat.IRREGULAR
        seconds = self._usual_seconds
        return (seconds, compat.SECONDS) if seconds % _DAY else (seconds / _DAY, compat.DAYS)

    def save_in(self, project: QgsProject) -> None:
        """Store the settings from which QGIS sets the controller up when it opens the project."""
        step, unit = self._step(project)
        settings = project.timeSettings()
        settings.setTemporalRange(self.extent)
        settings.setTimeStepUnit(unit)
        settings.setTimeStep(step)
        project.writeEntry(_WIDGET, "/NavigationMode", int(compat.ANIMATED))
        for key, moment in (("/StartDateTime", self.extent.begin()), ("/EndDateTime", self.extent.end())):
            project.writeEntry(_WIDGET, key, moment.toString(Qt.DateFormat.ISODateWithMs))

    def drive(self, controller: Any) -> None:
        """Set the Temporal Controller up to play these maps, and rewind it."""
        controller.pause()
        controller.setNavigationMode(compat.ANIMATED)
        controller.setTemporalRangeCumulative(False)
        controller.setTemporalExtents(self.extent)
        controller.setFrameDuration(QgsInterval(*self._step(QgsProject.instance())))
        controller.setAvailableTemporalRanges(list(self.ranges.values()))
        controller.rewindToStart()
