"""Headings are read by their whole words, and units in their ordinary spellings."""

import pytest
from pytest import approx

from geohyacinth.common import units
from geohyacinth.tables.meanings import meaning_of
from geohyacinth.tables.quantities import LOOSE, QUANTITIES, SAMPLED, WEATHER, WIND, best_fit
from geohyacinth.tables.stated_units import unit_in_heading
from geohyacinth.tables.vocabulary import _IDEAS

DATED = (*WEATHER, *WIND, "discharge", "cover", *SAMPLED)
FOOT_M = 0.3048


@pytest.mark.parametrize(
    "heading",
    [
        *("Lock", "Lot", "Hit", "Task", "Template", "Window", "Climax", "Minute", "Admin", "Flower", "Below", "Dewar"),
        *("Water temp max", "Soiltemp", "Wind chill", "Gust (m/s)", "peak_wind_drct", "Flow flag", "Max (mm)"),
        *("Cloud cover", "Water cover (%)", "Herbicide (kg/ha)", "Dry biomass (kg/m2)", "Tmax_ATTRIBUTES"),
    ],
)
def test_a_word_is_never_searched_for_familiar_parts(heading):
    assert best_fit(heading, DATED) is None


@pytest.mark.parametrize(
    ("heading", "key", "scale"),
    [
        ("Outflow", "discharge", None),
        ("Mean flow", "discharge", None),
        ("maxtempF", "maximum", 1 / 1.8),
        ("MinT", "minimum", None),
        ("T2MDEW", "dew_point", None),
        ("Tmin / °C", "minimum", 1),
        ("TX (0.1 Â°C)", "maximum", 0.1),
        ("windspeedKmph", "speed", 1 / 3.6),
        ("Wind speed at 10 m (m s⁻¹)", "speed", 1),
        ("Wind speed (tenths of knots)", "speed", 0.1852 / 3.6),
        ("Wind Dir (10s deg)", "direction", 10),
        ("wind_dir_rad", "direction", 57.29578),
        ("Q (1000 m3/d)", "discharge", 1000 / 86400),
        ("Flow (10⁶ m³/day)", "discharge", 1e6 / 86400),
        ("Flow_cmd", "discharge", 1 / 86400),
        ("Discharge (kcfs)", "discharge", 1000 * FOOT_M**3),
        ("flow (acre-feet/day)", "discharge", 43_560 * FOOT_M**3 / 86400),
        ("Weed area (acres)", "cover", 43_560 * FOOT_M**2),
        ("Biomass (t/ha)", "kg_per_m2", 0.1),
    ],
)
def test_a_heading_gives_its_quantity_and_its_unit(heading, key, scale):
    rank, found = best_fit(heading, DATED)
    assert (found, rank < LOOSE) == (key, True)
    unit, unread = unit_in_heading(heading, QUANTITIES[key])
    assert (unit and unit.scale, unread) == (scale and approx(scale, rel=1e-5), "")


@pytest.mark.parametrize(
    ("heading", "key"),
    [
        ("Flow_MCM", "discharge"),
        ("Flow (gpm)", "discharge"),
        ("Flow (m3/s x 1000)", "discharge"),
        ("Flow_1000_cfs", "discharge"),
        ("Flow (m3/fortnight)", "discharge"),
        ("Flow (m?/s)", "discharge"),
        ("Tmax (°C x10)", "maximum"),
        ("Wind speed (Beaufort)", "speed"),
        ("Adults per 0.25 m2", "adults_per_m2"),
    ],
)
def test_a_unit_that_is_only_partly_understood_is_not_taken(heading, key):
    assert unit_in_heading(heading, QUANTITIES[key]) == (None, heading)


@pytest.mark.parametrize(
    ("heading", "towards"),
    [("wind_to_direction", True), ("Dir (blowing to)", True), ("Wind direction (to the nearest 10°)", False)],
)
def test_to_means_towards_only_where_it_tells_the_way(heading, towards):
    assert ("towards" in meaning_of(heading).ideas) == towards


def test_a_letter_after_an_unknown_word_is_no_unit():
    assert unit_in_heading("Tmax station F", QUANTITIES["maximum"]) == (None, "")


def test_the_table_of_quantities_uses_only_ideas_that_some_word_has():
    ideas = {"unit"}.union(*_IDEAS.values())
    for quantity in QUANTITIES.values():
        used = " ".join(
            [*quantity.names, *quantity.short_names, quantity.allows, quantity.second_best, quantity.doubtful]
        )
        assert set(used.split()) <= ideas, quantity.key
        for dimension in quantity.dimensions:
            assert [units.parse_unit(name, dimension).name for name in dimension.usual] == list(dimension.usual)
