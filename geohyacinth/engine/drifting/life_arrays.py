"""Packing a ``LifeTable`` into the flat arrays that the kernels loop over."""

import numpy as np

from geohyacinth.biology.forcing import decay
from geohyacinth.biology.life_table import LifeCycle, LifeTable, YoungStage
from geohyacinth.engine.drifting import layout
from geohyacinth.engine.drifting.reactions import STEPS


def _or_zero(rate: np.ndarray | None) -> np.ndarray | float:
    return 0.0 if rate is None else rate


def _stage_days(stage: YoungStage, first_slot: int, first_exit: int) -> np.ndarray:
    """Return a stage's ``STAGE_DAY`` for each day, given where its slots and its exits start among all the stages'."""
    schedule = stage.schedule
    days = np.zeros(len(stage.mortality), layout.STAGE_DAY)
    days["kept"], days["gain"] = decay(stage.mortality, 1 / STEPS)
    days["feeding"] = _or_zero(stage.feeding) / STEPS
    days["crowding"] = _or_zero(stage.crowding) / STEPS
    days["entry_kept"] = schedule.entry_kept
    days["entry_weight"] = schedule.entry_weight
    days["entry_slot"] = first_slot + schedule.entry_slot
    days["first_exit"] = first_exit + schedule.exit_start[:-1]
    days["end_exit"] = first_exit + schedule.exit_start[1:]
    return days


def _adult_days(cycle: LifeCycle, cell_size: float) -> np.ndarray:
    days = np.zeros(len(cycle.mortality), layout.ADULT_DAY)
    days["kept"], days["gain"] = decay(cycle.mortality, 1)
    days["feeding"] = _or_zero(cycle.feeding) / STEPS
    days["flight_share"] = _or_zero(cycle.flight_share)
    days["flight_cells"] = cycle.flight_distance_m / cell_size
    return days


def pack_life(table: LifeTable, cell_size: float) -> tuple[layout.Life, np.ndarray]:
    """Give every stage of every agent its row, its slots and its niche.

    Args:
        table: The run's life table.
        cell_size: In metres, since flights are measured in cells.

    Returns:
        The ``Life``, and the array of ``layout.AGENT``.
    """
    agents = []
    stages: list[tuple[int, ...]] = []
    stage_days = []
    exit_slots = []
    exit_weights = []
    niches: dict[str, int] = {}
    row = layout.FIRST_STOCK
    slot = 0
    exits = 0
    for number, cycle in enumerate(table.cycles):
        first_row = row
        first_slot = slot
        for stage in cycle.young:
            own_row = row if stage.plural else -1
            laid_by = number if stage is cycle.young[0] else -1
            niche = -1 if stage.crowding is None else niches.setdefault(stage.name, len(niches))
            stages.append((own_row, slot, slot + stage.schedule.slots, laid_by, niche, stage.feeding is not None))
            stage_days.append(_stage_days(stage, slot, exits))
            exit_slots.append(slot + stage.schedule.exit_slot)
            exit_weights.append(stage.schedule.exit_weight)
            row += own_row >= 0
            slot += stage.schedule.slots
            exits += len(stage.schedule.exit_slot)
        feeds = cycle.feeding is not None
        flies = cycle.flight_share is not None
        agents.append((first_row, row, first_slot, slot, len(stages) - 1, feeds, flies))
        row += 1

    life = layout.Life(
        stages=np.array(stages, layout.STAGE),
        stage_days=np.stack(stage_days, axis=1).astype(layout.STAGE_DAY),
        adult_days=np.stack([_adult_days(cycle, cell_size) for cycle in table.cycles], axis=1),
        exit_slot=np.concatenate(exit_slots).astype(np.uint32),
        exit_weight=np.concatenate(exit_weights),
        half_saturation=float(table.half_saturation),
        most_eaten=table.most_eaten / STEPS,
    )
    return life, np.array(agents, layout.AGENT)
