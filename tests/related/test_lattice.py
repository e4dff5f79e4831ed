"""The lattice's habitat, agents and input."""

import numpy as np
import pytest
from related_cases import at, frame, one_weed, raster

from geohyacinth import InputError

USES = np.array([[1, 2, 3], [2, 0, 1]], np.uint8)
CLASSES = [{"stages": "a", "classes": {1: 1, 2: 0.25}, "other": 0}]
WEED_AND_AGENT = [
    {"name": "weed", "stages": ["a"], "matrix": [[200]]},
    {"name": "agent", "stages": ["w"], "matrix": [[6]]},
]


def test_land_use_scales_each_cell_on_the_rasters_own_grid(tmp_path):
    file = raster(tmp_path / "use.tif", USES, 30, corner=(7, 15), nodata=0)
    result = one_weed(1, 1, 2, [[2, 0], [1, 0]], landscape=file, habitats=CLASSES)
    density, x, y = frame(result, "a")
    assert density == pytest.approx(np.array([[4, 0.25, 0], [0.25, 0, 4]]))
    assert (x[0].tolist(), y[:, 0].tolist()) == ([22, 52, 82], [60, 30])
    assert frame(result, "b", 1)[0] == pytest.approx(np.array([[1, 1, 0], [1, 0, 1]]))


def test_coarser_cells_average_suitability_and_not_class_numbers(tmp_path):
    file = raster(tmp_path / "use.tif", np.tile([[1, 3], [3, 3]], (2, 2)).astype(np.uint8), 30)
    result = one_weed(1, 1, 1, [[1]], landscape={"path": file, "cell_size": 60}, habitats=CLASSES)
    assert frame(result, "a")[0] == pytest.approx(0.25)


def test_a_raster_in_degrees_is_put_on_cells_in_metres(tmp_path):
    file = raster(tmp_path / "use.tif", np.full((20, 20), 0.5), 0.001, (19 - 284_000, -34 - 6_235_000), crs="EPSG:4326")
    with pytest.raises(InputError, match="Add cell_size"):
        one_weed(1, 1, 1, [[1]], landscape=file)
    totals = one_weed(1, 1, 1, [[1]], landscape={"path": file, "cell_size": 50}, habitats=[{"stages": "a"}]).totals
    area = 0.02 * 110_922 * 0.02 * 92_396  # a degree of latitude and of longitude at 33.99° S
    assert list(totals["total_a"]) == pytest.approx([area, area / 2], rel=0.01)


def test_crowding_feeding_and_hosts_act_as_their_formulas_say():
    result = one_weed(
        2,
        2,
        2,
        [],
        species=WEED_AND_AGENT,
        crowding=[{"from_stage": "a", "by": "a", "strength": 0.01}],
        feeding=[{"from_stage": "a", "by": "w", "eats": 11, "out_of": 200}],
        hosts=[{"from_stage": "w", "on": "a", "half_saturation": 100, "per_agent": 2}],
        introductions=[{"stage": "a", "density": 1}, {"stage": "w", "density": 50, "year": 1}],
    )
    heads = 200 * np.exp(-0.01)
    assert frame(result, "w", 0)[0] == pytest.approx(0)
    assert frame(result, "a")[0] == pytest.approx(200 * heads * np.exp(-0.01 * heads - 11 * 50 / (200 * heads)))
    assert frame(result, "w")[0] == pytest.approx(6 * 50 * heads / (heads + 100 + 2 * 50))


def test_a_few_weevils_each_destroy_eleven_seeds():
    feeding = [{"from_stage": "a", "by": "w", "eats": 11, "out_of": 200}]
    start = [{"stage": "a", "density": 100}, {"stage": "w", "number": 3, "at": at(5, 5)}]
    totals = one_weed(2, 2, 1, [], species=WEED_AND_AGENT, feeding=feeding, introductions=start).totals
    assert 200 * 100 * 400 - totals["total_a"].iloc[-1] == pytest.approx(33, rel=1e-4)


def moving(**keys):
    return {"from_stage": "a", "kernel": "gaussian", "mean_distance": 20} | keys


def test_a_kernel_narrower_than_a_cell_keeps_its_mass_and_is_reported():
    result = one_weed(5, 5, 1, [[1]], dispersal=[moving(mean_distance=0.5)])
    assert result.totals["total_a"].iloc[-1] == pytest.approx(2500)
    assert "less than a cell" in result.summary["warnings"][0]


def test_a_kernel_on_an_empty_entry_hints_at_a_transposed_matrix():
    result = one_weed(3, 3, 1, [[1, 5], [0, 1]], dispersal=[moving(to_stages="b")])
    assert "columns are this year's" in result.summary["warnings"][0]


@pytest.mark.parametrize(
    ("sections", "message"),
    [
        ({"species": [{"name": "w", "stages": ["a"], "matrix": [[1, 2]]}]}, "must be 1 × 1"),
        (
            {"species": [{"name": "w", "stages": ["a"], "matrix": [[-1]]}]},
            r"matrix = -1 under \[\[species\]\] number 1",
        ),
        ({"species": [{"name": "w", "stages": ["time"], "matrix": [[1]]}]}, "uses this name"),
        ({"species": [{"name": "w", "stages": ["a/b"], "matrix": [[1]]}]}, "only a to z"),
        ({"species": [WEED_AND_AGENT[0]] * 2}, "named twice"),
        ({"species": [{"name": "w", "stages": ["a"], "matrix": [[1e30]]}]}, "By year 2, a is too dense"),
        ({"species": WEED_AND_AGENT, "dispersal": [moving(to_stages="w")]}, "another species"),
        ({"dispersal": [moving(from_stage="aa")]}, "not a stage. Did you mean a"),
        ({"dispersal": [moving(), moving()]}, r"Two \[\[dispersal\]\]"),
        ({"dispersal": [moving(kernel="fat-tailed")]}, "needs tail_power"),
        ({"dispersal": [moving(jump_share=0.1)]}, "jump_distance"),
        ({"introductions": [{"stage": "a", "number": 5}]}, "Give number with points"),
        ({"introductions": [{"stage": "a", "number": 5, "at": [18.6, -34]}]}, "outside the study area"),
        ({"habitats": CLASSES}, "needs a raster"),
    ],
)
def test_bad_input_names_its_cause(sections, message):
    with pytest.raises(InputError, match=message):
        one_weed(3, 3, 2, [[1]], **sections)


@pytest.mark.parametrize(
    ("values", "keys", "habitat", "message"),
    [
        (USES, {}, {"classes": {1: 1, 2: 0}}, "leaves out: 0, 3"),
        (USES, {}, {}, "add classes"),
        (USES, {}, {"classes": {"crops": 1}}, "crops is not a class"),
        (USES / 2, {}, {"classes": {1: 1}, "other": 0}, "not a class"),
        (np.ones((400, 400), np.uint8), {"cell_size": 0.05}, {}, r"memory.*under \[landscape\]"),
    ],
)
def test_land_use_that_cannot_be_used_is_refused(tmp_path, values, keys, habitat, message):
    landscape = {"path": raster(tmp_path / "use.tif", values, 30), **keys}
    with pytest.raises(InputError, match=message):
        one_weed(1, 1, 1, [[1]], landscape=landscape, habitats=[{"stages": "a", **habitat}])
