"""The water as a graph of cut cells.

A cell that land or a boom divides holds several pieces, which are linked only where they really touch. So however
coarse the cells are, a narrow arm stays connected and nothing leads across a causeway. Places are in cells: x counts
eastward and y southward from the mesh's north-west corner.
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy import sparse
from scipy.sparse.csgraph import connected_components
from scipy.sparse.linalg import spsolve


@dataclass(frozen=True)
class Pieces:
    """Connected pieces of water, each within one cell and sorted by it, and the edges that they share."""

    cell: np.ndarray
    """(pieces,) tile × CELLS + the cell within the tile."""
    corner: np.ndarray
    """(pieces, 2) the north-west corner of that cell."""
    centre: np.ndarray
    """(pieces, 2) the centroid."""
    share: np.ndarray
    """(pieces,) the share of its cell's area that each piece has."""
    links: np.ndarray
    """(links, 2) the two pieces of each shared edge."""
    link_length: np.ndarray
    """(links,) the length of that edge."""
    link_middle: np.ndarray
    """(links, 2) the middle of that edge."""
    link_open: np.ndarray
    """(links,) whether mats can cross. It is False along a boom, which lets only water through."""

    def __len__(self) -> int:
        return len(self.cell)

    def _groups(self, links: np.ndarray) -> np.ndarray:
        """Return a number for each piece, which is the same for all the pieces that these links connect."""
        graph = sparse.coo_array((np.ones(len(links)), tuple(links.T)), shape=(len(self), len(self)))
        return np.asarray(connected_components(graph, directed=False)[1], np.int32)

    @cached_property
    def pool(self) -> np.ndarray:
        """(pieces,) the same number for all the pieces that a mat can drift between."""
        return self._groups(self.links[self.link_open])

    def potential_flow(self, inflow: np.ndarray, outflow: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """Solve Laplace's equation for a unit discharge from some pieces to others, by finite volumes.

        Args:
            inflow: (pieces,) True where the water comes in.
            outflow: (pieces,) True where it leaves.

        Returns:
            The potential of each piece, which rises downstream, and the flow along each link from its first piece to
            its second. Both are 0 in waters that lack an inflow or an outflow.
        """
        first, second = self.links.T
        distance = np.hypot(*(self.centre[first] - self.centre[second]).T)
        conductance = self.link_length / distance.clip(0.1)
        weights = sparse.coo_array((conductance, (first, second)), shape=(len(self), len(self))).tocsr()
        weights += weights.T
        laplacian = (sparse.diags_array(weights.sum(axis=1)) - weights).tocsr()
        water = self._groups(self.links)
        flowing = np.isin(water, np.intersect1d(water[inflow], water[outflow]))
        # The potential is held at 0 on the inflow and 1 on the outflow, and is then scaled to a discharge of 1.
        potential = (outflow & flowing).astype(float)
        free = flowing & ~inflow & ~outflow
        if free.any():
            potential[free] = spsolve(laplacian[free][:, free].tocsc(), -(laplacian @ potential)[free])
        potential /= (laplacian @ potential)[outflow].sum() or 1
        return potential, conductance * (potential[second] - potential[first])

    def mean_velocity(self, flow: np.ndarray) -> np.ndarray:
        """Return each piece's (pieces, 2) mean velocity, from the flow along each link, by the divergence theorem.

        The velocity is a flow for each cell's width, so it must still be divided by the cell size and the depth.
        """
        moment = np.zeros((len(self), 2))
        for piece, outward in zip(self.links.T, (flow, -flow), strict=True):
            np.add.at(moment, piece, outward[:, None] * (self.link_middle - self.centre[piece]))
        return np.asarray(moment / self.share[:, None])
