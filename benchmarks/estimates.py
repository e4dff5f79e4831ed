"""What `geohyacinth inspect` expects a run to need, against what it takes."""

import json
import tempfile
from collections.abc import Iterator
from pathlib import Path

from ._command import run_command
from ._common import SHARED_DATA, Row

_CASES = {
    "Buffeljags Dam, 20 points": ("buffeljags_dam/water_33S.shp", "--name", "Buffeljags Dam"),
    "Lake Rotorua, 20 points": ("nz_lakes/example.gpkg", "--name", "Lake Rotorua"),
    "Lake Texana, 100 points": ("lake_texana/texana_boundary_v2.shp", "--count", 100),
    "Lac de Vassivière, every 25 m for 180 days": ("vassiviere/lake.geojson", "--spacing", 25, "--days", 180),
    "1,000 Florida waters, 20 points": ("florida_nhd/waterbodies.geojson",),
    "Sacramento Delta and Bay, 20 points": ("sacramento_delta/hydro_delta_marsh.shp",),
}


def measure() -> Iterator[Row]:
    if not SHARED_DATA.is_dir():
        return
    for case, (file, *flags) in _CASES.items():
        arguments = SHARED_DATA / "waterbodies" / file, *flags, "--temperature", 28, "--json"
        with tempfile.TemporaryDirectory() as name:
            run_command("inspect", *arguments, folder=(folder := Path(name)))
            lines = (folder / "log.txt").read_text(errors="replace").splitlines()
            needs = json.loads(next(line for line in lines if line.startswith("{")))
            cost = run_command("run", *arguments, folder=folder)
        yield Row(case, f"{cost}; expected {needs['seconds']} s, {needs['memory_bytes'] / 1e9:.2f} GB")
