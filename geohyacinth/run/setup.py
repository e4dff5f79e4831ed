"""From a scenario to the arrays that a run needs. After this step no file is read.

``Site`` is the slow part, and serves any number of plans for the same water. Both it and ``Setup`` can
be pickled, so a study can send them to workers that share no disk.
"""

from dataclasses import dataclass

import numpy as np
import shapely

from geohyacinth.api.waterbody import Waterbody
from geohyacinth.biology.forcing import NO_SURVIVAL, Forcing, make_forcing
from geohyacinth.biology.parameters import Parameters, resolve, species_parameters
from geohyacinth.climate.evaporation import open_water_evaporation
from geohyacinth.climate.weather import Weather, daily_weather
from geohyacinth.common.errors import InputError, Warn
from geohyacinth.common.limits import check_limits
from geohyacinth.engine.interface import Event, Problem
from geohyacinth.events.calendar import within_run
from geohyacinth.events.flight import Flight
from geohyacinth.events.release_plan import Programme, plan_programme
from geohyacinth.events.releases import Releases
from geohyacinth.events.site_events import Flood, OpenEnd, OpenStretch, SeedBank, find_open_stretch, flood_zone
from geohyacinth.events.treatments import PlannedTreatment, Treatment, plan_treatment
from geohyacinth.events.zone import Zone
from geohyacinth.geo.grid import Grid
from geohyacinth.geo.layers.habitat import read_habitat
from geohyacinth.geo.layers.infestation import Infestation, read_infestation
from geohyacinth.geo.read.rasters import Patchwork
from geohyacinth.geo.shapes import lines_of, polygons_of
from geohyacinth.scenario.files import read_toml
from geohyacinth.scenario.schema import Scenario

_LEAST_CAPACITY = 1e-9
"""Stands for a carrying capacity of 0, which the logistic step cannot divide by."""


@dataclass(frozen=True)
class Site:
    """What ``waterbody``, ``infestation``, ``habitat``, ``floods``, ``seed_bank`` and ``open_ends`` put on the map."""

    waterbody: Waterbody
    grid: Grid
    infestation: Infestation
    habitat: dict[str, Patchwork]
    flood_zones: list[Zone | None]
    seed_zone: Zone | None
    open_stretches: list[OpenStretch]


def load_site(scenario: Scenario, warn: Warn) -> Site:
    waterbody, cell_size = Waterbody(scenario.waterbody, warn), scenario.waterbody.cell_size
    check_limits(scenario, waterbody.geometry)
    if cell_size > 2:
        warn(
            f"Cells of {cell_size:g} m give wrong answers, because breeding and crowding depend on the density "
            "within a metre or two. Keep cell_size = 1 under [waterbody] and coarsen it under [output] instead."
        )
    grid, shore = Grid.build(waterbody.geometry, waterbody.crs, cell_size), waterbody._shore
    layers = dict(scenario.habitat) if scenario.habitat else {}
    return Site(
        waterbody,
        grid,
        read_infestation(scenario.infestation, grid, warn),
        {name: read_habitat(layer, name, grid, warn) for name, layer in layers.items() if layer is not None},
        [flood_zone(section, grid, warn) for section in scenario.floods],
        Zone.inside(shore.strip(scenario.seed_bank.shore_strip), grid) if scenario.seed_bank else None,
        [find_open_stretch(section, grid, shore, warn) for section in scenario.open_ends],
    )


@dataclass(frozen=True)
class Setup:
    scenario: Scenario
    site: Site
    parameters: Parameters
    celsius: np.ndarray
    """The daily maxima that the model uses."""
    evaporation: np.ndarray | None
    problem: Problem
    programmes: list[Programme]
    treatments: list[PlannedTreatment]

    @property
    def title(self) -> str:
        return self.scenario.title or self.site.waterbody.name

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

    def events(self) -> list[Event]:
        """New events for the whole scenario, in the order in which they act on a day."""
        scenario, grid = self.scenario, self.site.grid
        return [
            *self.site_events(),
            *(Treatment(planned, scenario.time.days) for planned in self.treatments),
            *([Flight(scenario.flight, grid, self.celsius)] if scenario.flight else []),
            *(Releases(programme, grid, self.parameters["cover_threshold"]) for programme in self.programmes),
        ]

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
        capacity = capacities.filled(parameters["carrying_capacity"]).map(lambda kg: kg.clip(_LEAST_CAPACITY))
    if nutrients := site.habitat.get("nutrient_factor"):
        vigour, parameters = (nutrients.filled(parameters["nutrient_factor"]), {**parameters, "nutrient_factor": 1.0})
    weed = site.infestation.biomass(capacity)
    if not (start_kg := mesh.total(weed)) > 0:
        raise InputError("There is no weed on the water at the start. Check [infestation].")
    excess_kg = mesh.total(weed.combine(capacity, lambda kg, most: (kg - most).clip(0)))
    if excess_kg > 0.02 * start_kg:
        warn(
            f"{excess_kg / start_kg:.0%} of the starting weed is above the carrying capacity, and dies back with or "
            "without control. Check that [infestation] is in kg/m², or raise carrying_capacity."
        )
    return Problem(mesh, make_forcing(celsius, parameters, scenario.model.formulation), weed, vigour, capacity)


def _warn_of_formulation(scenario: Scenario, forcing: Forcing, celsius: np.ndarray, warn: Warn) -> None:
    formulation = scenario.model.formulation
    if (fatal := np.flatnonzero(forcing.log_survival_cap == NO_SURVIVAL)).size:
        warn(
            f"From {scenario.time.date_of(int(fatal[0]))}, a month at {celsius[fatal[0]]:.1f} °C ends all breeding "
            "for good: in the published equations, larval survival never recovers. "
            'Run with formulation = "cohort" under [model], in which it does.'
        )
    elif np.ptp(celsius) > 1:
        other = "cohort" if formulation == "published" else "published"
        warn(
            f"With changing temperatures the two formulations can disagree widely. This run uses {formulation}; "
            f'before you act on it, also try formulation = "{other}" under [model].'
        )


def prepare(
    scenario: Scenario,
    warn: Warn,
    *,
    site: Site | None = None,
    weather: Weather | None = None,
    parameters: Parameters | None = None,
    programmes: list[Programme] | None = None,
    treatments: list[PlannedTreatment] | None = None,
) -> Setup:
    """Each keyword stands in for reading that part of the scenario; with all five, no file is touched."""
    parameters = read_parameters(scenario) if parameters is None else parameters
    site, time = site or load_site(scenario, warn), scenario.time
    place, shore = site.waterbody._longitude_latitude, site.waterbody._shore
    weather = weather or daily_weather(scenario.climate, time, place, warn)
    if programmes is None:
        programmes = [plan_programme(section, shore, time, warn) for section in scenario.releases]
    if treatments is None:
        treatments = [plan_treatment(section, site.grid, shore, time, warn) for section in scenario.treatments]
    within_run(np.array([time.day_of(flood.date) for flood in scenario.floods]), time, "floods", warn)

    celsius = weather.maximum_by_month() if scenario.model.formulation == "published" else weather.maximum
    problem = _problem(site, celsius, parameters, scenario, warn)
    if programmes:
        _warn_of_formulation(scenario, problem.forcing, celsius, warn)
    evaporation = open_water_evaporation(weather, place[1], warn)
    return Setup(scenario, site, parameters, celsius, evaporation, problem, programmes, treatments)
