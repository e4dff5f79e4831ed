"""Questions that take many runs: which plan is best, what it costs, and how sure that is.

Every study but ``reproduce`` and ``validate`` takes a scenario or a scenario file. All take these options:

    output: A folder for the study's files. Finished runs are kept there too, so a study that was
        interrupted goes on where it stopped. Without it nothing is written.
    scheduler: The address of a Dask scheduler, or a ``distributed.Client``. By default the runs are
        spread over this computer's cores. The results are the same.
    threads: How many runs this computer makes at once; by default one per core.
    progress: True or False to show or hide the bar, or a function of the stage and its share done.

Each returns a ``Study``, with a ``table``, a ``summary``, ``plot()`` and ``save(folder)``.
"""

from typing import TYPE_CHECKING

from geohyacinth.common.lazy import lazy_exports

if TYPE_CHECKING:
    from geohyacinth.studies.calibration.study import Calibration, calibrate
    from geohyacinth.studies.comparison.study import Comparison, compare
    from geohyacinth.studies.core.study import Study
    from geohyacinth.studies.ensembles.study import Ensemble, ensemble
    from geohyacinth.studies.optimisation.result import Optimisation
    from geohyacinth.studies.optimisation.study import optimise
    from geohyacinth.studies.reproduction.study import Reproduction, reproduce
    from geohyacinth.studies.sensitivities.study import Sensitivity, sensitivity
    from geohyacinth.studies.updating.study import Update, update
    from geohyacinth.studies.validation.study import Validation, validate

__all__ = [
    "Calibration",
    "Comparison",
    "Ensemble",
    "Optimisation",
    "Reproduction",
    "Sensitivity",
    "Study",
    "Update",
    "Validation",
    "calibrate",
    "compare",
    "ensemble",
    "optimise",
    "reproduce",
    "sensitivity",
    "update",
    "validate",
]


_HOMES = {
    "calibration.study": "Calibration calibrate",
    "comparison.study": "Comparison compare",
    "core.study": "Study",
    "ensembles.study": "Ensemble ensemble",
    "optimisation.result": "Optimisation",
    "optimisation.study": "optimise",
    "reproduction.study": "Reproduction reproduce",
    "sensitivities.study": "Sensitivity sensitivity",
    "updating.study": "Update update",
    "validation.study": "Validation validate",
}
__getattr__, __dir__ = lazy_exports(__name__, _HOMES)
