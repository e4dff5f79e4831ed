"""``geohyacinth weather``, against a server of the test's own that answers as NASA POWER's manual describes."""

import datetime
import json
import threading
from http.server import BaseHTTPRequestHandler, HTTPServer
from urllib.parse import parse_qsl, urlsplit

import pytest
from pytest import approx
from weather_files import weather_of

from geohyacinth.cli import main
from geohyacinth.climate import power
from geohyacinth.climate.wind import daily_wind
from geohyacinth.common import ignore_warning
from geohyacinth.scenario.sections.climate import ClimateSection
from geohyacinth.scenario.sections.site import TimeSection

TOP = """\
-BEGIN HEADER-
NASA/POWER Source Native Resolution Daily Data
Location: latitude  -25.75   longitude 27.85
elevation from MERRA-2: Average for 0.5 x 0.625 degree lat/lon region = 1300.5 meters
parameter(s):
T2M_MAX     MERRA-2 Temperature at 2 Meters Maximum (C)
WS10M       MERRA-2 Wind Speed at 10 Meters (m/s)
WD10M       MERRA-2 Wind Direction at 10 Meters (Degrees)
U10M        MERRA-2 Eastward Wind at 10 Meters (m/s)
V10M        MERRA-2 Northward Wind at 10 Meters (m/s)
-END HEADER-
YEAR,DOY,T2M_MAX,T2M_MIN,T2M,T2MDEW,WS10M,WD10M,U10M,V10M
"""
GAP = "2025,2" + ",-999.0" * 8 + "\n"
RECORD = TOP + "2025,1,28,15,21,12,5,270,3,0\n" + GAP + "2025,3,30,17,23,14,4,180,0,2\n"
THREE_DAYS = ("--start", "2025-01-01", "--end", "2025-01-03")


class Handler(BaseHTTPRequestHandler):
    def do_GET(self):
        self.server.queries.append(dict(parse_qsl(urlsplit(self.path).query)))
        status, body, headers = self.server.answers.pop(0)
        self.send_response(status)
        for name, value in ({"Content-Length": len(body)} | headers).items():
            self.send_header(name, str(value))
        self.end_headers()
        self.wfile.write(body.encode())

    def log_message(self, *_):
        pass


@pytest.fixture(autouse=True)
def service(tmp_path, monkeypatch):
    server = HTTPServer(("127.0.0.1", 0), Handler)
    server.answers, server.queries, server.waits = [], [], []
    address = f"http://127.0.0.1:{server.server_port}/point"
    monkeypatch.setenv(power.ADDRESS_VARIABLE, address)
    monkeypatch.setattr(power, "ADDRESS", address)
    monkeypatch.setenv("no_proxy", "127.0.0.1")
    monkeypatch.setattr(power, "_WAITS_S", (0, 0))
    monkeypatch.setattr("signal.signal", lambda *_: None)
    monkeypatch.chdir(tmp_path)
    ring = [[27.85, -25.75], [27.851, -25.75], [27.851, -25.751], [27.85, -25.75]]
    (tmp_path / "dam.geojson").write_text(json.dumps({"type": "Polygon", "coordinates": [ring]}))
    threading.Thread(target=server.serve_forever, args=(0.01,), daemon=True).start()
    yield server
    server.shutdown()
    server.server_close()


def download(*arguments):
    with pytest.raises(SystemExit) as stop:
        main(["weather", "dam.geojson", *arguments])
    return stop.value.code


def test_the_saved_file_gives_the_climate_and_the_wind(service, tmp_path, capsys):
    service.answers = [(429, "", {"Retry-After": 0}), (503, "", {}), (200, RECORD, {})]
    assert download(*THREE_DAYS) == 0
    told = capsys.readouterr().err
    assert "lacks values for 1 day, from 2025-01-02" in told
    assert "UTM" not in told
    asked = {"longitude": "27.85", "latitude": "-25.75", "start": "20250101", "end": "20250103", "format": "CSV"}
    assert asked.items() <= service.queries[-1].items()
    assert "U10M,V10M" in service.queries[-1]["parameters"]

    weather, _ = weather_of(file := tmp_path / "dam-weather.csv", days=3)
    assert (weather.maximum.tolist(), weather.minimum.tolist()) == ([28, 29, 30], [15, 16, 17])
    assert (weather.dew_point.tolist(), weather.elevation_m) == ([12, 13, 14], 1300.5)
    time = TimeSection(start=datetime.date(2025, 1, 1), days=3)
    wind = daily_wind(None, ClimateSection(file=file), time, (27.85, -25.75), ignore_warning)
    assert wind.draw(0)[[0, 2]].ravel() == approx([3, 0, 0, 2])

    assert download() == 2
    assert (file.read_text(), len(service.queries)) == (RECORD, 3)


@pytest.mark.parametrize(
    ("answers", "message"),
    [
        ([(422, '{"header": "Failed", "messages": ["No such date."]}', {})], "error 422: No such date. Check --start"),
        ([(422, '{"detail": [{"msg": "Field required"}]}', {})], "error 422: Field required. Try again"),
        ([(429, "<html>", {})] * 3, "error 429: Too Many Requests. Try again later"),
        ([(429, "", {"Retry-After": 3600})], "error 429"),
        ([(200, "<html>Log in to the wifi</html>", {})], "login page"),
        ([(200, RECORD, {"Content-Length": 9999})], "cut short"),
        ([(200, TOP + GAP, {})], "has no values"),
    ],
)
def test_a_failure_is_explained_and_leaves_no_file(service, tmp_path, capsys, answers, message):
    service.answers = list(answers)
    assert download(*THREE_DAYS) == 1
    assert message in capsys.readouterr().err
    assert len(service.queries) == len(answers)
    assert [path.name for path in tmp_path.iterdir()] == ["dam.geojson"]


def test_certificates_are_known_on_a_python_that_has_none_of_its_own(monkeypatch):
    monkeypatch.setattr("ssl.SSLContext.load_default_certs", lambda *_: None)
    assert power._trusting().cert_store_stats()["x509_ca"] > 50


def test_a_server_that_never_answers_is_given_up(service, monkeypatch, capsys):
    service.shutdown()  # it still listens
    monkeypatch.setattr(power, "_TIMEOUT_S", 0.05)
    assert download() == 1
    assert "cannot be reached" in capsys.readouterr().err


@pytest.mark.parametrize("dates", [("--start", "1980-12-31"), ("--start", "2999-01-01"), ("--end", "3/4/2025")])
def test_impossible_dates_are_refused_before_asking(service, dates):
    assert download(*dates) == 2
    assert not service.queries
