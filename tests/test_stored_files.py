"""What users stored with any earlier release still opens, whole. Never regenerate these files."""

import shutil
from pathlib import Path

import numpy as np
import pytest

import geohyacinth as gh


@pytest.fixture(params=sorted((Path(__file__).parent / "stored").glob("format-*")), ids=lambda folder: folder.name)
def stored(request, tmp_path):
    return shutil.copytree(request.param, tmp_path / "stored")


def test_a_stored_result_opens_whole(stored):
    result = gh.open_result(stored / "result.nc")
    assert result.summary["adults_released"] == result.releases["adults"].sum() == 2400
    assert result.scenario["treatments"][0]["kind"] == "herbicide"
    assert result.shapes["water"].area == pytest.approx(result.summary["water_area_m2"])
    assert result.window(result.shapes["water"].bounds).shape == (4, 10, 14)
    last_map = (result.dataset["biomass"][-1] * result.dataset["water_fraction"]).sum() * 4
    assert float(last_map) == pytest.approx(result.daily["total_biomass"].iloc[-1], rel=1e-5)
    result.report(stored / "report.html")
    assert "Stored pond" in (stored / "report.html").read_text(encoding="utf-8")


def test_a_stored_scenario_and_its_checkpoint_resume_to_the_stored_result(stored):
    shares = []
    resumed = gh.simulate(
        stored / "scenario.toml", stored / "unfinished.nc", resume=True, progress=lambda *told: shares.append(told)
    )
    assert min(done for stage, done in shares if stage == "Simulating") == 0.5
    earlier = gh.open_result(stored / "result.nc").daily
    np.testing.assert_allclose(resumed.daily[earlier.columns], earlier, rtol=1e-3, atol=1e-2)
