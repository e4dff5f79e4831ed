"""Which engine makes a run. This is the only place that names them."""

from typing import Protocol

from geohyacinth.engine.interface import Engine, Event
from geohyacinth.run import drifting, still
from geohyacinth.run.limits import Estimate
from geohyacinth.run.setup import Setup
from geohyacinth.scenario.schema import Scenario


class EngineAdapter(Protocol):
    """What differs between engines on the way from a ``Setup`` to a run. Each adapter is a module beside this one."""

    USES_THREADS: bool
    """If not, the run without control is made at the same time, on another core."""

    def start(self, setup: Setup, threads: int | None) -> Engine:
        """A new engine on day 0."""

    def insect_events(self, setup: Setup) -> list[Event]:
        """New events that put adults on the weed or move them, which depends on how the engine keeps its mats."""

    def estimate(self, setup: Setup) -> Estimate: ...


def adapter_for(scenario: Scenario) -> EngineAdapter:
    return drifting if scenario.model.mats == "drifting" else still


def all_events(setup: Setup) -> list[Event]:
    """New events for the whole scenario, in the order in which they act on a day."""
    return [*setup.site_events(), *setup.treatment_events(), *adapter_for(setup.scenario).insect_events(setup)]


def estimate_needs(setup: Setup) -> Estimate:
    return adapter_for(setup.scenario).estimate(setup)
