"""The chamomile example, with both agents and its jumps, on a million cells."""

import tempfile
from collections.abc import Iterator
from pathlib import Path

import numpy as np
import rasterio

from geohyacinth import related
from geohyacinth.common import bundled

from ._common import Row, seconds

_SIDE = 1000


def measure() -> Iterator[Row]:
    with tempfile.TemporaryDirectory() as folder:
        with rasterio.open(bundled("data") / "related" / "lattice" / "land-use.tif") as small:
            uses, profile = small.read(1), small.profile | {"width": _SIDE, "height": _SIDE}
        with rasterio.open(land := Path(folder) / "land-use.tif", "w", **profile) as large:
            large.write(np.pad(uses, (0, _SIDE - len(uses)), mode="wrap"), 1)
        # Seed everywhere and agents from the first year, so that no convolution is skipped and no map is empty.
        changes = {
            "landscape.path": land,
            "introductions.0": {"stage": "seed_bank", "density": 1},
            "introductions.year": 0,
        }
        taken = seconds(lambda: related.lattice(None, Path(folder) / "lattice.nc", changes=changes, progress=False))
    yield Row("Lattice: 1,000 × 1,000 cells, 5 stages, 20 years, with the maps written", f"{taken:.1f} s", "30 s")
