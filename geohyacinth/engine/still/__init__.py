"""The engine for mats that hold still: tiles of 1 m cells, Numba kernels, and their NumPy twin."""
