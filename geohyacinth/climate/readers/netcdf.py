"""Weather and wind at one place in a NetCDF file, such as ERA5: on a grid or by location, by hour or by day."""

import re
import warnings
from collections.abc import Collection, Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
import xarray as xr

from geohyacinth.climate.readers.readings import AbsentError, LongitudeLatitude, Place, Readings, rank_places
from geohyacinth.climate.readers.variables import fit_of_variable, runs_along_grid, stated_unit_of
from geohyacinth.common import InputError, Warn, listing
from geohyacinth.common.netcdf import decoded_times, open_dataset
from geohyacinth.common.netcdf_axes import coordinate_named, find_axis, grid_turn_degrees
from geohyacinth.common.units import LENGTH, parse_unit
from geohyacinth.scenario.sections.climate import RecordSection
from geohyacinth.tables.measuring import Measured, Written
from geohyacinth.tables.quantities import QUANTITIES
from geohyacinth.tables.table import unless_needed

_HOURLY_EXTREMES = ("mx2t", "mn2t")
"""ERA5's extremes within each hour. Their daily mean is about the mean temperature."""
_MAX_CELLS_TRIED = 50
_GRAVITY = 9.80665


@dataclass(frozen=True)
class Point:
    """What a file has for one place, before it is converted. The mappings are by the keys of the quantities."""

    label: str
    place: Place
    one_of_many: bool
    moments: np.ndarray
    written: list[Written]
    attributes: Mapping[str, Mapping[str, Any]]
    heights_m: Mapping[str, float]
    """Above the ground, where a coordinate gives it."""
    turn_degrees: float
    """Anticlockwise from east to the x axis that the variables run along; 0 if they run east and north."""
    lacks: frozenset[str]
    """The quantities that the user named, and that this file does not hold."""

    def readings(self, measured: Mapping[str, Measured]) -> Readings:
        """Put the converted values in their place and time."""
        part = Readings.of(self.label, self.place, self.moments, measured)
        return replace(part, one_of_many=self.one_of_many, lacks=self.lacks)


def _statistic(variable: xr.DataArray, label: str) -> str | None:
    """Find a variable's daily statistic. ERA5's keep the hourly variable's name, and only the file's name tells."""
    methods = str(variable.attrs.get("cell_methods", ""))
    found = (
        re.search(r"\w*time: (max|min)", methods)
        or re.search(r"daily[-_ ]?(max|min|mean)", label.lower())
        or re.search(r"\w*time: (mean)", methods)
    )
    return found and {"max": "maximum", "min": "minimum", "mean": "mean"}[found[1]]


def _fit(variable: xr.DataArray, among: Collection[str], label: str) -> tuple[int, str] | None:
    """Give a variable's rank and quantity, by its names and its daily statistic."""
    fit = fit_of_variable(str(variable.name), variable.attrs, among)
    if fit is None:
        return None
    rank, key = fit
    statistic = _statistic(variable, label)
    if str(variable.name).lower() in _HOURLY_EXTREMES and statistic not in (None, key):
        return rank + 200, str(statistic)
    if statistic in ("maximum", "minimum") and key in ("mean", "dew_point", "humidity"):
        return (rank + 100, statistic) if key == "mean" else None
    return fit


def _elevation_m(point: xr.Dataset) -> float | None:
    height = coordinate_named(point, "surface_altitude", "orog", "elevation", "altitude", "elev", "z")
    if height is None or height.dtype.kind not in "fi":
        return None
    text = str(height.attrs.get("units", "m"))
    unit = parse_unit(text, LENGTH)
    is_geopotential = re.sub(r"[\s*^]", "", text) == "m2s-2"
    if is_geopotential:
        metres_per_unit = 1 / _GRAVITY
    elif unit:
        metres_per_unit = unit.scale
    else:
        return None
    metres = float(height.mean()) * metres_per_unit
    return metres if -450 <= metres <= 6000 else None


def _heights_m(variable: xr.DataArray) -> xr.DataArray | None:
    """Read the heights above the ground that a variable's own coordinate gives."""
    for name, axis in variable.coords.items():
        is_height = axis.attrs.get("standard_name") == "height" or name == "heightAboveGround"
        unit = parse_unit(str(axis.attrs.get("units", "m")), LENGTH)
        if is_height and axis.ndim <= 1 and unit is not None:
            return axis * unit.scale
    return None


