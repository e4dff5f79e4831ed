"""The result file of a hyacinth run. docs/results.md describes the format."""

import datetime
import json
from collections.abc import Callable, Mapping, Sequence
from pathlib import Path
from typing import Any

import netCDF4
import numpy as np
import shapely

from geohyacinth.engine.mesh import TILE, TileField
from geohyacinth.geo.grid import Grid
from geohyacinth.storage.map_file import COMPRESSION, MapFile, add_shapes, add_times, add_variable, define_variable
from geohyacinth.storage.outcome import Outcome
from geohyacinth.storage.output_grid import NO_DATA, OutputGrid
from geohyacinth.storage.variables import DAILY, FIELDS, RELEASES

_PATCHES_PER_CHUNK = 32
_PATCH_BITS = 12
"""Patches keep this many bits of each value (to 1 part in 8,000), which halves their size."""


def _add_outcome(file: netCDF4.Dataset, outcome: Outcome, start: datetime.date) -> None:
    days = np.arange(len(outcome.daily["total_biomass"]))
    add_times(file, "day", "day", start, days, standard_name="time", long_name="date of the daily totals")
    add_times(file, "release_time", "release", start, outcome.releases["day"], long_name="date of the release")
    series = [(name, "day", values.astype(float), DAILY[name]) for name, values in outcome.daily.items()]
    for name, variable in RELEASES.items():
        values = outcome.releases[name]
        series.append(
            (f"release_{name}", "release", values.astype(np.int32) if values.dtype.kind == "i" else values, variable)
        )
    # All are defined before any is filled, because each switch between the two flushes the file.
    for name, dimension, values, variable in series:
        define_variable(file, name, (dimension,), values, units=variable.units, long_name=variable.long_name)
    for name, _, values, _ in series:
        file[name][:] = values


class _Patches:
    """Biomass at the model's own cells, for the tiles where weevils bred, stacked north to south."""

    def __init__(self, file: netCDF4.Dataset, grid: Grid, tiles: np.ndarray, frames: int) -> None:
        group = file.createGroup("details/patches")
        group.cell_size = grid.cell_size
        for name, size in {"frame": frames, "patch": len(tiles), "row": len(tiles) * TILE, "column": TILE}.items():
            group.createDimension(name, size)
        for name, edge in zip(("west", "north"), grid.tile_corners(tiles), strict=True):
            add_variable(group, name, ("patch",), edge.astype(float), units="m", long_name=f"{name} edge of the patch")
        self._tiles, self._fraction = tiles, grid.mesh.fraction.on(tiles).reshape(-1, TILE)
        meaning = "share of the model's cell that is water"
        add_variable(group, "water_fraction", ("row", "column"), self._fraction, units="1", long_name=meaning)
        chunks = (1, min(len(tiles), _PATCHES_PER_CHUNK) * TILE, TILE)
        self._biomass = group.createVariable(
            "biomass", "f4", ("frame", "row", "column"), fill_value=NO_DATA, chunksizes=chunks, **COMPRESSION
        )
        self._biomass.setncatts({"units": "kg m-2", "long_name": "water hyacinth biomass at the model's cells"})

    def write(self, frame: int, biomass: TileField) -> None:
        dropped = 23 - _PATCH_BITS
        bits = biomass.on(self._tiles).reshape(-1, TILE).view(np.uint32)
        rounded = ((bits + (1 << dropped - 1)) >> dropped << dropped).view(np.float32)
        self._biomass[frame] = np.where(self._fraction > 0, rounded, np.float32(NO_DATA))


def write_result(
    path: Path,
    output: OutputGrid,
    outcome: Outcome,
    frame_days: Sequence[int],
    frame: Callable[[int], Mapping[str, TileField]],
    *,
    bred: np.ndarray,
    shapes: Mapping[str, shapely.Geometry],
    scenario: dict[str, Any],
) -> dict[str, Any]:
    """Stream the frames, which ``frame(day)`` hands over one at a time, into a new file; return its attributes."""
    summary, start = outcome.summary, datetime.date.fromisoformat(outcome.summary["start"])
    with netCDF4.Dataset(path, "w", format="NETCDF4") as file:
        maps = MapFile(file, output, FIELDS, start, frame_days, title=summary["title"], kind="hyacinth")
        file.geohyacinth_scenario, file.geohyacinth_summary = json.dumps(scenario), json.dumps(summary)
        _add_outcome(file, outcome, start)
        add_shapes(file, shapes)
        patches = _Patches(file, output.grid, bred, len(frame_days)) if output.factor > 1 and len(bred) else None
        for index, day in enumerate(frame_days):
            maps.write(index, fields := frame(day))
            if patches:
                patches.write(index, fields["biomass"])
        maps.finish()
        return dict(file.__dict__)
