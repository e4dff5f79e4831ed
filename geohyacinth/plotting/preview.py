"""What a preview adds to the map of a plan: the weed at the start, the access, and release points without weed."""

from dataclasses import dataclass

import numpy as np
import shapely
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.colors import LinearSegmentedColormap, to_hex
from matplotlib.lines import Line2D
from matplotlib.patches import Patch, PathPatch

from geohyacinth.engine.mesh import TileField
from geohyacinth.geo.grid import Grid
from geohyacinth.geo.shapes import lines_of, parts_of, polygons_of
from geohyacinth.plotting.map_elements import draw_field, path_of
from geohyacinth.plotting.style import INK, MUTED, OPEN_WATER, WEED

_SAMPLES = 1200
_MAT = to_hex(WEED(0.55))
_COVER = LinearSegmentedColormap.from_list("cover", [OPEN_WATER, _MAT])


@dataclass(frozen=True)
class Preview:
    """Shapes are in the grid's coordinate system."""

    grid: Grid
    cover: TileField
    """The share of each cell under mat."""
    access: shapely.Geometry
    release_points: shapely.Geometry

    def points_on_open_water(self) -> np.ndarray:
        """(n, 2) the release points whose cell has no weed."""
        xy = shapely.get_coordinates(self.release_points)
        rows, columns = (np.floor(place).astype(np.int64) for place in self.grid.to_cells(*xy.T))
        return np.asarray(xy[self.cover.at(*self.grid.mesh.locate(rows, columns)) == 0])

    def _draw_weed(self, axes: Axes) -> list[Artist]:
        grid, step = self.grid, max(max(self.grid.shape) // _SAMPLES, 1)
        rows, columns = np.meshgrid(*(np.arange(0, size, step) for size in grid.shape), indexing="ij")
        cells = grid.mesh.locate(rows + step // 2, columns + step // 2)
        cover = np.ma.masked_where(grid.mesh.fraction.at(*cells) == 0, self.cover.at(*cells))
        height, width = np.multiply(cover.shape, step * grid.cell_size)
        bounds = grid.west, grid.north - height, grid.west + width, grid.north
        # Water that is narrower than a sample takes the colour of most of the water.
        colours = _COVER.with_extremes(bad=_COVER(float(np.round(np.ma.filled(cover.mean(), 0)))))
        draw_field(axes, cover, bounds, grid.water, cmap=colours, vmin=0, vmax=1, interpolation="antialiased")
        return [Patch(color=_MAT, label="weed at the start"), Patch(color=OPEN_WATER, label="open water")]

    def _draw_access(self, axes: Axes) -> list[Artist]:
        for shape in (polygons_of(self.access), lines_of(self.access)):
            if not shape.is_empty:
                axes.add_artist(PathPatch(path_of(shape), fill=False, ec=MUTED, lw=1, zorder=3))
        xy = shapely.get_coordinates(parts_of(self.access, 0))
        axes.add_artist(Line2D(xy[:, 0], xy[:, 1], ls="", marker="s", ms=4, color=MUTED, zorder=3))
        handle = Line2D([], [], color=MUTED, lw=1, marker="s" if len(xy) else "", ms=4, label="access")
        return [] if self.access.is_empty else [handle]

    def draw(self, axes: Axes) -> list[Artist]:
        """Returns the handles for a legend."""
        handles = self._draw_weed(axes) + self._draw_access(axes)
        if len(xy := self.points_on_open_water()):
            ring = Line2D(xy[:, 0], xy[:, 1], ls="", marker="o", ms=10, mfc="none", mec=INK, zorder=5)
            ring.set_label("point on open water")
            handles.append(axes.add_artist(ring))
        return handles