def _at_wanted_height(variable: xr.DataArray, key: str) -> xr.DataArray:
    """Take, of several heights above the ground, the one nearest to that at which a quantity is wanted."""
    heights = _heights_m(variable)
    if heights is None or not heights.ndim:
        return variable
    return variable.isel({heights.dims[0]: int(np.abs(heights.to_numpy() - (QUANTITIES[key].height_m or 0)).argmin())})


class PointFile:
    """An open file, from which only the place that is wanted is loaded."""

    def __init__(self, data: xr.Dataset, label: str, section: RecordSection, site: LongitudeLatitude) -> None:
        self._data = data
        self._label = label
        self._section = section
        self._site = site
        columns = section.table_keys().columns
        self._named = {key: str(name) for key, name in columns.items() if key not in ("date", "time")}

    def listing(self) -> str:
        """List its variables for a message."""
        return listing(self._data.data_vars, 30)

    def ranked_variables(self, among: Collection[str]) -> dict[str, tuple[int, str]]:
        """Find the rank and the name of the best variable for each of some quantities.

        Raises:
            AbsentError: If the user named variables, and the file has none of them.
        """
        named = {key: (-1, name) for key, name in self._named.items() if name in self._data and key in among}
        absent = [name for key, name in self._named.items() if key in among]
        if absent and not named:
            raise AbsentError(
                f'{self._label} has no variable "{absent[0]}". '
                f"Set {self._section.key('columns')} to one of: {self.listing()}."
            )
        best: dict[str, tuple[int, str]] = {}
        for name in map(str, self._data.data_vars):
            fit = None if name in self._named.values() else _fit(self._data[name], among, self._label)
            if fit is not None and fit[1] not in self._named:
                best[fit[1]] = min(best.get(fit[1], (fit[0], name)), (fit[0], name))
        return best | named

    def variables_for(self, among: Collection[str]) -> dict[str, str]:
        """Name the best variable for each of some quantities."""
        return {key: name for key, (_, name) in self.ranked_variables(among).items()}

    def _time(self, variable: xr.DataArray) -> tuple[str, pd.DatetimeIndex]:
        """Find a variable's dimension of time, and its moments. Days that only a model's calendar has are NaT."""
        for name in sorted(map(str, self._data.coords), key=lambda name: name != "valid_time"):
            axis = self._data[name]
            if axis.ndim == 1 and axis.size and axis.dims[0] in variable.dims:
                if axis.dtype.kind == "M":
                    return str(axis.dims[0]), pd.DatetimeIndex(axis.to_numpy())
                if hasattr(axis.to_numpy()[0], "calendar"):
                    moments = [moment.isoformat() for moment in axis.to_numpy()]
                    return str(axis.dims[0]), pd.to_datetime(moments, format="ISO8601", errors="coerce")
        raise InputError(f"{variable.name} in {self._label} has no axis of dates. Download a daily or hourly series.")

    def _candidates(self, variable: xr.DataArray, time: str) -> tuple[list[tuple[dict[str, int], Place]], int]:
        """List the places to try, best first, with their indices in the file; and count all its places."""
        data = self._data
        east = find_axis(data, variable, "longitude")
        north = find_axis(data, variable, "latitude")
        naming = [
            data[name]
            for name, values in data.variables.items()
            if values.dtype.kind in "USO" and values.ndim == 1 and values.dims[0] in variable.dims
            if isinstance(values.to_numpy()[0], str | bytes) and name != "expver" and time not in values.dims
        ]
        axes = xr.broadcast(east, north) if east is not None and north is not None else naming[:1]
        if not axes:
            return [({}, Place())], 1
        naming = [names for names in naming if names.dims == axes[0].dims]
        texts = zip(*(np.char.decode(n.data) if n.dtype.kind == "S" else n.to_numpy() for n in naming), strict=True)
        names = [tuple(map(str, row)) for row in texts]
        positions = np.array([axis.to_numpy().ravel() for axis in axes], float) if len(axes) == 2 else None
        candidates = []
        for i in rank_places(names, positions, self._section, self._site, self._label)[:_MAX_CELLS_TRIED]:
            indices = dict(zip(map(str, axes[0].dims), map(int, np.unravel_index(i, axes[0].shape)), strict=True))
            position = None if positions is None else (positions[0, i], positions[1, i])
            candidates.append((indices, Place(names[i] if names else (), position)))
        return candidates, axes[0].size

    def _series(self, variable: xr.DataArray, time: str) -> np.ndarray:
        where = f"{variable.name} in {self._label}"
        if variable.dtype.kind not in "fiu" or time not in variable.dims:
            raise InputError(f"{where} is not a series of numbers along {time}. Name another variable.")
        if "expver" in variable.dims:  # final and provisional ERA5, each blank where the other has values
            variable = variable.mean("expver")
        extra = [str(name) for name, size in variable.sizes.items() if name != time and size > 1]
        if extra:
            raise InputError(
                f"{where} has several values along {extra[0]}. "
                "Download one series: the temperature 2 m above the ground, or the wind at 10 m."
            )
        values = np.asarray(variable.to_numpy(), float).ravel()
        return np.where(
            np.isin(values, [code for code in self._section.missing or () if not isinstance(code, str)]), np.nan, values
        )

    def read(self, variables: Mapping[str, str], needed: Collection[str], warn: Warn) -> Point:
        """Load the place that the user named, or else the nearest that has values.

        Args:
            variables: The name of each quantity's variable, with the chief first.
            needed: The keys of those in which a fault stops the run.
            warn: Is told of the others' faults.
        """
        chief_key, chief_name = next(iter(variables.items()))
        chief = self._data[chief_name]
        time, moments = self._time(chief)
        candidates, count = self._candidates(chief, time)
        for candidate in candidates:  # ERA5-Land is blank over the sea and large lakes
            indices, place = candidate
            point = self._data.isel(indices)
            series = {}
            for key, name in variables.items():
                with unless_needed(QUANTITIES[key].what, warn, needed=key in needed or key in self._named):
                    series[key] = self._series(_at_wanted_height(point[name], key), time)[moments.notna()]
            if any(np.isfinite(series.get(key, np.nan)).any() for key in (chief_key, "mean")):
                break
        else:
            raise InputError(f"{self._label} has no values near the water. Download an area with land around it.")
        known = moments[moments.notna()]
        attributes = {key: dict(point[variables[key]].attrs) for key in series}
        written = [
            Written(
                QUANTITIES[key],
                variables[key],
                values,
                stated_unit_of(attributes[key].get("units"), QUANTITIES[key]),
                lambda index: f"on {known[index]:%Y-%m-%d}",
            )
            for key, values in series.items()
            if np.isfinite(values).any()
        ]
        heights = {key: _heights_m(_at_wanted_height(point[variables[key]], key)) for key in series}
        turn = grid_turn_degrees(self._data, chief) if runs_along_grid(chief_name, chief.attrs) else None
        return Point(
            self._label,
            Place(place.names, place.position, _elevation_m(point)),
            count > 1,
            known.to_numpy(),
            written,
            attributes,
            {key: float(height) for key, height in heights.items() if height is not None},
            0.0 if turn is None else float(turn.isel(indices, missing_dims="ignore")),
            frozenset(key for key, name in self._named.items() if name not in self._data),
        )


