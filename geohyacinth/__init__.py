"""Plan the biological control of water hyacinth on real dams and rivers.

The names in ``__all__`` are the public interface. They load on first use, so that importing the
package, and ``geohyacinth --help``, stay quick.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from ._version import __version__

if TYPE_CHECKING:
    from . import related, studies
    from ._errors import GeohyacinthError, InputError
    from .geo.waterbody import Waterbody
    from .results.result import Result, open_result
    from .scenario.schema import Scenario
    from .simulation import simulate

__all__ = [
    "GeohyacinthError",
    "InputError",
    "Result",
    "Scenario",
    "Waterbody",
    "__version__",
    "open_result",
    "related",
    "simulate",
    "studies",
]

_HOMES = {
    "GeohyacinthError": "._errors",
    "InputError": "._errors",
    "Result": ".results.result",
    "Scenario": ".scenario.schema",
    "Waterbody": ".geo.waterbody",
    "open_result": ".results.result",
    "simulate": ".simulation",
}


def __getattr__(name: str) -> Any:
    if name in ("related", "studies"):
        return import_module(f".{name}", __name__)
    if name not in _HOMES:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    return getattr(import_module(_HOMES[name], __name__), name)


def __dir__() -> list[str]:
    return sorted(__all__)
