"""The report's words. test_browser.py looks at the page itself."""

import html
import json
import re

import pytest
import shapely
from helpers import placed, scenario

import geohyacinth as gh
from geohyacinth.biology.parameters import DEFAULT_SPECIES
from geohyacinth.report import drawings
from geohyacinth.report.answer import headline
from geohyacinth.report.inputs import file_name

pytestmark = pytest.mark.xdist_group("pictures")


def words(result, folder):
    page = result.report(folder / "report.html").read_text(encoding="utf-8")
    return " ".join(html.unescape(re.sub(r"<(script|style).*?</\1>|<[^>]*>", " ", page, flags=re.S)).split())


def harvest(share, days=2, **keys):
    treatment = {"kind": "removal", "efficacy": share, "dates": ["2026-12-02"], **keys}
    return scenario(days=days, treatments=[treatment], parameters={"growth_max": 0 if days == 2 else 0.11})


@pytest.mark.parametrize(
    ("plan", "expected"),
    [
        (harvest(0.4), "This plan leaves 40% less weed than doing nothing."),
        (harvest(1), "This plan leaves the water open at the end."),
        (harvest(0.9, days=90), "This plan cuts the weed by 90% at best, but it grows back."),
        (harvest(0.9, days=4).updated({"floods": [{"date": "2026-12-03", "share": 1}]}), "declines without it too."),
        (harvest(1, area=placed(shapely.box(0, 0, 2, 2))), "it leaves 0.50% less weed."),
        (scenario(days=20, releases=[{"adults": 1, "count": 1}]), "This plan does not reduce the weed."),
        (scenario(days=1), "Without control, weed covers 100% of the water at the end."),
    ],
)
def test_the_headline_says_what_the_plan_comes_to(plan, expected):
    assert headline(gh.simulate(plan)).endswith(expected)


def test_every_management_section_is_described(managed, tmp_path):
    text = words(managed, tmp_path)
    for sentence in (
        "16,000 adults at 2 points, on 4 days from 1 Dec 2026 to 23 Feb 2027.",
        "Mechanical removal takes 100% of the weed in 1,200 m², on 1 visit. It costs <b>R 600.00.",
        "Herbicide kills 50% of the weed in 100 m², on 2 visits. It costs <b>R 20.00.",
        "Cost of the releases <b>R 400.00",
        "Total cost <b>R 1,020.00",
        "On 10 Feb 2027, 25% of the weed and insects wash out",
        "Seedlings add 0.001 kg/m² a day to open water within 2 m",
        "Each day 10% of what lies at it leaves",
        "The nutrient factor is 0.4 within features.gpkg.",
        "0.2% of the adults fly, in groups of 10",
        "Species Neochetina eichhorniae",
        "parameters (1 changed)",
        "upper estimate",
        *managed.summary["warnings"],
    ):
        assert sentence in text


def test_another_species_is_named(tmp_path):
    (file := tmp_path / "agent.toml").write_text(
        DEFAULT_SPECIES.read_text().replace("Neochetina eichhorniae", "Testus")
    )
    result = gh.simulate(scenario(days=1, releases=[{"adults": 1, "count": 1}], model={"species": file}))
    assert "Species Testus, from agent.toml." in words(result, tmp_path)


def test_a_cost_that_leaves_something_out_gets_no_verdict(tmp_path):
    text = words(gh.simulate(harvest(0.4).updated({"economics.water_value_per_litre": 1})), tmp_path)
    assert "The parts of it that have a price cost 0.00." in text
    assert "pays for it" not in text


def test_the_limits_are_stated_even_for_a_run_with_nothing_in_it(bare, tmp_path):
    text = words(bare, tmp_path)
    for limit in ("cleared in the field", "under 20 m a year", "20 km", "formulations can differ"):
        assert limit in text
    assert "saves no water and costs nothing" in text
    assert not re.search(r"\b(nan|None|inf)\b", text)


def test_the_report_names_no_folder_of_the_authors_computer(managed, tmp_path):
    assert "private-folder" not in managed.report(tmp_path / "report.html").read_text(encoding="utf-8")
    assert file_name(r"C:\Users\me\dam.shp") == "dam.shp"
    assert file_name("AREA / 2 > 5") == "AREA / 2 > 5"


def test_hundreds_of_maps_are_thinned_but_keep_the_first_and_last(tmp_path, monkeypatch):
    def stops():
        page = result.report(tmp_path / "report.html").read_text(encoding="utf-8")
        found = json.loads(re.search(r'id="stops">(.*?)</script>', page)[1])
        assert (found[0]["date"], found[-1]["date"]) == ("1 Dec 2026", "19 Jun 2027")
        assert f"holds {len(found)} of the run's 201 maps" in page
        return found

    result = gh.simulate(scenario(shapely.box(0, 0, 40, 4), days=200, output={"every_days": 1}))
    assert 30 < len(stops()) < 100
    monkeypatch.setattr(drawings, "_MAX_PICTURE_BYTES", 10_000)
    assert sum(len(stop["pictures"][0]) for stop in stops()) <= 10_000
