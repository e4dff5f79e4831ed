"""How the four fitted defaults of [drift] were found: python -m benchmarks._fit_defaults

For each of a spread of densities and flights, the temperature offset is bisected on Batamote, on coarse cells. The best
are bisected again on the usual cells. The error is the mean distance from the cover that was seen, in points, over all
dates and members. These members are not those that ``validate`` reports.
"""

import numpy as np
from scipy.stats import qmc

from geohyacinth.studies.validation.records import RECORDS, member_sections
from geohyacinth.studies.validation.trace import scenario_of, trace

Setting = dict[str, float]

_SCREENED, _FINALISTS = 16, 2
_OFFSETS = np.arange(-4, 1.1, 0.25)
"""No mat is cooler than the day's mean, which in the humid tropics is 4 °C under the maximum."""


def _setting(unit: np.ndarray) -> Setting:
    """Loose mats weigh 18 to 30 kg/m² in the field."""
    return {
        "mat_density": round(18 + 12 * unit[0]),
        "flight_share": float(f"{0.0005 * 20 ** unit[1]:.1g}"),
        "flight_distance": float(f"{50 * 20 ** unit[2]:.1g}"),
    }


def _errors(setting: Setting, members: int) -> np.ndarray:
    record = RECORDS["batamote"]
    runs = [trace(scenario_of(member_sections(record, 100 + n), "drifting", setting)) for n in range(members)]
    covers = [finding for finding in record.findings if finding.cover_days]
    errors = np.array([[finding.measure(run) - finding.low for finding in covers] for run in runs])
    print(f"{abs(errors).mean():5.1f}", setting, np.median(errors, axis=0).round(), flush=True)
    return errors


def _best_offset(setting: Setting, offsets: np.ndarray, members: int) -> tuple[float, Setting]:
    """Culiacán's summers are too hot for the weevil, so a warmer mat keeps its weed longer."""
    tried = []
    while len(offsets):
        middle = len(offsets) // 2
        trial = setting | {"temperature_offset": float(offsets[middle])}
        errors = _errors(trial, members)
        tried.append((float(abs(errors).mean()), trial))
        offsets = offsets[:middle] if errors.mean() > 0 else offsets[middle + 1 :]
    return min(tried, key=lambda pair: pair[0])


if __name__ == "__main__":
    settings = [_setting(unit) | {"cell_size": 22} for unit in qmc.Sobol(3, rng=0).random(_SCREENED)]
    screened = sorted((_best_offset(setting, _OFFSETS, 3) for setting in settings), key=lambda pair: pair[0])
    finalists = []
    for _, setting in screened[:_FINALISTS]:
        del setting["cell_size"]
        finalists.append(_best_offset(setting, _OFFSETS[abs(_OFFSETS - setting["temperature_offset"]) < 0.8], 5))
    print("Best:", min(finalists, key=lambda pair: pair[0]))
