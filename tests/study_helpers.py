"""Small scenarios that the tests of the studies share."""

import html
import re

import shapely
from helpers import placed, scenario

SEASONS = [30, 30, 28, 24, 20, 18, 18, 19, 22, 25, 28, 30]


def pond(days=150, **sections):
    """30 m x 12 m at 30 °C, with releases along its south bank."""
    bank = placed(shapely.LineString([(0, 0), (30, 0)]))
    releases = [{"adults": 500, "every_days": 28, "spacing": 10, "access": bank, "access_distance": 0}]
    return scenario(
        shapely.box(0, 0, 30, 12), days, **{"releases": releases, "economics": {"preset": "thesis"}} | sections
    )


def busy_pond(days=120):
    """With every optional section at once."""
    return pond(
        days,
        infestation=placed(shapely.box(0, 0, 24, 12)),
        treatments=[
            {
                "kind": "removal",
                "efficacy": 0.8,
                "area": placed(shapely.box(0, 6, 30, 12)),
                "dates": ["2027-01-10"],
                "cost_per_hectare": 50_000,
            }
        ],
        floods=[{"date": "2027-02-01", "share": 0.3}],
        seed_bank={"shore_strip": 2, "above_temperature": 20, "kg_per_m2_day": 0.01},
        open_ends=[{"stretch": placed(shapely.LineString([(0, 0), (0, 12)])), "distance": 0.5, "loss_per_day": 0.1}],
        habitat={"nutrient_factor": {"path": placed(shapely.box(0, 0, 10, 12)), "value": 0.5}},
        flight={"share_per_day": 0.01, "group_size": 30, "mean_distance": 6, "above_temperature": 20},
    )


def lake(days=120, **sections):
    """200 m x 120 m in cells of 20 m, with drifting mats on a third of it."""
    keys = {
        "waterbody": placed(shapely.box(0, 0, 200, 120)),
        "model": {"mats": "drifting"},
        "drift": {"cell_size": 20, "temperature_offset": 0},
        "infestation": {"cover_pct": 30},
        "releases": [{"adults": 20_000, "count": 3}],
    }
    return scenario(days=days, **keys | sections)


def field_lake(days, **sections):
    """A full, warm lake of 2.4 ha under the field formulation, in so few cells that a run of years is quick."""
    keys = {
        "waterbody": placed(shapely.box(0, 0, 200, 120)),
        "model": {"mats": "drifting"},
        "drift": {"cell_size": 50},
        "climate": {"temperature": 31, "minimum_temperature": 22},
        "releases": [{"adults": 250, "count": 2}],
    }
    return scenario(days=days, **keys | sections)


def words_of(page):
    """The text of a page, as a reader sees it."""
    body = page.read_text(encoding="utf-8").partition("<main>")[2]
    return " ".join(html.unescape(re.sub(r"<[^>]*>", " ", body)).split())
