"""Questions that take many runs: which plan is best, what it costs, and how sure that is.

Every study but ``reproduce`` takes a scenario or a scenario file. All take these options:

    output: A folder for the study's files. Finished runs are kept there too, so a study that was
        interrupted goes on where it stopped. Without it nothing is written.
    scheduler: The address of a Dask scheduler, or a ``distributed.Client``. By default the runs are
        spread over this computer's cores. The results are the same.
    threads: How many runs this computer makes at once; by default one per core.
    progress: True or False to show or hide the bar, or a function of the stage and its share done.

Each returns a ``Study``, with a ``table``, a ``summary``, ``plot()`` and ``save(folder)``.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from ._calibrate import Calibration, calibrate
    from ._compare import Comparison, compare
    from ._ensemble import Ensemble, ensemble
    from ._optimisation import Optimisation
    from ._optimise import optimise
    from ._reproduce import Reproduction, reproduce
    from ._sensitivity import Sensitivity, sensitivity
    from ._study import Study

__all__ = [
    "Calibration",
    "Comparison",
    "Ensemble",
    "Optimisation",
    "Reproduction",
    "Sensitivity",
    "Study",
    "calibrate",
    "compare",
    "ensemble",
    "optimise",
    "reproduce",
    "sensitivity",
]

_HOMES = {
    "Calibration": "._calibrate",
    "Comparison": "._compare",
    "Ensemble": "._ensemble",
    "Optimisation": "._optimisation",
    "Reproduction": "._reproduce",
    "Sensitivity": "._sensitivity",
    "Study": "._study",
    "calibrate": "._calibrate",
    "compare": "._compare",
    "ensemble": "._ensemble",
    "optimise": "._optimise",
    "reproduce": "._reproduce",
    "sensitivity": "._sensitivity",
}


def __getattr__(name: str) -> Any:
    if name not in _HOMES:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    return getattr(import_module(_HOMES[name], __name__), name)


def __dir__() -> list[str]:
    return sorted(__all__)
