"""Writing maps as CF NetCDF that GDAL, QGIS and xarray all place correctly.

Each detail of the layout matters to one of them: float64 coordinates with standard names, a ``crs``
variable that every field names twice, and times in seconds since a midnight, with a space before the
clock time. It is written with netCDF4 itself because xarray rewrites those units.
"""

import datetime
import json
import math
import warnings
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from functools import lru_cache
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
import shapely
from pyproj import CRS

from geohyacinth.common import replacing
from geohyacinth.common.netcdf import LOCK, File, LockedFile, explaining_write_errors
from geohyacinth.engine.mesh import TileField
from geohyacinth.storage.output_grid import CHUNK, NO_DATA, OutputGrid
from geohyacinth.storage.variables import FORMAT, Variable
from geohyacinth.version import __version__

COMPRESSION: dict[str, Any] = {"compression": "zlib", "complevel": 1, "shuffle": True}
"""zlib is the only filter that every GDAL can read."""


def _define_variable(group: Any, name: str, dimensions: tuple[str, ...], values: np.ndarray, **attributes: Any) -> Any:
    """Create a variable with the type of these values, but do not fill it."""
    packing = COMPRESSION if values.size > 10_000 else {}
    variable = group.createVariable(name, values.dtype, dimensions, fill_value=False, **packing)
    variable.setncatts(attributes)
    return variable


def add_variable(group: Any, name: str, dimensions: tuple[str, ...], values: np.ndarray, **attributes: Any) -> None:
    """Write values as a new variable of a NetCDF file or group, whose dimensions exist. The caller holds LOCK."""
    _define_variable(group, name, dimensions, values, **attributes)[...] = values


def _add_times(file: Any, name: str, dimension: str, start: datetime.date, days: Any, **attributes: Any) -> None:
    """Add a dimension, and a variable of times along it, from days since ``start``."""
    file.createDimension(dimension, len(days))
    seconds = np.asarray(days, np.float64) * 86400
    units = f"seconds since {start.isoformat()} 00:00:00"
    add_variable(file, name, (dimension,), seconds, units=units, calendar="standard", **attributes)


@lru_cache(maxsize=8)
def _grid_mapping(crs: CRS) -> dict[str, Any]:
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")  # about parameters that CF cannot spell; crs_wkt holds them
        return crs.to_cf()


class Contents(NamedTuple):
    """What a file of maps will hold. ``kind`` names the model or study, and ``days`` count from ``start``."""

    kind: str
    title: str
    output: OutputGrid
    fields: Mapping[str, Variable]
    start: datetime.date
    days: Sequence[float]


