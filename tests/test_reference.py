"""The whole product against an independent solver of the same equations."""

import csv

import numpy as np
import pytest
import shapely
from helpers import SHARED, needs_shared, outcome_of, points, scenario

_FILE = SHARED / "reference" / "solver_reference.csv"
ROWS = list(csv.DictReader(_FILE.read_text().splitlines())) if _FILE.exists() else [{}]


def reference_scenario(row):
    width, height, spacing = (float(row[key]) for key in ("width_m", "height_m", "spacing_m"))
    along, up = np.arange(spacing, width - 1e-9, spacing), np.arange(spacing, height - 1e-9, spacing)
    edges = [
        [(x, 0.5) for x in along],
        [(x, height - 0.5) for x in along],
        [(0.5, y) for y in up],
        [(width - 0.5, y) for y in up],
    ]
    seasonal = row["climate"] in ("dec", "jun")
    constant = {"temperature": row["climate"], "dew_point": 13, "elevation": 42}
    return scenario(
        shapely.box(0, 0, width, height),
        time={
            "start": "2026-06-01" if row["climate"] == "jun" else "2026-12-01",
            "days": row["days"],
            "month_days": 30,
        },
        climate={"preset": "cape-town"} if seasonal else constant,
        releases=[
            {
                "adults": row["adults_per_point"],
                "every_days": row["every_days"],
                "points": points(*(xy for edge in edges[: int(row["edges"])] for xy in edge)),
            }
        ],
        model={"formulation": row["formulation"]},
        parameters={"allee_threshold": float(row["allee"]), "damage_max": float(row["damage_max"])},
    )


@needs_shared
@pytest.mark.parametrize("row", ROWS, ids=lambda row: "-".join(list(row.values())[:11]))
def test_the_reference_row_holds(row):
    summary = outcome_of(reference_scenario(row)).summary
    assert summary["mean_biomass_pct"] == pytest.approx(float(row["mean_pct"]), abs=2)
    assert summary["final_biomass_pct"] == pytest.approx(float(row["final_pct"]), abs=2)
    for ours, theirs in (("mean_old_larvae",) * 2, ("mean_adults",) * 2, ("water_saved_litres", "water_saved_l")):
        if float(row[theirs]) > 10:
            assert summary[ours] == pytest.approx(float(row[theirs]), rel=0.15), ours
