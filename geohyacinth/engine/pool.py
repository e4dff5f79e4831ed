"""Equal blocks of memory that are handed out and taken back as tiles wake and sleep."""

import numpy as np
import psutil

from .._errors import InputError

_RESERVE_BYTES = 300e6


class Pool:
    def __init__(self, block_size: int) -> None:
        self.blocks = np.zeros((1, block_size), np.float32)
        self._free = [0]

    def take(self, count: int) -> np.ndarray:
        """Rows of ``blocks``, set to zero. Any view of ``blocks`` from before is stale."""
        if count > len(self._free):
            self._grow(max(count - len(self._free), len(self.blocks) // 16))
        rows = np.array([self._free.pop() for _ in range(count)], np.int32)
        self.blocks[rows] = 0
        return rows

    def give_back(self, rows: np.ndarray) -> None:
        self._free.extend(rows.tolist())

    def adopt(self, blocks: np.ndarray, taken: np.ndarray) -> None:
        """Replace the pool's memory with saved blocks, of which the rows in ``taken`` are in use."""
        if blocks.dtype != np.float32 or blocks.shape[1:] != self.blocks.shape[1:] or taken.max() >= len(blocks):
            raise ValueError("its tiles do not fit")
        self.blocks, self._free = blocks, np.setdiff1d(np.arange(len(blocks)), taken).tolist()

    def _grow(self, extra: int) -> None:
        have, size = self.blocks.shape
        try:
            if (have + extra) * size > 1e7 and extra * size * 4 + _RESERVE_BYTES > psutil.virtual_memory().available:
                raise MemoryError
            try:
                self.blocks.resize((have + extra, size))  # in place: a copy would double the peak
            except ValueError:  # a debugger or a profiler holds a reference
                self.blocks = np.concatenate([self.blocks, np.zeros((extra, size), np.float32)])
        except MemoryError:
            raise InputError(
                "The run has outgrown this computer's memory and was stopped. Use fewer release points "
                "or days, clip the water to the part that matters, or close other programs."
            ) from None
        self._free[:0] = range(have + extra - 1, have - 1, -1)
