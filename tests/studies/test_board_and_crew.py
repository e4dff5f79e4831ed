import re
import shutil

import geopandas
import numpy as np
import pandas as pd
import pytest
import shapely
from helpers import REPOSITORY, command, local, outcome_of, placed, points, scenario
from matplotlib.text import Annotation, Text
from study_helpers import pond, words_of

import geohyacinth as gh
from geohyacinth.cli.forecast.report import report
from geohyacinth.plotting.numbered_map import numbered_map
from geohyacinth.report.crew.files import write_crew_files
from geohyacinth.report.crew.plan import CrewPlan
from geohyacinth.studies import compare, ensemble, optimise

pytestmark = pytest.mark.xdist_group("pages")


@pytest.fixture(scope="module")
def found(tmp_path_factory):
    folder = tmp_path_factory.mktemp("planned")
    return optimise(pond(120), target_pct=80, runs=16, draws=10, output=folder), folder


@pytest.fixture(scope="module")
def run(tmp_path_factory):
    """The first programme's last point lies on open water and gets no release; the second's moves to the weed."""
    releases = [
        {"adults": 300, "every_days": 28, "points": points((5, 0.5), (15, 0.5), (38, 0.5)), "when_bare": "skip"},
        {"adults": 50, "dates": ["2026-12-08"], "points": points((26, 19.5)), "when_bare": "nearest"},
    ]
    site = scenario(days=50, infestation=placed(shapely.box(0, 0, 20, 20)), releases=releases)
    with gh.simulate(site, tmp_path_factory.mktemp("run") / "run.nc") as result:
        return site, result.path, CrewPlan.made_in(result)


def test_the_board_reads_the_plan_its_odds_its_cost_and_the_runner_up_in_plain_rounded_words(found):
    study, folder = found
    words, best = words_of(folder / "optimise.html"), study.summary["best"]
    assert f"Release {best['adults_per_release']:,} adults at" in words
    assert f"It reached the target in {round(10 * best['chance'])}," in words
    assert f"R{float(format(best['cost'], '.3g')):,.0f} cost" in words
    assert "Runner-up" in words
    assert not re.search(r"\w_\w|\[\w+\]|=|\d{3},\d{2}[1-9]|\d\.\d\d", words)
    assert (folder / "optimise.html").read_text(encoding="utf-8").count('src="data:image/png') == 2


def test_report_makes_the_same_page_from_a_folder_that_has_moved(found, tmp_path):
    moved = shutil.copytree(found[1], tmp_path / "moved")
    done = command("report", moved, "-o", "board.html", cwd=tmp_path)
    assert words_of(tmp_path / "board.html") == words_of(found[1] / "optimise.html"), done.stderr
    (moved / "optimise.json").write_text("{")
    with pytest.raises(gh.InputError, match="changed or damaged"):
        report(moved)
    with pytest.raises(gh.InputError, match="no finished study"):
        report(tmp_path)


@pytest.mark.parametrize("source", ["ensemble", "ensemble/ensemble.nc", "optimise"])
def test_report_takes_the_studies_that_users_have_stored(source, tmp_path):
    report(REPOSITORY / "tests" / "stored" / "format-1" / source, tmp_path / "page.html")
    assert "%" in words_of(tmp_path / "page.html")


def test_each_of_several_waters_gets_a_row_and_names_stay_text(tmp_path):
    two = shapely.MultiPolygon([shapely.box(0, 0, 8, 6), shapely.box(20, 0, 40, 10)])
    site = scenario(two, 55, releases=[{"adults": 800, "points": points((4, 0.5))}])
    name = "=<script>alert(1)</script>"
    large, small = compare(site, {name: {}}, draws=0, output=tmp_path).summary["waters"]
    assert (large["water"], large["area_m2"], large["adults"], large["final_cover_pct"]) == ("A", 200, 0, 100)
    cleared_m2 = outcome_of(site).summary["final_cleared_m2"]
    assert (small["adults"], small["final_cover_without_control_pct"]) == (800, 100)
    assert small["final_cover_pct"] == pytest.approx(100 - 100 * cleared_m2 / 48) != 100
    assert "B 48 m² 1 800" in words_of(tmp_path / "compare.html")
    assert name in words_of(tmp_path / "compare.html")
    assert "<script" not in (tmp_path / "compare.html").read_text(encoding="utf-8")
    assert ensemble(site, [], members=2, temperature_sd=0).summary["waters"][1].items() <= small.items()


def test_a_run_gives_the_crew_its_planned_points_and_the_releases_that_were_made(run, tmp_path):
    report(run[1], tmp_path, crew=True)
    places = geopandas.read_file(tmp_path / "points.gpkg")
    assert local(places) == pytest.approx(np.array([(5, 0.5), (15, 0.5), (26, 19.5)]))
    notes = ["300 adults on 1 Dec 2026, 29 Dec 2026"] * 2 + ["50 adults on 8 Dec 2026"]
    assert list(places["schedule"]) == list(geopandas.read_file(tmp_path / "points.gpx", layer=0)["desc"]) == notes
    rearing = pd.read_csv(tmp_path / "rearing.csv")
    assert dict(zip(rearing["ready_by"], rearing["adults"], strict=True)) == {
        "2026-12-01": 600,
        "2026-12-08": 50,
        "2026-12-29": 600,
    }
    third = places.to_crs(4326).geometry[2]
    assert "Visit 2: Tuesday 8 Dec 2026" in words_of(tmp_path / "crew.html")
    assert f"P3 {third.y:.5f} {third.x:.5f} 50" in words_of(tmp_path / "crew.html")


def test_the_filled_in_table_reads_back_as_what_was_done_and_is_never_written_over(run, tmp_path):
    site, _, plan = run
    write_crew_files(plan, tmp_path)
    log = pd.read_csv(file := tmp_path / "release-log.csv")

    def read_back(**keys):
        return outcome_of(site.updated({"releases": [{"points": {"path": file, **keys}, "when_bare": "nearest"}]}))

    with pytest.raises(gh.InputError):  # a blank log must not pass for a plan that was carried out
        read_back()
    log["date released"], log["adults released"] = ["2026-12-02", "2026-12-03", "", "", ""], [280, 310, "", "", ""]
    log.to_csv(file, index=False)
    so_far = read_back(where='"adults released" > 0').releases
    assert (list(so_far["day"]), list(so_far["adults"])) == ([1, 2], [280, 310])
    assert local(geopandas.GeoSeries.from_xy(so_far["x"], so_far["y"])) == pytest.approx(
        local(plan.points[:2]), abs=0.01
    )

    log["date released"], log["adults released"] = log["planned for"], [280, 310, 0, 300, 300]
    log.to_csv(file, index=False)
    write_crew_files(plan, tmp_path)
    assert read_back().summary["adults_released"] == 1190
    assert (tmp_path / "release-log-blank.csv").exists()


@pytest.mark.parametrize("size", [100, 5000])
def test_every_point_is_named_and_no_name_hides_another_however_large_the_water(size):
    named = points(*[(5 * number, 0.5) for number in range(1, 20)], name=[f"P{number}" for number in range(1, 20)])
    figure = numbered_map({"water": placed(shapely.box(0, 0, size, size)).geometry[0]}, named, (7, 5))
    figure.draw_without_rendering()
    boxes = [shapely.box(*Text.get_window_extent(label).extents) for label in figure.findobj(Annotation)]
    assert {label.get_text() for label in figure.findobj(Annotation)} - {"P1 … P19"} == set(named["name"])
    assert shapely.union_all(boxes).area == pytest.approx(shapely.area(boxes).sum(), rel=0.01)
