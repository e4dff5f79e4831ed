"""The set-up of a run, which turns a scenario into arrays. After this step no file is read.

There are three steps, so that a study can repeat only the later ones: ``load_site`` reads the map, ``RunInputs.read``
reads everything else, and ``RunInputs.setup`` works out the daily rates and the starting weed. ``prepare`` does all
three.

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
)
from geohyacinth.run.parameters import read_agents, read_parameters
from geohyacinth.run.rates import air_maxima, daily_rates
from geohyacinth.run.reach import weed_within_reach
from geohyacinth.run.site import Site, load_site
from geohyacinth.scenario.schema import Scenario

_MIN_CAPACITY = 1e-9
"""Stands for a carrying capacity of 0, which the logistic step cannot divide by."""
_FULL = 0.999
"""A water with at least this share under mat counts as full."""


def read_weather(scenario: Scenario, site: Site, warn: Warn) -> Weather:
    """Return the weather on each day of a scenario, at its water."""
    place = site.shore.outline.longitude_latitude
    uses_nights = scenario.model.formulation == "field"
    return daily_weather(scenario.climate, scenario.time, place, warn, uses_nights=uses_nights)


@dataclass(frozen=True)
class RunInputs:
    """All that a run reads from files, apart from its site. Studies change these inputs between runs."""

    scenario: Scenario
    weather: Weather
    parameters: Parameters
    programmes: list[Programme]
    treatments: list[PlannedTreatment]
    _: KW_ONLY
    agents: tuple[Agent, ...] = ()
    """The agents of the field formulation. The other formulations have none."""
    established: tuple[TileField, ...] = ()
    """For each ``[[established]]``, the share of each cell that has its insects."""
    wind: Wind | None = None
    """The wind, which only drifting mats have."""
    other_winds: bool = False
    """Whether recorded days too take their wind from other years of the record, as an ensemble's members do."""
    discharge: np.ndarray | None = None
    """The discharge on each day in m³/s, if ``[current]`` gives one."""

    @classmethod
    def read(cls, scenario: Scenario, site: Site, warn: Warn, weather: Weather | None = None) -> Self:
        """Read a scenario's species, weather, wind and discharge, and plan its releases and treatments.

        Args:
            scenario: The run.
            site: The scenario's site, from ``load_site``.
            warn: Receives the warnings.
            weather: Weather to use in place of the scenario's own, which is then not read.
        """
        time = scenario.time
        shore = site.shore
        place = shore.outline.longitude_latitude
        agents = read_agents(scenario)
        parameters = read_parameters(scenario, agents)
        cover = site.infestation.cover
        established = tuple(established_share(section, site.grid, cover, warn) for section in scenario.established)
        weather = weather or read_weather(scenario, site, warn)
        programmes = [plan_programme(section, shore, time, warn) for section in scenario.releases]
        treatments = [plan_treatment(section, site.grid, shore, time, warn) for section in scenario.treatments]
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
        """Work out the daily rates and the starting weed on a site, and warn where the model does not suit them."""
        scenario = self.scenario
        weather = self.weather
        time = self.scenario.time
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
        reach = None
        if self.programmes and not scenario.drift:
            reach = weed_within_reach(scenario, site.grid, problem, self.programmes, warn)
        return Setup(self, site, celsius, evaporation, problem, reach)


@dataclass(frozen=True)
class Setup:
    """A run that is ready for an engine."""

    inputs: RunInputs
    site: Site
    celsius: np.ndarray
    """The air's daily maxima in °C, as the model uses them."""
    evaporation: np.ndarray | None
    """The litres that evaporate from a m² of open water on each day, or None without a dew point."""
    problem: Problem
    within_reach: float | None
    """The share of the weed that the weevils can reach, if there are any and the mats are still."""

    @property
    def scenario(self) -> Scenario:
        """The scenario that is run."""
        return self.inputs.scenario

    @property
    def parameters(self) -> Parameters:
        """The value of every parameter of the run's formulation."""
        return self.inputs.parameters

    @property
    def programmes(self) -> list[Programme]:
        """The planned releases, with one programme for each ``[[releases]]``."""
        return self.inputs.programmes

    @property
    def treatments(self) -> list[PlannedTreatment]:
        """The planned treatments, with one for each ``[[treatments]]``."""
        return self.inputs.treatments

    @property
    def stocks(self) -> tuple[Stock, ...]:
        """The stages of insects that the run counts and maps."""
        rates = self.problem.forcing
        return rates.stocks if isinstance(rates, LifeTable) else THESIS_STOCKS

    @property
    def agent_names(self) -> list[str]:
        """The names of the run's agents, in the order of their stocks."""
        return list(dict.fromkeys(stock.agent for stock in self.stocks))

    @property
    def title(self) -> str:
        """The scenario's title, or else the name of the water."""
        return self.scenario.title or self.site.shore.outline.name

    @property
    def has_control(self) -> bool:
        """Whether any release or treatment is planned, so that the run without control differs from this one."""
        return bool(self.programmes or self.treatments)

    def site_events(self) -> list[Event]:
        """Return new events for what happens with or without control, such as floods, frost and established insects."""
        scenario = self.scenario
        site = self.site
        time = self.scenario.time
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
        """Return a new event for each planned treatment."""
        return [Treatment(planned, self.scenario.time.days) for planned in self.treatments]

    def shapes(self) -> dict[str, shapely.Geometry]:
        """Return the shapes that a result keeps for drawing, by name and in the grid's coordinates.

        ``water``, ``accessible_shore``, ``release_points`` and ``treated`` are always there, though they may be empty.
        The others are there when the scenario has them.
        """
        site = self.site
        shore = [line for programme in self.programmes for line in programme.shoreline]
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
    """Build what either engine solves: the daily rates, the starting weed and the habitat."""
    scenario = inputs.scenario
    parameters = inputs.parameters
    mesh = site.grid.mesh
    vigour = None
    capacity = mesh.constant(parameters["carrying_capacity"])
    capacities = site.habitat.get("carrying_capacity")
    if capacities:
        capacity = capacities.filled(parameters["carrying_capacity"]).map(lambda kg: kg.clip(_MIN_CAPACITY))
    nutrients = site.habitat.get("nutrient_factor")
    if nutrients:
        vigour = nutrients.filled(parameters["nutrient_factor"])
        parameters = {**parameters, "nutrient_factor": 1.0}
    density = capacity
    drift = scenario.drift
    if drift and mesh.total(site.infestation.cover) < _FULL * mesh.area_m2:
        density = capacity.map(lambda kg: kg.clip(max=drift.mat_density))  # with room to spread, mats are loose
    weed = site.infestation.biomass(density)
    start_kg = mesh.total(weed)
    if not start_kg > 0:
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
    """Read all of a scenario's inputs, and return the run ready for an engine.

    Raises:
        InputError: If an input cannot be used, or the grid would be too large.
    """
    read_parameters(scenario)  # a fault in them shows before the grid is built
    site = load_site(scenario, warn)
    return RunInputs.read(scenario, site, warn).setup(site, warn)
