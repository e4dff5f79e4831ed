"""Whether each of the optimiser's mutations pays: the plans that it finds on some small ponds, with each left out."""

import tempfile
import time
from collections.abc import Iterator
from pathlib import Path
from typing import Any
from unittest.mock import patch

import geopandas
import numpy as np
import shapely

import geohyacinth as gh
from geohyacinth.studies import optimise
from geohyacinth.studies.optimisation import mutations

from ._common import SHARED_DATA, Row
from .studies import real_pond

_SEEDS = range(6)
_PLANS = 160


def _placed(shape: shapely.Geometry) -> geopandas.GeoSeries:
    return geopandas.GeoSeries([shape], crs=32734).translate(284_000, 6_235_000)


def _pond(height_m: float, start: str, days: int, climate: dict[str, Any], **sections: Any) -> gh.Scenario:
    return gh.Scenario(
        waterbody=_placed(shapely.box(0, 0, 30, height_m)),
        time={"start": start, "days": days},
        climate=climate,
        model={"formulation": "cohort"},
        economics={"preset": "thesis"},
        **sections,
    )


def _problems() -> dict[str, tuple[gh.Scenario, dict[str, float]]]:
    cape_town = {"preset": "cape-town"}
    warm = {"temperature": 28}
    patches = _placed(shapely.box(0, 0, 12, 24).union(shapely.box(22, 0, 30, 8)))
    patchy = _pond(24, "2026-12-01", 150, warm, infestation=patches, parameters={"weed_diffusion": 0.005})
    return {
        "from summer": (_pond(12, "2026-12-01", 200, cape_town), {"budget": 45_000}),
        "from winter": (_pond(12, "2027-06-01", 300, cape_town), {"budget": 30_000}),
        "patchy weed": (patchy, {"max_insects": 12_000}),
        "a target": (_pond(12, "2026-12-01", 150, warm), {"target_pct": 55}),
        **({"a real pond": (real_pond("cohort"), {})} if SHARED_DATA.is_dir() else {}),
    }


def _score(scenario: gh.Scenario, aim: dict[str, float], folder: Path) -> str:
    """Return the mean and the standard error, over some seeds, of what a search minimises."""
    is_target = "target_pct" in aim
    found = []
    for seed in _SEEDS:
        study = optimise(scenario, **aim, runs=_PLANS, seed=seed, temperature_sd=0, output=folder, progress=False)
        found.append(study.summary["best"]["adults_planned" if is_target else "mean_biomass_pct"])
    error = np.std(found, ddof=1) / np.sqrt(len(found))
    return f"{np.mean(found):.1f} ± {error:.1f}{' insects' if is_target else '% mean biomass'}"


def measure() -> Iterator[Row]:
    """Yield a row for all the mutations, and then one without each. The searches share their finished runs."""
    problems = _problems()
    with (
        tempfile.TemporaryDirectory() as folder,
        patch("geohyacinth.studies.optimisation.study.saved", lambda study, _: study),
    ):
        for left_out in (None, *mutations.MUTATIONS):
            began = time.perf_counter()
            with patch.object(mutations, "MUTATIONS", [name for name in mutations.MUTATIONS if name != left_out]):
                scores = [f"{name}: {_score(*problem, Path(folder))}" for name, problem in problems.items()]
            case = f"optimise, without mutations of {left_out}" if left_out else "optimise, with all its mutations"
            yield Row(case, f"{'; '.join(scores)}; {time.perf_counter() - began:.0f} s", "less is better")
