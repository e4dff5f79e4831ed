"""The uncertain figures that sensitivity, ensemble and calibrate can vary, and how each changes a run."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from geohyacinth.biology.agents import WEED_PARAMETERS, agent_parameters, field_parameters
from geohyacinth.biology.parameters import STAGES, TABLE, Parameter, Parameters, resolve
from geohyacinth.biology.species_file import THESIS_NAMES
from geohyacinth.climate.weather import Weather
from geohyacinth.common import InputError, did_you_mean
from geohyacinth.run.parameters import with_flights
from geohyacinth.scenario.formulations import STILL_ONLY, cohort_only_figures, field_only_keys
from geohyacinth.scenario.schema import Scenario
from geohyacinth.studies.core.job import Job

Ranges = Mapping[str, Sequence[float] | None] | Sequence[str] | str
"""Names, with or without a (low, high) for each."""

THESIS_FACTORS = (
    *("carrying_capacity", "growth_max", "weed_diffusion", "damage_max", "half_saturation", "oviposition_max"),
    *("allee_threshold", "crowding", "adult_diffusion", "old_larva_spread"),
    *(f"{stage}_{what}_max" for what in ("development", "survival") for stage in STAGES),
    *("adult_mortality_factor", "release_factor"),
)
_MULTIPLIERS = ("adult_mortality_factor", "release_factor", "evaporation_factor", "water_value_factor")
_SCENARIO_KEYS = {
    "treatments.efficacy": (0, 1),
    "floods.share": (0, 1),
    "flight.share_per_day": (0, 1),
    "flight.mean_distance": (1e-3, 1e6),
    "seed_bank.kg_per_m2_day": (0, 100),
    "frost.share": (0, 1),
    "drift.mat_density": (1, 200),
    "drift.flight_share": (0, 1),
    "drift.flight_distance": (1, 1e5),
    "drift.temperature_offset": (-15, 15),
    "drift.windage": (0, 0.2),
    "drift.shelter": (0, 5000),
    "drift.wind_variation": (0, 1),
    "drift.max_cover_pct": (0.01, 100),
    "drift.held_strip": (0, 1e4),
}
_COHORT_DRIFT_FACTORS = ("drift.mat_density", "drift.flight_share", "drift.flight_distance", "drift.temperature_offset")
_USUAL_FIGURES_OF_A_STAGE = ("development", "survival", "feeding", "crowding", "cold_mortality", "laying", "lifespan")
_OTHER_BOUNDS: dict[str, tuple[float, float]] = {
    **dict.fromkeys(_MULTIPLIERS, (0, 100)),
    "temperature_shift": (-20, 20),
    **_SCENARIO_KEYS,
}
_TEMPERATURE_SPREAD = 2.0
"""A temperature varies by this many °C either way, because a share of a temperature would mean nothing."""


@dataclass(frozen=True)
class Factor:
    """An uncertain figure: the scenario's value, and the range to try, in its own unit."""

    name: str
    base: float
    low: float
    high: float

    def at(self, share: Any) -> Any:
        """Return the value that lies this share of the way through the range."""
        return self.low + share * (self.high - self.low)


def able_to_vary(scenario: Scenario, ranges: Ranges | None) -> Scenario:
    """Return the scenario under a formulation that has the figures that a study is asked to vary.

    A drifting scenario that names no formulation runs under ``cohort`` if only that has one of them.
    """
    names = [ranges] if isinstance(ranges, str) else [str(name) for name in ranges or ()]
    is_open = scenario.model.formulation == "field" and "formulation" not in scenario.model.model_fields_set
    if is_open and cohort_only_figures(names) and not field_only_keys(scenario):
        return scenario.updated({"model.formulation": "cohort"})
    return scenario


def _parameter_rows(job: Job) -> dict[str, Parameter]:
    """Return the numeric parameters of a job's formulation, by every name that they go by there."""
    if not job.agents:
        return {name: row for name, row in TABLE.items() if name != "adult_mortality"}
    rows = {name: TABLE[name] for name in WEED_PARAMETERS}
    rows |= {name: parameter.row for name, parameter in agent_parameters(job.agents).items()}
    return rows | {alias: rows[name] for alias, name in THESIS_NAMES.items() if name in rows}


