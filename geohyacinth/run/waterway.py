"""The part of a site that only drifting mats need: its cells, booms and current."""

import math
from dataclasses import dataclass
from pathlib import Path

import numpy as np
import shapely

from geohyacinth.climate.currents import velocity_in_netcdf, velocity_in_raster
from geohyacinth.common import InputError, Warn, counted, distance_text, share_text
from geohyacinth.engine.mesh import CELLS
from geohyacinth.engine.pieces import Pieces
from geohyacinth.geo.crs.systems import north_bearing
from geohyacinth.geo.cutting import cut_water
from geohyacinth.geo.grid import Grid
from geohyacinth.geo.read.vectors import read_shapes
from geohyacinth.geo.shapes import parts_of
from geohyacinth.scenario.schema import Scenario
from geohyacinth.scenario.sections.base import Layer
from geohyacinth.scenario.sections.current import VelocityFile

_CELLS = {"field": (2_000, 10_000), "cohort": (10_000, 40_000)}
"""By formulation: the usual number of cells, and the most that a water gets by default."""
_MAX_CELLS = 2_000_000
_COARSEST_M = 250
"""This is half a weevil's flight. Coarser cells would hasten their spread through a very large, full lake."""
_FINEST_M = 5
_SNAP_M = 10
"""A boom that ends this near the bank or another boom is taken to reach it."""
_OVERLAP_M = 0.01
_MAX_GAP_M = 100
_ROUNDING_CELLS = 1e-4
_FASTEST_M_S = 10
SECONDS_A_DAY = 86_400


@dataclass(frozen=True)
class Waterway:
    """The water as drifting mats meet it: divided by booms, and moved by a current."""

    pieces: Pieces
    """The cells, cut into pieces by land and booms."""
    current: np.ndarray
    """As in ``DriftProblem``. A computed current is that of 1 m³/s, and a file's current is as the file gives it."""
    potential: np.ndarray
    """As in ``DriftProblem``, and on the same scale as ``current``."""
    outflow: np.ndarray
    """Whether mats leave the water from each piece."""
    shapes: dict[str, shapely.Geometry]
    """The booms, the inflow and the outflow, for drawing."""


def _usual_cell_size(water: shapely.Geometry, formulation: str) -> float:
    """Return the default size of the cells in metres.

    A channel of the water's mean width is two cells across, unless that makes far too many cells. Under the field
    formulation the forecast hardly depends on the cells, so they are as coarse as a map can bear.
    """
    usual_cells, most_cells = _CELLS[formulation]
    usual = math.sqrt(water.area / usual_cells)
    if formulation == "field":
        usual = min(usual, _COARSEST_M)
    finest = math.sqrt(water.area / most_cells)
    half_the_mean_width = water.area / water.length
    return float(f"{max(min(usual, half_the_mean_width), finest, _FINEST_M):.2g}")


def drift_cell_size(scenario: Scenario, water: shapely.Geometry) -> float:
    """Return the size in metres of a drifting run's cells, or raise an InputError if there would be too many."""
    assert scenario.drift is not None
    size = scenario.drift.cell_size or _usual_cell_size(water, scenario.model.formulation)
    cells = water.area / size**2 + water.length / size
    if cells > _MAX_CELLS:
        raise InputError(
            f"Drifting mats on cells of {size:g} m need {cells:,.0f} cells here; the limit is {_MAX_CELLS:,}. "
            "Raise cell_size under [drift], or remove it."
        )
    return float(size)


def _boom_lines(source: Layer, grid: Grid, warn: Warn) -> list[shapely.Geometry]:
    """Read the booms in one file. A polygon stands for its boundary."""
    shapes = read_shapes(source, grid.crs, warn, "LineString")
    lines = [*parts_of(shapes, 1), *parts_of(shapely.boundary(parts_of(shapes, 2)), 1)]
    if not lines:
        raise InputError(f"{source.label} holds no lines. Draw each boom as a line across the water.")
    if not shapely.intersects(grid.water, lines).any():
        gap = distance_text(shapely.distance(grid.water, lines).min())
        raise InputError(f"No boom in {source.label} lies on the water: the nearest is {gap} from it. Check its place.")
    return lines


