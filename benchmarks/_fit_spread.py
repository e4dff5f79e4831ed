"""How the spread of laying between waters was found, and how well it forecasts: python -m benchmarks._fit_spread

Each recorded success is run over a range of laying rates, with its unknown outline, wind and releases drawn. The share
of its runs that halve the cover within the recorded window is the likelihood of that rate. Only Batamote's window has
two ends. The others say "by then", so they set only a lower limit.

The logarithm of laying is taken to vary normally between programmes, up to the laboratory's rate. Four programmes
cannot fix its mean and standard deviation, so the spread is averaged over all values that they allow. That average
leans on a prior: any mean within the range is as likely as another, and the standard deviation is half-normal.
"""

import math
from dataclasses import replace

import numpy as np
from scipy import stats

from geohyacinth.analysis.milestones import halving_day
from geohyacinth.common import ignore_warning
from geohyacinth.run.engines import adapter_for, all_events
from geohyacinth.run.setup import prepare
from geohyacinth.studies.validation.records import RECORDS, member_sections
from geohyacinth.studies.validation.trace import scenario_of

_PROGRAMMES = {
    "Sinaloa": ("batamote", "hilda", "arroyo-prieto"),
    "Sepik": ("sepik",),
    "Los Sauces": ("los-sauces",),
    "New Year's Dam": ("new-years-dam",),
}
_LABORATORY_LAYING = 1.6
_RUN_AT = np.log(np.geomspace(0.1, _LABORATORY_LAYING, 7))
_LOG_LAYING = np.linspace(_RUN_AT[0], _RUN_AT[-1], 200)
_MEMBERS = range(200, 208)
_CELLS = 300
_DAYS = 4400
_PRIOR_SCALES = (0.25, 0.5, 1.0)
"""Of the half-normal prior on the standard deviation. The middle one is used, and the others show how it matters."""
_DATE_ERROR = 0.05
"""The ends of a window are blurred by this share of the wait, because a few members give a ragged likelihood."""


def _halving_days(name: str, member: int) -> np.ndarray:
    """Return the day of halving at each of ``_LOG_LAYING``, for one draw of a record. Never is twice the run."""
    sections = member_sections(RECORDS[name], member)
    sections["time"] |= {"days": _DAYS}
    area_m2 = sections["waterbody"]["path"].area.sum()
    setup = prepare(scenario_of(sections, "drifting", {"cell_size": math.sqrt(area_m2 / _CELLS)}), ignore_warning)
    days = []
    for laying in np.exp(_RUN_AT):
        inputs = replace(setup.inputs, parameters={**setup.parameters, "adult_laying": laying})
        varied = inputs.setup(setup.site, ignore_warning)
        totals = adapter_for(varied.scenario).start(varied, 1).run(all_events(varied))
        days.append(halving_day(totals["cover"]) or 2 * _DAYS)
    return np.asarray(np.exp(np.interp(_LOG_LAYING, _RUN_AT, np.log(days))))


def _window(name: str) -> tuple[float, float]:
    [halved] = [finding for finding in RECORDS[name].findings if finding.what == "cover halved"]
    return halved.low, halved.high


def _likelihood(name: str, days: np.ndarray) -> np.ndarray:
    """Return the chance of a record's window at each laying rate, given its (members, rates) days of halving."""
    earliest, latest = _window(name)
    by_latest = stats.norm.cdf(np.log(latest / days) / _DATE_ERROR)
    by_earliest = stats.norm.cdf(np.log(max(earliest, 1) / days) / _DATE_ERROR)
    return np.asarray((by_latest - by_earliest).mean(axis=0))


def _spread(likelihoods: list[np.ndarray], prior_scale: float = _PRIOR_SCALES[1]) -> np.ndarray:
    """Return the chance of each laying rate on a new water, given the likelihoods of some programmes."""
    deviations = np.linspace(0.02, 4 * prior_scale, 80)
    waters = stats.norm.pdf(_LOG_LAYING, _LOG_LAYING[:, None, None], deviations[:, None])
    waters /= waters.sum(axis=2, keepdims=True)
    posterior = stats.halfnorm.pdf(deviations, scale=prior_scale) * np.prod([waters @ one for one in likelihoods], 0)
    return np.asarray(np.tensordot(posterior / posterior.sum(), waters, 2))


def _quantiles(values: np.ndarray, chances: np.ndarray, shares: list[float]) -> np.ndarray:
    order = np.argsort(values)
    return np.asarray(np.interp(shares, np.cumsum(chances[order]) / chances.sum(), values[order]))


def _laying_range(chances: np.ndarray) -> str:
    low, middle, high = np.exp(_quantiles(_LOG_LAYING, chances, [0.1, 0.5, 0.9]))
    return f"{low:.2f}, {middle:.2f}, {high:.2f}"


def main() -> None:
    """Print each programme's range, the spread to store, and the score with each programme left out."""
    names = [name for waters in _PROGRAMMES.values() for name in waters]
    days = {name: np.array([_halving_days(name, member) for member in _MEMBERS]) for name in names}
    likelihoods = {
        programme: np.prod([_likelihood(name, days[name]) for name in waters], axis=0)
        for programme, waters in _PROGRAMMES.items()
    }
    print("| Programme | Laying that is at least a fifth as likely as the best |\n| --- | --- |")
    for programme, likelihood in likelihoods.items():
        allowed = np.exp(_LOG_LAYING[likelihood >= likelihood.max() / 5])
        print(f"| {programme} | {allowed[0]:.2f} to {allowed[-1]:.2f} |")

    print("\n| Prior's scale | Laying on a new water: 10%, 50%, 90% |\n| --- | --- |")
    for scale in _PRIOR_SCALES:
        print(f"| {scale} | {_laying_range(_spread(list(likelihoods.values()), scale))} |")
    shares = [0.001, 0.01, 0.05, 0.1, 0.25, 0.5, 0.75, 0.9, 0.95, 0.99, 0.999]
    rates = np.exp(_quantiles(_LOG_LAYING, _spread(list(likelihoods.values())), shares))
    print("\nTo store:", dict(zip(shares, rates.round(2).tolist(), strict=True)))

    print("\n| Left out | Water | Recorded window | 80% range of days | Chance of the window |\n" + "| --- " * 5 + "|")
    for programme, waters in _PROGRAMMES.items():
        chances = _spread([likelihood for other, likelihood in likelihoods.items() if other != programme])
        for name in waters:
            early, late = _quantiles(days[name].ravel(), np.tile(chances, len(_MEMBERS)), [0.1, 0.9])
            window = "{:,.0f} to {:,.0f}".format(*_window(name))
            chance = chances @ _likelihood(name, days[name])
            print(f"| {programme} | {name} | {window} | {early:,.0f} to {late:,.0f} | {chance:.0%} |")


if __name__ == "__main__":
    main()
