"""Reading a result file with GDAL alone.

Everything goes through GDAL's multidimensional interface, which gives arrays as they are stored. Its raster
interface would turn the patches upside down. No file stays open between calls, so a new run can replace it.
"""

from __future__ import annotations

import json
import math
from contextlib import contextmanager
from pathlib import Path
from typing import Any, Iterator, NamedTuple

import numpy as np
from osgeo import gdal
from qgis.core import QgsCoordinateReferenceSystem
from qgis.PyQt.QtCore import QDate, QDateTime, Qt, QTime

from .errors import PluginError

FORMAT = 1
NO_DATA = -9999.0
_UNITS = {
    "kg m-2": "kg/m²",
    "m-2": "per m²",
    "km-2": "per km²",
    "m2": "m²",
    "degree_Celsius": "°C",
    "liter": "litres",
    "1": "",
}
_TITLES = {"cover": "Cover of weed", "time_covered": "Mean cover over the run"}


class Variable(NamedTuple):
    """A map or a curve of a result.

    Attributes:
        name: Its name in the file.
        title: What people call it.
        unit: Its unit, as people write it.
        attributes: Its attributes in the file.
    """

    name: str
    title: str
    unit: str
    attributes: dict[str, Any]

    @property
    def label(self) -> str:
        """Its title with its unit."""
        return f"{self.title} ({self.unit})" if self.unit else self.title


class Patches(NamedTuple):
    """The squares in which a big lake's result holds biomass at the model's own cells.

    Attributes:
        west: The west edge of each square, in the result's coordinates.
        north: The north edge of each.
        cell_size: The size of their cells, in metres.
        side: How many cells lie along a side.
    """

    west: np.ndarray
    north: np.ndarray
    cell_size: float
    side: int


@contextmanager
def quiet_gdal() -> Iterator[None]:
    """Keep GDAL from printing its own errors in this block."""
    gdal.PushErrorHandler("CPLQuietErrorHandler")
    try:
        yield
    finally:
        gdal.PopErrorHandler()


def _attributes(holder: Any) -> dict[str, Any]:
    return {attribute.GetName(): attribute.Read() for attribute in holder.GetAttributes()}


def _variable(array: Any) -> Variable:
    attributes = _attributes(array)
    unit = array.GetUnit()
    title = _TITLES.get(array.GetName()) or attributes.get("long_name") or array.GetName()
    return Variable(array.GetName(), title[0].upper() + title[1:], _UNITS.get(unit, unit), attributes)


def _names(found: list[str] | None) -> list[str]:
    """GDAL gives None in place of an empty list."""
    return found or []


def _detail(root: Any, name: str) -> Any:
    return root.OpenGroup("details").OpenGroup(name)


