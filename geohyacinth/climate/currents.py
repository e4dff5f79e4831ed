"""Velocities of the water from a hydraulic or an ocean model: NetCDF, or the bands of a raster."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

import numpy as np
from pyproj import CRS
from scipy.spatial import KDTree

from geohyacinth.climate.readers.variables import fit_of_variable, runs_along_grid, stated_unit_of
from geohyacinth.common import InputError, Warn, check_input, listing
from geohyacinth.common.netcdf import open_dataset
from geohyacinth.common.netcdf_axes import find_axis, grid_turn_degrees, heights_along, stated_crs, time_dimensions
from geohyacinth.common.units import LENGTH, SPEED, Unit, choices_of, parse_unit, unit_named
from geohyacinth.geo.crs.systems import north_bearing, parse_crs, transform_xy
from geohyacinth.geo.grid import Grid
from geohyacinth.geo.read.raster_files import open_raster
from geohyacinth.geo.read.rasters import average, open_band
from geohyacinth.scenario.sections.current import VelocityFile
from geohyacinth.tables.meanings import meaning_of
from geohyacinth.tables.quantities import QUANTITIES
from geohyacinth.tables.stated_units import unit_in_heading

if TYPE_CHECKING:
    import xarray as xr

_COMPONENTS = ("east", "north")
_POLAR = ("current_speed", "current_direction")
_SLIGHT_TURN_DEGREES = 5


@dataclass(frozen=True)
class _Field:
    """A variable or a band, as its file describes it."""

    name: str
    attributes: Mapping[str, Any]

    def unit(self, key: str, source: VelocityFile) -> Unit | None:
        """Give the unit that the user set or the file states, or None if neither does."""
        quantity = QUANTITIES[key]
        given = source.units.get(key.removeprefix("current_")) if isinstance(source.units, dict) else source.units
        unit = parse_unit(given, *quantity.dimensions) if given else None
        stated = stated_unit_of(self.attributes.get("units"), quantity)
        stated = stated if any(stated) else unit_in_heading(self.name, quantity)
        if unit is None and stated.unread:
            raise self.lacks_unit(key, source, f'is "{stated.unread:.40}", which is not known')
        return unit or stated.unit

    def lacks_unit(self, key: str, source: VelocityFile, fault: str = "is not stated") -> InputError:
        dimension = QUANTITIES[key].dimensions[0]
        name = source.key("units" if dimension == SPEED else "units.direction")
        return InputError(
            f"The unit of {self.name} in {source.label} {fault}. Set {name} to it, such as {choices_of(dimension)}."
        )


def _choose(fields: list[_Field], source: VelocityFile) -> dict[str, int]:
    """Find the indices of the two components, or else of the speed and the direction. A half pair may result."""
    best: dict[str, tuple[int, int]] = {}
    for index, field in enumerate(fields):
        fit = fit_of_variable(field.name, field.attributes, (*_COMPONENTS, *_POLAR))
        if fit is not None:
            best[fit[1]] = min(best.get(fit[1], (fit[0], index)), (fit[0], index))
    found = {key: index for key, (_, index) in best.items()}
    for key in source.given(*_COMPONENTS):
        name = getattr(source, key)
        named = [i for i, field in enumerate(fields) if field.name == name] or [
            i for i in range(len(fields)) if str(i + 1) == name
        ]
        if not named:
            raise _lacks_component(key, fields, source)
        found[key] = named[0]
    pair = next((pair for pair in (_COMPONENTS, _POLAR) if set(pair) <= set(found)), None)
    return found if pair is None else {key: found[key] for key in pair}


def _lacks_component(key: str, fields: list[_Field], source: VelocityFile) -> InputError:
    names = listing((field.name for field in fields), 30)
    return InputError(f"{source.label} has no velocity to the {key}. Set {source.key(key)} to one of: {names}.")


def _require_pair(chosen: dict[str, int], fields: list[_Field], source: VelocityFile) -> None:
    if tuple(chosen) not in (_COMPONENTS, _POLAR):
        raise _lacks_component("north" if "east" in chosen else "east", fields, source)


def _as_vectors(first: np.ndarray, second: np.ndarray, chosen: Mapping[str, _Field]) -> np.ndarray:
    """Join two components in m/s, or a speed and degrees, into complex numbers: x + iy.

    A current is named by where it goes, unless its file says "from".
    """
    if "east" in chosen:
        return np.asarray(first + 1j * second)
    direction = chosen["current_direction"]
    comes_from = "from" in meaning_of(direction.name).ideas
    return np.asarray(first * np.exp(1j * np.radians(90 - second)) * (-1 if comes_from else 1))


def _runs_along_grid(chosen: Mapping[str, _Field], source: VelocityFile) -> bool | None:
    if source.along is not None:
        return source.along == "grid"
    return runs_along_grid(chosen["east"].name, chosen["east"].attributes) if "east" in chosen else False


def _turn_of_projection(crs: CRS, xy: np.ndarray, xy_crs: CRS) -> float:
    """Give the degrees anticlockwise from east to a projection's x axis, in the middle of some places."""
    x, y = xy.mean(axis=0)
    return north_bearing(crs, *transform_xy(x, y, xy_crs, crs)) if crs.is_projected else 0.0


