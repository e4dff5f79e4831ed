"""The life table: all that the drifting engine knows of a run's weed and insects, day by day.

Each young stage keeps a history on every raft: a few slots, each of which holds the insects that entered the stage at
about the same time. A ``Schedule`` says which slot today's entrants join, and what share of each slot moves on today.
Schedules follow from the weather alone, so they are worked out once, and every raft shares them.

``degree_days.py`` makes the table of the field formulation, and ``thesis_life_table`` that of the cohort formulation.
"""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from geohyacinth.biology.agents import prefixed
from geohyacinth.biology.delays import Delay
from geohyacinth.biology.forcing import Forcing
from geohyacinth.biology.parameters import Parameters
from geohyacinth.biology.species_file import WEEVIL

SLOT_MULTIPLE = 8
"""A history has a multiple of this many slots, so that the processor can take them in whole vectors."""


@dataclass(frozen=True)
class Schedule:
    """How insects enter and leave one young stage. What enters the first stage is counted as the adults that lay.

    Attributes:
        slots: The length of the stage's history.
        entry_slot: For each day, the slot that its entrants join.
        entry_kept: For each day, the share of that slot's earlier content that stays. It is 0 for a new slot.
        entry_weight: For each day, what one entrant adds to the slot.
        exit_start: Day d's exits are the entries from ``exit_start[d]`` to ``exit_start[d + 1]`` of the next two.
        exit_slot: The slot from which insects move on to the next stage.
        exit_weight: How many move on, for each unit in that slot.
    """

    slots: int
    entry_slot: np.ndarray
    entry_kept: np.ndarray
    entry_weight: np.ndarray
    exit_start: np.ndarray
    exit_slot: np.ndarray
    exit_weight: np.ndarray


@dataclass(frozen=True, kw_only=True)
class YoungStage:
    """An egg, larva, nymph or pupa. It goes wherever its plant goes. Arrays hold one value for each day.

    Attributes:
        name: Stages of the same name crowd each other, whichever agent they belong to.
        plural: What results call its members; None if its numbers are not kept.
        schedule: When its members enter and leave.
        mortality: Deaths for each insect and day, apart from crowding.
        development: The share of the stage that passes in a day; None under the cohort formulation.
        feeding: The kg of weed that one destroys in a day; None if it does not feed.
        crowding: The daily death rate that one insect on a kg of weed causes; None if it is not crowded.
    """

    name: str
    plural: str | None
    schedule: Schedule
    mortality: np.ndarray
    development: np.ndarray | None = None
    feeding: np.ndarray | None = None
    crowding: np.ndarray | None = None


@dataclass(frozen=True, kw_only=True)
class LifeCycle:
    """One agent: its young stages in order, and its adults. Arrays hold one value for each day.

    Attributes:
        agent: The name that the scenario gives it.
        young: From the egg on.
        mortality: Deaths for each adult and day.
        laying: Eggs for each adult and day; None under the cohort formulation, whose schedule holds them.
        feeding: The kg of weed that an adult destroys in a day; None if adults do not feed.
        flight_share: The share of the adults that flies; None if they cannot, and so go with their plants.
        flight_distance_m: The mean length of a flight.
    """

    agent: str
    young: tuple[YoungStage, ...]
    mortality: np.ndarray
    laying: np.ndarray | None = None
    feeding: np.ndarray | None = None
    flight_share: np.ndarray | None
    flight_distance_m: float

    @property
    def stocks(self) -> tuple["Stock", ...]:
        """The stages whose numbers are kept, with the adults last."""
        young = [Stock(self.agent, stage.plural, stage.feeding is not None) for stage in self.young if stage.plural]
        return (*young, Stock(self.agent, "adults", self.feeding is not None))


