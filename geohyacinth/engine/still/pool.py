"""Equal blocks of memory that are handed out and taken back as tiles wake and sleep."""

import mmap
import sys
from contextlib import suppress
from typing import Any

import numpy as np
import psutil

from geohyacinth.common import OUT_OF_MEMORY, InputError

_RESERVE_BYTES = 300e6
_UNCHECKED_BYTES = 50e6
_GROWS_IN_PLACE = sys.platform == "linux"


def _allocate(size: int) -> Any:
    """Return so many bytes of zeros, which cost no memory until they are used.

    They start on a page, so that no vector straddles two cache lines.
    """
    if sys.platform != "linux" or not _GROWS_IN_PLACE:
        spare = np.zeros(size + mmap.PAGESIZE, np.uint8)
        to_next_page = -spare.ctypes.data % mmap.PAGESIZE
        return spare[to_next_page : to_next_page + size]
    memory = mmap.mmap(-1, size, mmap.MAP_PRIVATE)
    with suppress(OSError):
        memory.madvise(mmap.MADV_HUGEPAGE)  # with small pages, each row of a tile would lie on another page
    return memory


class Pool:
    """A growing array of float32 ``blocks``, each of ``block_size`` floats, and a list of those that are free."""

    def __init__(self, block_size: int) -> None:
        self._memory = _allocate(4 * block_size)
        self.blocks = np.frombuffer(self._memory, np.float32).reshape(1, block_size)
        self._free = [0]

    @property
    def in_use(self) -> int:
        """The number of blocks that are taken."""
        return len(self.blocks) - len(self._free)

    def take(self, count: int) -> np.ndarray:
        """Take so many blocks, set them to zero, and return their rows. Earlier views of ``blocks`` become stale."""
        if count > len(self._free):
            spare = len(self.blocks) // (8 if _GROWS_IN_PLACE else 2)
            self._grow(max(count - len(self._free), spare))
        rows = np.array([self._free.pop() for _ in range(count)], np.int32)
        self.blocks[rows] = 0
        return rows

    def give_back(self, rows: np.ndarray) -> None:
        """Free the blocks in these rows for later use."""
        self._free.extend(rows.tolist())

    def load(self, blocks: np.ndarray, taken: np.ndarray) -> None:
        """Replace the pool's content with saved blocks, of which the rows in ``taken`` are in use."""
        if blocks.shape[1:] != self.blocks.shape[1:] or taken.max() >= len(blocks):
            raise ValueError("its tiles do not fit")
        self._grow(max(len(blocks) - len(self.blocks), 0))
        self.blocks[: len(blocks)] = blocks
        self._free = np.setdiff1d(np.arange(len(self.blocks)), taken).tolist()

    def _resize(self, size: int) -> None:
        if _GROWS_IN_PLACE:
            with suppress(BufferError):  # a view is still alive, as under a debugger
                self._memory.resize(size)  # a copy would double the peak
                return
        larger = _allocate(size)
        np.frombuffer(larger, np.uint8)[: len(self._memory)] = np.frombuffer(self._memory, np.uint8)
        self._memory = larger

    def _grow(self, extra: int) -> None:
        """Add so many free blocks, or raise an InputError if memory would run out."""
        have, floats = self.blocks.shape
        size = 4 * (have + extra) * floats
        try:
            if size > _UNCHECKED_BYTES and 4 * extra * floats + _RESERVE_BYTES > psutil.virtual_memory().available:
                raise MemoryError
            del self.blocks
            self._resize(size)
        except (MemoryError, OSError):
            raise InputError(OUT_OF_MEMORY) from None
        self.blocks = np.frombuffer(self._memory, np.float32).reshape(-1, floats)
        self._free[:0] = range(have + extra - 1, have - 1, -1)