def _at_surface(
    data: xr.Dataset, variable: xr.DataArray, dimension: str, source: VelocityFile, warn: Warn
) -> xr.DataArray:
    """Take the top level along a vertical dimension: at each place, the highest that has a value."""
    count = variable.sizes[dimension]
    repair = f"Set {source.key('level')} to the level that is the surface, from 1 to {count}."
    if count == 1:
        return variable.isel({dimension: 0}, drop=True)
    if source.level is not None:
        if source.level > count:
            raise InputError(f"{source.label} has only {count} levels along {dimension}. {repair}")
        return variable.isel({dimension: source.level - 1}, drop=True)
    heights = heights_along(data, variable, dimension)
    if heights is not None:
        at_first = dict.fromkeys(time_dimensions(data, variable), 0)
        heights = heights.isel(at_first, drop=True, missing_dims="ignore").fillna(-np.inf)
        is_wet = variable.isel(at_first, drop=True).notnull()
        top = heights.where(is_wet, -np.inf).argmax(dimension).where(is_wet.any(dimension), heights.argmax(dimension))
        # One level for all places can be read without loading the others.
        return variable.isel({dimension: int(top.min()) if top.min() == top.max() else top}, drop=True)
    # Numbers that only count the levels tell nothing, and heights above the sea lie far from 0.
    levels = data[dimension].to_numpy() if dimension in data.variables else np.arange(count)
    only_count = levels.dtype.kind not in "fiu" or (np.abs(np.diff(levels)) == 1).all()
    if only_count or np.abs(levels).min() > np.ptp(levels):
        raise InputError(f"{source.label} does not say which end of {dimension} is the surface. {repair}")
    nearest = int(np.abs(levels).argmin())
    warn(
        "assumed",
        f"In {source.label}, {dimension} = {levels[nearest]:g} is taken for the surface. If it is not: {repair}",
    )
    return variable.isel({dimension: nearest}, drop=True)


def _axes(data: xr.Dataset, variable: xr.DataArray, source: VelocityFile) -> tuple[xr.DataArray, xr.DataArray, CRS]:
    """Find a variable's longitudes and latitudes, or else its x and y in metres; and their coordinate system."""
    east = find_axis(data, variable, "longitude")
    north = find_axis(data, variable, "latitude")
    if east is not None and north is not None:
        return east, north, CRS.from_epsg(4326)
    x = find_axis(data, variable, "x")
    y = find_axis(data, variable, "y")
    crs = parse_crs(source.crs) if source.crs else stated_crs(data, variable)
    if x is None or y is None or crs is None:
        raise InputError(
            f"{source.label} has no longitude and latitude. For x and y, {source.how_to_set('crs', 'EPSG:32734')}."
        )
    unit = parse_unit(str(x.attrs.get("units", "")), LENGTH)
    to_crs_units = 1000 if unit is not None and unit.name == "km" else 1
    return x * to_crs_units, y * to_crs_units, crs


