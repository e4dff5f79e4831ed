"""The thesis's biology, day by day, under the published and the cohort formulation."""

from dataclasses import dataclass
from typing import Literal, NamedTuple

import numpy as np

from geohyacinth.biology import rates
from geohyacinth.biology.delays import Delay, follow_cohorts, look_back
from geohyacinth.biology.parameters import STAGES, Parameters

Formulation = Literal["published", "cohort"]

NO_SURVIVAL = -1e30
"""Stands for ln 0."""


class Delays(NamedTuple):
    """One delay per history, in the order in which the engine stores the histories."""

    hatching: Delay
    """Adults above the Allee threshold → young larvae (R1)."""
    moulting: Delay
    """R1 → old larvae (R2), before S."""
    pupating: Delay
    """G[R2] → pupae (RP)."""
    emerging: Delay
    """RP → adults (RA)."""
    expired_crowding: Delay
    """Past crowding that drops out of S, because the larvae that it thinned have moulted."""


@dataclass(frozen=True)
class Forcing:
    """The rates of the thesis's equations. Each array holds one value for each day, and rates are per day."""

    parameters: Parameters
    growth: np.ndarray
    damage: np.ndarray
    young_mortality: np.ndarray
    old_mortality: np.ndarray
    adult_mortality: np.ndarray
    old_diffusion: np.ndarray
    log_survival_cap: np.ndarray
    """The bound on ln S: ln σ1 when ``published``; 0 for ``cohort``, whose weights carry σ1."""
    laying_floor: float
    """The least that A − a counts for: −a when ``published``, where R1 may be negative; else 0."""
    delays: Delays

    @property
    def days(self) -> int:
        """The number of days in the run."""
        return len(self.growth)


def make_forcing(celsius: np.ndarray, parameters: Parameters, formulation: Formulation) -> Forcing:
    """Return the rates and delays of a run.

    Args:
        celsius: Each day's maximum temperature.
        parameters: The weed's parameters and the thesis's weevil's.
        formulation: ``published`` reads each delay back by today's stay. ``cohort`` follows each day's entrants.
    """
    egg, young, old, pupa = (rates.stage(celsius, parameters, name) for name in STAGES)
    laying = parameters["oviposition_max"] * rates.tent(celsius, parameters, "oviposition")
    if formulation == "published":
        delays = Delays(
            hatching=look_back(egg.stay_days, laying * egg.survival),
            moulting=look_back(young.stay_days),
            pupating=look_back(old.stay_days, old.survival),
            emerging=look_back(pupa.stay_days, pupa.survival),
            expired_crowding=look_back(young.stay_days),
        )
        cap = np.log(young.survival, out=np.full(len(celsius), NO_SURVIVAL), where=young.survival > 0)
        floor = -parameters["allee_threshold"]
    else:
        moulting, expired_crowding = follow_cohorts(young)
        delays = Delays(
            hatching=follow_cohorts(egg, laying)[0],
            moulting=moulting,
            pupating=follow_cohorts(old)[0],
            emerging=follow_cohorts(pupa)[0],
            expired_crowding=expired_crowding,
        )
        cap = np.zeros(len(celsius))
        floor = 0.0
    fastest_growth = parameters["growth_max"] * parameters["nutrient_factor"]
    return Forcing(
        parameters=parameters,
        growth=fastest_growth * rates.tent(celsius, parameters, "growth"),
        damage=parameters["damage_max"] * rates.tent(celsius, parameters, "damage"),
        young_mortality=young.mortality,
        old_mortality=old.mortality,
        adult_mortality=rates.adult_mortality(celsius, parameters),
        old_diffusion=parameters["old_larva_spread"] / old.stay_days,
        log_survival_cap=cap,
        laying_floor=floor,
        delays=delays,
    )


def decay(mortality: np.ndarray, step_days: float) -> tuple[np.ndarray, np.ndarray]:
    """Return ``kept`` and ``gain``, with which ``u * kept + inflow * gain`` is the exact step of du/dt = inflow − μ u.

    Args:
        mortality: μ, in deaths for each insect and day.
        step_days: The length of the step.
    """
    lost = np.maximum(mortality * step_days, 1e-300)
    return np.exp(-lost), -np.expm1(-lost) / lost * step_days
