"""Which daily curves a result has, as plain data. Matplotlib and the report each draw these."""

import datetime
import math
from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import Literal

import numpy as np
from matplotlib.ticker import MaxNLocator

from geohyacinth.analysis import phrases
from geohyacinth.analysis.phrases import agents_of, baseline_text, has_control, is_drifting
from geohyacinth.biology.agents import prefixed
from geohyacinth.common import date_text
from geohyacinth.plotting.style import MARKS, MUTED, SERIES
from geohyacinth.storage.result_file import StoredRun
from geohyacinth.storage.variables import stocks_of

_GREEN = "#1d7a43"
_YOUNG_COLOURS = (SERIES[4], SERIES[2], SERIES[3])
_MOST_DATE_TICKS = 6
_TOO_SMALL_TO_SEE = 0.05
"""When control never removes this share of the weed, the difference gets a chart of its own."""


@dataclass(frozen=True)
class Curve:
    """One series of a chart.

    Attributes:
        label: Its name in the legend.
        values: One for each day of the run, from day 0.
        colour: As "#rrggbb".
        kind: How it is drawn.
    """

    label: str
    values: np.ndarray
    colour: str
    kind: Literal["line", "dashed", "steps", "bars"] = "line"


@dataclass(frozen=True)
class Chart:
    """Curves that share one pair of axes.

    Attributes:
        name: Identifies the chart to programs.
        title: Its heading, with the unit of its curves.
        curves: What it shows.
        tall: Whether it is a main chart, which gets twice the height.
        floods: The days on which to mark a flood.
    """

    name: str
    title: str
    curves: list[Curve]
    tall: bool = False
    floods: list[int] = field(default_factory=list)

    @property
    def ticks(self) -> np.ndarray:
        """Round values that span the curves. All but temperature start at 0, so that a small change looks small."""
        values = np.concatenate([curve.values for curve in self.curves]).astype(float)
        if self.name == "temperature":
            low = values.min() - 1
            high = values.max() + 1
        else:
            high = 0.9999 * values.max()  # so that a rounding error above 100% adds no tick
            low = values.min() if values.min() < -1e-3 * abs(high) else 0
        locator = MaxNLocator(5 if self.tall else 3, steps=[1, 2, 2.5, 5, 10])
        return np.asarray(locator.tick_values(low, high if high > low + 1e-9 else low + 1))


def date_ticks(result: StoredRun) -> list[tuple[int, str]]:
    """Return at most six days of the run, at round dates, each with its label."""
    dates = result.daily.index
    if len(dates) < 100:
        every = math.ceil(len(dates) / _MOST_DATE_TICKS)
        return [(day, date_text(dates[day]).rpartition(" ")[0]) for day in range(0, len(dates), every)]
    months = dates.year * 12 + dates.month - 1
    for step in (1, 2, 3, 6, 12, 24, 60, 120, 240):
        days = np.flatnonzero((dates.day == 1) & (months % step == 0))
        if len(days) <= _MOST_DATE_TICKS:
            break
    return [(int(day), f"{dates[day]:%b %Y}" if step < 12 else f"{dates[day]:%Y}") for day in days]


def flood_days(result: StoredRun) -> list[int]:
    """Return the days of the run on which there is a flood."""
    start = datetime.date.fromisoformat(result.summary["start"])
    days = [(datetime.date.fromisoformat(flood["date"]) - start).days for flood in result.scenario.get("floods", [])]
    return [day for day in days if 0 <= day < result.summary["days"]]


def _with_and_without(result: StoredRun, column: str, unit: float) -> list[Curve]:
    """Return a daily total with the plan and without it, as multiples of ``unit``."""
    baseline = baseline_text(result.summary)
    planned = result.daily[column].to_numpy() / unit
    if not has_control(result.summary):
        return [Curve(baseline, planned, _GREEN)]
    untreated = result.daily[f"{column}_without_control"].to_numpy() / unit
    return [Curve("with this plan", planned, _GREEN), Curve(baseline, untreated, MUTED, "dashed")]


def cover_chart(result: StoredRun) -> Chart:
    """Return the chart of the share of the water under weed, with the plan and without it."""
    curves = _with_and_without(result, "cover_area", result.summary["water_area_m2"] / 100)
    return Chart("cover", "Cover (% of the water)", curves, is_drifting(result.summary), flood_days(result))


