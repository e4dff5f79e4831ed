"""Three small models from the same field, on the toolkit's grid, readers and result file.

Each function takes a scenario file, or a dict of its sections. Without one it runs its bundled example.
"""

from typing import TYPE_CHECKING

from geohyacinth.common.lazy import lazy_exports

if TYPE_CHECKING:
    from geohyacinth.related.epizootic_model.run import epizootic
    from geohyacinth.related.fishery_model.run import fishery
    from geohyacinth.related.lattice_model.run import lattice

__all__ = ["epizootic", "fishery", "lattice"]


_HOMES = {"epizootic_model.run": "epizootic", "fishery_model.run": "fishery", "lattice_model.run": "lattice"}
__getattr__, __dir__ = lazy_exports(__name__, _HOMES)