class Stock(NamedTuple):
    """A stage of an agent that a run counts and maps."""

    agent: str
    plural: str
    feeds: bool

    @property
    def name(self) -> str:
        """Its variable in a result, such as ``old_larvae`` or ``planthopper_nymphs``."""
        return prefixed(self.agent, self.plural.replace(" ", "_"))


THESIS_STOCKS = (
    Stock(WEEVIL, "young larvae", False),
    Stock(WEEVIL, "old larvae", True),
    Stock(WEEVIL, "adults", False),
)
"""Those of the published and the cohort formulation, in which only the old larvae feed."""


@dataclass(frozen=True, kw_only=True)
class LifeTable:
    """The weed's growth, and the life cycle of each agent.

    Attributes:
        parameters: The run's parameters, by name.
        growth: The weed's growth rate on each day, in 1/day.
        cycles: One for each agent.
        half_saturation: The kg/m² of weed at which feeding is halved.
        most_eaten: The largest share of a raft's weed that insects destroy in a day.
    """

    parameters: Parameters
    growth: np.ndarray
    cycles: tuple[LifeCycle, ...]
    half_saturation: float
    most_eaten: float

    @property
    def days(self) -> int:
        """The number of days in the run."""
        return len(self.growth)

    @property
    def stocks(self) -> tuple[Stock, ...]:
        """The stages that the run counts, agent by agent."""
        return tuple(stock for cycle in self.cycles for stock in cycle.stocks)

    @property
    def slots(self) -> int:
        """The length of all the histories that one raft carries."""
        return sum(stage.schedule.slots for cycle in self.cycles for stage in cycle.young)


def _daily_slots(delay: Delay) -> Schedule:
    """Give each day of entry a slot of its own, in a ring that is as long as the longest delay."""
    days = len(delay.start) - 1
    slots = -(-(delay.longest + 1) // SLOT_MULTIPLE) * SLOT_MULTIPLE
    exit_day = np.repeat(np.arange(days), np.diff(delay.start))
    return Schedule(
        slots=slots,
        entry_slot=np.arange(days) % slots,
        entry_kept=np.zeros(days),
        entry_weight=np.ones(days),
        exit_start=delay.start,
        exit_slot=(exit_day - delay.lag) % slots,
        exit_weight=delay.weight,
    )


def thesis_life_table(forcing: Forcing, flight_share: float, flight_distance_m: float) -> LifeTable:
    """Return the life table of the cohort formulation.

    Args:
        forcing: The thesis's rates and delays, made for ``cohort``.
        flight_share: The share of the adults that flies each day.
        flight_distance_m: The mean length of a flight.
    """
    delays = forcing.delays
    in_the_delay = np.zeros(forcing.days)  # the delay's weights hold the deaths of eggs and pupae
    egg = YoungStage(name="egg", plural=None, schedule=_daily_slots(delays.hatching), mortality=in_the_delay)
    young_larva = YoungStage(
        name="young_larva",
        plural="young larvae",
        schedule=_daily_slots(delays.moulting),
        mortality=forcing.young_mortality,
        crowding=np.full(forcing.days, forcing.parameters["crowding"]),
    )
    old_larva = YoungStage(
        name="old_larva",
        plural="old larvae",
        schedule=_daily_slots(delays.pupating),
        mortality=forcing.old_mortality,
        feeding=forcing.damage,
    )
    pupa = YoungStage(name="pupa", plural=None, schedule=_daily_slots(delays.emerging), mortality=in_the_delay)
    weevil = LifeCycle(
        agent=WEEVIL,
        young=(egg, young_larva, old_larva, pupa),
        mortality=forcing.adult_mortality,
        flight_share=np.full(forcing.days, float(flight_share)),
        flight_distance_m=flight_distance_m,
    )
    return LifeTable(
        parameters=forcing.parameters,
        growth=forcing.growth,
        cycles=(weevil,),
        half_saturation=forcing.parameters["half_saturation"],
        most_eaten=1e30,  # no limit; the kernels are compiled for finite numbers
    )
