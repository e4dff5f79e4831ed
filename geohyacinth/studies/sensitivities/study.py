"""Which uncertain figures matter: one at a time, or all at once by the methods of Morris and of Sobol."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.figure import Figure

from geohyacinth.common import InputError, Progress, aligned, check_whole, did_you_mean
from geohyacinth.scenario.loading import input_files
from geohyacinth.scenario.schema import Scenario, as_scenario
from geohyacinth.studies.core.factors import Factor, Ranges, able_to_vary, find_factors, usual_names, varied
from geohyacinth.studies.core.mats import mats_of
from geohyacinth.studies.core.measures import MEASURES, Measure, find_measure, formulation_caveat
from geohyacinth.studies.core.runner import PathName, Runner, running
from geohyacinth.studies.core.study import Study, records, saved
from geohyacinth.studies.core.workers import needs_extra
from geohyacinth.studies.sensitivities.figure import plot_sensitivity

Model = Callable[[Sequence[dict[str, float]]], np.ndarray]
"""From sets of changed values to the measure that each gives."""

SCORES = {"oat": "largest_change", "morris": "mu_star", "sobol": "total_order"}
"""The column by which each method ranks."""
_MORRIS_LEVELS = 4


@dataclass(repr=False, eq=False)
class Sensitivity(Study):
    """The result of ``sensitivity``.

    Attributes:
        table: A row for each parameter, with its range and its effect. The most influential comes first.
        summary: The method, the measure, its ``unchanged`` value, and the advice in words.
        runs: A row for each run, with its parameters and its results.
    """

    _name = "sensitivity"
    _other_files = ("sensitivity-runs.csv",)
    runs: pd.DataFrame

    def plot(self) -> Figure:
        """Draw a bar for each parameter, with the one that moves the measure most at the top."""
        return plot_sensitivity(self, MEASURES[self.summary["measure"]])

    def _tables(self) -> dict[str, pd.DataFrame]:
        return {"sensitivity-runs.csv": self.runs}

    def _table_text(self) -> str:
        cells = self.table.set_index("parameter").map(
            lambda value: f"{value:,.0f}" if abs(value) >= 1e3 else f"{value:.3g}"
        )
        return aligned([["parameter", *cells.columns], *map(list, cells.itertuples())])


def one_at_a_time(factors: Sequence[Factor], model: Model, base: float) -> dict[str, Any]:
    """Run each factor at both ends of its range and halfway to each, and return its changes from ``base``."""
    steps = []
    for factor in factors:
        middle = min(max(factor.base, factor.low), factor.high)
        steps += [
            {factor.name: value}
            for value in (factor.low, (factor.low + middle) / 2, (factor.high + middle) / 2, factor.high)
        ]
    change = model(steps).reshape(-1, 4) - base
    largest = np.abs(change).max(axis=1)
    return {
        "change_at_low": change[:, 0],
        "change_at_high": change[:, -1],
        "largest_change": largest,
        "largest_change_pct": 100 * largest / abs(base) if base else math.nan,
    }


def _problem(factors: Sequence[Factor]) -> dict[str, Any]:
    bounds = [[factor.low, factor.high] for factor in factors]
    return {"num_vars": len(factors), "names": [factor.name for factor in factors], "bounds": bounds}


def _at(factors: Sequence[Factor], samples: np.ndarray) -> list[dict[str, float]]:
    return [{f.name: min(max(value, f.low), f.high) for f, value in zip(factors, row, strict=True)} for row in samples]


def morris(factors: Sequence[Factor], model: Model, samples: int, seed: int) -> dict[str, Any]:
    """Return the columns of Morris's elementary effects, from so many trajectories."""
    from SALib.analyze.morris import analyze
    from SALib.sample.morris import sample

    points = sample(_problem(factors), samples, _MORRIS_LEVELS, seed=seed)
    found = analyze(_problem(factors), points, model(_at(factors, points)), num_levels=_MORRIS_LEVELS, seed=seed)
    names = {"mu_star": "mu_star", "mu_star_margin": "mu_star_conf", "mu": "mu", "sigma": "sigma"}
    return {name: np.asarray(found[key], float) for name, key in names.items()}


def sobol(factors: Sequence[Factor], model: Model, samples: int, seed: int) -> dict[str, Any]:
    """Return the columns of Sobol's shares of the variance, from so many base samples."""
    from SALib.analyze.sobol import analyze
    from SALib.sample.sobol import sample

    values = model(_at(factors, sample(_problem(factors), samples, calc_second_order=False, seed=seed)))
    names = {"total_order": "ST", "total_order_margin": "ST_conf", "first_order": "S1", "first_order_margin": "S1_conf"}
    if not np.ptp(values):  # there is no variance to share out
        return dict.fromkeys(names, 0.0)
    found = analyze(_problem(factors), values, calc_second_order=False, seed=seed)
    return {name: np.asarray(found[key], float) for name, key in names.items()}


