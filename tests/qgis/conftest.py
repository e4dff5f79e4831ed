import sys
import threading
from http.server import BaseHTTPRequestHandler, HTTPServer

import pytest
from helpers import command
from qgis_harness import PLUGIN, Home, Window


@pytest.fixture(scope="session")
def running_qgis(tmp_path_factory):
    """The QGIS application with a fresh profile, into which it has installed the plugin's zip."""
    folder = tmp_path_factory.mktemp("qgis")
    window = Window(Home(folder / "home"))
    try:
        command("plugin", "zip", cwd=folder).check_returncode()
        assert not window.algorithms()
        window.install_zip(folder / f"{PLUGIN}.zip")
        yield window
    finally:
        window.close()


@pytest.fixture
def qgis(running_qgis):
    """With an empty project and this engine."""
    running_qgis.new_project()
    running_qgis.choose_engine(sys.executable)
    return running_qgis


class Power(BaseHTTPRequestHandler):
    """Answers as NASA POWER's manual describes."""

    def do_GET(self):
        top = "-BEGIN HEADER-\nNASA/POWER Daily Data\nParameter(s):\nWS10M  MERRA-2 Wind Speed at 10 Meters (m/s)\n"
        top += "-END HEADER-\nYEAR,DOY,T2M_MAX,T2M_MIN,T2M,T2MDEW,WS10M,WD10M\n"
        body = top + "".join(f"2025,{day},28.5,15,21,12,3,270\n" for day in range(1, 366))
        self.send_response(200)
        self.send_header("Content-Length", str(len(body)))
        self.end_headers()
        self.wfile.write(body.encode())

    def log_message(self, *_):
        pass


@pytest.fixture
def power(qgis):
    """Sends the downloads of weather to a stand-in on this computer."""
    with HTTPServer(("127.0.0.1", 0), Power) as server:
        threading.Thread(target=server.serve_forever, args=(0.01,), daemon=True).start()
        qgis.set_environment(GEOHYACINTH_POWER_URL=f"http://127.0.0.1:{server.server_port}/point")
        yield
        server.shutdown()
