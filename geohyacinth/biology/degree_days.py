"""The field formulation: every rate follows the temperature through the day, from its minimum to its maximum.

A stage's activity is the mean of its curve over a sine between the two. It develops, feeds, lays, flies and dies in
step with that activity, so a cool spell only delays it. The exceptions are ``cold_mortality`` and ``idle_damage``.
"""

from collections.abc import Sequence

import numpy as np

from geohyacinth.biology.agents import Agent
from geohyacinth.biology.forcing import decay
from geohyacinth.biology.life_table import SLOT_MULTIPLE, LifeCycle, LifeTable, Schedule, YoungStage
from geohyacinth.biology.parameters import Parameters
from geohyacinth.biology.rates import tent
from geohyacinth.biology.species_file import Stage

MOST_EATEN = 0.1
"""The largest share of a raft's weed that insects destroy in a day. It is assumed."""
AGE_CLASSES = SLOT_MULTIPLE - 1
"""A stage's members are kept in at most so many classes of age, with one more slot for the class that is filling."""
_SAMPLES_IN_A_DAY = 8


def temperatures_through_the_day(minimum: np.ndarray, maximum: np.ndarray) -> np.ndarray:
    """Return (days, samples) °C, at evenly spaced times on a sine from each day's minimum to its maximum."""
    wave = np.sin(np.pi * ((np.arange(_SAMPLES_IN_A_DAY) + 0.5) / _SAMPLES_IN_A_DAY - 0.5))
    middle = (maximum + minimum) / 2
    half_range = (maximum - minimum) / 2
    return np.asarray(middle[:, None] + half_range[:, None] * wave)


def _class_bounds(progress: np.ndarray) -> np.ndarray:
    """Return the days on which age classes open, and then the end of the run.

    A class closes at the end of the day on which its first entrants have made ``1 / AGE_CLASSES`` of the stage.
    """
    days = len(progress) - 1
    closes_on = np.searchsorted(progress, progress + 1 / AGE_CLASSES).clip(max=days).tolist()
    bounds = [0]
    while bounds[-1] < days:
        bounds.append(closes_on[bounds[-1]])
    return np.array(bounds)


def age_class_schedule(development: np.ndarray, mortality: np.ndarray, per_entrant: np.ndarray | float) -> Schedule:
    """Return when insects leave a stage, if each needs a development of exactly 1.

    Entrants are pooled in classes of physiological age, as in the escalator boxcar train (de Roos 1988). So a history
    has the same few slots however long a winter holds the stage up. A class leaves as evenly as it is taken to have
    entered. Its slot holds the number that was alive when the class closed.

    Slots 0 to ``AGE_CLASSES - 1`` start as the classes that entered before day 0, with the oldest first.

    Args:
        development: The share of the stage that passes on each day, which is at most a half.
        mortality: The death rate on each day, in 1/day.
        per_entrant: The insects that each unit of inflow stands for: the eggs of an adult, or else 1.
    """
    days = len(development)
    progress = np.r_[0, np.cumsum(development)]
    hazard = np.r_[0, np.cumsum(mortality)]
    kept, gain = decay(mortality, 1)

    bounds = _class_bounds(progress)
    entry_class = AGE_CLASSES + np.repeat(np.arange(len(bounds) - 1), np.diff(bounds))
    kept[bounds[:-1]] = 0

    # Class c leaves while the progress runs from leaving[c] to leaving[c + 1].
    leaving = np.r_[np.arange(AGE_CLASSES) / AGE_CLASSES, progress[bounds] + 1]
    hazard_at_closing = np.r_[np.zeros(AGE_CLASSES), hazard[bounds[1:]]]

    # Cut the progress into spells, each of which lies within one day and one class.
    cuts = np.union1d(progress, leaving[leaving < progress[-1]])
    exit_day = np.searchsorted(progress, cuts[:-1], side="right") - 1
    exit_class = np.searchsorted(leaving, cuts[:-1], side="right") - 1
    share_of_class = np.diff(cuts) / np.diff(leaving)[exit_class]
    alive_at_dusk = np.exp(hazard_at_closing[exit_class] - hazard[exit_day + 1])
    return Schedule(
        slots=SLOT_MULTIPLE,
        entry_slot=entry_class % SLOT_MULTIPLE,
        entry_kept=kept,
        entry_weight=per_entrant * gain,
        exit_start=np.searchsorted(exit_day, np.arange(days + 1)),
        exit_slot=exit_class % SLOT_MULTIPLE,
        # They leave all through the day, and so meet only a part of its deaths.
        exit_weight=share_of_class * alive_at_dusk / gain[exit_day],
    )