class ResultFile:
    """A NetCDF file of any kind that the engine writes. All times are seconds from ``origin``.

    Attributes:
        path: The file.
        kind: "hyacinth" for a run, "ensemble", or the name of a related model.
        title: The scenario's title.
        summary: The engine's summary.
        scenario: The scenario that was run, with every key.
        fields: The maps that have dates. The leading one is first.
        whole_run_fields: The maps that have none.
        stocks: Of a run, the names of the fields that hold insects, whichever agents it has.
        series: The curves of the whole water.
        origin: Midnight on the first day, in UTC.
        times: The times of the maps.
        x: The centres of the maps' columns, from the west.
        y: The centres of their rows, from the north.
        cell_size: The size of their cells, in metres.
        crs: Their coordinate system, which ``crs_wkt`` gives as text.
        patches: Where finer maps of biomass lie, or None.

    Raises:
        PluginError: If the file is missing, damaged, or not a result.
    """

    def __init__(self, path: Path) -> None:
        self.path = path
        with self._root() as root:
            attributes = _attributes(root)
            if "geohyacinth_format" not in attributes:
                raise PluginError(f"{path.name} was not written by geohyacinth. Choose the .nc file that a run wrote.")
            if attributes["geohyacinth_format"] > FORMAT:
                version = attributes.get("geohyacinth_version")
                raise PluginError(f"{path.name} was written by a newer geohyacinth ({version}). Update this plugin.")
            self.kind: str = attributes.get("geohyacinth_kind", "")
            self.title: str = attributes.get("title") or path.stem
            self.summary: dict[str, Any] = json.loads(attributes.get("geohyacinth_summary", "{}"))
            self.scenario: dict[str, Any] = json.loads(attributes.get("geohyacinth_scenario", "{}"))
            self._find_variables(root)
            self._find_grid(root)

    def _find_variables(self, root: Any) -> None:
        """Sort the file's arrays into maps and curves, by their axes."""
        arrays = [root.OpenMDArray(name) for name in _names(root.GetMDArrayNames())]
        axes = [tuple(axis.GetName() for axis in array.GetDimensions()) for array in arrays]
        self.fields = [_variable(array) for array, on in zip(arrays, axes) if on == ("time", "y", "x")]
        self.fields.sort(key=lambda field: field.name != "cover")  # managers judge by it, so it leads
        self.whole_run_fields = [
            _variable(array)
            for array, on in zip(arrays, axes)
            if on == ("y", "x") and "actual_range" in _attributes(array)
        ]
        if not self.fields:
            raise PluginError(f"{self.path.name} holds no maps. Choose the .nc file of a run on a dam or river.")
        self.stocks = [field.name for field in self.fields if field.name not in ("cover", "biomass")]
        self.series = [
            _variable(array)
            for array, on in zip(arrays, axes)
            if on in (("day",), ("time",)) and array.GetName() not in on
        ]

    def _find_grid(self, root: Any) -> None:
        """Read where and when the maps lie."""
        self.times = root.OpenMDArray("time").ReadAsArray()
        self.x = root.OpenMDArray("x").ReadAsArray()
        self.y = root.OpenMDArray("y").ReadAsArray()
        self.cell_size = float(self.x[1] - self.x[0])
        self.crs_wkt: str = _attributes(root.OpenMDArray("crs"))["crs_wkt"]
        self.crs = QgsCoordinateReferenceSystem.fromWkt(self.crs_wkt)
        start = QDate.fromString(root.OpenMDArray("time").GetUnit().split()[2], Qt.DateFormat.ISODate)
        self.origin = QDateTime(start, QTime(0, 0), Qt.TimeSpec.UTC)
        details = "details" in _names(root.GetGroupNames())
        self._details = _names(root.OpenGroup("details").GetGroupNames()) if details else []
        self.patches = self._find_patches(root)

    @contextmanager
    def _root(self) -> Iterator[Any]:
        """Open the file for this block, and turn whatever goes wrong in reading it into a ``PluginError``."""
        if not self.path.is_file():
            raise PluginError(f"There is no file {self.path}. Check its name and folder.")
        try:
            with quiet_gdal():
                # GDAL shares one handle among all who open a file by the same name, even after the file has
                # been replaced. Another spelling than the layers' always sees what is on the disk.
                name = f"{self.path.parent}/./{self.path.name}"
                file = gdal.OpenEx(name, gdal.OF_MULTIDIM_RASTER, ["netCDF"])
                yield file.GetRootGroup()
        # Whether GDAL raises or returns None is a setting that any other plugin may have changed.
        except (RuntimeError, AttributeError, KeyError, IndexError, TypeError, ValueError):
            message = f"{self.path.name} is damaged or is not NetCDF. Choose the .nc file that a run wrote."
            raise PluginError(message) from None

    def _find_patches(self, root: Any) -> Patches | None:
        if "patches" not in self._details:
            return None
        group = _detail(root, "patches")
        west, north = (group.OpenMDArray(name).ReadAsArray() for name in ("west", "north"))
        side = group.OpenMDArray("biomass").GetDimensions()[2].GetSize()
        return Patches(west, north, _attributes(group)["cell_size"], side)

    def source(self, field: Variable) -> str:
        """Return the text by which QGIS opens a field as a raster."""
        return f'NETCDF:"{self.path.as_posix()}":{field.name}'

    def date(self, seconds: float) -> QDateTime:
        """Return a time as a date."""
        return self.origin.addSecs(round(float(seconds)))

    def date_text(self, seconds: float) -> str:
        """Return a time as 2026-12-01, with the time of day unless that is midnight."""
        return self.date(seconds).toString("yyyy-MM-dd" if round(float(seconds)) % 86400 == 0 else "yyyy-MM-dd HH:mm")

    def curve(self, name: str) -> tuple[np.ndarray, np.ndarray]:
        """Return the times and the values of one of ``series``, by its name."""
        with self._root() as root:
            array = root.OpenMDArray(name)
            return root.OpenMDArray(array.GetDimensions()[0].GetName()).ReadAsArray(), array.ReadAsArray()

    def releases(self) -> dict[str, np.ndarray]:
        """Return the columns of the table of releases made. It has none if nothing was released."""
        if not self.summary.get("releases_made"):
            return {}
        with self._root() as root:
            names = [name for name in root.GetMDArrayNames() if name.startswith("release_")]
            return {name[len("release_") :]: root.OpenMDArray(name).ReadAsArray() for name in names}

    def shapes(self) -> dict[str, bytes]:
        """Return the outline and the other shapes by name, as well-known binary."""
        if "shapes" not in self._details:
            return {}
        with self._root() as root:
            group = _detail(root, "shapes")
            return {name: group.OpenMDArray(name).ReadAsArray().tobytes() for name in _names(group.GetMDArrayNames())}

    def patch_frame(self, frame: int) -> np.ndarray:
        """Return the biomass of the patches on one of the dates, as (patch, row, column), north first."""
        with self._root() as root:
            stack = _detail(root, "patches").OpenMDArray("biomass")[frame].ReadAsArray()
            return stack.reshape(-1, self.patches.side, self.patches.side)

    def _patch_cell(self, x: float, y: float) -> tuple[int, int] | None:
        """Return the row and the column of a place in the patches as they are stacked, or None outside them."""
        west, north, size, side = self.patches
        row = np.floor((north - y) / size)
        column = np.floor((x - west) / size)
        inside = np.flatnonzero((row >= 0) & (row < side) & (column >= 0) & (column < side))
        return (int(inside[0] * side + row[inside[0]]), int(column[inside[0]])) if len(inside) else None

    def history(self, name: str, x: float, y: float) -> tuple[np.ndarray, float] | None:
        """Return a field's values at a place on all dates, and the size of the finest cell there; or None on land."""
        cell = self._patch_cell(x, y) if self.patches and name == "biomass" else None
        with self._root() as root:
            if cell:
                array = _detail(root, "patches").OpenMDArray(name)
                size = self.patches.cell_size
            else:
                array = root.OpenMDArray(name)
                size = self.cell_size
                cell = math.floor((self.y[0] - y) / size + 0.5), math.floor((x - self.x[0]) / size + 0.5)
                if not (0 <= cell[0] < len(self.y) and 0 <= cell[1] < len(self.x)):
                    return None
            values = array[:, cell[0], cell[1]].ReadAsArray().astype(float)
        values[values == NO_DATA] = np.nan
        return None if np.isnan(values).all() else (values, size)
