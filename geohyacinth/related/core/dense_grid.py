"""The grid of the two spatial related models, with its values as plain two-dimensional arrays."""

from collections.abc import Callable

import numpy as np
import shapely
from pyproj import CRS

from geohyacinth.common import InputError, Warn, bytes_text
from geohyacinth.common.limits import free_memory
from geohyacinth.engine.mesh import TILE, TileField
from geohyacinth.geo.grid import Grid
from geohyacinth.geo.layers.outline import read_outline
from geohyacinth.geo.read.rasters import read_raster
from geohyacinth.geo.read.vectors import read_shapes
from geohyacinth.scenario.sections.base import Layer
from geohyacinth.scenario.sections.site import OutlineSection


def check_memory(cells: float, bytes_per_cell: float, heading: str | None) -> None:
    """Refuse a run whose cells would not fit in memory. ``heading`` is the section that gives ``cell_size``."""
    needed = cells * bytes_per_cell
    free = free_memory()
    if needed > free:
        raise InputError(
            f"This run has {cells:,.0f} cells and needs about {bytes_text(needed)} of memory, and {bytes_text(free)} "
            f"is free. Raise cell_size under [{heading}], or study a smaller area."
        )


def box_cells(area: shapely.Geometry, cell_size: float) -> float:
    """Count the cells of ``cell_size`` metres in an area's bounding box, with the tiles that stick out of it."""
    west, south, east, north = area.bounds
    return float(((east - west) / cell_size + TILE) * ((north - south) / cell_size + TILE))


def grid_of_polygons(section: OutlineSection, bytes_per_cell: float, warn: Warn) -> Grid:
    """Read a region's polygons and lay a grid over them, if so many bytes for each cell fit in memory."""
    region = read_outline(section, warn)
    check_memory(box_cells(region.water, section.cell_size), bytes_per_cell, section.heading)
    return Grid.build(region.water, region.crs, section.cell_size, section.heading)


class DenseGrid:
    """A grid whose values are arrays the size of its bounding box, with the north row first.

    Attributes:
        grid: The grid.
        fraction: The share of each cell that lies in the study area.
        area_m2: The area of that share.
    """

    def __init__(self, grid: Grid) -> None:
        self.grid = grid
        self._located = grid.mesh.locate(*np.indices(grid.shape))
        self.fraction = self.array(grid.mesh.fraction)
        self.area_m2 = self.fraction * grid.cell_size**2

    @property
    def crs(self) -> CRS:
        """The grid's coordinate system."""
        return self.grid.crs

    def array(self, field: TileField) -> np.ndarray:
        """Turn a field that is stored by tiles into a plain array."""
        return field.at(*self._located).astype(np.float64)

    def field(self, values: np.ndarray) -> TileField:
        """Turn a plain array into a field that is stored by tiles, in single precision."""
        mesh = self.grid.mesh
        padded = np.pad(values.astype(np.float32), [(0, -length % TILE) for length in values.shape])
        planes = padded.reshape(len(padded) // TILE, TILE, -1, TILE)[mesh.tile_row, :, mesh.tile_column]
        return TileField.of(np.zeros(len(mesh)), np.arange(len(mesh)), planes)

    def faces(self) -> tuple[np.ndarray, np.ndarray]:
        """Return the open share of each cell's west face, and of its north face."""
        return self.grid.mesh.faces_at(*self._located)

    def raster(
        self, source: Layer, band: int | None, convert: Callable[[np.ndarray], np.ndarray], warn: Warn
    ) -> tuple[np.ndarray, np.ndarray]:
        """Average a raster over the cells.

        Args:
            source: The raster's keys in the scenario.
            band: Its band, counted from 1, if the user chose one.
            convert: Checks the pixels' values, and turns them into what is averaged.
            warn: Takes the reader's warnings.

        Returns:
            The mean in each cell, which is 0 where the raster has no values; and the share of each cell that has
            values.
        """
        values = read_raster(source, self.grid, band, convert, warn=warn)
        weighted = self.array(values.weighted)
        covered = self.array(values.covered)
        if not (covered * self.fraction).any():
            raise InputError(f"{source.label} has no values in the study area. Check its place and coordinate system.")
        return np.divide(weighted, covered, out=np.zeros_like(weighted), where=covered > 0), covered

    def nearest_cells(self, xy: np.ndarray, label: str) -> tuple[np.ndarray, np.ndarray]:
        """Find the cell of each point. A point on the edge, or up to a cell beyond it, counts as inside.

        Args:
            xy: The points, as (points, 2), in metres.
            label: Where they came from, for the error messages.

        Returns:
            The row of each point, and its column.
        """
        grid = self.grid
        gap = shapely.distance(grid.water, shapely.points(xy))
        if gap.max() > grid.cell_size:
            x, y = xy[gap.argmax()]
            raise InputError(
                f"The point ({x:.0f}, {y:.0f}) of {label} lies {gap.max():,.0f} m outside the study area. "
                f"Move it, or check its coordinate system: the model uses {grid.crs.name}."
            )
        rows, columns = (
            np.floor(index).astype(np.int64).clip(0, length - 1)
            for index, length in zip(grid.to_cells(*xy.T), grid.shape, strict=True)
        )
        # A point in a sliver of a cell moves to a fuller cell nearby, or its few animals would make a huge density.
        enough = self.fraction >= self.fraction.max() / 2
        astray = np.flatnonzero(~enough[rows, columns])
        if len(astray):
            for point in astray:
                top = max(rows[point] - 2, 0)
                left = max(columns[point] - 2, 0)
                window = np.s_[top : rows[point] + 3, left : columns[point] + 3]
                found = np.argwhere(enough[window] if enough[window].any() else self.fraction[window] > 0)
                if not len(found):
                    raise InputError(f"A point of {label} lies on ground too narrow for the cells. Lower cell_size.")
                found += (top, left)
                nearest = np.hypot(*(np.c_[grid.centres(*found.T)] - xy[point]).T).argmin()
                rows[point], columns[point] = found[nearest]
        return rows, columns

    def points(self, source: Layer | None, at: tuple[float, float] | None, heading: str, warn: Warn) -> np.ndarray:
        """Return the x and y, as (points, 2), of the points in the layer ``source``, or else of the point ``at``."""
        if source is None:
            return np.array([at], float)
        shapes = read_shapes(source, self.crs, warn, "Point")
        if (shapely.get_dimensions(shapes) > 0).any():
            raise InputError(f"{source.label} holds lines or polygons, but points under {heading} needs points.")
        return np.asarray(shapely.get_coordinates(shapes))
