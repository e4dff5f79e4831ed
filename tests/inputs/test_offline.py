"""No input leads to the network. Each case points at a server of the test's own, which must hear nothing."""

import json
import threading
from http.server import BaseHTTPRequestHandler, HTTPServer

import pyogrio
import pytest
from helpers import EAST, NORTH, UTM, placed, scenario
from input_helpers import DAM, raster, refusal, zipped

import geohyacinth as gh
from geohyacinth.common import WarningLog
from geohyacinth.geo.read.offline import offline_vectors
from geohyacinth.run.setup import prepare


@pytest.fixture
def url():
    heard = []

    class Listener(BaseHTTPRequestHandler):
        def log_request(self, *details):
            heard.append(self.requestline)

    with HTTPServer(("127.0.0.1", 0), Listener) as server:
        thread = threading.Thread(target=server.serve_forever, args=(0.01,))
        thread.start()
        yield f"http://127.0.0.1:{server.server_port}/data"
        server.shutdown()
        thread.join()
    assert heard == []


def mosaic(source):
    return (
        f'<VRTDataset rasterXSize="4" rasterYSize="2"><SRS>{UTM}</SRS>'
        f"<GeoTransform>{EAST},10,0,{NORTH + 20},0,-10</GeoTransform>"
        '<VRTRasterBand dataType="Float32" band="1"><SimpleSource>'
        f'<SourceFilename relativeToVRT="1">{source}</SourceFilename></SimpleSource></VRTRasterBand></VRTDataset>'
    )


def start(path):
    problem = prepare(scenario(days=1, infestation=path), WarningLog()).problem
    return problem.mesh.total(problem.weed)


@pytest.mark.parametrize("form", ["{}.geojson", "/vsicurl/{}.shp", "/vsizip//vsicurl/{}.zip", "zip+{}.zip"])
def test_an_address_is_not_a_path(url, form):
    assert "Only files on this computer" in refusal(form.format(url))
    with pytest.raises(gh.InputError, match="Only files on this computer"):
        scenario(infestation=form.format(url))


@pytest.mark.parametrize("name", ["dam.vrt", "dam.geojson", "dam.gpkg"])
def test_a_virtual_layer_is_refused_under_any_name(tmp_path, url, name):
    (path := tmp_path / name).write_text(
        f'<OGRVRTDataSource><OGRVRTLayer name="a"><SrcDataSource>{url}</SrcDataSource></OGRVRTLayer></OGRVRTDataSource>'
    )
    assert "Save that data" in refusal(path) or name == "dam.vrt"
    assert refusal(zipped(tmp_path / "dam.zip", [path]))


def test_a_linked_coordinate_system_is_not_fetched(tmp_path, url):
    document = json.loads(placed(DAM).to_json()) | {"crs": {"properties": {"href": url}, "type": "link"}}
    (path := tmp_path / "dam.geojson").write_text(json.dumps(document))
    assert "as a link" in refusal(path)


def test_a_kml_that_only_links_to_its_shapes_is_not_followed(tmp_path, url):
    link = f"<NetworkLink><Link><href>{url}.kml</href></Link></NetworkLink>"
    (path := tmp_path / "dam.kml").write_text(
        f'<kml xmlns="http://www.opengis.net/kml/2.2"><Document>{link}</Document></kml>'
    )
    assert "holds no shapes" in refusal(path)


@pytest.mark.parametrize("form", ["/vsicurl/{}.shp", "GeoJSON:{}.json"])
def test_gdal_is_offline_even_for_what_the_checks_miss_and_only_meanwhile(url, form, monkeypatch):
    for name in ("no_proxy", "NO_PROXY"):  # hosts that are listed there pass by any proxy
        monkeypatch.delenv(name, raising=False)
    with offline_vectors(), pytest.raises(pyogrio.errors.DataSourceError):
        pyogrio.list_layers(form.format(url))
    assert pyogrio.get_gdal_config_option("CPL_VSIL_CURL_ALLOWED_FILENAME") is None


def test_a_mosaic_may_draw_only_on_local_rasters(tmp_path, url):
    raster(tmp_path / "tile.tif", [[1] * 4] * 2)
    (path := tmp_path / "all.vrt").write_text(mosaic("tile.tif"))
    assert start(path) == pytest.approx(800 * 70)

    (tmp_path / "inner.vrt").write_text(mosaic(f"/vsicurl/{url}.tif"))
    service = f'<GDAL_WMS><Service name="TiledWMS"><ServerUrl>{url}</ServerUrl></Service></GDAL_WMS>'
    (tmp_path / "service.tif").write_text(service)
    for source in (f"{url}.tif", "inner.vrt", "service.tif", "lost.tif", "all.vrt"):
        path.write_text(mosaic(source))
        with pytest.raises(gh.InputError, match="GeoTIFF"):
            start(path)
    with pytest.raises(gh.InputError, match="not a raster"):
        start(tmp_path / "service.tif")
