import datetime
import io

import numpy as np
import pandas as pd
import pytest
import shapely
from helpers import EAST, NORTH, placed, scenario
from matplotlib.text import Text
from picture_helpers import MARKUP, meaning_of, seen
from PIL import Image
from pyproj import CRS

import geohyacinth as gh
from geohyacinth.geo.crs.systems import north_bearing
from geohyacinth.plotting import map_views as views
from geohyacinth.plotting.saving import save_figure

pytestmark = pytest.mark.xdist_group("pictures")


def texts(figure):
    return {text.get_text() for text in figure.findobj(Text)}


def test_a_map_shows_weed_open_water_and_land_where_they_are(managed):
    places = (20, 45), (20, 20), (80, 45), (65, 30), (50, -3)
    assert seen(managed.plot("2026-12-01"), *places) == ["weed", "weed", "weed", "land", "land"]
    assert seen(managed.plot("2027-01-30"), *places) == ["open", "weed", "weed", "land", "land"]


def test_cells_are_cut_off_at_the_shore_and_reach_all_the_way_to_it(bare):
    shore = np.array([(x, 10 - x / 2) for x in np.linspace(2, 18, 30)])
    figure = bare.plot()
    assert set(seen(figure, *(shore + 0.12))) == {"land"}
    assert set(seen(figure, *(shore - 0.12))) == {"weed"}


def test_a_map_names_every_part_of_the_plan_that_it_draws(managed, bare):
    labels = {"release point", "treated area", "flood area", "seed bank", "open end"}
    assert labels | {"N", "1 Mar 2027"} <= texts(managed.plot())
    assert not labels & texts(bare.plot())


def test_the_scale_bar_is_as_long_as_it_says(managed):
    axes = managed.plot().axes[0]
    (label,) = (text.get_text() for text in axes.texts if text.get_text().endswith(" m"))
    (bar,) = (line for line in axes.lines if line.get_marker() == "None")
    drawn = axes.transData.inverted().transform(bar.get_transform().transform(bar.get_xydata()))
    assert np.ptp(drawn[:, 0]) == pytest.approx(float(label.removesuffix(" m")))


def test_the_arrow_points_to_true_north():
    # Grid convergence is about (longitude − central meridian) × sin(latitude): here 18.66° E, 34° S, about 21° E.
    assert north_bearing(CRS.from_epsg(32734), EAST, NORTH) == pytest.approx(-2.34 * np.sin(np.radians(34)), abs=0.02)
    # Lo29 counts westwards and southwards.
    assert abs(north_bearing(CRS.from_epsg(2053), 0, 2_900_000)) == pytest.approx(180, abs=0.01)


def test_close_ups_show_clearings_that_the_stored_maps_are_too_coarse_for(river):
    assert river.dataset["biomass"].min() > 1
    figure, places = river.plot(), [(1200, 150), (200, 0), (600, 0)]
    for x, y in places:
        here = shapely.Point(EAST + x, NORTH + y)
        (panel,) = (i for i in (1, 2, 3) if shapely.box(*figure.axes[i].viewLim.extents).contains(here))
        assert seen(figure, (x + 2, y + 1), (x + 20, y), panel=panel) == ["open", "weed"]
    assert {"A", "B", "C"} <= texts(figure)


def test_a_small_water_needs_no_close_ups_and_a_big_one_can_go_without(managed, river):
    assert "A" not in texts(managed.plot()) | texts(river.plot(close_ups=False))


def test_a_treatment_gets_a_close_up_on_a_water_without_insects():
    harvest = {"kind": "removal", "efficacy": 1, "area": placed(shapely.box(700, 0, 730, 20)), "dates": ["2026-12-01"]}
    figure = gh.simulate(scenario(shapely.box(0, 0, 900, 20), days=2, treatments=[harvest])).plot()
    assert seen(figure, (715, 10), (690, 10), panel=1) == ["open", "weed"]


def test_of_waters_far_apart_the_largest_gets_a_close_up():
    waters = shapely.MultiPolygon([shapely.box(0, 0, 20, 20), shapely.box(9000, 0, 9400, 100)])
    figure = gh.simulate(scenario(waters, days=1)).plot()
    assert seen(figure, (9010, 50), (9390, 50), (9200, 130), panel=1) == ["weed", "weed", "land"]


def test_bounds_show_one_place_at_the_models_cells(river):
    figure = river.plot(bounds=(EAST + 180, NORTH - 25, EAST + 220, NORTH + 25))
    assert seen(figure, (202, 1), (217, 0), (200, 23)) == ["open", "weed", "land"]


