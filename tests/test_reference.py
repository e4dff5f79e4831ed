"""The whole product against an independent solver of the same equations."""

import csv
from functools import cache

import numpy as np
import pytest
import shapely
from helpers import REFERENCE, outcome_of, points, scenario

ROWS = list(csv.DictReader((REFERENCE / "solver_reference.csv").read_text().splitlines()))
SHARES = {"mean_old_larvae": 0.066, "mean_adults": 0.048, "water_saved_litres": 0.059}
"""Like the points below, each is just above the figure in docs/explanation/thesis.md."""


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


@cache
def summary_of(number):
    return outcome_of(reference_scenario(ROWS[number])).summary


@pytest.mark.xdist_group("reference")
@pytest.mark.parametrize("number", range(128), ids=lambda number: "-".join(list(ROWS[number].values())[:11]))
def test_the_reference_row_holds(number):
    row, summary = ROWS[number], summary_of(number)
    assert summary["mean_biomass_pct"] == pytest.approx(float(row["mean_pct"]), abs=0.55)
    assert summary["final_biomass_pct"] == pytest.approx(float(row["final_pct"]), abs=1.15)
    for name, share in SHARES.items():
        if (theirs := float(row[name.replace("litres", "l")])) > 10:
            assert summary[name] == pytest.approx(theirs, rel=share), name


@pytest.mark.xdist_group("reference")
@pytest.mark.parametrize(("when", "points"), [("mean", 0.075), ("final", 0.17)])
def test_the_rows_hold_more_closely_on_average(when, points):
    errors = [summary_of(number)[f"{when}_biomass_pct"] - float(row[f"{when}_pct"]) for number, row in enumerate(ROWS)]
    assert np.abs(errors).mean() < points
