"""The result file of a spatial related model."""

from __future__ import annotations

import datetime
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from functools import cached_property
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.figure import Figure

from geohyacinth.common.netcdf import LOCK
from geohyacinth.geo.grid import Grid
from geohyacinth.storage.map_file import Contents, MapFile, writing_maps
from geohyacinth.storage.output_grid import OutputGrid
from geohyacinth.storage.result_file import StoredResult, stored_series
from geohyacinth.storage.variables import Variable


@contextmanager
def writing_region(
    path: Path,
    grid: Grid,
    fields: Mapping[str, Variable],
    start: datetime.date,
    days: Sequence[int],
    *,
    title: str,
    kind: str,
) -> Iterator[MapFile]:
    """Open a result file for maps at the model's own cells, of an area that need not be water.

    Args:
        path: The NetCDF file.
        grid: The model's grid.
        fields: The variables to map, by name.
        start: The date of day 0.
        days: The day of each map.
        title: The run's title.
        kind: The model's name, by which a reader tells the file from a hyacinth run.
    """
    output = OutputGrid(grid, 1)
    # A grid that follows a raster's cells need not lie on multiples of the cell size.
    output.x, output.y = grid.centres(np.arange(len(output.y)), np.arange(len(output.x)))
    with writing_maps(path, Contents(kind, title, output, fields, start, days)) as maps:
        with LOCK:
            maps.file["water_fraction"].long_name = "share of the cell that lies in the study area"
        yield maps


class MapResult(StoredResult):
    """A finished run of the epizootic or the lattice. ``summary`` holds the main figures, and ``path`` the file."""

    def __init__(
        self, path: Path, describe: Callable[[dict[str, Any]], str], draw: Callable[[MapResult], Figure]
    ) -> None:
        super().__init__(path)
        self._describe = describe
        self._draw = draw

    @cached_property
    def totals(self) -> pd.DataFrame:
        """The totals for the whole area, one row a day for the epizootic and one a year for the lattice."""
        return stored_series(self, self.dataset.data_vars)

    def plot(self) -> Figure:
        """Return a Matplotlib figure with the maps, above a chart of the totals over time."""
        return self._draw(self)

    def __repr__(self) -> str:
        return self._describe(self.summary)
