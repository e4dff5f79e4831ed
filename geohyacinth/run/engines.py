"""Which engine makes a run.

Once a run is set up, all that differs between the engines is behind ``EngineAdapter``. The adapters need a ``Setup``,
so the modules that build one cannot use them, and test ``scenario.drift`` where they must.
"""

from typing import Any, Protocol

from geohyacinth.common import Warn
from geohyacinth.engine.interface import Engine, Event
from geohyacinth.run import drifting, still
from geohyacinth.run.limits import Estimate
from geohyacinth.run.setup import Setup
from geohyacinth.scenario.schema import Scenario


class EngineAdapter(Protocol):
    """What differs between engines on the way from a ``Setup`` to a run. Each adapter is a module beside this one."""

    USES_THREADS: bool
    """Whether the engine uses several cores. If not, the run without control is made at the same time on another."""

    def start(self, setup: Setup, threads: int | None) -> Engine:
        """Return a new engine on day 0, which may use so many threads. None stands for one for each core."""

    def insect_events(self, setup: Setup) -> list[Event]:
        """Return new events that put adults on the weed or move them, in the way that this engine keeps its mats."""

    def estimate(self, setup: Setup) -> Estimate:
        """Estimate the memory, disk and time that the run needs."""

    def summary_entries(self, setup: Setup) -> dict[str, Any]:
        """Return the entries of the summary that only this engine has."""

    def warn_of_single_run(self, warn: Warn) -> None:
        """Give any warning that is due when one run is written as a result, and is not part of a study."""

    def chosen_defaults(self, scenario: Scenario) -> dict[str, Any]:
        """Return, by dotted key, the defaults that a checkpoint must record because a later version may differ."""


def adapter_for(scenario: Scenario) -> EngineAdapter:
    """Return the adapter of the engine that ``mats`` under ``[model]`` asks for."""
    return drifting if scenario.model.mats == "drifting" else still


def all_events(setup: Setup) -> list[Event]:
    """Return new events for the whole scenario, in the order in which they act on a day."""
    return [*setup.site_events(), *setup.treatment_events(), *adapter_for(setup.scenario).insect_events(setup)]


def estimate_needs(setup: Setup) -> Estimate:
    """Estimate the memory, disk and time that a run needs, without starting it."""
    return adapter_for(setup.scenario).estimate(setup)
