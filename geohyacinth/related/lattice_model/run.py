"""Running the lattice: from its scenario, year by year, to a result file."""

from collections import defaultdict
from collections.abc import Iterator, Mapping
from functools import partial
from os import PathLike
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.figure import Figure

from geohyacinth.common import (
    InputError,
    Progress,
    Warn,
    WarningLog,
    ignore_warning,
    log_warning,
    progress_bar,
    result_path,
)
from geohyacinth.related.core.dense_grid import DenseGrid
from geohyacinth.related.core.map_result import MapResult, writing_region
from geohyacinth.related.core.scenario import ScenarioSource, load_related
from geohyacinth.related.lattice_model.landscape import read_dense_grid, read_habitats, read_introduction, read_land_use
from geohyacinth.related.lattice_model.model import Densities, Lattice
from geohyacinth.related.lattice_model.plot import WithoutAgents, draw
from geohyacinth.related.lattice_model.schema import LatticeScenario
from geohyacinth.related.lattice_model.theory import front_speed, growth_rate
from geohyacinth.scenario.fingerprint import resolved
from geohyacinth.scenario.loading import input_files
from geohyacinth.storage.variables import Variable

_DENSEST = 1e37
"""The most individuals per m² that a map can hold, since maps are stored in single precision."""


def _warn_of_oddities(scenario: LatticeScenario, cell_size: float, warn: Warn) -> None:
    for section in scenario.dispersal:
        if section.mean_distance < cell_size:
            warn(
                "approximate",
                f"The mean_distance from {section.from_stage} ({section.mean_distance:g} m) is less than a cell "
                f"({cell_size:g} m), so its spread is not resolved. Lower cell_size under [landscape].",
            )
    for heading in ("dispersal", "crowding", "feeding", "hosts"):
        for section in getattr(scenario, heading):
            if not any(section.covers(source, target) for source, target, _ in scenario.entries()):
                warn(
                    "no-effect",
                    f"One of the [[{heading}]] from {section.from_stage} acts only on entries that are 0. "
                    "In a matrix, columns are this year's stages and rows are next year's.",
                )
    late = sum(section.year > scenario.time.years for section in scenario.introductions)
    if late:
        warn(
            "left-out",
            f"{late} of the [[introductions]] come after the last year, and are not made. year counts from 0.",
        )


def _years(scenario: LatticeScenario, ground: DenseGrid, warn: Warn) -> Iterator[Densities]:
    """Yield the densities in each year from 0, with that year's introductions."""
    habitats = read_habitats(scenario, ground, warn)
    model = Lattice(scenario, ground.area_m2, ground.grid.cell_size, habitats)
    introductions = [
        (section, *read_introduction(section, ground, habitats[section.stage], warn))
        for section in scenario.introductions
    ]
    densities = {stage: np.zeros(ground.fraction.shape) for stage in scenario.stages}
    for year in range(scenario.time.years + 1):
        if year:
            densities = model.step(densities, year)
        for section, cells, added in introductions:
            if section.year == year:
                densities[section.stage].flat[cells] += added
        for stage, values in densities.items():
            if not values.max() < _DENSEST:
                raise InputError(
                    f"By year {year}, {stage} is too dense to store (over {_DENSEST:.0e} per m²). "
                    "Add [[crowding]], or lower years under [time]."
                )
        yield densities


def _without_agents(scenario: LatticeScenario, ground: DenseGrid) -> WithoutAgents | None:
    """Run the first species alone, without the others, which are its agents. Return None if none is introduced."""
    weed = scenario.species[0].stages
    introductions = [section for section in scenario.introductions if section.stage in weed]
    if not 0 < len(introductions) < len(scenario.introductions):
        return None
    totals = []
    for densities in _years(scenario.model_copy(update={"introductions": introductions}), ground, ignore_warning):
        totals.append(float((densities[weed[-1]] * ground.area_m2).sum()))
    return WithoutAgents(densities[weed[-1]], totals)


def _picture(scenario: LatticeScenario, ground: DenseGrid, result: MapResult) -> Figure:
    """Draw a result. The run without agents takes as long as the run itself, so it is made only now."""
    land = alone = None
    try:
        land = read_land_use(scenario, ground)
        alone = _without_agents(scenario, ground)
    except InputError as error:  # an input has gone since the run, or the weed alone grows beyond all bounds
        log_warning("left-out", f"The picture leaves out the land use or the run without agents. {error}")
    return draw(result, land, alone)


