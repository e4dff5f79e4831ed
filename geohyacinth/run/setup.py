"""The one set-up of a run: from a scenario to its arrays. After this step no file is read.

``Site``, ``RunInputs`` and ``Setup`` can all be pickled, so a study can send them to workers that share no disk.
"""

from dataclasses import KW_ONLY, dataclass
from typing import Self

import numpy as np
import shapely

from geohyacinth.biology.agents import Agent
from geohyacinth.biology.life_table import THESIS_STOCKS, LifeTable, Stock
from geohyacinth.biology.parameters import Parameters
from geohyacinth.climate.evaporation import open_water_evaporation
from geohyacinth.climate.flow import daily_discharge
from geohyacinth.climate.weather import Weather, daily_weather
from geohyacinth.climate.wind import Wind, daily_wind
from geohyacinth.common import InputError, Warn
from geohyacinth.engine.interface import Event, Problem
from geohyacinth.engine.mesh import TileField
from geohyacinth.events.calendar import within_run
from geohyacinth.events.established import Established, established_share
from geohyacinth.events.release_plan import Programme, plan_programme
from geohyacinth.events.site_events import Flood, Frost, OpenEnd, SeedBank
from geohyacinth.events.treatments import PlannedTreatment, Treatment, plan_treatment
from geohyacinth.geo.shapes import lines_of, polygons_of
from geohyacinth.run.cautions import (
    check_frost,
    warn_of_agents,
    warn_of_closed_river,
    warn_of_drifting_cohort,
    warn_of_formulation,
    warn_of_starting_mats,
    weed_within_reach,
)
from geohyacinth.run.parameters import read_agents, read_parameters
from geohyacinth.run.rates import air_maxima, daily_rates
from geohyacinth.run.site import Site, load_site
from geohyacinth.scenario.schema import Scenario

_MIN_CAPACITY = 1e-9
"""Stands for a carrying capacity of 0, which the logistic step cannot divide by."""
_FULL = 0.999


@dataclass(frozen=True)
class RunInputs:
    """All that a run reads from files, but its site. Studies change these between runs."""

    scenario: Scenario
    weather: Weather
    parameters: Parameters
    programmes: list[Programme]
    treatments: list[PlannedTreatment]
    _: KW_ONLY
    agents: tuple[Agent, ...] = ()
    """Those of the field formulation."""
    established: tuple[TileField, ...] = ()
    """For each ``[[established]]``, the share of each cell that has its insects."""
    wind: Wind | None = None
    other_winds: bool = False
    """Whether recorded days too take their wind from other years of the record, as an ensemble's members do."""
    discharge: np.ndarray | None = None
    """m³/s on each day."""

    @classmethod
    def read(cls, scenario: Scenario, site: Site, warn: Warn, weather: Weather | None = None) -> Self:
        """``weather`` stands in for reading the scenario's."""
        time = scenario.time
        shore = site.shore
        agents = read_agents(scenario)
        parameters = read_parameters(scenario, agents)
        cover = site.infestation.cover
        established = tuple(established_share(section, site.grid, cover, warn) for section in scenario.established)
        weather = weather or daily_weather(scenario.climate, time, shore.outline.longitude_latitude, warn)
        programmes = [plan_programme(section, shore, time, warn) for section in scenario.releases]
        treatments = [plan_treatment(section, site.grid, shore, time, warn) for section in scenario.treatments]
        place = shore.outline.longitude_latitude
        wind = daily_wind(scenario.wind, scenario.climate, time, place, warn) if scenario.drift else None
        discharge = daily_discharge(scenario.current, time, warn) if scenario.current else None
        return cls(
            scenario,
            weather,
            parameters,
            programmes,
            treatments,
            agents=agents,
            established=established,
            wind=wind,
            discharge=discharge,
        )

    def setup(self, site: Site, warn: Warn) -> "Setup":
        scenario, weather, time = self.scenario, self.weather, self.scenario.time
        within_run(np.array([time.day_of(flood.date) for flood in scenario.floods]), time, "floods", warn)
        celsius = air_maxima(scenario, weather)
        problem = _problem(site, self, warn)
        check_frost(scenario, weather, warn)
        if scenario.drift:
            warn_of_drifting_cohort(scenario, warn)
            warn_of_agents(scenario, self.agents, warn)
            warn_of_starting_mats(scenario.drift, problem.mesh, site.infestation.cover, problem.weed, warn)
            warn_of_closed_river(scenario, site.grid.water, warn)
        elif self.programmes:
            warn_of_formulation(scenario, problem.forcing, celsius, self.programmes, warn)
        evaporation = open_water_evaporation(weather, site.shore.outline.longitude_latitude[1], warn)
        reach = weed_within_reach(scenario, site.grid, problem, self.programmes, warn)
        return Setup(self, site, celsius, evaporation, problem, reach)


