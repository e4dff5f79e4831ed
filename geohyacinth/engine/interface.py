"""What a solver is given, and how the world outside acts on a run."""

from collections.abc import Collection, Sequence
from dataclasses import dataclass
from typing import Protocol

import numpy as np

from geohyacinth.biology.forcing import Forcing
from geohyacinth.engine.mesh import Mesh, TileField


@dataclass(frozen=True)
class Problem:
    mesh: Mesh
    forcing: Forcing
    weed: TileField
    """kg/m² on day 0."""
    vigour: TileField | None = None
    """Multiplies the weed's growth rate; 1 by default."""
    capacity: TileField | None = None
    """kg/m²; the ``carrying_capacity`` parameter by default."""

    def habitat(self) -> tuple[TileField, TileField]:
        return (
            self.vigour or self.mesh.constant(1),
            self.capacity or self.mesh.constant(self.forcing.parameters["carrying_capacity"]),
        )


class Water(Protocol):
    """The state as events see it.

    Cells are given as ``Mesh.locate`` returns them. Values on whole tiles are (tiles, TILE, TILE).
    """

    def weed_at(self, tile: np.ndarray, cell: np.ndarray) -> np.ndarray: ...

    def weed_on(self, tiles: np.ndarray) -> np.ndarray: ...

    def surely_above(self, tiles: np.ndarray, weed: float) -> np.ndarray:
        """True for tiles that are known, without a look at their cells, to hold this much weed everywhere."""

    def adults_by_tile(self) -> tuple[np.ndarray, np.ndarray]:
        """Tiles in order, among them all that hold adults, and their densities."""

    def add_adults(self, tile: np.ndarray, cell: np.ndarray, density: np.ndarray) -> None: ...

    def add_weed(self, tiles: np.ndarray, density: np.ndarray) -> None: ...

    def keep_adults(self, tiles: np.ndarray, share: np.ndarray) -> None: ...

    def keep_plants(self, tiles: np.ndarray, share: np.ndarray) -> None:
        """Keep a share of the weed and of the eggs, larvae and pupae in it, histories included."""

    def keep_everywhere(self, share: float) -> None:
        """Keep a share of the weed and of every stage."""


class Event(Protocol):
    """Changes the state at the start of certain days, before that day is counted."""

    @property
    def days(self) -> Collection[int]: ...

    @property
    def record(self) -> dict[str, np.ndarray]:
        """All that the event remembers, in arrays of fixed shape. A checkpoint saves and restores them."""

    def apply(self, day: int, water: Water) -> None: ...


def apply_events(events: Sequence[Event], day: int, water: Water) -> None:
    for event in events:
        if day in event.days:
            event.apply(day, water)
