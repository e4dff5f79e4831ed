"""The odds and the update under the field formulation: their speed, and whether their ranges and forecasts hold.

These take minutes, so each can be run alone: ``python -m benchmarks.forecasts speed``, ``made`` or ``series``.
"""

import time
from collections.abc import Callable, Iterator
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

import geohyacinth as gh
from geohyacinth.analysis.milestones import halving_day
from geohyacinth.common import ignore_warning
from geohyacinth.studies import Ensemble, ensemble, optimise, update
from geohyacinth.studies.calibration.cover import Observations, Samples
from geohyacinth.studies.core.draws import Draws
from geohyacinth.studies.core.job import RunOutput
from geohyacinth.studies.core.runner import running
from geohyacinth.studies.updating.evidence import Evidence, RunUntil
from geohyacinth.studies.updating.kinds import FAILS_UNDER, Kinds, thriving_ranks
from geohyacinth.studies.updating.weighing import Drawer, posterior_weights, weighted_quantiles
from geohyacinth.studies.validation import climates, waters

from ._common import SHARED_DATA, Row, print_parts

_MADE_WATERS = 100
_CANDIDATES = 200
_SURVEY_DAYS = np.array([365, 548])
_NEVER = 1e5


def _basin() -> gh.Scenario:
    return gh.Scenario(
        title="Hartbeespoort, main basin",
        waterbody=SHARED_DATA / "hartbeespoort" / "main_basin.geojson",
        time={"start": "2023-01-11", "days": 1826},
        climate=climates.PRETORIA,
        model={"mats": "drifting"},
        drift={"max_cover_pct": 60},
        infestation={"cover_pct": 40},
        wind={"speed": 3, "direction": 90},
        economics={"preset": "thesis"},
        releases=[{"adults": 9000, "count": 5}],
    )


def speed() -> Iterator[Row]:
    """Time each study on Hartbeespoort's basin for five years. The counts for the update are made up."""
    if not SHARED_DATA.is_dir():
        return
    scenario = _basin()
    counts = pd.DataFrame(
        {"date": ["2024-01-15", "2024-07-15"], "plants examined": 100, "adults counted": [0, 2], "cover (%)": [58, 55]}
    )
    studies: dict[str, tuple[Callable[[], Any], str]] = {
        "ensemble": (lambda: ensemble(scenario, progress=False), "20 s"),
        "optimise --budget 100000": (lambda: optimise(scenario, budget=100_000, progress=False), "60 s"),
        "update, with two surveys": (lambda: update(scenario, counts, progress=False), "60 s"),
    }
    ensemble(scenario.updated({"time.days": 2}), members=2, progress=False)  # compiles the kernels
    for name, (study, target) in studies.items():
        wall = time.perf_counter()
        processor = time.process_time()
        runs = study().summary["runs"]
        taken = f"{time.perf_counter() - wall:.0f} s, {time.process_time() - processor:.0f} s of CPU, {runs} runs"
        yield Row(f"{name}: Hartbeespoort's basin, five years", taken, f"{target} on two cores")


def _noisy_counts(truth: RunOutput, plants: int, random: np.random.Generator) -> Observations:
    """Count on plants of an unknown mass, on which insects are clumped, in places that differ from the mean."""
    plant_kg = waters.log_uniform(0.24, 1.4, random)
    loads = plant_kg * truth.arrays["adults"][_SURVEY_DAYS] / truth.arrays["biomass_kg"][_SURVEY_DAYS].clip(1)
    loads *= np.exp(random.normal(0, 0.4, len(loads)))
    counted = random.negative_binomial(plants, 1 / (1 + loads.clip(max=20)))
    series = Samples(_SURVEY_DAYS, counted / plants, "adults_per_plant", plants=np.full(len(loads), float(plants)))
    return Observations(np.empty(0, int), np.empty(0), samples={"adults_per_plant": series})


