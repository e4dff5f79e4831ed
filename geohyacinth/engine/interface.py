"""The seam between an engine and all the rest.

An engine is given a ``Problem`` and steps it day by day. ``Event``s change its state through ``ModelState``, and
``Observer``s watch it as an ``Engine``. Results, checkpoints and studies know nothing else about it. Places are
always the cells of one ``Mesh``, however the engine itself keeps its weed.
"""

from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass
from typing import Any, Generic, Protocol, TypeVar

import numpy as np

from geohyacinth.biology.forcing import Forcing
from geohyacinth.biology.life_table import THESIS_STOCKS, LifeTable
from geohyacinth.engine.mesh import Mesh, TileField

STOCKS = ("biomass", *(stock.name for stock in THESIS_STOCKS))
"""What the paper's model maps and adds up: kg of weed, and insects. A ``LifeTable`` declares its own insects."""
TOTALS = (*STOCKS, "cover", "log_biomass")
"""Summed over the water every day. ``cover`` counts m² of mat, and ``log_biomass`` is ln(1 + kg/m²) times m²."""

Totals = Mapping[str, np.ndarray]
"""Each of ``TOTALS``, with the run's own stocks, from day 0 to the last; and any other daily series of the result."""

_Rates = TypeVar("_Rates", Forcing, LifeTable)


@dataclass(frozen=True)
class Problem(Generic[_Rates]):
    """What an engine solves: the water, the daily rates and the starting weed."""

    mesh: Mesh
    forcing: _Rates
    weed: TileField
    """kg/m² on day 0."""
    vigour: TileField | None = None
    """Multiplies the weed's growth rate; 1 by default."""
    capacity: TileField | None = None
    """kg/m²; the ``carrying_capacity`` parameter by default."""

    def habitat(self) -> tuple[TileField, TileField]:
        """Return the maps of ``vigour`` and ``capacity``, with their defaults filled in."""
        return (
            self.vigour or self.mesh.constant(1),
            self.capacity or self.mesh.constant(self.forcing.parameters["carrying_capacity"]),
        )


class ModelState(Protocol):
    """The state of any engine, as events see it. Values on whole tiles are (tiles, TILE, TILE), per m² of water."""

    def weed_on(self, tiles: np.ndarray) -> np.ndarray:
        """Return the kg/m² of weed on these tiles."""

    def open_share(self, tiles: np.ndarray, cover_threshold: float) -> np.ndarray:
        """Return the share of each cell's water that no mat covers. Still weed under ``cover_threshold`` is none."""

    def surely_above(self, tiles: np.ndarray, weed: float) -> np.ndarray:
        """Return True for each tile that is known, without a look at its cells, to hold this many kg/m² all over."""

    def add_weed(self, tiles: np.ndarray, density: np.ndarray) -> None:
        """Add kg/m² of weed to these tiles."""

    def scale_adults(self, tiles: np.ndarray, share: np.ndarray) -> None:
        """Keep a share of the adults that can fly."""

    def scale_plants(self, tiles: np.ndarray, share: np.ndarray) -> None:
        """Keep a share of the weed and of the eggs, larvae and pupae in it, histories included."""

    def scale_all(self, share: float, *, adults_too: bool = True) -> None:
        """Keep a share of the weed and of every stage, everywhere. On drifting mats the share may be above 1."""


class CellState(ModelState, Protocol):
    """Still mats, whose insects are densities per m² in cells. Cells are given as ``Mesh.locate`` returns them."""

    def weed_at(self, tile: np.ndarray, cell: np.ndarray) -> np.ndarray:
        """Return the kg/m² of weed in these cells."""

    def adults_by_tile(self) -> tuple[np.ndarray, np.ndarray]:
        """Return some tiles in order, which include all that hold adults, and their adults per m²."""

    def add_adults(self, tile: np.ndarray, cell: np.ndarray, density: np.ndarray) -> None:
        """Add adults per m² to these cells."""


class MatState(ModelState, Protocol):
    """Drifting mats, which lie on ``Pieces`` of water."""

    def mat_area(self) -> np.ndarray:
        """Return the m² of mat in each piece."""

    def release(self, agent: str, pieces: np.ndarray, adults: np.ndarray) -> None:
        """Put adults of an agent on the mats of pieces that have some."""

    def establish(self, agent: str, share: TileField, load: float, *, per_kg: bool, with_young: bool) -> None:
        """Put a breeding population on the mats.

        Args:
            agent: Its name.
            share: The share of each cell's mats that has the population.
            load: The insects that were counted.
            per_kg: Whether they were counted on a kg of weed, or else on a m² of mat.
            with_young: Whether the count includes larvae or nymphs, or is of adults alone.
        """


class Event(Protocol):
    """Changes the state at the start of certain days, before that day is counted."""

    @property
    def days(self) -> Collection[int]:
        """The days of the run on which the event acts."""

    @property
    def state(self) -> dict[str, np.ndarray]:
        """All that the event remembers, in arrays of fixed shape. A checkpoint saves and restores them."""

    def apply(self, day: int, model: Any) -> None:
        """Act on one of the ``days``. ``model`` is a ``ModelState``, of the kind that the event was made for."""


def apply_events(events: Sequence[Event], day: int, model: ModelState) -> None:
    """Apply, in their order, the events that act on this day."""
    for event in events:
        if day in event.days:
            event.apply(day, model)


class Engine(Protocol):
    """One run of the model, as results, checkpoints and studies see it."""

    last_day: int

    @property
    def day(self) -> int:
        """The day that the run has come to."""

    def run(self, events: Sequence[Event] = (), observers: Sequence["Observer"] = ()) -> Totals:
        """Step to the last day, and return the daily totals."""

    def fields(self) -> dict[str, TileField]:
        """A copy of today's maps: the weed and each stock per m² of water, and the cover if the mats drift."""

    def cover(self) -> TileField:
        """The share of each cell's water that lies under a mat today."""

    def whole_run_fields(self) -> dict[str, TileField]:
        """Maps that sum up the run so far, if it has any."""

    def detailed_tiles(self) -> np.ndarray:
        """The tiles worth keeping at the model's own cells when the maps are coarser."""

    def snapshot(self) -> dict[str, np.ndarray]:
        """All that a paused engine needs to go on. These may be views: save them before it does."""

    def restore(self, saved: Mapping[str, np.ndarray]) -> None:
        """Put a new engine where ``snapshot`` left one for the same problem. Raises ValueError if they differ."""


class Observer(Protocol):
    """Watches a run from outside: progress, frames, checkpoints. Raising an exception cancels the run."""

    @property
    def days(self) -> Collection[int]:
        """Days on which the engine must pause. It may pause on others too."""

    def observe(self, engine: Engine) -> None:
        """Called at each pause: at the start of ``engine.day``, after that day's events."""
