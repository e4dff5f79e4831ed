"""Bringing a run of drifting mats to the cover that surveys saw."""

from collections.abc import Collection, Iterable

import numpy as np

from geohyacinth.biology.species_file import WEEVIL
from geohyacinth.engine.interface import MatState
from geohyacinth.run.setup import Setup

_MOST_GROWTH = 2
"""The mats are enlarged by at most this factor. Any further weed that was seen comes as new mats, without insects."""
_LEAST_COVER_PCT = 0.05
"""A survey that saw no weed leaves this much, because it cannot have seen every plant."""
REMNANT_PCT = 15
REMNANT_ADULTS_PER_PLANT = 3.5
"""The cover that may outlast a collapse, and the weevils on it, as at Los Sauces (DeLoach and Cordo)."""
_EATEN_AWAY = 0.25
"""Of the mats that were seen, now and the time before. If weevils have left less than this, the run has collapsed."""


class SeenCover:
    """An ``Event`` that scales the mats, with their insects, to a whole water's cover on some days.

    The load on each plant stays as the run has it. Its ``state`` holds the cover that the run had reached by itself.

    Real waters keep a remnant of weed after a collapse, which the model cannot do: put back, it would fill the water
    within months. So a run that weevils have cleared stays clear, unless more than a remnant was seen.
    """

    def __init__(self, setup: Setup, seen: Iterable[tuple[int, float]]) -> None:
        """Make the event for a run, from pairs of a day and the per cent of the water that was covered then."""
        assert setup.scenario.drift is not None
        self._seen = dict(seen)
        self._mesh = setup.site.grid.mesh
        self._mat_density = setup.scenario.drift.mat_density
        self._plant_mass = setup.parameters["plant_mass"]
        self._last_m2 = self._mesh.total(setup.site.infestation.cover)
        self._most_m2 = self._last_m2
        has_weevils = any(programme.agent == WEEVIL for programme in setup.programmes) or any(
            section.agent == WEEVIL for section in setup.scenario.established
        )
        self._only_weevils_clear = has_weevils and not setup.treatments
        self.state = {"cover_before_pct": np.full(setup.scenario.time.days + 1, np.nan)}

    @property
    def days(self) -> Collection[int]:
        """The days of the surveys."""
        return self._seen

    def apply(self, day: int, model: MatState) -> None:
        """Bring the mats to the day's cover."""
        water_m2 = self._mesh.area_m2
        mats_m2 = float(model.mat_area().sum())
        seen_m2 = max(self._seen[day], _LEAST_COVER_PCT) / 100 * water_m2
        self.state["cover_before_pct"][day] = min(100 * mats_m2 / water_m2, 100)
        has_collapsed = self._only_weevils_clear and mats_m2 < _EATEN_AWAY * min(self._last_m2, seen_m2)
        self._last_m2 = seen_m2
        self._most_m2 = max(self._most_m2, seen_m2)
        if has_collapsed and self._seen[day] <= REMNANT_PCT and seen_m2 < self._most_m2 / 2:
            return
        if mats_m2 > 0:
            model.scale_all(min(seen_m2 / mats_m2, _MOST_GROWTH))
        missing_m2 = seen_m2 - _MOST_GROWTH * mats_m2
        if missing_m2 > 0:
            tiles = np.arange(len(self._mesh))
            everywhere = np.ones_like(model.weed_on(tiles))
            model.add_weed(tiles, everywhere * self._mat_density * missing_m2 / water_m2)
        if has_collapsed and mats_m2 == 0:  # the run's weevils have gone with its weed, but the real ones have not
            load = REMNANT_ADULTS_PER_PLANT / self._plant_mass
            model.establish(WEEVIL, self._mesh.constant(1), load, per_kg=True, with_young=False)
