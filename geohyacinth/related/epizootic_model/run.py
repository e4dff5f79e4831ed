"""Running the epizootic: from its scenario, through the solver, to a result file."""

import datetime
from collections.abc import Mapping
from os import PathLike
from typing import Any

import numpy as np

from geohyacinth.common import Progress, WarningLog, progress_bar, result_path
from geohyacinth.related.core.map_result import MapResult, writing_region
from geohyacinth.related.core.scenario import ScenarioSource, load_related
from geohyacinth.related.epizootic_model.boundary import KINDS
from geohyacinth.related.epizootic_model.plot import draw
from geohyacinth.related.epizootic_model.prepare import M2_PER_KM2, check_work, prepare
from geohyacinth.related.epizootic_model.schema import EpizooticScenario
from geohyacinth.scenario.fingerprint import resolved
from geohyacinth.scenario.loading import input_files
from geohyacinth.storage.variables import Variable

_FIELDS = {
    "susceptible": Variable("km-2", "susceptible animals", "per km²"),
    "infected": Variable("km-2", "infected animals", "per km²"),
    "dead": Variable("km-2", "animals killed by the disease so far", "per km²"),
}
_TOTALS = {
    **{f"total_{name}": f"total {field.long_name}" for name, field in _FIELDS.items()},
    "net_births": "births less deaths from crowding so far",
    "infections": "infections so far",
    "other_deaths": "deaths from the environment so far",
    "emigrated": "animals that have left over the edge so far",
}
"""The daily totals and their meanings, in the order of the solver's state and then of its flows."""


def _figures(daily: Mapping[str, np.ndarray], start: datetime.date) -> dict[str, Any]:
    animals = daily["total_susceptible"] + daily["total_infected"] + daily["total_dead"]
    last = {name: float(values[-1]) for name, values in daily.items()}
    gained = last["net_births"] - last["other_deaths"] - last["emigrated"]
    peak = int(daily["total_infected"].argmax())
    return {
        "initial_animals": float(animals[0]),
        **{name.replace("total_", "final_"): value for name, value in last.items()},
        "peak_infected": float(daily["total_infected"][peak]),
        "peak_date": (start + datetime.timedelta(peak)).isoformat(),
        "balance_error": float(animals[-1] - animals[0] - gained),
    }


def _describe(summary: dict[str, Any]) -> str:
    edge = ", ".join(f"{metres:,.0f} m {kind}" for kind, metres in summary["edge_m"].items() if metres)
    return (
        "{title}\n"
        "  Region       {area_km2:,.4g} km² in cells of {cell_size_m:g} m; edge: {edge}\n"
        "  Time         {days:,} days from {start}\n"
        "  At the start {initial_animals:,.0f} animals\n"
        "  Peak         {peak_infected:,.0f} infected, on {peak_date}\n"
        "  At the end   {final_susceptible:,.0f} susceptible, {final_infected:,.0f} infected, "
        "{final_dead:,.0f} killed by the disease\n"
        "  Meanwhile    {net_births:,.0f} net births, {other_deaths:,.0f} other deaths, "
        "{emigrated:,.0f} left over the edge"
    ).format(edge=edge, **summary)


def epizootic(
    scenario: ScenarioSource = None,
    output: str | PathLike[str] | None = None,
    *,
    changes: Mapping[str, Any] | None = None,
    progress: Progress | bool | None = None,
) -> MapResult:
    """Spread a disease through susceptible, infected and dead animals on a map. See docs/reference/related.md.

    Args:
        scenario: A TOML file, or a dict of its sections, in which GeoDataFrames may stand for files.
            By default an illustrative wetland.
        output: The NetCDF file to write. Without it the result lies in a temporary file until Python exits.
        changes: Keys to change, such as ``{"contagion.amplitude": 0}``.
        progress: As in ``simulate``.

    Returns:
        An object with ``dataset`` (xarray), ``totals`` (a DataFrame), ``summary``, ``path`` and ``plot()``.
    """
    loaded = load_related(EpizooticScenario, scenario, changes, "epizootic")
    warn = WarningLog()
    path = result_path(output, input_files(loaded))
    title = loaded.title or "Epizootic"
    time = loaded.time
    frames = {day: frame for frame, day in enumerate([*range(0, time.days, loaded.output.every_days), time.days])}
    with progress_bar(progress) as report:
        report("Reading the inputs", 0)
        cells, edge, solver = prepare(loaded, warn)
        grid = cells.ground.grid
        rows = []
        with writing_region(path, grid, _FIELDS, time.start, list(frames), title=title, kind="epizootic") as maps:
            for day in range(time.days + 1):
                report("Simulating", day / time.days)
                check_work(solver, time.days - day)
                solver.advance(day)
                rows.append(np.r_[solver.state @ cells.fraction, solver.flows] * grid.cell_size**2 / M2_PER_KM2)
                if day in frames:
                    maps.write(frames[day], dict(zip(_FIELDS, map(cells.as_field, solver.state), strict=True)))
            daily = dict(zip(_TOTALS, np.transpose(rows), strict=True))
            stretches = {k: edge.lines(k) for k in KINDS}
            summary = {
                "title": title,
                "start": time.start.isoformat(),
                "days": time.days,
                "crs": grid.crs.name,
                "cell_size_m": grid.cell_size,
                "area_km2": grid.mesh.area_m2 / M2_PER_KM2,
                "edge_m": {kind: lines.length for kind, lines in stretches.items()},
                **_figures(daily, time.start),
                "warnings": list(warn),
            }
            totals = {name: (Variable("1", meaning, "animals"), daily[name]) for name, meaning in _TOTALS.items()}
            shapes = {f"{kind}_edge": lines for kind, lines in stretches.items()}
            maps.add_series(
                "day", "day", range(time.days + 1), totals, standard_name="time", long_name="date of the totals"
            )
            maps.describe({"region": grid.water, **shapes}, scenario=resolved(loaded), summary=summary)
    return MapResult(path, _describe, draw)
