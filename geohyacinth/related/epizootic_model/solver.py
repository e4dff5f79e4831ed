"""The equations, for susceptible S, infected I and dead M. Arrays in, arrays out.

    ∂S/∂t = kS ∇²S − ∇·(VS S) − σS S + λ S (1 − (S + I)/K) − α(t) S I
    ∂I/∂t = kI ∇²I − ∇·(VI I) − σI I + α(t) S I − β I
    ∂M/∂t = β I                                       α(t) = mean + amplitude sin(γ t)

Finite volumes, with Koren's limiter on the drift, and Heun's predictor and corrector. Heun's step is a mean of
Euler steps, so it stays non-negative as long as no cell can lose all its animals in one of them.
"""

import math
from typing import NamedTuple

import numpy as np

from geohyacinth.engine.jit import entry_point, inlined
from geohyacinth.related.epizootic_model.cells import Cells
from geohyacinth.related.epizootic_model.transport import Transport, fastest_loss

FLOWS = ("net_births", "infections", "other_deaths", "emigrated")
_MOVING_SHARE = 0.8
"""Of a cell's animals, at most this share moves out in one step."""
_REACTING_SHARE = 0.02
"""For accuracy, at most this share of a cell's animals is born, infected or killed in one step."""
_VANISHING = 1e-200
"""Smaller densities become 0, before they turn into the slow denormal numbers."""


class Rates(NamedTuple):
    """The equations' rates, per day. The capacity is in animals per km², and contagion in km² per animal a day."""

    growth: float  # λ
    capacity: float  # K
    susceptible_mortality: float  # σS
    infected_mortality: float  # σI
    disease_mortality: float  # β
    contagion: float
    amplitude: float
    frequency: float  # γ


@inlined
def _at_face(behind: float, here: float, ahead: float) -> float:
    """Return the density that drifts from the cell ``here`` to the cell ``ahead``.

    This is Koren's limiter: it is third order where the density is smooth, and never makes a new extreme.
    """
    rise = here - behind
    next_rise = ahead - here
    smooth = (rise + 2 * next_rise) / 6
    return here + max(min(rise, next_rise, smooth), 0.0) + min(max(rise, next_rise, smooth), 0.0)


@entry_point
def _move(density: np.ndarray, cells: np.ndarray, diffusion: np.ndarray, drift: np.ndarray, gain: np.ndarray) -> None:
    """Fill ``gain`` with what each cell gains a day through its faces. The other arrays are as in ``Transport``."""
    gain[:] = 0
    for face in range(len(cells)):
        first = cells[face, 1]
        second = cells[face, 2]
        flux = diffusion[face] * (density[first] - density[second])
        if drift[face] > 0:
            flux += drift[face] * _at_face(density[cells[face, 0]], density[first], density[second])
        elif drift[face] < 0:
            flux += drift[face] * _at_face(density[cells[face, 3]], density[second], density[first])
        gain[first] -= flux
        gain[second] += flux


@entry_point
def _euler(
    state: np.ndarray,
    gain: np.ndarray,
    drain: np.ndarray,
    fraction: np.ndarray,
    rates: Rates,
    contagion: float,
    step: float,
    flows: np.ndarray,
) -> None:
    """Take one Euler step of ``step`` days, in place in ``state``.

    Half of what flowed is added to ``flows``, because Heun's method takes the mean of two such steps.
    """
    born = infections = died = left = 0.0
    for cell in range(len(fraction)):
        susceptible = state[0, cell]
        infected = state[1, cell]
        share = fraction[cell]
        births = rates.growth * susceptible * (1 - (susceptible + infected) / rates.capacity)
        caught = contagion * susceptible * infected
        killed = rates.disease_mortality * infected
        dying = rates.susceptible_mortality * susceptible, rates.infected_mortality * infected
        leaving = drain[0, cell] * susceptible, drain[1, cell] * infected
        susceptible += step * (gain[0, cell] / share + births - caught - dying[0] - leaving[0])
        infected += step * (gain[1, cell] / share + caught - killed - dying[1] - leaving[1])
        state[0, cell] = 0 if abs(susceptible) < _VANISHING else susceptible
        state[1, cell] = 0 if abs(infected) < _VANISHING else infected
        state[2, cell] += step * killed
        born += share * births
        infections += share * caught
        died += share * (dying[0] + dying[1])
        left += share * (leaving[0] + leaving[1])
    for index, flow in enumerate((born, infections, died, left)):
        flows[index] += step / 2 * flow


class Solver:
    """Steps the densities through time.

    Args:
        cells: The region.
        moves: How the susceptible move, and how the infected do.
        rates: The equations' rates.
        start: (2, cells): the susceptible and the infected on day 0, per km².
        longest_step: In days.

    Attributes:
        state: (3, cells): S, I and M, per km².
        flows: Each of ``FLOWS`` so far, as a sum of densities over the cells.
        day: The time that ``state`` is at.
    """

    def __init__(
        self, cells: Cells, moves: tuple[Transport, Transport], rates: Rates, start: np.ndarray, longest_step: float
    ) -> None:
        self.state = np.vstack([start, np.zeros_like(start[0])])
        self.flows = np.zeros(len(FLOWS))
        self.day = 0.0
        self._cells = cells
        self._moves = moves
        self._rates = rates
        self._drain = np.stack([move.drain for move in moves])
        self._gain = np.empty_like(start)
        moving = max(fastest_loss(cells, move) for move in moves)
        self._least_steps_a_day = max(moving / _MOVING_SHARE, 1 / longest_step)

    def steps_a_day(self) -> float:
        """Return how many steps a day the present densities need, to stay positive and accurate."""
        rates = self._rates
        crowd = float((self.state[0] + self.state[1]).max())
        susceptible = rates.growth * max(1, crowd / rates.capacity) + rates.susceptible_mortality
        infected = rates.disease_mortality + rates.infected_mortality
        reacting = max(susceptible, infected) + (rates.contagion + abs(rates.amplitude)) * crowd
        season = rates.frequency if rates.amplitude else 0
        return max(self._least_steps_a_day, max(reacting, season) / _REACTING_SHARE)

    def _stage(self, state: np.ndarray, day: float, step: float) -> None:
        for row, move in enumerate(self._moves):
            _move(state[row], self._cells.faces.cells, move.diffusion, move.drift, self._gain[row])
        rates = self._rates
        contagion = rates.contagion + rates.amplitude * math.sin(rates.frequency * day)
        _euler(state, self._gain, self._drain, self._cells.fraction, rates, contagion, step, self.flows)

    def advance(self, until: float) -> None:
        """Step on to the day ``until``, choosing each step's length afresh."""
        while self.day < until:
            steps = math.ceil((until - self.day) * self.steps_a_day() * (1 - 1e-12))
            step = (until - self.day) / steps
            ahead = self.state.copy()
            self._stage(ahead, self.day, step)
            self._stage(ahead, self.day + step, step)
            self.state += ahead
            self.state /= 2
            self.day = until if steps == 1 else self.day + step
