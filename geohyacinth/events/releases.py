"""Making a programme's releases on still mats."""

from functools import lru_cache

import numpy as np

from geohyacinth.engine.interface import CellState
from geohyacinth.events.footprints import Footprints, footprints
from geohyacinth.events.release_plan import Programme
from geohyacinth.events.weed_search import places_inward, places_nearest
from geohyacinth.geo.grid import Grid


class Releases:
    """An event that makes a programme's releases on still mats.

    ``state["xy"]`` holds the place of each planned release, which is NaN until it is made.

    Args:
        programme: The planned releases.
        grid: The water.
        cover_threshold: The least weed on which adults are released, in kg/m².
    """

    def __init__(self, programme: Programme, grid: Grid, cover_threshold: float) -> None:
        self.programme = programme
        self._grid = grid
        self._enough = cover_threshold * (1 - 1e-6)
        self._at_points = footprints(grid, programme.xy)
        self.days = frozenset(programme.day.tolist())
        self.state = {"xy": np.full((len(programme.day), 2), np.nan)}
        self._places = lru_cache(4096 if programme.when_bare == "inward" else 256)(self._places_to_try)

    def _places_to_try(self, point: int, reach_m: float) -> tuple[np.ndarray, Footprints]:
        """Return the places to try if a point is bare, in order, and their footprints."""
        xy = self.programme.xy[point]
        if self.programme.when_bare == "inward":
            places = places_inward(self._grid, xy, self.programme.inward[point], reach_m)
        else:
            places = places_nearest(self._grid, xy, reach_m)
        return places, footprints(self._grid, places, exact=False)

    def _find_weed(self, point: int, model: CellState) -> np.ndarray | float:
        """Return the first place with enough weed that a crew finds from a bare point, or NaN if there is none."""
        # Weed is mostly close by, so look there before mapping the whole reach.
        for reach_m in sorted({min(self.programme.reach_m, limit) for limit in (16, 48, np.inf)}):
            places, squares = self._places(point, reach_m)
            covered = squares.mean_weed(model) >= self._enough
            if covered.any():
                return np.asarray(places[covered.argmax()])
        return np.nan

    def apply(self, day: int, model: CellState) -> None:
        """Make the day's releases. One whose point has no weed moves or is skipped, as ``when_bare`` says."""
        programme = self.programme
        made_at = self.state["xy"]
        today = np.arange(*np.searchsorted(programme.day, [day, day + 1]))
        today = today[programme.adults[today] > 0]
        squares = self._at_points.take(programme.point[today])
        covered = squares.mean_weed(model) >= self._enough
        made_at[today[covered]] = programme.xy[programme.point[today[covered]]]
        squares.take(covered).add_adults(model, programme.adults[today[covered]])
        if programme.when_bare == "skip" or covered.all():
            return
        bare = today[~covered]
        for release in bare:
            made_at[release] = self._find_weed(int(programme.point[release]), model)
        moved = bare[np.isfinite(made_at[bare, 0])]
        footprints(self._grid, made_at[moved]).add_adults(model, programme.adults[moved])
