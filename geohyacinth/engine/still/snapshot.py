"""A paused engine as named arrays, and back. These names and layouts are part of the checkpoint format."""

from collections.abc import Mapping

import numpy as np

from geohyacinth.engine.still.tiled import Engine

_STORE_ARRAYS = ("plane_slot", "brood_slot", "sums", "bred", "dormant_since", "group", "group_weed", "groups")


def capture(engine: Engine) -> dict[str, np.ndarray]:
    """Views, not copies: write them before the engine goes on."""
    store = engine.store
    return {name: getattr(store, name) for name in _STORE_ARRAYS} | {
        "day": np.array(engine.day),
        "steps_per_day": np.array(engine.schedule.steps_per_day),
        "history_row": engine.schedule.history_row,
        "totals": engine.totals,
        "awake": store.awake,
        "planes": store.planes.blocks,
        "broods": store.broods.blocks,
    }


def restore(engine: Engine, saved: Mapping[str, np.ndarray]) -> None:
    """Put a new engine for the same problem where ``capture`` left one. Raises ValueError if they differ."""
    store, schedule = engine.store, engine.schedule
    if saved["steps_per_day"] != schedule.steps_per_day or not np.array_equal(
        saved["history_row"], schedule.history_row
    ):
        raise ValueError("its steps or delays differ")
    for name in _STORE_ARRAYS:
        getattr(store, name)[...] = saved[name]
    engine.totals[...] = saved["totals"]
    store.planes.load(saved["planes"], store.plane_slot)
    store.broods.load(saved["broods"], store.brood_slot)
    store.awake = saved["awake"]
    store.stale = [store.awake]
    engine.events_done_on = int(saved["day"])
    engine.clock = engine.events_done_on * schedule.steps_per_day
