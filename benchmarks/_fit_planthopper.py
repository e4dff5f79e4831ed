"""How the planthopper's fitted figures were found: python -m benchmarks._fit_planthopper

Feeding, crowding and idle damage are fitted to Hartbeespoort's covers and counts: first to all four seasons, which
gives the defaults, and then without each season in turn, which gives what ``validate`` runs. A season either collapses
or does not, so the error has plateaus. Each fit therefore starts from the best of an even spread of settings.

No season has a count after a winter, so they cannot fix the deaths from cold. Those are assumed.
"""

import os
from concurrent.futures import ProcessPoolExecutor

import numpy as np
from scipy.optimize import minimize
from scipy.stats import qmc

from geohyacinth.studies.validation.planthopper_records import SEASONS, Season, planthopper_parameters
from geohyacinth.studies.validation.records import member_sections
from geohyacinth.studies.validation.trace import scenario_of, trace

_SETTINGS = 128
_MEMBER = 100
_COVER_ERROR_POINTS = 7
_COUNT_ERROR = 0.7
"""Assumed errors of the record, which weigh its covers against its counts. The second is of the logarithm."""


def _figures(unit: np.ndarray) -> tuple[float, float, float]:
    """Spread a point of the unit cube over feeding, crowding and idle damage."""
    return 1e-4 * 30 ** unit[0], 1e-4 * 100 ** unit[1], float(unit[2])


def _error(unit: np.ndarray, season: Season) -> float:
    """Return a season's sum of squares."""
    record = season.record()
    sections = member_sections(record, _MEMBER) | {"parameters": planthopper_parameters(*_figures(unit))}
    run = trace(scenario_of(sections, "drifting", {"cell_size": 250}))
    error = 0.0
    for finding in record.findings:
        value = np.nan_to_num(finding.measure(run), nan=1)
        if finding.cover_days:
            error += (finding.miss(value) / _COVER_ERROR_POINTS) ** 2
        else:
            error += (np.log(max(value, 1) / finding.low) / _COUNT_ERROR) ** 2
    return error


def _errors(unit: np.ndarray) -> list[float]:
    return [_error(unit, season) for season in SEASONS]


def _fit(left_out: str, start: np.ndarray) -> str:
    def total(unit: np.ndarray) -> float:
        return sum(_error(unit, season) for season in SEASONS if season.name != left_out)

    simplex = start + np.r_[np.zeros((1, 3)), np.diag(np.where(start < 0.5, 0.1, -0.1))]
    options = {"maxfev": 60, "initial_simplex": simplex}
    found = minimize(total, start, method="Nelder-Mead", bounds=[(0, 1)] * 3, options=options)
    figures = " | ".join(f"{value:.3g}" for value in _figures(found.x))
    return f"| {left_out} | {figures} | {found.fun:.1f} |"


if __name__ == "__main__":
    print("| Left out | Feeding | Crowding | Idle damage | Sum of squares |\n" + "| --- " * 5 + "|")
    settings = qmc.Sobol(3, rng=0).random(_SETTINGS)
    names = np.array([season.name for season in SEASONS])
    with ProcessPoolExecutor(os.cpu_count()) as pool:
        errors = np.array(list(pool.map(_errors, settings)))
        starts = {name: settings[errors[:, names != name].sum(axis=1).argmin()] for name in ["none", *names]}
        for line in pool.map(_fit, starts, starts.values()):
            print(line, flush=True)
