"""The result file of a hyacinth run. docs/reference/results.md describes the format."""

from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
import shapely

from geohyacinth.common import Progress
from geohyacinth.common.dates import parse_date
from geohyacinth.common.netcdf import LOCK, File
from geohyacinth.engine.mesh import TILE, TileField
from geohyacinth.geo.grid import Grid
from geohyacinth.storage.checkpoints import CheckpointDir
from geohyacinth.storage.map_file import COMPRESSION, Contents, MapFile, add_variable, writing_maps
from geohyacinth.storage.output_grid import NO_DATA, OutputGrid
from geohyacinth.storage.variables import RELEASES, WHOLE_RUN, daily_variables, map_variables, stocks_of

_PATCHES_PER_CHUNK = 32
_PATCH_BITS = 12
"""Patches keep this many bits of each value (to 1 part in 8,000), which halves their size."""


@dataclass(frozen=True)
class Outcome:
    """What a run comes to, apart from its maps."""

    daily: dict[str, np.ndarray]
    """The series of ``variables.daily_variables``, from day 0 to the last."""
    releases: dict[str, np.ndarray]
    """``day`` and the columns of ``variables.RELEASES``, for each release made."""
    summary: dict[str, Any]
    """The entries that ``variables.SUMMARY`` describes."""


class Extras(NamedTuple):
    """What a result keeps beside its frames and its outcome."""

    detailed_tiles: np.ndarray
    whole_run_fields: Mapping[str, TileField]
    shapes: Mapping[str, shapely.Geometry]


class _Patches:
    """Biomass at the model's own cells, for the engine's detailed tiles, stacked north to south."""

    @LOCK
    def __init__(self, file: File, grid: Grid, tiles: np.ndarray, frames: int) -> None:
        group = file.createGroup("details/patches")
        group.cell_size = grid.cell_size
        for name, size in {"frame": frames, "patch": len(tiles), "row": len(tiles) * TILE, "column": TILE}.items():
            group.createDimension(name, size)
        for name, edge in zip(("west", "north"), grid.tile_corners(tiles), strict=True):
            add_variable(group, name, ("patch",), edge.astype(float), units="m", long_name=f"{name} edge of the patch")
        self._tiles = tiles
        self._fraction = grid.mesh.fraction.on(tiles).reshape(-1, TILE)
        meaning = "share of the model's cell that is water"
        add_variable(group, "water_fraction", ("row", "column"), self._fraction, units="1", long_name=meaning)
        chunks = (1, min(len(tiles), _PATCHES_PER_CHUNK) * TILE, TILE)
        self._biomass = group.createVariable(
            "biomass", "f4", ("frame", "row", "column"), fill_value=NO_DATA, chunksizes=chunks, **COMPRESSION
        )
        self._biomass.setncatts({"units": "kg m-2", "long_name": "water hyacinth biomass at the model's cells"})

    @LOCK
    def write(self, frame: int, biomass: TileField) -> None:
        dropped = 23 - _PATCH_BITS  # a float32 has 23 bits after its leading one
        half = 1 << (dropped - 1)
        bits = biomass.on(self._tiles).reshape(-1, TILE).view(np.uint32)
        rounded = (((bits + half) >> dropped) << dropped).view(np.float32)
        self._biomass[frame] = np.where(self._fraction > 0, rounded, np.float32(NO_DATA))


def _add_outcome(maps: MapFile, outcome: Outcome) -> None:
    """Write the daily series and the table of releases."""
    variables = daily_variables(stocks_of(outcome.summary))
    daily = {name: (variables[name], values.astype(float)) for name, values in outcome.daily.items()}
    days = np.arange(len(outcome.daily["total_biomass"]))
    maps.add_series("day", "day", days, daily, standard_name="time", long_name="date of the daily totals")
    made = {
        name: values.astype(np.int32 if values.dtype.kind == "i" else float)
        for name, values in outcome.releases.items()
    }
    releases = {f"release_{name}": (variable, made[name]) for name, variable in RELEASES.items()}
    maps.add_series("release", "release_time", made["day"], releases, long_name="date of the release")


def write_run(
    path: Path,
    output: OutputGrid,
    outcome: Outcome,
    frames: CheckpointDir,
    progress: Progress,
    extras: Extras,
    scenario: dict[str, Any],
) -> dict[str, Any]:
    """Write a run's result file, with only one frame in memory at a time.

    Args:
        path: The file. An older one is replaced only when the new one is whole.
        output: The cells of the maps.
        outcome: The daily series, the releases and the summary.
        frames: The maps that the run kept.
        progress: Is told of the share of the maps that is written.
        extras: The other maps and the shapes.
        scenario: Every key with its value, fit for JSON.

    Returns:
        The file's global attributes, so that the caller need not open it again.
    """
    summary = outcome.summary
    days = sorted(frames.days)
    known = map_variables(stocks_of(summary))
    variables = {name: known[name] for name in frames.frame(0)}
    contents = Contents("hyacinth", summary["title"], output, variables, parse_date(summary["start"]), days)
    with writing_maps(path, contents, frames.folder) as maps:
        _add_outcome(maps, outcome)
        maps.describe(extras.shapes, scenario=scenario, summary=summary)
        for name, field in extras.whole_run_fields.items():
            maps.add_timeless(name, WHOLE_RUN[name], field)
        detailed = extras.detailed_tiles
        patches = _Patches(maps.file, output.grid, detailed, len(days)) if output.factor > 1 and len(detailed) else None
        for index, day in enumerate(days):
            progress("Writing the maps", day / days[-1])
            fields = frames.frame(day)
            maps.write(index, fields)
            if patches:
                patches.write(index, fields["biomass"])
        with LOCK:
            return dict(maps.file.__dict__)
