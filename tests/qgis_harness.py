"""Real QGIS, in a profile of its own: as qgis_process, and as a window that tests drive from outside."""

import json
import math
import os
import queue
import shutil
import subprocess
import threading
from functools import partial
from pathlib import Path

import numpy as np
import psutil
import pytest
import shapely
from helpers import SHARED, missing, placed
from PIL import Image

PLUGIN = "geohyacinth_qgis"
DAMS = SHARED / "data/waterbodies/buffeljags_dam/water_33S.shp"
ROADS = SHARED / "data/other/swellendam_roads/roads_33S.shp"
TEXANA = SHARED / "data/waterbodies/lake_texana/texana_boundary_v2.shp"

_INSIDE = Path(__file__).parent / "qgis" / "inside"
_SYSTEM_PATH = "/usr/bin:/bin"
"""QGIS takes the first python3 on the PATH for its own, so the engine's environment must not be on it."""
_PATIENCE_SECONDS = 600
_OFFLINE = r"""[qgis]
checkVersion=false
[core]
NewsFeed\httpsfeedqgisorg\disabled=true
[fonts]
downloadMissingFonts=false
[app]
askToSaveMemoryLayers=false
plugin_installer\checkOnStart=false
"""


def program(name):
    if found := shutil.which(name, path=_SYSTEM_PATH):
        return found
    missing(f"{name} is not installed; see .ci/run")


class Home:
    """A new user's folders."""

    def __init__(self, folder):
        self.folder, self.profile = folder, folder / ".local/share/QGIS/QGIS3/profiles/default"
        (self.profile / "QGIS").mkdir(parents=True)
        (self.profile / "QGIS/QGIS3.ini").write_text(_OFFLINE)
        (folder / "run").mkdir(mode=0o700)
        kept = {name: value for name, value in os.environ.items() if not name.startswith(("XDG_", "QGIS_", "QT_"))}
        self.environment = kept | {"HOME": str(folder), "XDG_RUNTIME_DIR": str(folder / "run")}
        # pip has no index until a test starts its own.
        self.environment = {name: value for name, value in self.environment.items() if not name.startswith("PIP_")}
        self.environment |= {"PIP_CONFIG_FILE": os.devnull, "PIP_NO_INDEX": "1", "no_proxy": "127.0.0.1"}

    def qgis_process(self, algorithm, **parameters):
        # Debian's qgis_process is a wrapper that passes an option which the program itself does not know.
        line = [shutil.which("qgis_process.bin", path=_SYSTEM_PATH) or program("qgis_process"), "run", algorithm, "--"]
        line += [f"{name}={value}" for name, value in parameters.items()]
        environment = self.environment | {"PATH": _SYSTEM_PATH, "QT_QPA_PLATFORM": "offscreen"}
        return subprocess.run(line, env=environment, capture_output=True, text=True, check=False, cwd=self.folder)


class Window:
    """``window.name(...)`` calls that function of inside/actions.py or inside/panel_actions.py in QGIS."""

    def __init__(self, home):
        self.home = home
        line = [program("xvfb-run"), "-a", "-s", "-screen 0 1440x900x24", program("qgis"), "--nologo"]
        self._process = subprocess.Popen(
            [*line, "--noversioncheck", "--code", _INSIDE / "serve.py"],
            env=home.environment | {"PATH": _SYSTEM_PATH, "TEST_ACTIONS": str(_INSIDE), "PYTHONDONTWRITEBYTECODE": "1"},
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            stderr=subprocess.STDOUT,
            text=True,
            errors="replace",
            cwd=home.folder,
        )
        self._replies, self.log = queue.Queue(), []
        threading.Thread(target=self._listen, daemon=True).start()

    def _listen(self):
        for line in self._process.stdout:
            if line.startswith("REPLY "):
                self._replies.put(json.loads(line.removeprefix("REPLY ")))
            else:
                self.log.append(line)
        self._replies.put({"errors": ["QGIS has ended:\n", *self.log[-30:]]})

    def _call(self, name, *arguments, **keywords):
        print(json.dumps([name, arguments, keywords], default=str), file=self._process.stdin, flush=True)
        reply = self._replies.get(timeout=_PATIENCE_SECONDS)
        assert not reply["errors"], "".join(reply["errors"])
        return reply["value"]

    def __getattr__(self, name):
        if name.startswith("_"):
            raise AttributeError(name)
        return partial(self._call, name)

    def engines(self):
        """The engine processes that this QGIS has running."""
        children = psutil.Process(self._process.pid).children(recursive=True)
        return [child for child in children if child.status() != "zombie" and "geohyacinth" in child.cmdline()]

    def close(self):
        self._process.stdin.close()
        try:
            self._process.wait(60)
        except subprocess.TimeoutExpired:
            for child in psutil.Process(self._process.pid).children(recursive=True):
                child.kill()
            self._process.wait()


one_window = pytest.mark.xdist_group("qgis")


def add_shape(window, name, *shapes):
    """Add a layer of shapes that are given in local metres, and return its id."""
    return window.add_memory_layer(
        name, f"{shapes[0].geom_type}?crs=EPSG:32734", list(placed(*shapes).geometry.to_wkt())
    )


def named(nodes, name):
    """The one node of a layer tree whose name starts so."""
    [node] = [node for node in nodes if node["name"].startswith(name)]
    return node


def layers_in(node):
    return [layer for child in node["children"] for layer in layers_in(child)] if "children" in node else [node]


def rendered(window, bounds, crs, pixel, frame):
    """(rows, columns, RGBA) of the result's rasters, with square pixels of this size from the north-west corner."""
    west, south, east, north = bounds
    width, height = math.ceil((east - west) / pixel), math.ceil((north - south) / pixel)
    path = window.home.folder / "rendered.png"
    window.render(path, [west, north - height * pixel, west + width * pixel, north], crs, [width, height], frame)
    with Image.open(path) as picture:
        return np.asarray(picture.convert("RGBA")).astype(int)


def assert_lies_on(picture, shape, bounds, pixel, cell):
    """All of the shape is drawn, and nothing beyond the cells that it touches; to within a pixel."""
    rows, columns = np.indices(picture.shape[:2]) + 0.5
    x, y, drawn = bounds[0] + columns * pixel, bounds[3] - rows * pixel, picture[..., 3] > 0
    assert drawn[shapely.contains_xy(shape.buffer(-pixel), x, y)].all()
    assert shapely.contains_xy(shape.buffer(math.sqrt(2) * cell + pixel), x[drawn], y[drawn]).all()