def _species_figures(scenario: LatticeScenario, series: Mapping[str, list[float]]) -> list[dict[str, Any]]:
    return [
        {
            "name": species.name,
            "growth_rate": growth_rate(np.array(species.matrix)),
            "front_speed_m_per_year": front_speed(species, scenario.dispersal),
            "stages": {
                stage: {"final_number": series[f"total_{stage}"][-1], "final_area_m2": series[f"area_{stage}"][-1]}
                for stage in species.stages
            },
        }
        for species in scenario.species
    ]


def _describe(summary: dict[str, Any]) -> str:
    lines = [
        summary["title"],
        "  {rows:,} × {columns:,} cells of {cell_size_m:g} m; {years} years from {start}; seed {seed}".format(
            **summary
        ),
    ]
    for species in summary["species"]:
        speed = species["front_speed_m_per_year"]
        spread = "its front speeds up without end" if speed is None else f"its front moves {speed:,.0f} m a year"
        lines.append(f"  {species['name']}: at best it grows × {species['growth_rate']:.4g} a year, and {spread}")
        lines += [
            f"    {stage}: {end['final_number']:,.4g} at the end, on {end['final_area_m2'] / 1e4:,.1f} ha"
            for stage, end in species["stages"].items()
        ]
    return "\n".join(lines)


def lattice(
    scenario: ScenarioSource = None,
    output: str | PathLike[str] | None = None,
    *,
    changes: Mapping[str, Any] | None = None,
    progress: Progress | bool | None = None,
) -> MapResult:
    """Spread a stage-structured weed and its agents over a land-use raster. docs/reference/related.md lists the keys.

    Args:
        scenario: A TOML file, or a dict of its sections, in which GeoDataFrames may stand for files of shapes.
            By default scentless chamomile with its seed weevil and gall midge, with illustrative values.
        output: The NetCDF file to write. Without it the result lies in a temporary file until Python exits.
        changes: Keys to change, such as ``{"seed": 2, "time.years": 10}``.
        progress: As in ``simulate``.

    Returns:
        An object with ``dataset`` (xarray), ``totals`` (a DataFrame), ``summary``, ``path`` and ``plot()``.
    """
    loaded = load_related(LatticeScenario, scenario, changes, "lattice")
    warn = WarningLog()
    path = result_path(output, input_files(loaded))
    title = loaded.title or "Lattice"
    time = loaded.time
    start = pd.Timestamp(time.start)
    days = [(start + pd.DateOffset(years=year) - start).days for year in range(time.years + 1)]
    fields = {}
    variables = {}
    for species in loaded.species:
        for stage in species.stages:
            name = f"{species.name}: {stage}"
            fields[stage] = Variable("m-2", name, "per m²")
            variables[f"total_{stage}"] = Variable("1", f"total of {name}", "individuals")
            variables[f"area_{stage}"] = Variable("m2", f"area with one or more in a cell of {name}", "m²")
    with progress_bar(progress) as report:
        report("Reading the inputs", 0)
        ground = read_dense_grid(loaded, warn)
        grid = ground.grid
        series = defaultdict[str, list[float]](list)
        _warn_of_oddities(loaded, grid.cell_size, warn)
        with writing_region(path, grid, fields, time.start, days, title=title, kind="lattice") as maps:
            for year, densities in enumerate(_years(loaded, ground, warn)):
                report("Simulating", year / time.years)
                for stage, values in densities.items():
                    maps.write(year, {stage: ground.field(values)})
                    series[f"total_{stage}"].append(float((values * ground.area_m2).sum()))
                    series[f"area_{stage}"].append(float(ground.area_m2[values * grid.cell_size**2 > 0.999999].sum()))
            summary = {
                "title": title,
                "start": time.start.isoformat(),
                "years": time.years,
                "seed": loaded.seed,
                "crs": grid.crs.name,
                "cell_size_m": grid.cell_size,
                "rows": grid.shape[0],
                "columns": grid.shape[1],
                "species": _species_figures(loaded, series),
                "warnings": list(warn),
            }
            totals = {name: (variable, np.array(series[name])) for name, variable in variables.items()}
            maps.add_series("day", "day", days, totals, standard_name="time", long_name="date of the totals")
            maps.describe({"region": grid.water}, scenario=resolved(loaded), summary=summary)
    return MapResult(path, _describe, partial(_picture, loaded, ground))
