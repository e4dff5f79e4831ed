"""The result file of a spatial related model: writing it frame by frame, and opening it."""

from __future__ import annotations

import datetime
import json
from collections.abc import Callable, Hashable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from functools import cached_property
from pathlib import Path
from typing import TYPE_CHECKING, Any

import netCDF4
import numpy as np
import pandas as pd
import shapely

from geohyacinth.common.files import replacing
from geohyacinth.related.core.dense_grid import Ground
from geohyacinth.related.core.scenario import RelatedScenario
from geohyacinth.scenario.changes import as_tables
from geohyacinth.scenario.files import convert_leaves
from geohyacinth.scenario.fingerprint import for_json
from geohyacinth.storage.map_file import MapFile, add_shapes, add_times, add_variable
from geohyacinth.storage.output_grid import OutputGrid
from geohyacinth.storage.result_file import StoredResult, read_attributes
from geohyacinth.storage.variables import Variable

if TYPE_CHECKING:
    from matplotlib.figure import Figure


class MapWriter:
    def __init__(self, maps: MapFile, ground: Ground, start: datetime.date) -> None:
        self._maps, self._ground, self._start = maps, ground, start

    def write(self, frame: int, fields: Mapping[str, np.ndarray]) -> None:
        for name, values in fields.items():
            self._maps.write(frame, {name: self._ground.field(values)})

    def finish(
        self,
        days: Sequence[int],
        totals: Mapping[str, tuple[Variable, np.ndarray]],
        shapes: Mapping[str, shapely.Geometry],
        scenario: RelatedScenario,
        summary: Mapping[str, Any],
    ) -> None:
        """``totals`` have one value for each of ``days``."""
        file = self._maps.file
        add_times(file, "day", "day", self._start, days, standard_name="time", long_name="date of the totals")
        for name, (variable, values) in totals.items():
            add_variable(file, name, ("day",), values, units=variable.units, long_name=variable.long_name)
        add_shapes(file, {"region": self._ground.grid.water, **shapes})
        file.geohyacinth_scenario = json.dumps(convert_leaves(as_tables(scenario, defaults=True), for_json))
        file.geohyacinth_summary = json.dumps(summary)
        self._maps.finish()


@contextmanager
def writing_maps(
    path: Path,
    ground: Ground,
    fields: Mapping[str, Variable],
    start: datetime.date,
    frame_days: Sequence[int],
    *,
    title: str,
    kind: str,
) -> Iterator[MapWriter]:
    """An older file at ``path`` stays until the block has succeeded."""
    grid = ground.grid
    output = OutputGrid(grid, 1)
    # A grid that follows a raster's cells need not lie on multiples of the cell size.
    output.x, output.y = grid.centres(np.arange(len(output.y)), np.arange(len(output.x)))
    with replacing(path) as temporary, netCDF4.Dataset(temporary, "w", format="NETCDF4") as file:
        maps = MapFile(file, output, fields, start, frame_days, title=title, kind=kind)
        file["water_fraction"].long_name = "share of the cell that lies in the study area"
        yield MapWriter(maps, ground, start)


class MapResult(StoredResult):
    """A finished run of the epizootic or the lattice. ``summary`` holds the main figures, and ``path`` the file."""

    def __init__(
        self,
        path: Path,
        inputs: list[Path],
        describe: Callable[[dict[str, Any]], str],
        draw: Callable[[MapResult], Figure],
    ) -> None:
        super().__init__(path, read_attributes(path))
        self._inputs, self._describe, self._draw = inputs, describe, draw

    @cached_property
    def totals(self) -> pd.DataFrame:
        """The totals for the whole area, one row a day for the epizootic and one a year for the lattice."""
        series = {name: data.to_numpy() for name, data in self.dataset.items() if data.dims == ("day",)}
        return pd.DataFrame(series, index=pd.DatetimeIndex(self.dataset["day"].to_numpy(), name="date"))

    @cached_property
    def _shapes(self) -> dict[Hashable, shapely.Geometry]:
        return {
            name: shapely.from_wkb(data.to_numpy().tobytes()) for name, data in self._open("details/shapes").items()
        }

    def plot(self) -> Figure:
        """The maps, above the totals over time."""
        return self._draw(self)

    def __repr__(self) -> str:
        return self._describe(self.summary)
