"""Making a programme's releases on mats that drift."""

import numpy as np
import shapely
from scipy import sparse
from scipy.spatial import KDTree

from geohyacinth.engine.interface import MatState
from geohyacinth.engine.pieces import Pieces
from geohyacinth.events.release_plan import Programme
from geohyacinth.geo.grid import Grid

_MIN_MAT_M2 = 1.0
"""A release needs this much mat, as it does a square metre of still weed."""
_MAX_STANDS = 5000


class MatReleases:
    """An engine event. ``state`` holds where and on which day each planned release was made: NaN if it was not.

    A release goes to the nearest mat within reach of its point. If the crew follows the mats, it tries the rest of
    its shore next, and then waits for a day on which there is one.
    """

    def __init__(self, programme: Programme, grid: Grid, pieces: Pieces, last_day: int) -> None:
        follows = programme.follows_mats
        self.programme = programme
        self._follows = follows
        self.days = (
            range(int(programme.day.min(initial=last_day)), last_day) if follows else set(programme.day.tolist())
        )
        self.state = {"xy": np.full((len(programme.day), 2), np.nan), "day": np.full(len(programme.day), np.nan)}
        self._centres = np.c_[grid.centres(pieces.centre[:, 1] - 0.5, pieces.centre[:, 0] - 0.5)]
        step_m = max(grid.cell_size, shapely.length(programme.shoreline).sum() / _MAX_STANDS)
        along = [
            shapely.line_interpolate_point(line, np.arange(min(step_m, line.length) / 2, line.length, step_m))
            for line in (programme.shoreline if follows else ())
        ]
        self._stands = np.concatenate([programme.xy, *map(shapely.get_coordinates, along)])
        """Where the crew can stand: its points, and then places along its shore."""
        self._near_m = grid.cell_size
        reach_m = 0 if programme.when_bare == "skip" else programme.reach_m
        self._reach = self._pieces_in_reach(grid, pieces, reach_m)

    def _pieces_in_reach(self, grid: Grid, pieces: Pieces, reach_m: float) -> sparse.csr_array:
        """(stands, pieces): the distance plus a metre. The stand's own piece always counts, and no other water does."""
        tree = KDTree(self._centres)
        rows, columns = grid.to_cells(*self._stands.T)
        _, nearby = tree.query(self._stands, range(1, min(len(pieces), 12) + 1))
        same_cell = (pieces.corner[nearby] == np.floor(np.c_[columns, rows])[:, None]).all(axis=2)
        own = nearby[np.arange(len(nearby)), same_cell.argmax(axis=1)]
        found = KDTree(self._stands).sparse_distance_matrix(tree, reach_m, output_type="ndarray")
        found = found[(pieces.pool[found["j"]] == pieces.pool[own[found["i"]]]) & (found["j"] != own[found["i"]])]
        places = np.r_[np.arange(len(own)), found["i"]], np.r_[own, found["j"]]
        return sparse.csr_array((1 + np.r_[np.zeros(len(own)), found["v"]], places), shape=(len(own), len(pieces)))

    def apply(self, day: int, model: MatState) -> None:
        programme, reach = self.programme, self._reach
        due = (programme.day <= day) if self._follows else (programme.day == day)
        due = np.flatnonzero(due & (programme.adults > 0) & np.isnan(self.state["day"]))
        if not len(due):
            return
        has_mat = model.mat_area() >= _MIN_MAT_M2
        served = reach @ has_mat > 0
        stand = programme.point[due].copy()
        if self._follows and served.any() and (bare := ~served[stand]).any():
            nearest = KDTree(self._stands[served]).query(self._stands[stand[bare]])[1]
            stand[bare] = np.flatnonzero(served)[nearest]
        due, stand = due[served[stand]], stand[served[stand]]
        target, xy = np.empty(len(due), int), self._stands[stand]
        for number, (first, end) in enumerate(zip(reach.indptr[stand], reach.indptr[stand + 1], strict=True)):
            pieces = reach.indices[first:end]
            metres = np.where(has_mat[pieces], reach.data[first:end] - 1, np.inf)
            target[number] = pieces[metres.argmin()]
            if metres.min() > self._near_m and not self._follows:
                xy[number] = self._centres[target[number]]
        model.release(programme.agent, target, programme.adults[due])
        self.state["xy"][due], self.state["day"][due] = xy, day
