"""Which daily curves a result has, as plain data. Matplotlib and the report each draw these."""

import datetime
from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import Literal

import numpy as np
import pandas as pd
from matplotlib.ticker import MaxNLocator

from geohyacinth.analysis.summary_text import has_control, is_drifting
from geohyacinth.common import date_text
from geohyacinth.plotting.style import MARKS, MUTED, SERIES
from geohyacinth.storage.result_file import StoredRun

_GREEN = "#1d7a43"
_TOO_SMALL_TO_SEE = 0.05
"""When control never removes this share of the weed, the difference gets a chart of its own."""


@dataclass(frozen=True)
class Curve:
    label: str
    values: np.ndarray
    """One for each day."""
    colour: str
    kind: Literal["line", "dashed", "steps", "bars"] = "line"


@dataclass(frozen=True)
class Chart:
    name: str
    title: str
    curves: list[Curve]
    tall: bool = False
    floods: list[int] = field(default_factory=list)

    @property
    def ticks(self) -> np.ndarray:
        """Round values that span the curves. All but temperature start at 0, so that a small change looks small."""
        values = np.concatenate([curve.values for curve in self.curves]).astype(float)
        low, high = (values.min() - 1, values.max() + 1) if self.name == "temperature" else (0, 0.9999 * values.max())
        low = min(low, values.min()) if values.min() < -1e-3 * abs(high) else low
        locator = MaxNLocator(5 if self.tall else 3, steps=[1, 2, 2.5, 5, 10])
        return np.asarray(locator.tick_values(low, high if high > low + 1e-9 else low + 1))


def date_ticks(result: StoredRun) -> list[tuple[int, str]]:
    """At most six days of the run, at round dates, with their labels."""
    dates = result.daily.index
    if len(dates) < 100:
        return [(day, date_text(dates[day])[:-5]) for day in range(0, len(dates), -(-len(dates) // 6))]
    months = dates.year * 12 + dates.month - 1
    for step in (1, 2, 3, 6, 12, 24, 60, 120, 240):
        if len(days := np.flatnonzero((dates.day == 1) & (months % step == 0))) <= 6:
            break
    return [(int(day), f"{dates[day]:%b %Y}" if step < 12 else f"{dates[day]:%Y}") for day in days]


def flood_days(result: StoredRun) -> list[int]:
    start = datetime.date.fromisoformat(result.summary["start"])
    days = [(datetime.date.fromisoformat(flood["date"]) - start).days for flood in result.scenario.get("floods", [])]
    return [day for day in days if 0 <= day < result.summary["days"]]


def _weed(result: StoredRun) -> Iterator[Chart]:
    daily, summary = result.daily, result.summary
    measures = [
        ("biomass", "Weed (% of its starting biomass)", "total_biomass", summary["start_biomass_kg"]),
        ("cover", "Cover (% of the water)", "cover_area", summary["water_area_m2"]),
    ]
    if is_drifting(summary):
        measures.reverse()
    for name, title, column, whole in measures:
        planned, untreated = (100 * daily[key].to_numpy() / whole for key in (column, f"{column}_without_control"))
        curves = [Curve("without control", planned, _GREEN)]
        if has_control(summary):
            curves = [Curve("with this plan", planned, _GREEN), Curve("without control", untreated, MUTED, "dashed")]
        yield Chart(name, title, curves, tall=name == measures[0][0], floods=flood_days(result))
    untreated = daily["total_biomass_without_control"].to_numpy()
    gap = untreated - daily["total_biomass"].to_numpy()
    if 1e-7 < gap.max() / untreated.max() < _TOO_SMALL_TO_SEE:
        yield Chart("effect", "Less weed than without control (tonnes)", [Curve("weed", gap / 1000, _GREEN)])


def charts_of(result: StoredRun) -> Iterator[Chart]:
    """Only those that the scenario gives rise to."""
    daily = result.daily

    def so_far(column: str) -> np.ndarray:
        return np.r_[0, np.cumsum(daily[column].to_numpy())[:-1]]

    yield from _weed(result)
    if daily["total_adults"].any():
        adults, larvae = daily["total_adults"].to_numpy(), daily["total_old_larvae"].to_numpy()
        curves = [Curve("adults", adults, SERIES[0]), Curve("old larvae, which do the damage", larvae, SERIES[4])]
        yield Chart("insects", "Insects", curves, tall=True)
    if len(result.releases):
        released: pd.Series = result.releases.groupby("date")["adults"].sum().reindex(daily.index, fill_value=0)
        bars = Curve("adults", released.to_numpy(), MARKS["release_points"].colour, "bars")
        yield Chart("releases", "Adults released", [bars])
    if "weed_treated_kg" in daily:
        bars = Curve("weed", daily["weed_treated_kg"].to_numpy() / 1000, MARKS["treated"].colour, "bars")
        yield Chart("treatments", "Weed sprayed or removed (tonnes)", [bars])
    if "weed_lost_kg" in daily:
        left, came = so_far("weed_lost_kg") / 1000, so_far("weed_inflow_kg") / 1000
        curves = [Curve("left", left, SERIES[0]), Curve("came in", came, SERIES[1], "dashed")]
        yield Chart("open_ends", "Weed that left and came in (tonnes so far)", curves)
    if "adults_flown" in daily and daily["total_adults"].any():
        flown, lost = so_far("adults_flown"), so_far("adults_lost_in_flight")
        curves = [Curve("flew", flown, SERIES[0]), Curve("found no weed", lost, SERIES[1], "dashed")]
        yield Chart("flight", "Adults in flight (so far)", curves)
    celsius = Curve("temperature", daily["temperature"].to_numpy(), SERIES[1], "steps")
    yield Chart("temperature", "Daily maximum temperature (°C)", [celsius])
    if "water_saved" in daily and has_control(result.summary):
        yield Chart("water", "Water saved (litres so far)", [Curve("water", so_far("water_saved"), SERIES[0])])