class MapFile:
    """Fills an open, empty NetCDF file with frames of fields, one chunk at a time."""

    @LOCK
    def __init__(self, file: File, contents: Contents) -> None:
        kind, title, output, fields, start, frame_days = contents
        self.file = file
        self.output = output
        self._start = start
        self._highest = dict.fromkeys(fields, -np.inf)
        self._lowest = dict.fromkeys(fields, np.inf)
        # A pond's frames go to the file together, because each write costs more than their cells do.
        shape = len(frame_days), len(output.y), len(output.x)
        self._held = {name: np.full(shape, NO_DATA, np.float32) for name in fields if math.prod(shape) < 250_000}
        file.setncatts(
            {
                "Conventions": "CF-1.8",
                "title": title,
                "history": f"{datetime.datetime.now(datetime.UTC):%Y-%m-%dT%H:%M:%SZ} geohyacinth {__version__}",
                "geohyacinth_format": np.int32(FORMAT),
                "geohyacinth_version": __version__,
                "geohyacinth_kind": kind,
            }
        )
        _add_times(file, "time", "time", start, frame_days, standard_name="time", long_name="date of the map", axis="T")
        for axis, centres in (("y", output.y), ("x", output.x)):
            file.createDimension(axis, len(centres))
            names = {"standard_name": f"projection_{axis}_coordinate", "long_name": f"{axis} of the cell's centre"}
            add_variable(file, axis, (axis,), centres, units="m", axis=axis.upper(), **names)
        crs = _grid_mapping(output.grid.crs)
        add_variable(file, "crs", (), np.array(0, np.int32), long_name="coordinate reference system", **crs)

        self._add_water_fraction()
        for name, variable in fields.items():
            self._add_map(name, ("time", "y", "x"), variable, NO_DATA)

    def _add_map(self, name: str, dimensions: tuple[str, ...], variable: Variable, fill: float | bool) -> Any:
        chunks = (1, min(CHUNK, len(self.output.y)), min(CHUNK, len(self.output.x)))[-len(dimensions) :]
        created = self.file.createVariable(name, "f4", dimensions, fill_value=fill, chunksizes=chunks, **COMPRESSION)
        created.setncatts(
            {"units": variable.units, "long_name": variable.long_name, "grid_mapping": "crs", "coordinates": "crs"}
        )
        created.set_auto_maskandscale(False)
        created.set_var_chunk_cache(size=1 << 20)  # each chunk is written once, whole
        return created

    def _add_water_fraction(self) -> None:
        output = self.output
        meaning = Variable("1", "share of the cell that is water", "")
        variable = self._add_map("water_fraction", ("y", "x"), meaning, False)
        wet = {(chunk.rows.start, chunk.columns.start): chunk.water for chunk in output.chunks}
        for row in range(0, len(output.y), CHUNK):
            for column in range(0, len(output.x), CHUNK):
                variable[row : row + CHUNK, column : column + CHUNK] = wet.get((row, column), 0) / output.factor**2

    def write(self, frame: int, fields: Mapping[str, TileField]) -> None:
        """Write maps, by name, as the frame with this index. Chunks without water are left out, and read as no-data."""
        for name, field in fields.items():
            for chunk in self.output.chunks:
                means = self.output.means(chunk, field)
                if name in self._held:
                    self._held[name][frame, chunk.rows, chunk.columns] = means
                else:
                    with LOCK:
                        self.file[name][frame, chunk.rows, chunk.columns] = means
                self._highest[name] = max(self._highest[name], means.max())
                self._lowest[name] = min(self._lowest[name], means.min(where=chunk.water > 0, initial=np.inf))

    @LOCK
    def add_timeless(self, name: str, variable: Variable, field: TileField) -> None:
        """Add a map that belongs to no one date."""
        created = self._add_map(name, ("y", "x"), variable, NO_DATA)
        extremes = []
        for chunk in self.output.chunks:
            means = self.output.means(chunk, field)
            created[chunk.rows, chunk.columns] = means
            extremes += [means[chunk.water > 0].min(), means.max()]
        created.actual_range = np.array([min(extremes), max(extremes)], np.float32)

    @LOCK
    def add_series(
        self, dimension: str, dates: str, days: Any, series: Mapping[str, tuple[Variable, np.ndarray]], **naming: str
    ) -> None:
        """Add values that each belong to a day of the run.

        Args:
            dimension: The name of a new dimension for them.
            dates: The name of a new variable for their dates.
            days: The day of each value, counted from the start.
            series: The description and the values of each variable, by name.
            **naming: Attributes of the variable of dates, such as ``long_name``.
        """
        _add_times(self.file, dates, dimension, self._start, days, **naming)
        # All are defined before any is filled, because each switch between the two flushes the file.
        for name, (variable, values) in series.items():
            _define_variable(self.file, name, (dimension,), values, units=variable.units, long_name=variable.long_name)
        for name, (_, values) in series.items():
            self.file[name][:] = values

    @LOCK
    def describe(self, shapes: Mapping[str, shapely.Geometry], **documents: Mapping[str, Any]) -> None:
        """Keep geometries as well-known binary, and documents such as the summary as JSON attributes."""
        self.file.setncatts({f"geohyacinth_{name}": json.dumps(document) for name, document in documents.items()})
        group = self.file.createGroup("details/shapes")  # the CF checker fails on a file with two groups at its root
        for name, shape in shapes.items():
            data = np.frombuffer(shape.wkb, np.uint8)
            group.createDimension(f"{name}_byte", len(data))
            add_variable(group, name, (f"{name}_byte",), data, long_name=f"{name} as well-known binary")

    @LOCK
    def finish(self) -> None:
        """Write the frames that were held back, and each field's range, which QGIS can miss in a sparse map."""
        for name, frames in self._held.items():
            self.file[name][:] = frames
        for name, highest in self._highest.items():
            self.file[name].actual_range = np.array([self._lowest[name], highest], np.float32)


@contextmanager
def writing_maps(path: Path, contents: Contents, scratch: Path | None = None) -> Iterator[MapFile]:
    """Yield a new ``MapFile``, which replaces any file at ``path`` only once the block has succeeded.

    Until then the new file lies in the folder ``scratch``, or beside ``path``.
    """
    with explaining_write_errors(path), replacing(path, scratch) as temporary, LockedFile(temporary, "w") as file:
        maps = MapFile(file, contents)
        yield maps
        maps.finish()
