"""The one set-up of a run: from a scenario to its arrays. After this step no file is read.

``Site``, ``RunInputs`` and ``Setup`` can all be pickled, so a study can send them to workers that share no disk.
"""

from dataclasses import dataclass
from typing import Self

import numpy as np
import shapely

from geohyacinth.biology.forcing import NO_SURVIVAL, Forcing, make_forcing
from geohyacinth.biology.parameters import Parameters, resolve, species_parameters
from geohyacinth.climate.evaporation import open_water_evaporation
from geohyacinth.climate.weather import Weather, daily_weather
from geohyacinth.common import InputError, Warn
from geohyacinth.engine.interface import Event, Problem
from geohyacinth.events.calendar import within_run
from geohyacinth.events.release_plan import Programme, plan_programme
from geohyacinth.events.site_events import Flood, OpenEnd, SeedBank
from geohyacinth.events.treatments import PlannedTreatment, Treatment, plan_treatment
from geohyacinth.geo.shapes import lines_of, polygons_of
from geohyacinth.run.site import Site, load_site
from geohyacinth.scenario.files import read_toml
from geohyacinth.scenario.schema import Scenario

_MIN_CAPACITY = 1e-9
"""Stands for a carrying capacity of 0, which the logistic step cannot divide by."""


@dataclass(frozen=True)
class Setup:
    """A run that is ready for an engine."""

    scenario: Scenario
    site: Site
    parameters: Parameters
    celsius: np.ndarray
    """The daily maxima that the model uses."""
    evaporation: np.ndarray | None
    """Litres per m² of open water on each day; None without a dew point."""
    problem: Problem
    programmes: list[Programme]
    treatments: list[PlannedTreatment]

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
            Flood(time.day_of(flood.date), flood.share, zone)
            for flood, zone in zip(scenario.floods, site.flood_zones, strict=True)
            if 0 <= time.day_of(flood.date) < time.days
        ]
        events += [OpenEnd(stretch, time.days) for stretch in site.open_stretches]
        if scenario.seed_bank and site.seed_zone:
            events.append(
                SeedBank(scenario.seed_bank, site.seed_zone, self.celsius, self.parameters["cover_threshold"])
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
        return shapes


def read_parameters(scenario: Scenario) -> Parameters:
    species = None
    if (file := scenario.model.species) is not None:
        document = read_toml(file)
        try:
            species = species_parameters(document)
        except InputError as error:
            raise InputError(f"{file.name}: {error}") from None
    return resolve(scenario.parameters, species)


def _problem(site: Site, celsius: np.ndarray, parameters: Parameters, scenario: Scenario, warn: Warn) -> Problem:
    mesh, vigour = site.grid.mesh, None
    capacity = mesh.constant(parameters["carrying_capacity"])
    if capacities := site.habitat.get("carrying_capacity"):
        capacity = capacities.filled(parameters["carrying_capacity"]).map(lambda kg: kg.clip(_MIN_CAPACITY))
    if nutrients := site.habitat.get("nutrient_factor"):
        vigour, parameters = (nutrients.filled(parameters["nutrient_factor"]), {**parameters, "nutrient_factor": 1.0})
    weed = site.infestation.biomass(capacity)
    if not (start_kg := mesh.total(weed)) > 0:
        raise InputError("There is no weed on the water at the start. Check [infestation].")
    excess_kg = mesh.total(weed.combine(capacity, lambda kg, most: (kg - most).clip(0)))
    if excess_kg > 0.02 * start_kg:
        warn(
            "suspect",
            f"{excess_kg / start_kg:.0%} of the starting weed is above the carrying capacity, and dies back with or "
            "without control. Check that [infestation] is in kg/m², or raise carrying_capacity.",
        )
    return Problem(mesh, make_forcing(celsius, parameters, scenario.model.formulation), weed, vigour, capacity)


def _warn_of_formulation(scenario: Scenario, forcing: Forcing, celsius: np.ndarray, warn: Warn) -> None:
    formulation = scenario.model.formulation
    if (fatal := np.flatnonzero(forcing.log_survival_cap == NO_SURVIVAL)).size:
        warn(
            "breeding-ended",
            f"From {scenario.time.date_of(int(fatal[0]))}, a month at {celsius[fatal[0]]:.1f} °C ends all breeding "
            "for good: in the published equations, larval survival never recovers. "
            'Run with formulation = "cohort" under [model], in which it does.',
        )
    elif np.ptp(celsius) > 1:
        other = "cohort" if formulation == "published" else "published"
        warn(
            "formulation",
            f"With changing temperatures the two formulations can disagree widely. This run uses {formulation}; "
            f'before you act on it, also try formulation = "{other}" under [model].',
        )


@dataclass(frozen=True)
class RunInputs:
    """All that a run reads from files, but its site. Studies change these between runs."""

    scenario: Scenario
    weather: Weather
    parameters: Parameters
    programmes: list[Programme]
    treatments: list[PlannedTreatment]

    @classmethod
    def read(cls, scenario: Scenario, site: Site, warn: Warn, weather: Weather | None = None) -> Self:
        """``weather`` stands in for reading the scenario's."""
        time, shore, parameters = scenario.time, site.shore, read_parameters(scenario)
        weather = weather or daily_weather(scenario.climate, time, shore.outline.longitude_latitude, warn)
        programmes = [plan_programme(section, shore, time, warn) for section in scenario.releases]
        treatments = [plan_treatment(section, site.grid, shore, time, warn) for section in scenario.treatments]
        return cls(scenario, weather, parameters, programmes, treatments)

    def setup(self, site: Site, warn: Warn) -> Setup:
        scenario, weather, time = self.scenario, self.weather, self.scenario.time
        within_run(np.array([time.day_of(flood.date) for flood in scenario.floods]), time, "floods", warn)
        celsius = weather.maximum_by_month() if scenario.model.formulation == "published" else weather.maximum
        problem = _problem(site, celsius, self.parameters, scenario, warn)
        if self.programmes:
            _warn_of_formulation(scenario, problem.forcing, celsius, warn)
        evaporation = open_water_evaporation(weather, site.shore.outline.longitude_latitude[1], warn)
        return Setup(scenario, site, self.parameters, celsius, evaporation, problem, self.programmes, self.treatments)


def prepare(scenario: Scenario, warn: Warn) -> Setup:
    read_parameters(scenario)  # a fault in them shows before the grid is built
    site = load_site(scenario, warn)
    return RunInputs.read(scenario, site, warn).setup(site, warn)
