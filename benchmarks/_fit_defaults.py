"""How the four fitted defaults of [drift] were found: python -m benchmarks._fit_defaults. It takes a quarter of an hour.

Settings are screened on Batamote with coarse cells. The best are then run on all three Sinaloa lakes at the usual
cells. The error is the mean distance from the cover that was seen, in points, over all dates and members.
"""

from collections.abc import Sequence

import numpy as np
from scipy.stats import qmc

from geohyacinth.studies.validation.records import RECORDS, member_sections
from geohyacinth.studies.validation.trace import scenario_of, trace

_SCREENED, _FINALISTS = 128, 8


def _setting(unit: np.ndarray) -> dict[str, float]:
    """Loose mats weigh 18 to 30 kg/m² in the field. A mat is no cooler than a humid day's mean, 4 °C under its most."""
    return {
        "mat_density": round(18 + 12 * unit[0]),
        "flight_share": float(f"{0.0003 * 33 ** unit[1]:.1g}"),
        "flight_distance": float(f"{50 * 20 ** unit[2]:.1g}"),
        "temperature_offset": round(2 * (-4 + 5 * unit[3])) / 2,
    }


def _error(setting: dict[str, float], lakes: Sequence[str], members: int) -> float:
    errors = []
    for record in map(RECORDS.get, lakes):
        runs = [trace(scenario_of(member_sections(record, 100 + n), "drifting", setting)) for n in range(members)]
        errors += [
            [finding.measure(run) - finding.low for run in runs] for finding in record.findings if finding.cover_days
        ]
    print(f"{np.abs(errors).mean():5.1f}", setting, np.median(errors, axis=1).round(), flush=True)
    return float(np.abs(errors).mean())


if __name__ == "__main__":
    settings = [_setting(unit) for unit in qmc.Sobol(4, rng=0).random(_SCREENED)]
    settings.sort(key=lambda setting: _error(setting | {"cell_size": 25}, ["batamote"], 3))
    lakes = [name for name, record in RECORDS.items() if record.fitted]
    print("Best:", min(settings[:_FINALISTS], key=lambda setting: _error(setting, lakes, 5)))
