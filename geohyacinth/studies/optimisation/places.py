"""The places that the optimiser chooses among, in order along the shore."""

from collections.abc import Sequence
from dataclasses import dataclass, field

import numpy as np
import shapely
from scipy.spatial import KDTree

from geohyacinth.events.release_plan import Programme
from geohyacinth.geo.layers.shore import Shore
from geohyacinth.run.setup import Setup
from geohyacinth.studies.core.mats import mats_of

_STEP_M = 0.5
_MAX_PLACES = 50_000
_CLOSEST_M = 3
"""Points closer than this on average are hardly different places to a crew, and do hardly more."""
_SURROUNDINGS_M = (2, 7, 12, 17)
"""Weevils breed within about 19 m of a release after a year, so that is the weed that a place can reach."""


def _along(lines: np.ndarray) -> np.ndarray:
    """Return closely spaced points along some lines, in map metres."""
    step = max(_STEP_M, shapely.length(lines).sum() / _MAX_PLACES)
    places = [np.empty((0, 2))]
    for line in lines:
        xy = shapely.get_coordinates(line)
        metres = np.r_[0, np.cumsum(np.hypot(*np.diff(xy, axis=0).T))]
        count = max(round(metres[-1] / step), 1)
        at = (np.arange(count) + 0.5) * metres[-1] / count
        places.append(np.c_[np.interp(at, metres, xy[:, 0]), np.interp(at, metres, xy[:, 1])])
    return np.concatenate(places)


def _weed_around(xy: np.ndarray, setup: Setup) -> np.ndarray:
    """Return how much untreated weed lies around each place, as a share of the most. It guides first guesses."""
    grid = setup.site.grid
    total = np.zeros(len(xy))
    for radius in _SURROUNDINGS_M:
        for angle in np.linspace(0, 2 * np.pi, 12, endpoint=False):
            rows, columns = grid.to_cells(xy[:, 0] + radius * np.cos(angle), xy[:, 1] + radius * np.sin(angle))
            cells = grid.mesh.locate(np.floor(rows).astype(np.int64), np.floor(columns).astype(np.int64))
            weed = setup.problem.weed.at(*cells) * grid.mesh.fraction.at(*cells)
            for planned in setup.treatments:
                weed = weed * (1 - planned.section.efficacy * planned.zone.share.at(*cells))
            total += weed
    return total / total.max() if total.any() else np.ones(len(xy))


@dataclass(frozen=True)
class Places:
    """Candidate release points in map metres, and the weed near each as a share of the most."""

    xy: np.ndarray
    weed: np.ndarray
    lines: np.ndarray
    """The accessible stretches of shore."""
    shore: Shore
    sensible_count: int
    """The most of them that a plan should use, unless the user says otherwise."""
    min_spacing_m: float
    _offshore: dict[int, np.ndarray] = field(default_factory=dict)

    @classmethod
    def on(
        cls, lines: np.ndarray, points: np.ndarray, favourites: np.ndarray, setup: Setup, min_spacing_m: float
    ) -> "Places":
        """Return places that are closely spaced along some lines, followed by some points.

        The ``favourites`` are the scenario's own points. Each replaces the place within a metre of it, so that the
        scenario's own plan is among those that the search can find.
        """
        xy = _along(lines)
        if len(xy) and len(favourites):
            tree = shapely.STRtree(shapely.points(xy))
            given, near = tree.query_nearest(shapely.points(favourites), max_distance=1, all_matches=False)
            xy[near] = favourites[given]
        xy = np.concatenate([xy, points])
        most = mats_of(setup.scenario).most_points
        room = int(shapely.length(lines).sum() / max(min_spacing_m, _CLOSEST_M))
        count = max(min(room, most) + len(points), len(favourites), 1)
        return cls(xy, _weed_around(xy, setup), lines, setup.site.shore, count, min_spacing_m)

    def __len__(self) -> int:
        return len(self.xy)

    def nearest(self, programme: Programme) -> tuple[int, ...]:
        """Return the places that lie nearest to a programme's points."""
        found = shapely.STRtree(shapely.points(self.xy)).nearest(shapely.points(programme.xy))
        return tuple(np.unique(found).tolist())

    def spread(self, count: int, *, phase: float = 0.5, weed_bias: float = 0) -> tuple[int, ...]:
        """Choose so many places, evenly spaced.

        Args:
            count: How many.
            phase: Where each lies within its own stretch of shore, from 0 to 1.
            weed_bias: The greater this is, the closer together they lie where there is more weed.
        """
        weight = np.cumsum(self.weed**weed_bias)
        chosen = np.searchsorted(weight, (np.arange(count) + phase) / count * weight[-1], "right")
        return tuple(np.unique(chosen.clip(max=len(self) - 1)).tolist())

    def evenly(self, count: int) -> tuple[int, ...]:
        """Choose evenly spaced places, shifted along the shore if that keeps more apart at corners and channels."""
        shifted = (self.spread(count, phase=phase) for phase in (0.5, 0.25, 0.75, 0.05, 0.95))
        return max(map(self.apart, shifted), key=len) if count else ()

    def apart(self, chosen: tuple[int, ...]) -> tuple[int, ...]:
        """Leave out the places that lie within ``min_spacing_m`` of an earlier one, as the crow flies."""
        if len(chosen) < 2 or not self.min_spacing_m:
            return chosen
        dropped = set()
        for first, second in sorted(KDTree(self.release_xy(chosen)).query_pairs(self.min_spacing_m - 1e-6)):
            if first not in dropped:
                dropped.add(second)
        return tuple(place for index, place in enumerate(chosen) if index not in dropped)

    def release_xy(self, chosen: Sequence[int]) -> np.ndarray:
        """Return where releases at these places stand, just off the shore."""
        new = [place for place in chosen if place not in self._offshore]
        if new:
            self._offshore.update(zip(new, self.shore.off_shore(self.xy[new])[0], strict=True))
        return np.array([self._offshore[place] for place in chosen]).reshape(-1, 2)