def _with_dates(data: xr.Dataset) -> xr.Dataset:
    """Decode each variable of time apart, so that one with faulty units does not stop the reading of the others."""
    for name, variable in data.variables.items():
        times = decoded_times(variable) if variable.ndim == 1 else None
        if times is not None:
            data = data.assign_coords({name: (variable.dims, times)})
    return data


def _refuse_if_cut_short(path: Path, data: xr.Dataset, label: str) -> None:
    """Refuse a classic file that is shorter than its variables, since the library reads what is missing as zeros."""
    stored = sum(part.size * np.dtype(part.encoding.get("dtype", "b")).itemsize for part in data.variables.values())
    with path.open("rb") as stream:
        if stream.read(3) == b"CDF" and path.stat().st_size < stored:
            raise InputError(f"{label} is cut short. Download it again.")


@contextmanager
def open_point(path: Path, label: str, section: RecordSection, site: LongitudeLatitude) -> Iterator[PointFile]:
    """Open a file to read one place from it.

    Args:
        path: The file.
        label: What messages call it.
        section: The user's keys.
        site: The water's longitude and latitude.

    Raises:
        InputError: If the library cannot read the file, here or within the block.
    """
    if section.where:
        raise InputError(f"{section.key('where')} picks rows of a table, and {label} is NetCDF. Use place instead.")
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore", xr.SerializationWarning)
            with open_dataset(path, decode_times=False, decode_timedelta=False) as data:
                _refuse_if_cut_short(path, data, label)
                yield PointFile(_with_dates(data), label, section, site)
    except InputError:
        raise
    except (OSError, RuntimeError, ValueError) as error:
        cause = str(getattr(error, "strerror", None) or error).partition(". ")[0]
        raise InputError(f"{label} cannot be read as NetCDF ({cause:.150}). Download it again.") from None
