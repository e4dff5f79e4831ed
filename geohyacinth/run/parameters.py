"""The parameters of a run: the defaults, then the species file, then the scenario's own."""

from geohyacinth.biology.parameters import Parameters, resolve, species_parameters
from geohyacinth.common import InputError
from geohyacinth.scenario.files import read_toml
from geohyacinth.scenario.schema import Scenario


def read_parameters(scenario: Scenario) -> Parameters:
    species = None
    if (file := scenario.model.species) is not None:
        document = read_toml(file)
        try:
            species = species_parameters(document)
        except InputError as error:
            raise InputError(f"{file.name}: {error}") from None
    return resolve(scenario.parameters, species)