def _read_booms(sources: list[Layer], grid: Grid, warn: Warn) -> shapely.MultiLineString:
    """Read all booms, and add short lines that close the gaps between their ends and the bank or other booms."""
    lines = [line for source in sources for line in _boom_lines(source, grid, warn)]
    closers = []
    loose_ends = 0
    for number, line in enumerate(lines):
        solid = shapely.GeometryCollection([grid.water.boundary, *lines[:number], *lines[number + 1 :]])
        for end in shapely.get_parts(line.boundary):
            tip, foot = shapely.get_coordinates(shapely.shortest_line(end, solid))
            gap = math.dist(tip, foot)
            if gap < _OVERLAP_M:  # rounding may leave a hair's gap, which a small cross closes at any angle
                closers += [shapely.LineString([tip - arm, tip + arm]) for arm in 2 * _OVERLAP_M * np.eye(2)]
            elif grid.water.contains(end) and gap > _SNAP_M:
                loose_ends += 1
            elif grid.water.contains(end):
                closers.append(shapely.LineString([tip, foot + _OVERLAP_M * (foot - tip) / gap]))
    if loose_ends:
        warn(
            "suspect",
            f"The booms have {counted(loose_ends, 'end')} in open water, over {_SNAP_M} m from the bank. Mats drift "
            "round them. To close a bay, draw the boom onto the land.",
        )
    return shapely.MultiLineString([*lines, *closers])


def _pieces_facing(
    mark: shapely.Geometry, gap: float, pieces: Pieces, faces: shapely.STRtree, booms: shapely.Geometry
) -> np.ndarray:
    """Return the numbers of the pieces that an inflow's or outflow's mark stands for.

    They are the pieces nearest the mark, and others of the same pool that have only land between them and the mark. So
    a line drawn roughly along a dam's wall marks all of the wall, and nothing leaves through a boom or a causeway.

    Args:
        mark: A point, line or polygon. All shapes and lengths here are in cells.
        gap: The distance from the mark to the water.
        pieces: The pieces of water.
        faces: An index of the pieces' polygons.
        booms: The lines that mats cannot cross.
    """
    near = faces.query(mark, "dwithin", gap + 0.25)
    ways = shapely.shortest_line(faces.geometries[near], mark)
    lengths = shapely.length(ways)
    nearest = lengths < lengths.min() + _ROUNDING_CELLS
    way, crossed = faces.query(ways, "intersects")
    wet = np.bincount(way, shapely.length(shapely.intersection(ways[way], faces.geometries[crossed])), len(near))
    in_sight = (wet < _ROUNDING_CELLS) & ~shapely.intersects(ways, booms)
    return np.asarray(near[nearest | (in_sight & np.isin(pieces.pool[near], pieces.pool[near[nearest]]))])


def _opening(
    source: Layer, pieces: Pieces, faces: np.ndarray, booms: shapely.Geometry, grid: Grid, warn: Warn
) -> tuple[np.ndarray, shapely.Geometry]:
    """Read an inflow or outflow. Return whether it marks each piece, and its marks as lines for a map."""
    shapes = read_shapes(source, grid.crs, warn)
    marks = np.concatenate([parts_of(shapes, dimension) for dimension in range(3)])
    gaps = shapely.distance(grid.water, marks)
    marked = np.zeros(len(faces), bool)
    tree = shapely.STRtree(faces)
    if gaps.max() > max(_MAX_GAP_M, grid.cell_size):
        raise InputError(f"A mark in {source.label} is {distance_text(gaps.max())} from the water. Move it onto it.")
    for mark, gap in zip(marks, gaps, strict=True):
        marked[_pieces_facing(grid.in_cells(mark), gap / grid.cell_size, pieces, tree, grid.in_cells(booms))] = True
    drawn = [mark if mark.geom_type == "LineString" else mark.buffer(grid.cell_size).exterior for mark in marks]
    return marked, shapely.MultiLineString(drawn)