class _StageRates:
    """The daily rates of one stage in one run's weather."""

    def __init__(self, agent: Agent, stage: Stage, celsius: np.ndarray, parameters: Parameters) -> None:
        self.figures = agent.figures(stage, parameters)
        curve = agent.parameter(stage, "best").removesuffix("_best")
        self.activity = tent(celsius, parameters, curve).mean(axis=1)
        time_too_cold = (celsius < self.figures["low"]).mean(axis=1)
        self.cold_deaths = self.figures.get("cold_mortality", 0.0) * time_too_cold

    def in_step(self, key: str) -> np.ndarray | None:
        """Return a figure times each day's activity, or None if the stage has no such figure."""
        return self.figures[key] * self.activity if key in self.figures else None

    def feeding(self) -> np.ndarray | None:
        """Return the kg that one insect destroys on each day, or None if the stage does not feed."""
        if "feeding" not in self.figures:
            return None
        idle_share = self.figures.get("idle_damage", 0.0)
        return np.asarray(self.figures["feeding"] * (self.activity + idle_share * (1 - self.activity)))


def _life_cycle(agent: Agent, celsius: np.ndarray, parameters: Parameters) -> LifeCycle:
    adult = _StageRates(agent, agent.species.stages[-1], celsius, parameters)
    laying = adult.figures["laying"] * adult.activity
    young: list[YoungStage] = []
    for stage in agent.species.stages[:-1]:
        rates = _StageRates(agent, stage, celsius, parameters)
        development = rates.figures["development"] * rates.activity
        mortality = -np.log(rates.figures["survival"]) * development + rates.cold_deaths
        young.append(
            YoungStage(
                name=stage.name,
                plural=stage.plural if stage.is_counted else None,
                schedule=age_class_schedule(development, mortality, 1.0 if young else laying),
                mortality=mortality,
                development=development,
                feeding=rates.feeding(),
                crowding=rates.in_step("crowding"),
            )
        )
    return LifeCycle(
        agent=agent.name,
        young=tuple(young),
        mortality=adult.activity / adult.figures["lifespan"] + adult.cold_deaths,
        laying=laying,
        feeding=adult.feeding(),
        flight_share=adult.in_step("flight_share"),
        flight_distance_m=adult.figures.get("flight_distance", 0.0),
    )


def field_life_table(
    minimum: np.ndarray, maximum: np.ndarray, agents: Sequence[Agent], parameters: Parameters
) -> LifeTable:
    """Return the life table of the field formulation.

    Args:
        minimum: Each day's lowest temperature, in °C.
        maximum: Each day's highest temperature, in °C.
        agents: The run's agents.
        parameters: The weed's parameters and the agents', as ``field_parameters`` gives them.
    """
    celsius = temperatures_through_the_day(minimum, maximum)
    fastest_growth = parameters["growth_max"] * parameters["nutrient_factor"]
    return LifeTable(
        parameters=parameters,
        growth=fastest_growth * tent(celsius, parameters, "growth").mean(axis=1),
        cycles=tuple(_life_cycle(agent, celsius, parameters) for agent in agents),
        half_saturation=0.0,
        most_eaten=MOST_EATEN,
    )
