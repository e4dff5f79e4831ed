"""Making a programme's releases on mats that drift."""

from collections.abc import Collection

import numpy as np
import shapely
from scipy import sparse
from scipy.spatial import KDTree

from geohyacinth.engine.interface import MatState
from geohyacinth.engine.pieces import Pieces
from geohyacinth.events.release_plan import Programme
from geohyacinth.geo.grid import Grid

_MIN_MAT_M2 = 1.0
"""A release needs this much mat, just as a release on still mats needs a square metre of weed."""
_MAX_STANDS = 5000
"""About the most places along its shore that a crew tries."""


class MatReleases:
    """An event that makes a programme's releases on drifting mats.

    A release goes to the nearest mat within reach of its point. If the crew follows the mats, it next tries the rest of
    its shore, and then waits for a day on which a mat is in reach. ``state`` holds the place and the day of each
    planned release, which are NaN until it is made.

    Args:
        programme: The planned releases.
        grid: The water.
        pieces: The pieces of that water, on which the mats lie.
        last_day: The last day of the run.
    """

    def __init__(self, programme: Programme, grid: Grid, pieces: Pieces, last_day: int) -> None:
        follows = programme.follows_mats
        self.programme = programme
        self._follows = follows
        self._last_day = last_day
        self._planned_days = set(programme.day.tolist())
        self.state = {"xy": np.full((len(programme.day), 2), np.nan), "day": np.full(len(programme.day), np.nan)}
        self._centres = np.c_[grid.centres(pieces.centre[:, 1] - 0.5, pieces.centre[:, 0] - 0.5)]
        step_m = max(grid.cell_size, shapely.length(programme.shoreline).sum() / _MAX_STANDS)
        shore = programme.shoreline if follows else ()
        along = [
            shapely.line_interpolate_point(line, np.arange(min(step_m, line.length) / 2, line.length, step_m))
            for line in shore
        ]
        self._stands = np.concatenate([programme.xy, *map(shapely.get_coordinates, along)])
        """Where the crew can stand: its points, and then places along its shore."""
        self._near_m = grid.cell_size
        reach_m = 0 if programme.when_bare == "skip" else programme.reach_m
        self._reach = self._pieces_in_reach(grid, pieces, reach_m)

    @property
    def days(self) -> Collection[int]:
        """The days of the planned releases. A crew that follows the mats tries daily, until all have been made."""
        programme = self.programme
        if not self._follows:
            return self._planned_days
        is_waiting = (programme.adults > 0) & np.isnan(self.state["day"])
        return range(int(programme.day[is_waiting].min(initial=self._last_day)), self._last_day)

    def _pieces_in_reach(self, grid: Grid, pieces: Pieces, reach_m: float) -> sparse.csr_array:
        """Return a (stands, pieces) matrix with an entry for each piece that a crew can reach from each stand.

        The entry is the distance in metres plus 1, since a sparse matrix would lose a 0. A stand's own piece is always
        in reach, at no distance. Pieces beyond a boom or in another water never are.
        """
        tree = KDTree(self._centres)
        rows, columns = grid.to_cells(*self._stands.T)
        _, nearby = tree.query(self._stands, range(1, min(len(pieces), 12) + 1))
        same_cell = (pieces.corner[nearby] == np.floor(np.c_[columns, rows])[:, None]).all(axis=2)
        own = nearby[np.arange(len(nearby)), same_cell.argmax(axis=1)]
        pairs = KDTree(self._stands).sparse_distance_matrix(tree, reach_m, output_type="ndarray")
        in_same_pool = pieces.pool[pairs["j"]] == pieces.pool[own[pairs["i"]]]
        pairs = pairs[in_same_pool & (pairs["j"] != own[pairs["i"]])]
        stand = np.r_[np.arange(len(own)), pairs["i"]]
        piece = np.r_[own, pairs["j"]]
        metres = np.r_[np.zeros(len(own)), pairs["v"]]
        return sparse.csr_array((1 + metres, (stand, piece)), shape=(len(own), len(pieces)))

    def apply(self, day: int, model: MatState) -> None:
        """Make the releases that are due and have a mat in reach, and record them in ``state``."""
        programme = self.programme
        reach = self._reach
        due = (programme.day <= day) if self._follows else (programme.day == day)
        due = np.flatnonzero(due & (programme.adults > 0) & np.isnan(self.state["day"]))
        if not len(due):
            return
        has_mat = model.mat_area() >= _MIN_MAT_M2
        served = reach @ has_mat > 0
        stand = programme.point[due].copy()
        bare = ~served[stand]
        if self._follows and served.any() and bare.any():
            nearest = KDTree(self._stands[served]).query(self._stands[stand[bare]])[1]
            stand[bare] = np.flatnonzero(served)[nearest]
        due = due[served[stand]]
        stand = stand[served[stand]]
        target = np.empty(len(due), int)
        xy = self._stands[stand]
        for number, (first, end) in enumerate(zip(reach.indptr[stand], reach.indptr[stand + 1], strict=True)):
            pieces = reach.indices[first:end]
            metres = np.where(has_mat[pieces], reach.data[first:end] - 1, np.inf)
            target[number] = pieces[metres.argmin()]
            if metres.min() > self._near_m and not self._follows:
                xy[number] = self._centres[target[number]]
        model.release(programme.agent, target, programme.adults[due])
        self.state["xy"][due] = xy
        self.state["day"][due] = day
