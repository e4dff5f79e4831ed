"""The paper's two searches for a release point that still has weed (its Figure 4)."""

import numpy as np

SEARCHES = ("inward", "sideways")


def search_order(shape: tuple[int, int], xy: np.ndarray, search: str) -> np.ndarray:
    """The nodes to try for a release at this point by the shore, from the first node off the shore to the middle.

    ``inward`` goes straight ahead. ``sideways`` first tries the rest of each row, to the crew's right.
    """
    nodes, (x, y) = np.arange(shape[0] * shape[1]).reshape(shape), xy
    width, height = shape[0] - 1, shape[1] - 1
    column, row = int(x + 0.5), int(y + 0.5)
    # Each edge, seen from its bank: how far off it is, the nodes by [to the right, ahead], and where the crew stands.
    _, view, start = min(
        (y, nodes, column),
        (height - y, nodes[::-1, ::-1], width - column),
        (x, nodes.T[::-1], height - row),
        (width - x, nodes.T[:, ::-1], row),
        key=lambda edge: edge[0],
    )
    across = slice(start, start + 1 if search == "inward" else -1)
    return np.asarray(view[across, 1 : (view.shape[1] + 1) // 2].T.ravel())