def test_shrinking_a_map_band_by_band_keeps_its_total(managed, monkeypatch):
    monkeypatch.setattr(views, "_BAND_CELLS", 1000)
    view = views.View(managed, "adults", pixels=10)
    water = managed.dataset["water_fraction"].coarsen(x=10, y=10).sum().to_numpy()
    assert np.nansum(next(view.means([3])) * water) == pytest.approx(managed.daily["total_adults"].iloc[-1], rel=1e-4)


@pytest.mark.parametrize(
    "date", ["2027-01-30", "2027-02-03", datetime.date(2027, 1, 30), pd.Timestamp("2027-01-30 12:00")]
)
def test_a_map_is_headed_by_the_date_that_it_really_shows(managed, date):
    assert "30 Jan 2027" in texts(managed.plot(date))


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"date": "01/02/2027"}, "year-month-day"),
        ({"date": 30}, "year-month-day"),
        ({"date": "2031-01-01"}, "from 2026-12-01 to 2027-03-01"),
        ({"field": "adult"}, "Did you mean adults"),
        ({"bounds": (18, -34, 19, -33)}, "misses the water"),
        ({"bounds": (1, 2, 3)}, "not a window"),
    ],
)
def test_a_bad_request_is_explained(managed, arguments, message):
    with pytest.raises(gh.InputError, match=message):
        managed.plot(**arguments)


def test_small_multiples_put_each_date_in_its_own_panel(managed):
    figure = managed.plot_dates(managed.dataset["time"][[2, 0]])
    assert [axes.get_title() for axes in figure.axes[:2]] == ["1 Dec 2026", "30 Jan 2027"]
    assert seen(figure, (20, 45), panel=0) + seen(figure, (20, 45), panel=1) == ["weed", "open"]


def test_curves_show_the_runs_own_series(managed):
    charts = {axes.get_title("left").split(" (")[0]: axes for axes in managed.plot_curves().axes}
    weed = charts["Weed"].lines[0].get_ydata()
    assert weed[0] == pytest.approx(100, abs=0.1)
    assert weed[29] - weed[30] == pytest.approx(100 * 1200 / 5900, abs=0.2)
    assert [bar[1, 1] for bar in charts["Adults released"].collections[0].get_segments()] == [4000] * 4
    assert set(charts["Daily maximum temperature"].lines[0].get_ydata()) == {30}
    assert charts["Weed that left and came in"].lines[1].get_ydata()[-1] == pytest.approx(2 * 10 * 90 / 1000, rel=0.01)
    assert {"Weed sprayed or removed", "Adults in flight", "Water saved"} < charts.keys()


def test_an_effect_too_small_to_see_gets_a_chart_of_its_own(river, managed):
    title = "Less weed than without control (tonnes)"
    assert title in texts(river.plot_curves())
    assert title not in texts(managed.plot_curves())


@pytest.mark.parametrize("kind", ["plot", "plot_dates", "plot_curves"])
def test_a_title_with_dollars_is_drawn_as_text(managed, kind):
    figure = getattr(managed, kind)()
    figure.savefig(io.BytesIO(), dpi=30)  # as a formula, $x_$ would raise
    assert any(text.startswith(MARKUP[:20]) and "$x_$" in text for text in texts(figure))


def test_a_run_of_one_day_without_control_can_be_drawn(bare):
    assert [axes.get_title() for axes in bare.plot_dates().axes[:2]] == ["1 Dec 2026", "2 Dec 2026"]
    assert len(bare.plot_curves().axes) == 3
    assert "adults per m²" in texts(bare.plot(field="adults"))


def test_the_animation_has_a_frame_for_each_map(managed, tmp_path):
    figure = managed.plot()
    x, y = figure.axes[0].transData.transform((EAST + 20, NORTH + 45))
    with Image.open(managed.animate(tmp_path / "pond.gif")) as movie:
        shown = []
        for frame in range(movie.n_frames):
            movie.seek(frame)
            shown.append(meaning_of(np.array(movie.convert("RGB").getpixel((int(x), movie.height - int(y))))))
    assert shown == ["weed", "open", "open", "open"]


def test_a_figure_that_fails_to_draw_leaves_the_old_file(bare, tmp_path):
    (file := tmp_path / "map.png").write_bytes(b"old")
    (figure := bare.plot()).text(0, 0, "$x_$")
    with pytest.raises(ValueError, match="x_"):
        save_figure(figure, file)
    assert [(found.name, found.read_bytes()) for found in tmp_path.iterdir()] == [("map.png", b"old")]
