"""A comparison of 36 plans, and the optimiser against the thesis's plan on its own site and on a real pond."""

import time
from collections.abc import Iterator
from typing import Any

import geopandas
import shapely

import geohyacinth as gh
from geohyacinth.common import bundled
from geohyacinth.studies import compare, optimise

from ._common import SHARED_DATA, Row, best_seconds

KUILSRIVER = bundled("data") / "kuilsriver"


def _thirty_six_plans() -> Row:
    """The thesis's 30 m square: one, two or four edges, three spacings, four rhythms, 48,000 insects in four weeks."""

    def placed(shape: shapely.Geometry) -> geopandas.GeoSeries:
        return geopandas.GeoSeries([shape], crs=32734).translate(284_000, 6_235_000)

    plans = {}
    for every_days in (0, 7, 14, 28):
        for edges in (1, 2, 4):
            for spacing in (15, 10, 7.5):
                along = [spacing * i for i in range(1, round(30 / spacing))]
                sides = [[(s, 0.5), (s, 29.5), (0.5, s), (29.5, s)][:edges] for s in along]
                points = placed(shapely.MultiPoint([xy for side in sides for xy in side]))
                adults = 48_000 * (every_days or 28) / 28 / (edges * len(along))
                releases = [{"adults": adults, "every_days": every_days, "points": points}]
                plans[f"{edges} edges, {spacing} m, {every_days} days"] = {"releases": releases}
    square = gh.Scenario(
        waterbody=placed(shapely.box(0, 0, 30, 30)),
        time={"start": "2026-12-01", "days": 180, "month_days": 30},
        climate={"preset": "cape-town"},
        economics={"preset": "thesis"},
    )
    taken = best_seconds(lambda: compare(square, plans, progress=False))
    return Row("compare: 36 plans as in Tables 5.1 to 5.4, warm", f"{taken:.1f} s", "10 s")


def _against_the_thesis(site: str, scenario: gh.Scenario, target: str, **access: Any) -> Row:
    began = time.process_time()
    table = optimise(scenario, progress=False, **access).table.set_index("plan")
    best, thesis = table.loc["Best plan"], table.loc["The scenario's plan"]
    measured = (
        f"mean biomass over fresh draws {best['expected']:.1f}% with {best['adults_planned']:,.0f} insects, against "
        f"{thesis['expected']:.1f}% with {thesis['adults_planned']:,.0f}; {time.process_time() - began:.0f} s of CPU"
    )
    return Row(f"optimise: {site}, {scenario.model.formulation}", measured, target)


def real_pond(formulation: str) -> gh.Scenario:
    """A pond of 0.48 ha near Swellendam, with the thesis's plan on the shore within 50 m of a road."""
    ponds = geopandas.read_file(SHARED_DATA / "waterbodies" / "buffeljags_dam" / "water_33S.shp")
    roads = SHARED_DATA / "other" / "swellendam_roads" / "roads_33S.shp"
    changes = {
        "title": "A pond near Swellendam",
        "waterbody.path": ponds.iloc[[1]],
        "releases": [{"adults": 3400, "every_days": 28, "spacing": 7.5, "access": roads}],
        "model.formulation": formulation,
    }
    return gh.Scenario.from_file(KUILSRIVER / "both-banks.toml", changes)


def measure() -> Iterator[Row]:
    yield _thirty_six_plans()
    for formulation in ("cohort", "published"):
        scenario = gh.Scenario.from_file(KUILSRIVER / "both-banks.toml", {"model.formulation": formulation})
        banks = {"access": KUILSRIVER / "banks.geojson", "access_distance": 0}
        yield _against_the_thesis("Kuilsriver, both banks", scenario, "less weed, with fewer insects", **banks)
    for formulation in ("cohort", "published") if SHARED_DATA.is_dir() else ():
        yield _against_the_thesis("a real pond with road access", real_pond(formulation), "")