def _checked_samples(method: str, samples: int | None) -> int:
    if method not in SCORES:
        raise InputError(f"There is no method {method}. {did_you_mean(str(method), SCORES)}")
    if method == "oat":
        if samples is not None:
            raise InputError("One at a time draws no samples. Leave samples out, or choose the method morris or sobol.")
        return 0
    try:
        import SALib  # noqa: F401
    except ImportError:
        raise needs_extra(f"The method {method}", "SALib") from None
    samples = check_whole("samples", (10 if method == "morris" else 64) if samples is None else samples, 2, 2**16)
    if method == "sobol" and samples & (samples - 1):
        raise InputError(
            f"Sobol's samples must be a power of two. Give {2 ** samples.bit_length()} in place of {samples}."
        )
    return samples


def _default_names(runner: Runner, measure: Measure) -> list[str]:
    names = usual_names(runner.base)
    names += ["evaporation_factor"] if measure.more_is_better else []
    return names + (["water_value_factor"] if measure.unit == "money" else [])


def _advice(table: pd.DataFrame, method: str, measure: Measure) -> list[str]:
    score = table[SCORES[method]]
    if not score.max() > 0:
        return [f"None of these changes the {measure.label} within its range."]
    leaders = table["parameter"][score >= score.max() / 10][:3]
    advice = [f"The {measure.label} depends most on {', then '.join(leaders)}. Measure what matters most first."]
    idle = table["parameter"][score == 0]
    if len(idle):
        advice.append(f"These make no difference here: {', '.join(idle)}.")
    if method != "oat" and table[f"{SCORES[method]}_margin"].max() > score.max() / 2:
        advice.append("The 95% margins are wide, so the order is unsure. Raise samples.")
    return advice


def sensitivity(
    scenario: Scenario | PathName,
    vary: Ranges | None = None,
    *,
    method: str = "oat",
    measure: str | None = None,
    samples: int | None = None,
    seed: int = 0,
    output: PathName | None = None,
    scheduler: Any = None,
    threads: int | None = None,
    progress: Progress | bool | None = None,
) -> Sensitivity:
    """Rank uncertain parameters by how much they move a result.

    Args:
        scenario: A ``Scenario``, or its file.
        vary: Parameters, each with a (low, high) or without one for 20% either way, as in
            ``{"damage_max": (0.05, 0.15), "crowding": None}``. By default about twenty of the weed's and the insects'.
        method: ``oat`` (one at a time), ``morris`` or ``sobol``. The last two need SALib.
        measure: The result to watch: any that ``optimise`` can improve, and by default the same.
        samples: Morris's trajectories (10), or Sobol's base samples (64).
        seed: The same seed gives the same samples.
        output: A folder for the files. ``help(geohyacinth.studies)`` describes this and the next three.
        scheduler: A Dask scheduler.
        threads: How many runs to make at once.
        progress: Whether to show a bar.

    Returns:
        The parameters in order of their effect, and every run.

    Raises:
        InputError: If the scenario's model has no such parameter, or a range is not possible.

    Example:
        In the folder that geohyacinth came in:

        >>> import geohyacinth as gh
        >>> from geohyacinth.studies import sensitivity
        >>> pond = gh.Scenario.from_file("data/pond/scenario.toml", {"time.days": 60})
        >>> list(sensitivity(pond, ["half_saturation", "damage_max"], progress=False).table["parameter"])
        ['damage_max', 'half_saturation']
    """
    scenario = able_to_vary(as_scenario(scenario), vary)
    samples = _checked_samples(method, samples)
    measure = measure or mats_of(scenario).usual_measure
    # SALib takes a seed of 0 for no seed.
    salib_seed = check_whole("seed", seed, 0, 2**32 - 2) + 1
    inputs = input_files(scenario)
    with running(scenario, Sensitivity, inputs, output, scheduler, threads, progress) as runner:
        factors = [] if vary is None else find_factors(vary, runner.base)
        runner.expect(math.inf)
        [unchanged] = runner.all([runner.base], "Varying the parameters")
        watched = find_measure(measure, unchanged)
        factors = find_factors(_default_names(runner, watched), runner.base) if vary is None else factors
        if len(factors) < (1 if method == "oat" else 2):
            raise InputError("Give at least one parameter to vary, or two for morris and sobol.")
        rows: list[dict[str, float]] = []

        def model(changes: Sequence[dict[str, float]]) -> np.ndarray:
            runner.expect(len(changes) + 1)
            results = runner.all((varied(runner.base, values) for values in changes), "Varying the parameters")
            for values, record in zip(changes, results, strict=True):
                figures = {name: record.summary[name] for name in MEASURES if record.summary[name] is not None}
                rows.append({factor.name: factor.base for factor in factors} | values | figures)
            return np.array([record.summary[measure] for record in results])

        base = unchanged.summary[measure]
        if method == "oat":
            columns = one_at_a_time(factors, model, base)
        else:
            columns = (morris if method == "morris" else sobol)(factors, model, samples, salib_seed)
        table = pd.DataFrame(factors).rename(columns={"name": "parameter"}).assign(**columns)
        table = table.sort_values(SCORES[method], ascending=False, kind="stable", ignore_index=True)
        advice = _advice(table, method, watched) + formulation_caveat(runner.base)
        summary = runner.summary(
            method=method, measure=measure, unchanged=base, seed=seed, advice=advice, parameters=records(table)
        )
    return saved(Sensitivity(table, summary, inputs, pd.DataFrame(rows)), output)
