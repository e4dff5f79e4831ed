import base64
import html
import io
import sys

import folium
import geopandas
import numpy as np
import pytest
import shapely
from helpers import placed, points
from picture_helpers import MARKUP, meaning_of
from PIL import Image

import geohyacinth as gh

pytestmark = pytest.mark.xdist_group("pictures")


def parts(element, kind):
    found = [element] if isinstance(element, kind) else []
    return found + [part for child in element._children.values() for part in parts(child, kind)]


def shown(overlay, *places):
    """What a picture shows at these local places, once a web map has stretched it between its corners."""
    picture = np.asarray(Image.open(io.BytesIO(base64.b64decode(overlay.url.split(",")[1]))))
    corners = geopandas.GeoSeries(shapely.points(np.fliplr(overlay.bounds)), crs=4326)
    west, south, east, north = corners.to_crs(3857).total_bounds
    x, y = shapely.get_coordinates(points(*places).to_crs(3857).geometry).T
    rows, columns = (north - y) / (north - south) * picture.shape[0], (x - west) / (east - west) * picture.shape[1]
    return [meaning_of(pixel) for pixel in picture[rows.astype(int), columns.astype(int)]]


def test_a_result_shows_its_summary_and_map_with_markup_as_text(managed):
    card = managed._repr_html_()
    assert MARKUP in html.unescape(card)
    assert "16,000 adults" in card
    assert card.count("<img") == card.count('<img src="data:image/png') == 1


def test_a_waterbody_shows_its_area_and_outline():
    lake = gh.Waterbody.from_geodataframe(placed(shapely.box(0, 0, 200, 100), title=[MARKUP]), name=MARKUP)
    card = lake._repr_html_()
    assert "2.00 ha" in card
    assert card.count("<img") == card.count('<img src="data:image/png') == 1
    web_map = lake.explore()
    (outline,) = parts(web_map, folium.GeoJson)
    assert np.ravel(outline.get_bounds()) == pytest.approx([-34, 18.66] * 2, abs=0.01)
    assert "onerror" not in web_map.get_root().render()


def test_the_interactive_map_puts_the_weed_on_the_right_ground(managed):
    web_map = managed.explore("2026-12-31", tiles=None)
    (overlay,) = parts(web_map, folium.raster_layers.ImageOverlay)
    # Without warping, the 1.3° between grid and true north would shift these corners by about a metre.
    assert shown(overlay, (1, 30.7), (1, 29.3), (39.3, 59), (40.7, 59)) == ["open", "weed", "open", "weed"]
    assert not parts(web_map, folium.TileLayer)
    assert "onerror" not in web_map.get_root().render()


def test_the_interactive_map_is_sharp_where_control_acts(river):
    whole, highest, *others = parts(river.explore(), folium.raster_layers.ImageOverlay)
    assert len(others) == 2
    assert shown(whole, (1202, 151)) != shown(highest, (1202, 151)) == ["open"]


def test_without_folium_explore_says_what_to_install(bare, monkeypatch):
    monkeypatch.setitem(sys.modules, "folium", None)
    with pytest.raises(gh.GeohyacinthError, match=r"\.\[notebooks\]"):
        bare.explore()