def _surface_means(
    data: xr.Dataset, chosen: Mapping[str, _Field], flat: set[Any], source: VelocityFile, warn: Warn
) -> xr.DataArray:
    """Give the mean velocity over time at the surface, in m/s as complex numbers. ``flat`` are the map's dimensions."""
    parts = []
    for key, field in chosen.items():
        unit = field.unit(key, source)
        if unit is None:
            raise field.lacks_unit(key, source)
        variable = data[field.name]
        times = time_dimensions(data, variable)
        for dimension in [str(name) for name in variable.dims if name not in flat and name not in times]:
            variable = _at_surface(data, variable, dimension, source, warn)
        if "east" in chosen:  # components can be averaged at once, which spares memory
            variable = variable.mean(times)
        parts.append(variable * unit.scale)
    if any(data.sizes[name] > 1 for name in times):
        warn("approximate", f"The current is the mean over the times in {source.label}, the same on every day.")
    first, second = parts
    vectors = first.copy(data=_as_vectors(first.to_numpy(), second.transpose(*first.dims).to_numpy(), chosen))
    return vectors.mean([name for name in times if name in vectors.dims])


def _turn_degrees(
    data: xr.Dataset, chosen: Mapping[str, _Field], source: VelocityFile, xy: np.ndarray, crs: CRS, warn: Warn
) -> xr.DataArray | float:
    """Give the angle anticlockwise from east to the axis that the first component runs along."""
    variable = data[next(iter(chosen.values())).name]
    is_along_grid = _runs_along_grid(chosen, source)
    turn = grid_turn_degrees(data, variable)
    if is_along_grid:
        own_crs = parse_crs(source.crs) if source.crs else stated_crs(data, variable)
        if turn is not None:
            return turn
        return _turn_of_projection(own_crs, xy, crs) if own_crs else 0.0
    if is_along_grid is None and turn is not None and float(abs(turn).median()) > _SLIGHT_TURN_DEGREES:
        warn(
            "assumed",
            f"The grid of {source.label} is turned by about {float(abs(turn).median()):.0f}°, and the file does not "
            f"say whether {variable.name} runs along it. It is taken to run east. "
            f'Set {source.key("along")} to "grid" or "compass".',
        )
    return 0.0


def _read_netcdf(
    data: xr.Dataset, source: VelocityFile, xy: np.ndarray, crs: CRS, warn: Warn
) -> tuple[np.ndarray, np.ndarray]:
    """Give (n, 2) places in ``crs``, and the velocities there as complex numbers: east + i north."""
    fields = [_Field(str(name), variable.attrs) for name, variable in data.data_vars.items()]
    indices = _choose(fields, source)
    _require_pair(indices, fields, source)
    chosen = {key: fields[index] for key, index in indices.items()}
    first, second = (data[field.name] for field in chosen.values())
    if first.sizes != second.sizes:
        raise InputError(f"The two velocities in {source.label} lie on different grids. Put them on one.")
    x, y, own_crs = _axes(data, first, source)
    vectors = _surface_means(data, chosen, {*x.dims, *y.dims}, source, warn)
    vectors = vectors * np.exp(1j * np.radians(_turn_degrees(data, chosen, source, xy, crs, warn)))
    x, y = (axis.broadcast_like(vectors).transpose(*vectors.dims).to_numpy().ravel() for axis in (x, y))  # type: ignore[assignment]
    return np.c_[transform_xy(x, y, own_crs, crs)], vectors.to_numpy().ravel()