def _base(name: str, job: Job) -> float:
    """Return the value that a job has for a figure."""
    prices = job.scenario.economics
    if name == "release_factor" and not job.programmes:
        raise InputError("release_factor needs [[releases]] in the scenario. Add them, or leave it out.")
    if name == "water_value_factor" and (prices is None or prices.water_value_per_litre is None):
        raise InputError("water_value_factor needs water_value_per_litre under [economics]. Add it, or leave it out.")
    rows = _parameter_rows(job)
    if name in rows:
        return float(job.parameters[rows[name].name])
    if name not in _SCENARIO_KEYS:
        return float(name in _MULTIPLIERS)
    if job.agents and name.startswith("drift.flight"):
        if "adult_flight_share" not in rows:
            raise InputError(f"{name} is the weevil's, and this run has no weevil. Leave it out.")
        return float(job.parameters[name.replace("drift.", "adult_")])
    section, key = name.split(".")
    given = getattr(job.scenario, section)
    if not given:
        raise InputError(f"The scenario has no {section}, so {name} cannot vary. Add them, or leave it out.")
    values = {getattr(entry, key) for entry in (given if isinstance(given, list) else [given])}
    if len(values) > 1:
        raise InputError(f"The scenario's {section} differ in {key}, so no one figure stands for it. Leave {name} out.")
    return float(values.pop())


def _usual_range(name: str, base: float, span: tuple[float, float]) -> tuple[float, float]:
    if name in ("temperature_shift", "drift.temperature_offset") or name.endswith(("_low", "_best", "_high")):
        return base - _TEMPERATURE_SPREAD, base + _TEMPERATURE_SPREAD
    if name == "allee_threshold":  # it is unmeasured, so the thesis tries 1 to 5 around its value of 3
        span = min(span[0], 1 / 3), max(span[1], 5 / 3)
    if name.startswith("drift.flight"):  # flights are unmeasured too, and the field records hardly narrow them
        span = min(span[0], 0.5), max(span[1], 2)
    return base * span[0], base * span[1]


def _factor(name: str, given: Any, job: Job, span: tuple[float, float]) -> Factor:
    if name == "adult_mortality":
        raise InputError("adult_mortality is a curve. Vary adult_mortality_factor, which multiplies all of it.")
    if job.scenario.drift and (name in STILL_ONLY or name.startswith("flight.")):
        raise InputError(
            f"{name} has no effect on drifting mats. Leave it out; drift.flight_share says how weevils spread."
        )
    if not job.scenario.drift and name.startswith("drift."):
        raise InputError(f'{name} has no effect on still mats. Leave it out, or add mats = "drifting" under [model].')
    bounds = {name: (row.least, row.most) for name, row in _parameter_rows(job).items()} | _OTHER_BOUNDS
    if job.agents and cohort_only_figures([name]) and (name not in bounds or name in _SCENARIO_KEYS):
        raise InputError(
            f'{name} is not part of the field formulation. Leave it out, or use formulation = "cohort" under [model].'
        )
    if name not in bounds:
        raise InputError(f"There is no parameter {name} to vary. {did_you_mean(name, bounds)}")
    base = _base(name, job)
    least, most = bounds[name]
    if given is None:
        low, high = np.clip(_usual_range(name, base, span), least, most)
        if low == high:
            raise InputError(f"{name} is {base:g}, so it has no usual range. Give a low and a high value.")
        return Factor(name, base, float(low), float(high))
    try:
        low, high = map(float, () if isinstance(given, str) else given)
    except (TypeError, ValueError):
        raise InputError(f"The range of {name} must be two numbers, low and high, not {given!r}.") from None
    if not least <= low < high <= most:
        raise InputError(
            f"{name} cannot vary from {low:g} to {high:g}. "
            f"Give a low and then a higher value, from {least:g} to {most:g}."
        )
    return Factor(name, base, low, high)


