"""Three small models from the same field, on the toolkit's grid, readers and result file.

Each function takes a scenario file, or a dict of its sections. Without one it runs its bundled example.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from ._epizootic.run import epizootic
    from ._fishery.run import fishery
    from ._lattice.run import lattice

__all__ = ["epizootic", "fishery", "lattice"]


def __getattr__(name: str) -> Any:
    if name not in __all__:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    return getattr(import_module(f"._{name}.run", __name__), name)


def __dir__() -> list[str]:
    return sorted(__all__)