@dataclass(frozen=True)
class Setup:
    """A run that is ready for an engine."""

    inputs: RunInputs
    site: Site
    celsius: np.ndarray
    """The air's daily maxima, as the model uses them."""
    evaporation: np.ndarray | None
    """Litres per m² of open water on each day; None without a dew point."""
    problem: Problem
    within_reach: float | None
    """The share of the weed that the weevils can reach, if there are any and the mats are still."""

    @property
    def scenario(self) -> Scenario:
        return self.inputs.scenario

    @property
    def parameters(self) -> Parameters:
        return self.inputs.parameters

    @property
    def programmes(self) -> list[Programme]:
        return self.inputs.programmes

    @property
    def treatments(self) -> list[PlannedTreatment]:
        return self.inputs.treatments

    @property
    def stocks(self) -> tuple[Stock, ...]:
        """The stages of insects that the run counts and maps."""
        rates = self.problem.forcing
        return rates.stocks if isinstance(rates, LifeTable) else THESIS_STOCKS

    @property
    def title(self) -> str:
        return self.scenario.title or self.site.shore.outline.name

    @property
    def has_control(self) -> bool:
        return bool(self.programmes or self.treatments)

    def site_events(self) -> list[Event]:
        """New events for what happens with or without control."""
        scenario, site, time = self.scenario, self.site, self.scenario.time
        events: list[Event] = [
            Established(section, share, self.parameters["plant_mass"])
            for section, share in zip(scenario.established, self.inputs.established, strict=True)
        ]
        events += [
            Flood(time.day_of(flood.date), flood.share, zone)
            for flood, zone in zip(scenario.floods, site.flood_zones, strict=True)
            if 0 <= time.day_of(flood.date) < time.days
        ]
        if scenario.frost and self.inputs.weather.minimum is not None:
            events.append(Frost(scenario.frost, self.inputs.weather.minimum))
        events += [OpenEnd(stretch, time.days) for stretch in site.open_stretches]
        if scenario.seed_bank and site.seed_zone:
            events.append(
                SeedBank(
                    scenario.seed_bank, site.seed_zone, self.inputs.weather.maximum, self.parameters["cover_threshold"]
                )
            )
        return events

    def treatment_events(self) -> list[Event]:
        return [Treatment(planned, self.scenario.time.days) for planned in self.treatments]

    def shapes(self) -> dict[str, shapely.Geometry]:
        """What a result keeps for drawing. The first four are always there, the others when the scenario has them."""
        site, shore = self.site, [line for programme in self.programmes for line in programme.shoreline]
        shapes = {
            "water": site.grid.water,
            "accessible_shore": lines_of(shapely.GeometryCollection(shore)),
            "release_points": shapely.MultiPoint([xy for programme in self.programmes for xy in programme.xy]),
            "treated": polygons_of(shapely.union_all([planned.area for planned in self.treatments])),
        }
        shapes |= {f"treated_{number}": planned.area for number, planned in enumerate(self.treatments, 1)}
        if site.flood_zones:
            flooded = [site.grid.water if zone is None else zone.area for zone in site.flood_zones]
            shapes["flooded"] = polygons_of(shapely.union_all(flooded))
        if site.seed_zone:
            shapes["seed_bank"] = site.seed_zone.area
        if site.open_stretches:
            shapes["open_ends"] = lines_of(shapely.union_all([stretch.lines for stretch in site.open_stretches]))
        return shapes | (site.waterway.shapes if site.waterway else {})


def _problem(site: Site, inputs: RunInputs, warn: Warn) -> Problem:
    scenario = inputs.scenario
    parameters = inputs.parameters
    mesh, vigour = site.grid.mesh, None
    capacity = mesh.constant(parameters["carrying_capacity"])
    if capacities := site.habitat.get("carrying_capacity"):
        capacity = capacities.filled(parameters["carrying_capacity"]).map(lambda kg: kg.clip(_MIN_CAPACITY))
    if nutrients := site.habitat.get("nutrient_factor"):
        vigour, parameters = (nutrients.filled(parameters["nutrient_factor"]), {**parameters, "nutrient_factor": 1.0})
    density = capacity
    if (drift := scenario.drift) and mesh.total(site.infestation.cover) < _FULL * mesh.area_m2:
        density = capacity.map(lambda kg: kg.clip(max=drift.mat_density))  # with room to spread, mats are loose
    weed = site.infestation.biomass(density)
    if not (start_kg := mesh.total(weed)) > 0:
        raise InputError("There is no weed on the water at the start. Check [infestation].")
    excess_kg = mesh.total(weed.combine(capacity, lambda kg, most: (kg - most).clip(0)))
    if excess_kg > 0.02 * start_kg:
        warn(
            "suspect",
            f"{excess_kg / start_kg:.0%} of the starting weed is above the carrying capacity, and dies back with or "
            "without control. Check that [infestation] is in kg/m², or raise carrying_capacity.",
        )
    rates = daily_rates(scenario, inputs.weather, inputs.agents, parameters, warn)
    return Problem(mesh, rates, weed, vigour, capacity)


def prepare(scenario: Scenario, warn: Warn) -> Setup:
    read_parameters(scenario)  # a fault in them shows before the grid is built
    site = load_site(scenario, warn)
    return RunInputs.read(scenario, site, warn).setup(site, warn)
