import json
import shutil

import pytest
from helpers import command

from geohyacinth.cli import main

pytestmark = pytest.mark.xdist_group("pictures")


@pytest.fixture
def geohyacinth(bare, tmp_path, monkeypatch, capsys):
    """Runs a command in a folder that holds nothing but pond.nc, and gives its status and all that it printed."""
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr("signal.signal", lambda *_: None)
    shutil.copy(bare.path, "pond.nc")

    def run(line):
        with pytest.raises(SystemExit) as ending:
            main(line.split())
        return ending.value.code, "".join(capsys.readouterr())

    return run


def test_the_demo_leaves_result_map_and_report(tmp_path):
    done = command("demo", "--json", cwd=tmp_path)
    assert done.returncode == 0, done.stderr
    folder = tmp_path / "geohyacinth-demo"
    assert {file.name for file in folder.iterdir()} == {"pond", "pond.nc", "pond.png", "pond.html"}
    less = 100 - json.loads(done.stdout)["final_biomass_pct"]
    assert f"leaves {less:.0f}% less weed" in (folder / "pond.html").read_text(encoding="utf-8")


def test_the_result_file_alone_is_enough_for_report_and_export(geohyacinth, tmp_path):
    assert geohyacinth("report pond.nc") == (0, "Wrote pond.html\n")
    assert geohyacinth("export pond.nc")[0] == 0
    assert {file.name for file in (tmp_path / "pond-export").iterdir()} == {
        *("biomass_2026-12-01.tif", "biomass_2026-12-02.tif", "water_fraction.tif"),
        *("biomass_2026-12-01.qml", "biomass_2026-12-02.qml", "water_fraction.qml"),
        *("features.gpkg", "daily.csv", "releases.csv", "summary.csv"),
    }


def test_export_writes_only_what_is_asked_for(geohyacinth, tmp_path):
    assert geohyacinth("export pond.nc -o out --format tif,png --format gif --field adults --date 2026-12-01")[0] == 0
    assert {file.name for file in (tmp_path / "out").iterdir()} == {
        *("adults_2026-12-01.tif", "water_fraction.tif", "adults_2026-12-01.qml", "water_fraction.qml"),
        *("adults_2026-12-01.png", "adults_dates.png", "curves.png", "adults.gif"),
    }


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("report missing.nc", "There is no file"),
        ("report cut.nc", "damaged"),
        ("report pond.nc -o pond.nc", "must end in .html"),
        ("report pond.nc -o .", "is a folder"),
        ("export pond.nc -o pond.nc", "needs a folder"),
        ("export pond.nc -o tables.csv", "needs a folder"),
        ("export pond.nc --bounds 18 -34 19 -33", "misses the water"),
    ],
)
def test_bad_input_gets_one_line_and_loses_nothing(geohyacinth, tmp_path, line, message):
    (tmp_path / "cut.nc").write_bytes((tmp_path / "pond.nc").read_bytes()[:9000])
    before = {file: file.read_bytes() for file in tmp_path.iterdir()}
    status, printed = geohyacinth(line)
    assert (status, printed.count("\n")) == (2, 1)
    assert message in printed
    assert {file: file.read_bytes() for file in tmp_path.iterdir()} == before


def test_a_copy_saved_by_xarray_is_refused_with_the_reason(geohyacinth, bare):
    bare.dataset.to_netcdf("copy.nc")
    status, printed = geohyacinth("report copy.nc")
    assert status == 2
    assert "saved by another program" in printed


def test_damage_in_the_middle_of_a_file_is_named(geohyacinth, managed, tmp_path):
    data = bytearray(managed.path.read_bytes())
    start = data.index(b"\x78\x01", len(data) * 3 // 4)  # the header of a compressed map
    data[start : start + 20_000] = bytes(20_000)
    (tmp_path / "holed.nc").write_bytes(data)
    status, printed = geohyacinth("export holed.nc --field biomass,young_larvae,old_larvae,adults")
    assert status == 2
    assert "holed.nc is damaged" in printed