def _weed_charts(result: StoredRun) -> Iterator[Chart]:
    floods = flood_days(result)
    if is_drifting(result.summary):
        yield cover_chart(result)
        yield Chart("biomass", "Weed (tonnes)", _with_and_without(result, "total_biomass", 1000), floods=floods)
        return
    curves = _with_and_without(result, "total_biomass", result.summary["start_biomass_kg"] / 100)
    yield Chart("biomass", "Weed (% of its starting biomass)", curves, tall=True, floods=floods)
    yield cover_chart(result)
    untreated = result.daily["total_biomass_without_control"].to_numpy()
    gap = untreated - result.daily["total_biomass"].to_numpy()
    if 1e-7 < gap.max() / untreated.max() < _TOO_SMALL_TO_SEE:
        yield Chart("effect", "Less weed than without control (tonnes)", [Curve("weed", gap / 1000, _GREEN)])


def _so_far(result: StoredRun, column: str) -> np.ndarray:
    """Return the running total of a daily amount, as it stands at the start of each day."""
    return np.r_[0, np.cumsum(result.daily[column].to_numpy())[:-1]]


def _insect_curves(result: StoredRun, agent: str) -> list[Curve]:
    """Return an agent's adults, and those of its young that feed. Many feeding stages are shown as their sum."""
    *young, adults = (stock for stock in stocks_of(result.summary) if stock.agent == agent)
    feeders = {stock.plural: result.daily[f"total_{stock.name}"].to_numpy() for stock in young if stock.feeds}
    if len(feeders) > len(_YOUNG_COLOURS):
        feeders = {"feeding young": np.sum(list(feeders.values()), axis=0)}
    remark = ", which do the damage" if len(feeders) == 1 and not adults.feeds else ""
    curves = [Curve(adults.plural, result.daily[f"total_{adults.name}"].to_numpy(), SERIES[0])]
    for (label, totals), colour in zip(feeders.items(), _YOUNG_COLOURS, strict=False):
        curves.append(Curve(label + remark, totals, colour))
    return curves


def _agent_title(result: StoredRun, title: str, agent: str) -> str:
    return f"{title}: {phrases.agent_text(agent)}" if phrases.names_its_agents(result.summary) else title


def _agent_charts(result: StoredRun, agent: str) -> Iterator[Chart]:
    curves = _insect_curves(result, agent)
    if curves[0].values.any():
        yield Chart(prefixed(agent, "insects"), _agent_title(result, "Insects", agent), curves, tall=True)
    releases = result.releases[result.releases["agent"] == agent]
    if len(releases):
        released = releases.groupby("date")["adults"].sum().reindex(result.daily.index, fill_value=0)
        bars = Curve("adults", released.to_numpy(), MARKS["release_points"].colour, "bars")
        yield Chart(prefixed(agent, "releases"), _agent_title(result, "Adults released", agent), [bars])


def _flight_charts(result: StoredRun, agent: str) -> Iterator[Chart]:
    adults = prefixed(agent, "adults")
    if f"{adults}_flown" not in result.daily or not result.daily[f"{adults}_flown"].any():
        return
    curves = [
        Curve("flew", _so_far(result, f"{adults}_flown"), SERIES[0]),
        Curve("found no weed", _so_far(result, f"{adults}_lost_in_flight"), SERIES[1], "dashed"),
    ]
    yield Chart(prefixed(agent, "flight"), _agent_title(result, "Adults in flight (so far)", agent), curves)


def charts_of(result: StoredRun) -> Iterator[Chart]:
    """Yield the charts that a run's scenario gives rise to, the most important first."""
    daily = result.daily
    agents = agents_of(result.summary)
    yield from _weed_charts(result)
    for agent in agents:
        yield from _agent_charts(result, agent)
    if "weed_treated_kg" in daily:
        bars = Curve("weed", daily["weed_treated_kg"].to_numpy() / 1000, MARKS["treated"].colour, "bars")
        yield Chart("treatments", "Weed sprayed or removed (tonnes)", [bars])
    if "weed_lost_kg" in daily:
        curves = [
            Curve("left", _so_far(result, "weed_lost_kg") / 1000, SERIES[0]),
            Curve("came in", _so_far(result, "weed_inflow_kg") / 1000, SERIES[1], "dashed"),
        ]
        yield Chart("open_ends", "Weed that left and came in (tonnes so far)", curves)
    for agent in agents:
        yield from _flight_charts(result, agent)
    celsius = Curve("temperature", daily["temperature"].to_numpy(), SERIES[1], "steps")
    yield Chart("temperature", "Daily maximum temperature (°C)", [celsius])
    if "water_saved" in daily and has_control(result.summary):
        saved = Curve("water", _so_far(result, "water_saved"), SERIES[0])
        yield Chart("water", "Water saved (litres so far)", [saved])