def _velocity(source: VelocityFile, pieces: Pieces, grid: Grid, warn: Warn) -> np.ndarray:
    """Read a file of currents, and return (pieces, 2) velocities to the east and the north in m/s."""
    if not isinstance(source.path, Path):
        raise InputError("file under [current] must be a raster or a NetCDF file. Save the velocities as one.")
    if source.path.suffix.lower() in (".nc", ".nc4"):
        xy = np.c_[grid.centres(pieces.centre[:, 1] - 0.5, pieces.centre[:, 0] - 0.5)]
        velocity = velocity_in_netcdf(source, xy, grid.crs, warn)
    else:
        velocity = velocity_in_raster(source, grid, np.divmod(pieces.cell, CELLS), warn)
    speed = np.hypot(*velocity.T)
    known = np.average(np.isfinite(speed), weights=pieces.share)
    if not known:
        raise InputError(f"{source.label} has no current anywhere on the water. Check its place.")
    fastest = np.nanmax(speed)
    if fastest > _FASTEST_M_S:
        raise InputError(f"{source.label} has a current of {fastest:.3g} m/s. Set file.units, or mark its no-data.")
    if known < 0.99:
        warn("filled", f"{source.label} covers {share_text(known)} of the water; the rest has no current.")
    warn("read", f"{source.label}: a current of up to {fastest:.2g} m/s, {np.nanmean(speed):.2g} on average.")
    return np.asarray(np.nan_to_num(velocity), float)


def on_the_grid(east_north: np.ndarray, grid: Grid) -> np.ndarray:
    """Turn (n, 2) vectors from true east and north to the grid's axes: along its rows, and down its columns."""
    middle = grid.water.envelope.centroid
    turned = (east_north @ [1, 1j]) * np.exp(-1j * math.radians(north_bearing(grid.crs, middle.x, middle.y)))
    return np.asarray(np.c_[turned.real, -turned.imag])


def load_waterway(scenario: Scenario, grid: Grid, warn: Warn) -> Waterway:
    """Cut a grid's water at its booms, and read or compute the scenario's current.

    A computed current is a potential flow from the inflow to the outflow, at the mean depth.
    """
    booms = _read_booms(scenario.booms, grid, warn)
    section = scenario.current
    size = grid.cell_size
    pieces, faces = cut_water(grid, booms)
    current = np.zeros((len(pieces), 2))
    potential = np.zeros(len(pieces))
    outflow = np.zeros(len(pieces), bool)
    shapes = {} if booms.is_empty else {"booms": booms}
    if section and section.outflow:
        outflow, shapes["outflow"] = _opening(section.outflow, pieces, faces, booms, grid, warn)
    if section and section.file:
        current = SECONDS_A_DAY * on_the_grid(_velocity(section.file, pieces, grid, warn), grid)
        potential = size * pieces.centre @ np.average(current, axis=0, weights=pieces.share)
    elif section and section.inflow and section.depth:
        inflow, shapes["inflow"] = _opening(section.inflow, pieces, faces, booms, grid, warn)
        if (inflow & outflow).any():
            raise InputError("The inflow and the outflow under [current] lie in the same place. Move one of them.")
        potential, flow = pieces.potential_flow(inflow, outflow)
        if not flow.any():
            raise InputError("No water leads from the inflow to the outflow under [current]. Put both on one water.")
        current = SECONDS_A_DAY / section.depth * pieces.mean_velocity(flow) / size
        potential *= SECONDS_A_DAY / section.depth
    return Waterway(pieces, current, potential, outflow, shapes)
