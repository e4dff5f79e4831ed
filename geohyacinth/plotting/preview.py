"""What a preview adds to the map of a plan: the weed at the start, the access, and release points without weed."""

from dataclasses import dataclass

import numpy as np
import shapely
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.colors import ListedColormap, NoNorm
from matplotlib.lines import Line2D
from matplotlib.patches import Patch, PathPatch

from geohyacinth.engine.mesh import TileField
from geohyacinth.geo.grid import Grid
from geohyacinth.geo.shapes import lines_of, parts_of, polygons_of
from geohyacinth.plotting.map_elements import draw_field, path_of
from geohyacinth.plotting.style import INK, MUTED, OPEN_WATER, WEED

_SAMPLES = 600
_TOPS = np.array([0, 0.25, 0.5, 0.75, 0.999, 1])
"""The most cover in each class: open water, four of partial cover, and whole mats."""
_COLOURS = ListedColormap([OPEN_WATER, *WEED(np.linspace(0.16, 0.62, 5))])
_LEAST_IN_KEY = 0.002
"""A class gets into the key only with this share of the water, since the edge of every mat is partly covered."""


def _key(kind: int, cover: np.ndarray) -> Patch:
    """Return the legend's entry for one class of cover, given the shares of cover that fall in that class."""
    low, high = (f"{100 * share:.0f}" for share in (cover.min(), cover.max()))
    partial = f"{high if low == high else f'{low} to {high}'}% under weed"
    return Patch(color=_COLOURS(kind), label={0: "open water", len(_TOPS) - 1: "weed at the start"}.get(kind, partial))


@dataclass(frozen=True)
class Preview:
    """What a scenario starts with. Its shapes are in the grid's coordinate system."""

    grid: Grid
    cover: TileField
    """The share of each cell under mat."""
    access: shapely.Geometry
    release_points: shapely.Geometry

    def points_on_open_water(self) -> np.ndarray:
        """Return the x and y, as (points, 2), of the release points whose cell has no weed."""
        xy = shapely.get_coordinates(self.release_points)
        rows, columns = (np.floor(place).astype(np.int64) for place in self.grid.to_cells(*xy.T))
        return np.asarray(xy[self.cover.at(*self.grid.mesh.locate(rows, columns)) == 0])

    def _draw_weed(self, axes: Axes) -> list[Artist]:
        grid = self.grid
        step = max(max(self.grid.shape) // _SAMPLES, 1)
        rows, columns = np.meshgrid(*(np.arange(0, size, step) for size in grid.shape), indexing="ij")
        # Samples at even steps could all fall on, or all miss, mats that are laid out in a pattern.
        down, across = np.random.default_rng(0).integers(step, size=(2, *rows.shape))
        cells = grid.mesh.locate(rows + down, columns + across)
        wet = grid.mesh.fraction.at(*cells) > 0
        cover = self.cover.at(*cells)
        kinds = np.searchsorted(_TOPS[:-1], cover.round(4))
        counts = np.bincount(kinds[wet], minlength=len(_TOPS))
        height, width = np.multiply(cover.shape, step * grid.cell_size)
        bounds = grid.west, grid.north - height, grid.west + width, grid.north
        # Water that is narrower than a sample takes the colour of most of the water.
        kinds[~wet] = counts.argmax()
        draw_field(axes, kinds, bounds, grid.water, cmap=_COLOURS, norm=NoNorm(), interpolation="nearest")
        shown = np.flatnonzero(counts > _LEAST_IN_KEY * counts.sum())[::-1]
        return [_key(int(kind), cover[wet & (kinds == kind)]) for kind in shown]

    def _draw_access(self, axes: Axes) -> list[Artist]:
        for shape in (polygons_of(self.access), lines_of(self.access)):
            if not shape.is_empty:
                axes.add_artist(PathPatch(path_of(shape), fill=False, ec=MUTED, lw=1, zorder=3))
        xy = shapely.get_coordinates(parts_of(self.access, 0))
        axes.add_artist(Line2D(xy[:, 0], xy[:, 1], ls="", marker="s", ms=4, color=MUTED, zorder=3))
        handle = Line2D([], [], color=MUTED, lw=1, marker="s" if len(xy) else "", ms=4, label="access")
        return [] if self.access.is_empty else [handle]

    def draw(self, axes: Axes) -> list[Artist]:
        """Add the preview to a map of the plan, and return the handles for a legend."""
        handles = self._draw_weed(axes) + self._draw_access(axes)
        xy = self.points_on_open_water()
        if len(xy):
            ring = Line2D(xy[:, 0], xy[:, 1], ls="", marker="o", ms=10, mfc="none", mec=INK, zorder=5)
            ring.set_label("point on open water")
            handles.append(axes.add_artist(ring))
        return handles
