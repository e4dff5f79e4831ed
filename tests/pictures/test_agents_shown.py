"""Words, pictures and exports take their agents from the run, and tell a forecast by when its cover falls."""

import html
import re
from xml.etree.ElementTree import fromstring

import numpy as np
import pandas as pd
import pyogrio
import pytest
import shapely
from drift_helpers import MOTH, field_scenario, species_file
from helpers import placed
from PIL import Image

import geohyacinth as gh
from geohyacinth.analysis.phrases import cover_mark_text, elapsed_text, rough_litres_text, rough_mass_text
from geohyacinth.plotting.chart_data import charts_of
from geohyacinth.plotting.close_ups import views_of
from geohyacinth.plotting.overview import telling_frames
from geohyacinth.plotting.style import scale_of
from geohyacinth.report.answer import headline

pytestmark = pytest.mark.xdist_group("pictures")

WEEVILS = {"adults": 500, "count": 2}
HOPPERS = {"agent": "planthopper", "adults": 4000, "count": 3}
ESTABLISHED = [{"adults_per_plant": 1}]


def run(days=60, water=None, **sections):
    water = water or shapely.Point(0, 0).buffer(100)
    return gh.simulate(field_scenario(water, days, output={"every_days": days // 3}, **sections), threads=1)


def words(page):
    return " ".join(html.unescape(re.sub(r"<(script|style).*?</\1>|<[^>]*>", " ", page, flags=re.S)).split())


def report_of(result, folder):
    return words(result.report(folder / "report.html").read_text(encoding="utf-8"))


@pytest.fixture(scope="module")
def both():
    return run(releases=[WEEVILS, HOPPERS])


def test_each_agent_has_its_own_charts_and_maps(both):
    charts = {chart.title: chart for chart in charts_of(both)}
    assert charts["Adults released: weevil"].curves[0].values.sum() == 1000
    assert charts["Adults released: planthopper"].curves[0].values.sum() == 12_000
    nymphs = charts["Insects: planthopper"].curves[1]
    assert nymphs.label == "nymphs"
    np.testing.assert_array_equal(nymphs.values, both.daily["total_planthopper_nymphs"])
    assert both.plot(field="adults").axes[-1].get_title("left") == "weevil adults per m²"


def test_a_thousandth_of_the_most_insects_still_shows_on_the_map(both):
    norm = scale_of(both, "planthopper_nymphs").colours["norm"]
    assert norm(0) == 0
    assert norm(norm.vmax / 1000) > 0.1


def test_the_exports_tell_the_agents_apart(both, tmp_path):
    both.export(tmp_path, fields=["planthopper_nymphs"], dates=both.summary["end"])
    released = pd.read_csv(tmp_path / "daily.csv").filter(like="adults_released").sum().to_dict()
    assert released == {"adults_released": 13e3, "weevil_adults_released": 1e3, "planthopper_adults_released": 12e3}
    assert pd.read_csv(tmp_path / "releases.csv")["agent"].value_counts().to_dict() == {"planthopper": 3, "weevil": 2}
    styles = pyogrio.read_dataframe(tmp_path / "features.gpkg", layer="layer_styles").set_index("f_table_name")
    categories = fromstring(styles.loc["releases", "styleQML"]).iter("category")
    assert {category.get("value") for category in categories} == {"weevil", "planthopper"}
    assert (tmp_path / "planthopper_nymphs_2027-01-30.qml").exists()


def test_a_field_report_states_its_own_limits_and_each_caution_once(both, tmp_path):
    text = report_of(both, tmp_path)
    for once in ("provisional", "Sinaloa", "West Java", "mostly chance", "one draw"):
        assert text.count(once) == 1, once
    for absent in ("starting biomass", "do the damage", "temperature_offset"):
        assert absent not in text
    assert "1,000 weevil adults and 12,000 planthopper adults" in text
    assert text.index("provisional") < text.index("Where the weed is")


def test_a_users_own_agent_is_shown_without_a_word_of_the_weevils_fit(tmp_path):
    moth = species_file(tmp_path / "Stem moth.toml", MOTH, "<i>Testus</i>")
    result = run(releases=[WEEVILS | {"agent": moth}], established=[{"agent": moth, "adults_per_m2": 0.01}])
    text = report_of(result, tmp_path)
    assert "The stem moth is <i>Testus</i>." in text
    assert "The stem moth, with its young, at 0.01 adults on each m² of mat" in text
    assert "Sinaloa" not in text
    assert "stem moth large larvae per m²" in result.explore(field="stem_moth_large_larvae").get_root().render()
    with pytest.raises(gh.InputError, match="stem_moth_adults"):
        result.plot(field="adults")


def test_releases_that_add_little_are_told_first_and_once(tmp_path):
    result = run(established=ESTABLISHED, releases=[{"adults": 5, "count": 1}])
    assert "add next to nothing" in str(result).splitlines()[1]
    assert headline(result).startswith("These releases add next to nothing")
    text = report_of(result, tmp_path)
    assert text.count("add next to nothing") == 1
    assert "without further releases" in text
    assert "without control" not in text.lower() + str(result)


def test_a_spray_that_grows_back_is_called_a_dip():
    spray = {"kind": "herbicide", "efficacy": 0.95, "dates": ["2026-12-11"]}
    result = run(150, established=[{"adults_per_m2": 0.001}], treatments=[spray])
    assert "only dips under 10%" in headline(result)
    assert "without further releases or treatments" in str(result)
    assert re.search(r"Plan adds \d+ points less cover on average", str(result))


def test_a_fall_that_the_run_cuts_short_is_not_said_to_last():
    summary = {"start": "2026-12-01", "end": "2029-05-01", "cover_dip_under_10_pct_date": None}
    assert "less than a season" in cover_mark_text(summary | {"cover_under_10_pct_date": "2029-04-01"})
    assert "stays there" in cover_mark_text(summary | {"cover_under_10_pct_date": "2029-01-01"})
    assert elapsed_text(summary, "2029-04-01") == "2 years and 4 months"


def test_one_draw_gets_round_figures():
    assert rough_litres_text(5_491_614_996) == "5.5 billion litres"
    assert [rough_mass_text(kg) for kg in (0.2, 486, 9312, 649_203_000)] == [
        *("next to nothing", "490 kg", "9.3 tonnes", "650,000 tonnes")
    ]


def test_the_overview_maps_the_peaks_and_troughs_of_a_cycle():
    cover = 30 - 30 * np.cos(np.arange(37) * np.pi / 6)
    assert telling_frames(cover) == [6, 12, 18, 24, 30, 36]
    assert telling_frames(np.array([50.0, 50.0])) == [0, 1]


def test_a_long_river_gets_a_close_up_where_its_weed_is(both):
    river = run(3, shapely.box(0, 0, 4000, 40), infestation={"path": placed(shapely.box(3000, 0, 3200, 40))})
    _, close_up = views_of(river, "biomass")
    west, _, east, _ = np.subtract(close_up.bounds, river.shapes["water"].bounds[0])
    assert west < 3000 < 3200 < east < west + 1000
    assert len(views_of(both, "biomass")) == 1


def test_the_cursor_under_an_animation_moves_with_the_date(both, tmp_path):
    places = []
    with Image.open(both.animate(tmp_path / "lake.gif")) as movie:
        for frame in range(movie.n_frames):
            movie.seek(frame)
            chart = np.asarray(movie.convert("L"))[-150:-70]
            places.append((chart < 150).sum(axis=0).argmax())
    assert len(places) == 4
    assert np.diff(places) == pytest.approx((places[-1] - places[0]) / 3, abs=2)
    assert places[-1] - places[0] > 400