def velocity_in_netcdf(source: VelocityFile, xy: np.ndarray, crs: CRS, warn: Warn) -> np.ndarray:
    """Read the mean current at the surface, from the value that is nearest to each place.

    Args:
        source: The file and its keys.
        xy: The places, as (places, 2).
        crs: Their coordinate system.
        warn: Is told of every assumption.

    Returns:
        (places, 2) m/s to the east and the north, with NaN where the file has no value near.
    """
    check_input(source.path)
    try:
        with open_dataset(source.path, decode_times=False) as data:
            places, vectors = _read_netcdf(data, source, xy, crs, warn)
    except (OSError, RuntimeError) as error:
        if isinstance(error, RuntimeError) and "NetCDF" not in str(error):
            raise InputError(f"{source.label} cannot be placed on the map ({error!s:.150}). Give its crs.") from None
        raise InputError(f"{source.label} is damaged or is not NetCDF. Get a fresh copy.") from None
    placed = np.isfinite(places).all(axis=1)
    known = placed & np.isfinite(vectors)
    if known.sum() < 2:
        return np.full_like(xy, np.nan)
    distance, nearest = KDTree(places[known]).query(xy)
    spacing = KDTree(places[placed]).query(places[known][nearest], [min(3, placed.sum())])[0][:, 0]
    found = vectors[known][nearest]
    return np.asarray(np.where((distance <= 1.5 * spacing)[:, None], np.c_[found.real, found.imag], np.nan))


def _bands(source: VelocityFile, warn: Warn) -> tuple[dict[str, int], list[_Field]]:
    """Choose two of a raster's bands. Return their indices, and a description of every band."""
    with open_raster(source) as raster:
        units = getattr(raster, "units", [None] * raster.count)
        described = zip(raster.descriptions, units, strict=True)
        fields = [_Field(name or str(number), {"units": unit}) for number, (name, unit) in enumerate(described, 1)]
    indices = _choose(fields, source)
    if not indices and len(fields) == 2:
        warn(
            "assumed",
            f"The bands of {source.label} are taken to run east and then north, since their names do not say. "
            f"To confirm or change that, set {source.key('east')} and north to their numbers.",
        )
        indices = {"east": 0, "north": 1}
    _require_pair(indices, fields, source)
    return indices, fields


def velocity_in_raster(
    source: VelocityFile, grid: Grid, cells: tuple[np.ndarray, np.ndarray], warn: Warn
) -> np.ndarray:
    """Average a raster's current onto some of the grid's cells.

    Args:
        source: The file and its keys.
        grid: The water's cells.
        cells: Each cell's tile, and its place in the tile.
        warn: Is told of every assumption.

    Returns:
        (cells, 2) m/s to the east and the north, with NaN where the raster has no value.
    """
    indices, fields = _bands(source, warn)
    chosen = {key: fields[index] for key, index in indices.items()}
    units = [field.unit(key, source) for key, field in chosen.items()]
    if "current_direction" in chosen and units[1] is None:
        raise chosen["current_direction"].lacks_unit("current_direction", source)
    if None in units:
        warn("assumed", f"{source.label} names no unit, and was read as m/s. If it is not, set {source.key('units')}.")
    first_scale, second_scale = ((unit or unit_named("m/s")).scale for unit in units)

    def vectors(first: np.ndarray, second: np.ndarray) -> np.ndarray:
        return _as_vectors(first * first_scale, second * second_scale, chosen)

    first_number, second_number = (index + 1 for index in indices.values())
    with open_band(source, first_number, None, warn) as first, open_band(source, second_number, None, warn) as second:
        x = average([first, second], lambda *bands: vectors(*bands).real, grid)
        y = average([first, second], lambda *bands: vectors(*bands).imag, grid)
        middle = np.array(grid.water.envelope.centroid.coords)
        turn = _turn_of_projection(first.crs, middle, grid.crs) if _runs_along_grid(chosen, source) else 0.0
    with np.errstate(invalid="ignore"):
        found = x.weighted.at(*cells) / x.covered.at(*cells) + 1j * (y.weighted.at(*cells) / y.covered.at(*cells))
    found = found * np.exp(1j * np.radians(turn))
    return np.asarray(np.c_[found.real, found.imag])
