"""Dispersal kernels: the chance of landing at a distance r, per m², in any direction."""

import math
from dataclasses import dataclass

import numpy as np
from scipy import fft
from scipy.special import gammaln

_NOISE = 1e-14
"""The Fourier transform's rounding, as a share of the largest value. Left in, it would sow every cell and grow."""
_DYNAMIC_RANGE = 1e8
"""Cells that differ by more than this factor are convolved separately, so that rounding hides no thin front."""
_SUMMED_CELLS = 400
"""What leaves a cell is summed cell by cell to this distance, and taken from the kernel's formula beyond it."""


@dataclass(frozen=True)
class Kernel:
    """How far movers go, in any direction. With r as the distance and a as the ``scale``, the shapes are these.

    gaussian: exp(−r² / 2a²); exponential: exp(−r / a); fat-tailed: (1 + r² / a²) ^ (−tail_power / 2).

    Attributes:
        shape: "gaussian", "exponential" or "fat-tailed".
        mean_distance: In metres.
        tail_power: For a fat tail; above 3.
    """

    shape: str
    mean_distance: float
    tail_power: float = 0

    @property
    def scale(self) -> float:
        """The length a, in metres, that gives the kernel its mean distance."""
        if self.shape == "fat-tailed":
            half = self.tail_power / 2
            return self.mean_distance * 2 / math.sqrt(math.pi) * math.exp(gammaln(half - 1) - gammaln(half - 1.5))
        return self.mean_distance / (math.sqrt(math.pi / 2) if self.shape == "gaussian" else 2)

    def density(self, distance: np.ndarray) -> np.ndarray:
        """Return the chance of landing, per m², at each of these distances in metres."""
        r = distance / self.scale
        if self.shape == "fat-tailed":
            height = (self.tail_power - 2) * (1 + r**2) ** (-self.tail_power / 2)
        else:
            height = np.exp(-(r**2) / 2 if self.shape == "gaussian" else -r)
        return np.asarray(height / (2 * math.pi * self.scale**2))

    def beyond(self, distance: float) -> float:
        """Return the share that goes further than this many metres."""
        r = distance / self.scale
        if self.shape == "fat-tailed":
            return float((1 + r**2) ** (1 - self.tail_power / 2))
        return math.exp(-(r**2) / 2) if self.shape == "gaussian" else (1 + r) * math.exp(-r)

    def log_moment(self, steepness: float) -> float:
        """Return ln of the mean of exp(steepness × the distance along one axis). A tail too long makes it infinite."""
        s = steepness * self.scale
        if self.shape == "gaussian":
            return s**2 / 2
        return -1.5 * math.log1p(-(s**2)) if self.shape == "exponential" and s < 1 else math.inf

    def on_cells(self, cell_size: float, rows: np.ndarray, columns: np.ndarray) -> np.ndarray:
        """Return the share that lands so many ``rows`` and ``columns`` away, on cells of ``cell_size`` metres.

        It is the density at each cell's centre, and the home cell keeps what is left over on an endless map. Averaging
        over cells would widen the kernel, and speed the front.
        """
        shares = self.density(np.hypot(rows[:, None], columns) * cell_size) * cell_size**2
        near = np.arange(-_SUMMED_CELLS, _SUMMED_CELLS + 1)
        cells_away = np.hypot(near[:, None], near)
        disc = cells_away[cells_away <= _SUMMED_CELLS]
        leaving = self.density(disc[disc > 0] * cell_size).sum() * cell_size**2
        leaving += self.beyond(math.sqrt(len(disc) / math.pi) * cell_size)
        shares[np.ix_(rows == 0, columns == 0)] = max(1 - leaving, 0)
        return shares


class Spreader:
    """Convolves maps of one ``shape`` and ``cell_size`` in metres with a kernel. What lands off the map is lost."""

    def __init__(self, kernel: Kernel, cell_size: float, shape: tuple[int, int]) -> None:
        distances = np.arange(max(shape)) * cell_size
        reach = int((kernel.density(distances) * cell_size**2 > _NOISE**2).sum()) or max(shape)
        # Empty margins as wide as the kernel reaches keep anything from wrapping round to the far side.
        self._padded = [fft.next_fast_len(length + min(reach, length), real=True) for length in shape]
        rows, columns = (np.minimum(np.arange(length), length - np.arange(length)) for length in self._padded)
        shares = kernel.on_cells(cell_size, rows, columns)
        self._spectrum = fft.rfft2(shares).real.copy()  # the kernel is symmetric
        self._largest_share = shares.max()

    def _once(self, numbers: np.ndarray) -> np.ndarray:
        spectrum = fft.rfft2(numbers, self._padded, workers=-1)
        spectrum *= self._spectrum
        landed = fft.irfft2(spectrum, self._padded, overwrite_x=True, workers=-1)[: len(numbers), : numbers.shape[1]]
        return np.where(landed > _NOISE * max(landed.max(), numbers.max() * self._largest_share), landed, 0)

    def __call__(self, numbers: np.ndarray) -> np.ndarray:
        """Return the individuals that land in each cell, given those that leave each."""
        landed = np.zeros_like(numbers)
        while numbers.max() > 0:  # the densest cells that are left go first
            top = numbers.max()
            dense = numbers > (top / _DYNAMIC_RANGE if top > _DYNAMIC_RANGE else 0)
            landed += self._once(numbers * dense)
            numbers = numbers * ~dense
        return landed
