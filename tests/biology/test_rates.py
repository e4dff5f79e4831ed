import numpy as np
import pytest
from helpers import outcome_of, scenario

import geohyacinth as gh
from geohyacinth.biology import rates
from geohyacinth.biology.parameters import DEFAULT_SPECIES, STAGES, TABLE, resolve

PAPER_TABLE_1 = {
    16: (44, 47, 35, 33),
    20: (24, 47, 25.87, 29.85),
    25: (12, 28.85, 14.42, 19.90),
    30: (8, 20, 10, 14.93),
    35: (16, 40, 20, 29.85),
    39: (44, 47, 35, 33),
}
PLAN = [{"adults": 800, "count": 2}]


@pytest.mark.parametrize("celsius", PAPER_TABLE_1)
def test_stays_are_those_printed_in_the_paper(celsius):
    stays = [rates.stage(np.array([celsius]), resolve(), stage).stay_days[0] for stage in STAGES]
    assert stays == pytest.approx(PAPER_TABLE_1[celsius], abs=0.005)


def test_adult_mortality_joins_its_knots_and_is_total_outside_them():
    assert rates.adult_mortality(np.array([-9, 22.5, 45]), resolve()) == pytest.approx([1, (0.0143 + 0.0114) / 2, 1])


@pytest.mark.parametrize("name", [name for name in TABLE if name != "plant_mass"])  # which only converts counts
def test_every_parameter_can_be_overridden_and_matters(name):
    def figures(parameters):
        climate = {"temperature": [34, 25, 17, 25, 34] + [27] * 7, "dew_point": 10, "elevation": 0}
        daily = outcome_of(scenario(days=200, climate=climate, releases=PLAN, parameters=parameters)).daily
        return [values.sum() for values in daily.values()]

    default = resolve()[name]
    changed = {"adult_mortality": 0.03, "cover_threshold": 69}.get(name) or default * 0.9
    assert figures({name: changed}) != figures({})


@pytest.mark.parametrize(
    ("parameters", "message"),
    [
        ({"alee_threshold": 3}, "Did you mean allee_threshold"),
        ({"egg_survival_max": 95}, "from 0 to 1"),
        ({"carrying_capacity": float("nan")}, "carrying_capacity"),
        ({"egg_best": 45}, "must rise in that order"),
        ({"adult_mortality": [[20, 0.1], [10, 0.1]]}, "rising order"),
    ],
)
def test_an_impossible_parameter_is_refused(parameters, message):
    with pytest.raises(gh.InputError, match=message):
        outcome_of(scenario(parameters=parameters))


def species_file(folder, old, new):
    (file := folder / "agent.toml").write_text(DEFAULT_SPECIES.read_text(encoding="utf-8").replace(old, new), "utf-8")
    return file


def test_a_species_file_does_what_the_same_overrides_do(tmp_path):
    file = species_file(tmp_path, "damage_max = 0.0951", "damage_max = 0.2")
    from_file = outcome_of(scenario(releases=PLAN, model={"species": file})).summary
    overridden = outcome_of(scenario(releases=PLAN, parameters={"damage_max": 0.2})).summary
    default = outcome_of(scenario(releases=PLAN)).summary
    assert from_file["mean_biomass_pct"] == overridden["mean_biomass_pct"] < default["mean_biomass_pct"]


def test_a_species_borrows_no_figure_from_the_weevil(tmp_path):
    with pytest.raises(gh.InputError, match=r"agent.toml: .*missing.*crowding"):
        outcome_of(scenario(model={"species": species_file(tmp_path, "crowding = 0.0054", "")}))
