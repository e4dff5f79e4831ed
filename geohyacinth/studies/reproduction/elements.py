"""Linear finite elements on a rectangle, used as the thesis uses MATLAB's ``pdeintrp`` and ``parabolic``."""

import math
from functools import lru_cache
from typing import Any

import numpy as np
import skfem
from scipy import fft, sparse
from scipy.sparse.linalg import splu
from skfem.models.poisson import laplace, mass

_POLE = complex(-3, math.sqrt(3))
"""A root of 1 + z/2 + z²/12, the denominator of the (2, 2) Padé approximant to exp(−z)."""


def _factorised(matrix: Any) -> Any:
    # The matrices are symmetric with strong diagonals. Without pivoting, their factors are half the size.
    return splu(matrix.tocsc(), permc_spec="MMD_AT_PLUS_A", diag_pivot_thresh=0, options={"SymmetricMode": True})


class Elements:
    """A node on every whole metre. Fields are flat; ``reshape(shape)`` indexes them by [x, y]."""

    def __init__(self, width_m: int, height_m: int) -> None:
        self.shape = width_m + 1, height_m + 1
        mesh = skfem.MeshTri.init_tensor(*(np.arange(nodes, dtype=float) for nodes in self.shape))
        basis = skfem.Basis(mesh, skfem.ElementTriP1())
        self._mass = mass.assemble(basis)
        self._stiffness = laplace.assemble(basis)
        self.area_m2 = np.asarray(self._mass.sum(axis=1)).ravel()
        """What each node stands for, so that ``field @ area_m2`` is the field's total."""

        # A source is constant on each triangle, at the mean of its corners, and each corner takes a third of it.
        triangles = np.tile(np.arange(mesh.nelements), 3)
        to_centres = sparse.csr_array((np.full(mesh.t.size, 1 / 3), (triangles, mesh.t.ravel())))
        self._load = (to_centres.T @ to_centres / 2).tocsr()
        self._mass_factors = _factorised(self._mass)
        self._operator = lru_cache(64)(self._make_operator)

    def _make_operator(self, diffusion: float, loss: float) -> tuple[Any, Any]:
        operator = (diffusion * self._stiffness + loss * self._mass).tocsr()
        return operator, _factorised(operator - _POLE * self._mass)

    def day_later(self, field: np.ndarray, source: np.ndarray, diffusion: float = 0, loss: float = 0) -> np.ndarray:
        """Solve ∂u/∂t = diffusion ∇²u − loss u + source over one day, with nothing crossing the shore.

        ``parabolic`` integrates this adaptively. One fourth-order step does as well, with a single solve.
        """
        load = self._load @ source
        if not diffusion:
            gain = -math.expm1(-loss) / loss if loss else 1.0
            return np.asarray(field * math.exp(-loss) + gain * self._mass_factors.solve(load))
        operator, factors = self._operator(diffusion, loss)
        return np.asarray(field + 12 / _POLE.imag * factors.solve((load - operator @ field).astype(complex)).imag)


elements_of = lru_cache(4)(Elements)


class MirroredAverage:
    """Algorithm 1: convolution with a Gaussian by FFT, over the grid and its eight mirror images."""

    def __init__(self, shape: tuple[int, int], spread_m2: float, step_m: float = 1) -> None:
        """``spread_m2`` is the diffusion rate times the time for which it acts."""
        self._shape = shape
        self._padded = [fft.next_fast_len(3 * nodes, real=True) for nodes in shape]
        x, y = (step_m * np.minimum(np.arange(n), n - np.arange(n)) for n in self._padded)
        kernel = np.exp(-np.add.outer(x**2, y**2) / (4 * spread_m2))
        self._spectrum = fft.rfft2(kernel / kernel.sum())  # on a periodic grid, the trapezium rule is the sum
        self._nine_grids = np.pad(np.arange(math.prod(shape)).reshape(shape), [(n, n) for n in shape], "symmetric")

    def __call__(self, field: np.ndarray) -> np.ndarray:
        spread = fft.irfft2(fft.rfft2(field[self._nine_grids], self._padded) * self._spectrum, self._padded)
        a, b = self._shape
        return np.asarray(spread[a : 2 * a, b : 2 * b]).ravel()
