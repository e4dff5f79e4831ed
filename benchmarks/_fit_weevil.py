"""How the weevil's fitted figures were found: python -m benchmarks._fit_weevil

For each of a few values of crowding, laying and feeding are fitted by least squares to Batamote's four covers and its
count of adults, by the median of some runs. These members are not those that ``validate`` reports.

Batamote hardly tells the values of crowding apart. The last column checks that the weed does not escape the weevils
and fill the water again, which none of Sinaloa's three waters did.
"""

import os
from concurrent.futures import ProcessPoolExecutor

import numpy as np
from scipy.optimize import least_squares

from geohyacinth.studies.validation.records import RECORDS, member_sections
from geohyacinth.studies.validation.trace import Trace, scenario_of, trace

_CROWDINGS = 0.0005, 0.001, 0.002, 0.004
_MEMBERS = range(100, 109)
_CELL_SIZES = {"batamote": 35, "hilda": 15, "arroyo-prieto": 30}
_LARVA_OVER_ADULT = 0.15
_COVER_ERROR_POINTS = 10
_COUNT_ERROR = 0.3
"""Assumed errors of the record, which weigh its covers against its count. The second is of the logarithm."""


def _runs(name: str, laying: float, feeding: float, crowding: float, days: int | None = None) -> list[Trace]:
    parameters = {
        "adult_laying": laying,
        "adult_feeding": feeding,
        "old_larva_feeding": _LARVA_OVER_ADULT * feeding,
        "young_larva_crowding": crowding,
    }
    runs = []
    for member in _MEMBERS:
        sections = member_sections(RECORDS[name], member) | {"parameters": parameters}
        sections["time"] |= {"days": days} if days else {}
        runs.append(trace(scenario_of(sections, "drifting", {"cell_size": _CELL_SIZES[name]})))
    return runs


def _residuals(logarithms: np.ndarray, crowding: float) -> list[float]:
    laying, feeding = np.exp(logarithms)
    runs = _runs("batamote", laying, feeding, crowding)
    residuals = []
    for finding in RECORDS["batamote"].findings:
        if finding.cover_days or finding.unit == "per m²":
            median = np.nan_to_num(np.median([finding.measure(run) for run in runs]), nan=1e4)
            in_points = (median - finding.low) / _COVER_ERROR_POINTS
            residuals.append(in_points if finding.cover_days else np.log(median / finding.low) / _COUNT_ERROR)
    return residuals


def _fit(crowding: float) -> str:
    start = np.log([0.5, 0.004])
    found = least_squares(_residuals, start, args=(crowding,), diff_step=(0.03, 0.015), x_scale=(0.1, 0.4), max_nfev=7)
    laying, feeding = np.exp(found.x)
    later = [run for name in ("hilda", "arroyo-prieto") for run in _runs(name, laying, feeding, crowding, 1461)]
    refilled = sum(run.cover_pct[1035:].max() > 10 for run in later)
    return f"| {crowding} | {laying:.3f} | {feeding:.4f} | {2 * found.cost:.1f} | {refilled} of {len(later)} |"


if __name__ == "__main__":
    print("| Crowding | Laying | Feeding | Sum of squares | Refilled within four years |\n" + "| --- " * 5 + "|")
    with ProcessPoolExecutor(os.cpu_count()) as pool:
        for line in pool.map(_fit, _CROWDINGS):
            print(line, flush=True)
