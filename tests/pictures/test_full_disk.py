"""A full disk gives one plain error, and never a cut file under its final name."""

import errno
import os
import shutil
from pathlib import Path
from types import SimpleNamespace

import pytest
import rasterio.shutil
from input_helpers import in_process

RESULT = Path(__file__).parents[1] / "stored/format-1/result.nc"


def export(capsys, folder, kind):
    return in_process(capsys, "export", RESULT, "-o", folder, "--format", kind, "--date", "2026-12-01")


def contents(folder):
    return {file.name: file.read_bytes() for file in folder.iterdir()}


def test_a_geotiff_that_gdal_cuts_short_in_silence_does_not_replace_a_sound_one(tmp_path, capsys, monkeypatch):
    assert export(capsys, tmp_path, "geotiff")[0] == 0
    before, copy = contents(tmp_path), rasterio.shutil.copy

    def cut_short(source, target, **options):
        copy(source, target, **options)
        os.truncate(target, target.stat().st_size - 20)

    monkeypatch.setattr(rasterio.shutil, "copy", cut_short)
    code, _, told = export(capsys, tmp_path, "geotiff")
    assert (code, "no room to write" in told, contents(tmp_path)) == (2, True, before)


@pytest.mark.parametrize(
    ("kind", "writer", "error"),
    [
        ("csv", "pathlib.Path.write_text", OSError(errno.ENOSPC, "No space left on device")),
        ("gpkg", "pyogrio.raw.write", RuntimeError("Failed to commit transaction")),
    ],
)
def test_any_writer_that_runs_out_of_room_gives_the_same_error(tmp_path, capsys, monkeypatch, kind, writer, error):
    def fail(*_, **__):
        raise error

    monkeypatch.setattr(writer, fail)
    monkeypatch.setattr(shutil, "disk_usage", lambda _: SimpleNamespace(free=0))
    code, _, told = export(capsys, tmp_path, kind)
    assert (code, f"no room to write {tmp_path}" in told, contents(tmp_path)) == (2, True, {})