def made() -> Iterator[Row]:
    """Score the updated range on made waters like Batamote, whose weevils thrive as in the spread between waters.

    One set of candidates serves for all, and is weighed as ``update`` weighs its own. None of them is a truth.
    """
    scenario = gh.Scenario(
        waterbody=waters.lake(120, np.random.default_rng(0)),
        time={"start": "2027-02-01", "days": 2200},
        climate=climates.CULIACAN,
        model={"mats": "drifting"},
        drift={"cell_size": 110},
        releases=[{"adults": 1000, "count": 5}],
    )
    random = np.random.default_rng(1)
    ranks = np.r_[thriving_ranks(_CANDIDATES), random.uniform(FAILS_UNDER, 1, _MADE_WATERS)]
    with running(scenario, Ensemble, [], None, None, None, False) as runner:
        drawer = Drawer(Draws.plan(runner, runner.base, None, None, 0, with_spread=False), Kinds("weevil", None))
        base = replace(runner.base, method=RunUntil(scenario.time.days))
        runs = runner.all((drawer.member(base, number, rank)[0] for number, rank in enumerate(ranks)), "")
    days = np.array([halving_day(run.arrays["cover_pct"]) or _NEVER for run in runs], float)
    candidates = runs[:_CANDIDATES]
    before = np.ptp(np.percentile(days[:_CANDIDATES], (10, 90)))
    for plants in (30, 100, 200):
        inside = 0
        widths = []
        for truth, true_day in zip(runs[_CANDIDATES:], days[_CANDIDATES:], strict=True):
            evidence = Evidence(_noisy_counts(truth, plants, random), base, ignore_warning)
            weights, _ = posterior_weights(
                np.zeros(_CANDIDATES), evidence.log_likelihood(evidence.modelled(candidates))
            )
            early, late = weighted_quantiles(days[:_CANDIDATES], weights, (0.1, 0.9))
            inside += early <= true_day <= late
            widths.append(late - early)
        measured = (
            f"holds the truth {inside} times; {np.median(widths):.0f} days wide by the median and "
            f"{np.mean(widths):.0f} on average, against {before:.0f} before"
        )
        case = f"update: the 80% range on {_MADE_WATERS} made waters, from {plants} plants at 12 and 18 months"
        yield Row(case, measured, "70 to 90 times; at most half as wide")


def _monthly_medians(table: pd.DataFrame) -> pd.DataFrame:
    """Single scenes jump by up to 33 points. A month's median has the date of its last scene, so it knows no later."""
    months = table.groupby(table["date"].str[:7])
    return months.agg(date=("date", "max"), cover_pct=("cover_pct", "median")).reset_index(drop=True)


def _score(water: str, sections: dict[str, Any], seen: pd.DataFrame) -> Row:
    """An update forecasts from every third or fourth month, so four with different ends start from nearly all."""
    start = seen["date"][0]
    days = (pd.Timestamp(seen["date"].iloc[-1]) - pd.Timestamp(start)).days
    scenario = gh.Scenario(
        **sections,
        time={"start": start, "days": days},
        model={"mats": "drifting"},
        infestation={"cover_pct": seen["cover_pct"][0]},
    )
    tables = [update(scenario, seen[: len(seen) - cut], members=2, progress=False).forecasts for cut in range(4)]
    forecasts = pd.concat(tables).drop_duplicates(["made_on", "date"]).query("days_ahead <= 100")
    model, same = (
        (forecasts[column] - forecasts["observed_cover_pct"]).abs().mean()
        for column in ("forecast_cover_pct", "same_as_now_pct")
    )
    measured = f'{len(forecasts)} forecasts miss by {model:.1f} points on average; "same as now" by {same:.1f}'
    return Row(f"update: cover one to three months ahead, {water}", measured)


def series() -> Iterator[Row]:
    """Score forecasts of the real series of cover. Each water is given the most cover ever seen on it."""
    if not SHARED_DATA.is_dir():
        return
    endho = {
        "waterbody": SHARED_DATA / "endho" / "outline.geojson",
        "climate": climates.NEAR_ENDHO,
        "drift": {"max_cover_pct": 72, "cell_size": 250},
    }
    yield _score(
        "Endhó, whose removals are not known", endho, _monthly_medians(pd.read_csv(SHARED_DATA / "endho" / "cover.csv"))
    )
    hartbeespoort = {
        "waterbody": waters.hartbeespoort({}, 0, np.random.default_rng(0))["waterbody"],
        "climate": climates.PRETORIA,
        "drift": {"max_cover_pct": 60, "cell_size": 300},
        # As counted in November 2021. The planthopper's figures were fitted to these same seasons.
        "established": [{"agent": "planthopper", "insects_per_m2": 109}],
    }
    seen = _monthly_medians(pd.read_csv(SHARED_DATA / "hartbeespoort" / "cover_2021_2023.csv"))
    yield _score("Hartbeespoort, with planthoppers", hartbeespoort, seen)


_PARTS = {"speed": speed, "made": made, "series": series}


def measure() -> Iterator[Row]:
    """Yield the rows of every part."""
    for part in _PARTS.values():
        yield from part()


if __name__ == "__main__":
    print_parts(_PARTS)
