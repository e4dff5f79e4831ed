"""Plan the biological control of water hyacinth on real dams and rivers.

Describe a run as a ``Scenario``, and pass it to ``simulate`` to get a ``Result``. ``open_result`` opens a stored one.
``studies`` makes many runs, to give odds or to compare plans.

The names in ``__all__`` are the public interface. They load on first use, so that importing the package, and
``geohyacinth --help``, stay quick.
"""

from typing import TYPE_CHECKING

from geohyacinth.common.lazy import lazy_exports
from geohyacinth.version import __version__

if TYPE_CHECKING:
    from geohyacinth import related, studies
    from geohyacinth.api.result import Result, open_result
    from geohyacinth.api.simulation import simulate
    from geohyacinth.api.waterbody import Waterbody
    from geohyacinth.common.errors import GeohyacinthError, InputError
    from geohyacinth.scenario.schema import Scenario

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
    "api.result": "Result open_result",
    "api.simulation": "simulate",
    "api.waterbody": "Waterbody",
    "common.errors": "GeohyacinthError InputError",
    "scenario.schema": "Scenario",
    "related": "related",
    "studies": "studies",
}
__getattr__, __dir__ = lazy_exports(__name__, _HOMES)
