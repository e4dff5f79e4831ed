"""A part of a result's maps, read at about the detail that a screen can show."""

import math
from collections.abc import Iterator, Sequence
from functools import cached_property

import numpy as np
import shapely
import xarray as xr
from scipy import ndimage

from geohyacinth.analysis.window import read_window
from geohyacinth.geo.shapes import lines_of, parts_of, polygons_of
from geohyacinth.plotting.map_extent import Bounds, padded
from geohyacinth.plotting.style import MARKS
from geohyacinth.storage.result_file import StoredRun

_BAND_CELLS = 8_000_000
"""Maps are read in bands of about this size, since one of a big lake at 1 m would fill the memory."""


def cell_size_of(maps: xr.Dataset | xr.DataArray) -> float:
    """Return the side of the cells of some maps, in metres."""
    return float(maps["x"][1] - maps["x"][0])


def edges_of(maps: xr.Dataset | xr.DataArray, size: float) -> Bounds:
    """Return the outer edges of maps whose coordinates are the centres of cells of ``size`` metres."""
    x = maps["x"].to_numpy()
    y = maps["y"].to_numpy()
    return x[0] - size / 2, y[-1] - size / 2, x[-1] + size / 2, y[0] + size / 2


def bands(height: int, width: int, multiple: int = 1) -> list[slice]:
    """Split a map's rows into bands that are small enough to read at once, each a ``multiple`` of rows high."""
    rows = multiple * max(1, _BAND_CELLS // (width * multiple))
    return [slice(top, min(top + rows, height)) for top in range(0, height, rows)]


def _block_sums(values: np.ndarray, factor: int) -> np.ndarray:
    """Sum the values in blocks of ``factor`` by ``factor`` cells."""
    values = np.pad(values, [(0, -length % factor) for length in values.shape])
    rows = sum(values[offset::factor] for offset in range(factor))
    return np.asarray(sum(np.asarray(rows)[:, offset::factor] for offset in range(factor)))


class View:
    """One field in one part of a result's maps.

    Args:
        result: The run.
        field: The name of the mapped variable.
        bounds: The west, south, east and north edges, in metres. By default the whole water, with a margin.
        name: The letter of a close-up.
        pixels: The most cells along the longer side. Finer maps are averaged down to that.

    Attributes:
        cells: The outer edges of the arrays that ``read`` gives.
        cell_size: The side of those arrays' cells, in metres.
    """

    def __init__(
        self, result: StoredRun, field: str, bounds: Sequence[float] | None = None, name: str = "", pixels: int = 1000
    ) -> None:
        self.name = name
        self._result = result
        self._field = field
        west, south, east, north = padded(result.shapes["water"].bounds) if bounds is None else bounds
        self.bounds: Bounds = west, south, east, north
        size = cell_size_of(result.dataset)
        model_size = result.summary["cell_size_m"]
        is_small = max(east - west, north - south) <= pixels * model_size
        # Only the biomass is stored at the model's own cells.
        self._fine = bounds is not None and field == "biomass" and is_small
        if self._fine:
            self.cell_size = model_size
            self.cells = edges_of(read_window(result, self.bounds, [0]), model_size)
            return
        self._maps = result.dataset.sel(x=slice(west - size, east + size), y=slice(north + size, south - size))
        height, width = self._maps["water_fraction"].shape
        self._factor = math.ceil(max(height, width) / pixels)
        self.cell_size = size * self._factor
        left, _, _, top = edges_of(self._maps, size)
        down, across = (math.ceil(length / self._factor) * self.cell_size for length in (height, width))
        self.cells = left, top - down, left + across, top

    @property
    def aspect(self) -> float:
        """The view's height over its width."""
        west, south, east, north = self.bounds
        return (north - south) / (east - west)

    @cached_property
    def shapes(self) -> dict[str, shapely.Geometry]:
        """The site's shapes, cut off well outside the view, and simplified to what can be seen."""
        west, south, east, north = self.bounds
        side = max(east - west, north - south)
        box = shapely.box(west - side / 2, south - side / 2, east + side / 2, north + side / 2)
        shapes = {}
        for name, shape in self._result.shapes.items():
            if name == "water" or name in MARKS:
                part = shape.intersection(box).simplify(side / 3000)
                dimensions = shapely.get_dimensions(shape)
                if dimensions > 0:
                    shapes[name] = polygons_of(part) if dimensions == 2 else lines_of(part)
                else:
                    shapes[name] = shapely.MultiPoint(list(parts_of(part, 0)))
        return shapes

    def means(self, frames: Sequence[int]) -> Iterator[np.ndarray]:
        """Yield the field on each of these stored maps, as means over the water in each cell, with NaN on land."""
        fraction = self._maps["water_fraction"].variable
        factor = self._factor
        parts = bands(fraction.shape[0], fraction.shape[1], factor)
        fraction = fraction.compute() if len(parts) == 1 else fraction
        water = np.concatenate([_block_sums(fraction[rows].to_numpy(), factor) for rows in parts])
        for frame in frames:
            maps = self._maps[self._field].variable[frame]
            sums = [
                _block_sums(np.fmax(maps[rows].to_numpy(), 0) * fraction[rows].to_numpy(), factor) for rows in parts
            ]
            yield np.divide(np.concatenate(sums), water, out=np.full_like(water, np.nan), where=water > 0)

    def read(self, frames: Sequence[int]) -> Iterator[np.ndarray]:
        """Yield the field on each of these stored maps, ready for drawing.

        Land beside the water repeats the water's value, so that smoothing leaves no pale fringe. Other land is 0.
        """
        fringe = None
        maps = read_window(self._result, self.bounds, frames).to_numpy() if self._fine else self.means(frames)
        for values in maps:
            if fringe is None:
                distance, nearest = ndimage.distance_transform_edt(np.isnan(values), return_indices=True)
                fringe = (distance > 0) & (distance < 3)
                source = tuple(nearest[:, fringe])
            values[fringe] = values[source]
            yield np.nan_to_num(values, copy=False)