def find_factors(ranges: Ranges, job: Job, span: tuple[float, float] = (0.8, 1.2)) -> list[Factor]:
    """Check the figures that a study is to vary, and give each its range.

    Args:
        ranges: Their names, with or without a (low, high) for each.
        job: Gives their own values.
        span: A name without a range varies between these multiples of its value. The default is the thesis's.

    Raises:
        InputError: If the job's model has no such figure, or a range is not possible.
    """
    pairs = ranges if isinstance(ranges, Mapping) else dict.fromkeys([ranges] if isinstance(ranges, str) else ranges)
    factors = [_factor(str(name), given, job, span) for name, given in pairs.items()]
    for factor in factors:  # so that a range which upsets the order of low, best and high fails before any run
        for value in (factor.low, factor.high):
            varied(job, {factor.name: value})
    return factors


def usual_names(job: Job) -> list[str]:
    """Return the figures that a study varies if it is given none. Without insects, they are only the weed's."""
    names = list(THESIS_FACTORS)
    if job.agents:
        figures = agent_parameters(job.agents)
        of_insects = [name for name, figure in figures.items() if figure.key in _USUAL_FIGURES_OF_A_STAGE]
        names = ["carrying_capacity", "growth_max", *of_insects, "release_factor", "drift.mat_density"]
    elif job.scenario.drift:
        names = [*(name for name in names if name not in STILL_ONLY), *_COHORT_DRIFT_FACTORS]
    if not job.programmes:
        of_weed = (*WEED_PARAMETERS, "drift.mat_density", "drift.temperature_offset")
        names = [name for name in names if name in of_weed or (job.scenario.established and name != "release_factor")]
    return [name for name in names if name == "drift.temperature_offset" or _base(name, job) != 0]


def warmer(weather: Weather, celsius: float | np.ndarray) -> Weather:
    """Return the weather warmer by so many °C. The dew point moves too, so the air stays about as dry."""
    series = {name: getattr(weather, name) for name in ("maximum", "mean", "minimum", "dew_point")}
    return replace(weather, **{name: values + celsius for name, values in series.items() if values is not None})


def _varied_parameters(job: Job, values: Mapping[str, float]) -> Parameters:
    """Return the job's parameters with some changed. A low, best and high that are out of order are refused."""
    rows = _parameter_rows(job)
    parameters = {name: value for name, value in job.parameters.items() if name != "species"}
    parameters |= {rows[name].name: value for name, value in values.items() if name in rows}
    deaths = values.get("adult_mortality_factor")
    if job.agents:
        for name, figure in agent_parameters(job.agents).items():
            if deaths is not None and figure.key == "lifespan":
                parameters[name] = float(
                    np.clip(parameters[name] / max(deaths, 1e-9), figure.row.least, figure.row.most)
                )
        return field_parameters(job.agents, parameters)
    if deaths is not None:
        most = TABLE["adult_mortality"].most
        parameters["adult_mortality"] = [[at, min(rate * deaths, most)] for at, rate in parameters["adult_mortality"]]
    resolve(parameters)
    return parameters | {"species": job.parameters["species"]}


def varied(job: Job, values: Mapping[str, float]) -> Job:
    """Return a job in which some figures have other values, given by their names as factors."""
    values = {name: float(value) for name, value in values.items()}
    parameters = _varied_parameters(job, values)
    # Of the plans in a comparison, some may lack the treatments that others have.
    keys = {
        name: values[name] for name in _SCENARIO_KEYS if name in values and getattr(job.scenario, name.split(".")[0])
    }
    factor = values.get("water_value_factor")
    if factor is not None:
        keys["economics.water_value_per_litre"] = factor * job.scenario.economics.water_value_per_litre  # type: ignore[union-attr, operator]
    scenario = job.scenario.updated(keys) if keys else job.scenario
    if job.agents and any(name.startswith("drift.flight") for name in keys):
        parameters = with_flights(parameters, scenario)
    return replace(
        job,
        scenario=scenario,
        parameters=parameters,
        weather=warmer(job.weather, values.get("temperature_shift", 0.0)),
        programmes=[replace(plan, adults=plan.adults * values.get("release_factor", 1.0)) for plan in job.programmes],
        treatments=[replace(t, section=new) for t, new in zip(job.treatments, scenario.treatments, strict=False)],
        evaporation_factor=values.get("evaporation_factor", 1.0),
    )


def in_ranges(job: Job, factors: Sequence[Factor], shares: Iterable[float]) -> Job:
    """Return a job with each factor at its share of the way through its range."""
    return varied(job, {factor.name: factor.at(share) for factor, share in zip(factors, shares, strict=True)})
