"""The yearly step.

    n(x, t + 1) = c(x) ∘ Σ_y [ K(x, y) ∘ B(y, n(y, t)) ] n(y, t)

n holds the stages of all species, B is their projection matrices, K a kernel for each entry of B, and c the
habitat's suitability for each stage. Crowding, feeding and hosts make B depend on n, each by a factor from 0 to 1.
"""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from geohyacinth.related.lattice_model import schema
from geohyacinth.related.lattice_model.kernels import Kernel, Spreader

Densities = Mapping[str, np.ndarray]
Effect = schema.CrowdingSection | schema.FeedingSection | schema.HostSection

_MAX_DRAWN = 1e12
"""A count of jumps with a higher mean than this is not drawn: it equals its mean to a millionth."""


def kernel_of(section: schema.DispersalSection) -> Kernel:
    """Return the kernel that one of the ``[[dispersal]]`` describes."""
    return Kernel(section.kernel, section.mean_distance, section.tail_power or 0)


def _factor(effect: Effect, densities: Densities) -> np.ndarray:
    """Return the factor, from 0 to 1 in each cell, by which crowding, feeding or hosts multiply their entries."""
    own = densities[effect.from_stage]
    others = np.sum(
        [densities[name] for name in (effect.on if isinstance(effect, schema.HostSection) else effect.by)], axis=0
    )
    if isinstance(effect, schema.HostSection):
        return np.asarray(others / (others + effect.half_saturation + effect.per_agent * own))
    if isinstance(effect, schema.CrowdingSection):
        return np.asarray(np.exp(-effect.strength * others))
    # Feeders that search at random each destroy `eats` while food is plentiful, and never more than there is.
    with np.errstate(over="ignore"):
        return np.asarray(np.exp(-(effect.eats / effect.out_of * others) / np.maximum(own, np.finfo(float).tiny)))


def _draw_jumps(expected: np.ndarray, generator: np.random.Generator) -> np.ndarray:
    """Draw a Poisson count of jumps into each cell, given the ``expected`` counts.

    The wait for the first jump is drawn first, so that runs with one seed have common random numbers.
    """
    wait = generator.exponential(size=expected.shape)
    counts = np.where(expected > _MAX_DRAWN, expected, 0)
    drawn = (wait < expected) & (expected <= _MAX_DRAWN)
    counts[drawn] = 1 + generator.poisson((expected - wait)[drawn])
    return counts


@dataclass(frozen=True)
class _Flow:
    """Entries of one column of B that have the same effects and kernel, and so need only one convolution."""

    source: str
    rates: dict[str, float]
    effects: Sequence[Effect]
    dispersal: schema.DispersalSection | None


def _flows(scenario: schema.LatticeScenario) -> list[_Flow]:
    effects: list[Effect] = [*scenario.crowding, *scenario.feeding, *scenario.hosts]
    groups: dict[tuple[str, tuple[int, ...], int | None], dict[str, float]] = defaultdict(dict)
    for source, target, rate in scenario.entries():
        acting = tuple(i for i, effect in enumerate(effects) if effect.covers(source, target))
        moving = next((i for i, section in enumerate(scenario.dispersal) if section.covers(source, target)), None)
        groups[source, acting, moving][target] = rate
    return [
        _Flow(source, rates, [effects[i] for i in acting], None if moving is None else scenario.dispersal[moving])
        for (source, acting, moving), rates in groups.items()
    ]


class Lattice:
    """Steps the densities of all stages, per m², from one year to the next.

    Args:
        scenario: The species, their movement, and their effects on each other.
        area_m2: The area of each cell that lies in the landscape.
        cell_size: In metres.
        habitat: Each stage's map of suitability.
    """

    def __init__(
        self, scenario: schema.LatticeScenario, area_m2: np.ndarray, cell_size: float, habitat: Densities
    ) -> None:
        self._flows = _flows(scenario)
        self._seed = scenario.seed
        self._area_m2 = area_m2
        self._cell_size = cell_size
        self._habitat = habitat
        self._spreaders: dict[Kernel, Spreader] = {}

    def _spread(self, kernel: Kernel, numbers: np.ndarray) -> np.ndarray:
        if kernel not in self._spreaders:
            self._spreaders[kernel] = Spreader(kernel, self._cell_size, self._area_m2.shape)
        return self._spreaders[kernel](numbers)

    def _disperse(
        self, density: np.ndarray, section: schema.DispersalSection, generator: np.random.Generator
    ) -> np.ndarray:
        leaving = (1 - section.staying_share) * density * self._area_m2
        landed = self._spread(kernel_of(section), leaving)
        if section.jump_share and section.jump_distance:
            # Jumps that leave at random and land at random arrive in each cell as a Poisson count.
            far = self._spread(Kernel("exponential", section.jump_distance), leaving)
            jumps = _draw_jumps(far * (section.jump_share / section.jump_size), generator)
            landed = (1 - section.jump_share) * landed + section.jump_size * jumps
        return section.staying_share * density + landed / self._cell_size**2

    def step(self, densities: Densities, year: int) -> dict[str, np.ndarray]:
        """Return each stage's densities in ``year``, from those of the year before. The year seeds the jumps."""
        following = {stage: np.zeros_like(values) for stage, values in densities.items()}
        for index, flow in enumerate(self._flows):
            if not densities[flow.source].any():
                continue
            total = sum(flow.rates.values())
            produced = densities[flow.source] * total
            for effect in flow.effects:
                produced *= _factor(effect, densities)
            if flow.dispersal is not None:
                produced = self._disperse(produced, flow.dispersal, np.random.default_rng([self._seed, year, index]))
            for target, rate in flow.rates.items():
                following[target] += produced * (rate / total)
        return {stage: values * self._habitat[stage] for stage, values in following.items()}
