"""A damaged file is never read in part silently."""

import shutil

import numpy as np
import pytest
import shapely
from helpers import placed
from input_helpers import refusal, said, saved, zipped

import geohyacinth as gh

read = gh.Waterbody.from_file


def ponds(count, corners=4):
    """Ponds of 100 m² each."""
    shapes = [shapely.box(20 * i, 0, 20 * i + 10, 10).segmentize(40 / corners) for i in range(count)]
    return placed(*shapes, name=[f"pond {i}" for i in range(count)])


def cut(path, share):
    data = path.read_bytes()
    path.write_bytes(data[: int(len(data) * share)])


@pytest.mark.parametrize("share", [0.05, 0.3, 0.7, 0.95])
@pytest.mark.parametrize("part", [".shp", ".shx", ".dbf"])
def test_a_shapefile_with_a_part_cut_short_is_refused(tmp_path, part, share):
    path = saved(ponds(10), tmp_path / "ponds.shp")
    cut(path.with_suffix(part), share)
    assert "ponds.shp is damaged" in refusal(path)


@pytest.mark.parametrize("count", [6, 14])
@pytest.mark.parametrize("part", [".shp", ".dbf"])
def test_a_part_from_another_version_of_the_layer_is_refused(tmp_path, part, count):
    path, other = saved(ponds(10), tmp_path / "ponds.shp"), saved(ponds(count), tmp_path / "other.shp")
    shutil.copyfile(other.with_suffix(part), path.with_suffix(part))
    assert "ponds.shp is damaged" in refusal(path)


@pytest.mark.parametrize(("count", "corners"), [(6, 4), (14, 4), (10, 8)])
def test_a_stale_index_is_called_damage_and_its_repair_works(tmp_path, count, corners):
    path, other = saved(ponds(10), tmp_path / "ponds.shp"), saved(ponds(count, corners), tmp_path / "other.shp")
    shutil.copyfile(other.with_suffix(".shx"), path.with_suffix(".shx"))
    try:
        told = said(read(path).warnings)
    except gh.InputError as error:
        told = str(error)
    assert "damaged: its index, ponds.shx" in told
    assert "all 10 shapes will be read without it" in told
    path.with_suffix(".shx").unlink()
    assert read(path).area_m2 == pytest.approx(1000)


def test_a_garbled_record_is_not_taken_for_a_feature_without_a_shape(tmp_path):
    path = saved(ponds(3), tmp_path / "ponds.shp")
    data = bytearray(path.read_bytes())
    data[108:112] = b"\xff" * 4  # the type of the first shape
    path.write_bytes(data)
    assert "damaged" in refusal(path)


def test_a_true_null_shape_and_a_deleted_row_are_not_damage(tmp_path):
    features = ponds(4)
    features.loc[1, "geometry"] = None
    path = saved(features, tmp_path / "ponds.shp")
    table = bytearray(path.with_suffix(".dbf").read_bytes())
    table[int.from_bytes(table[8:10], "little")] = ord("*")
    path.with_suffix(".dbf").write_bytes(table)
    lake = read(path)
    assert lake.area_m2 == pytest.approx(200)
    assert "1 of the 3 features" in said(lake.warnings)
    assert "damaged" not in said(lake.warnings)


def test_a_shapefile_without_its_table_is_read_and_says_so(tmp_path):
    path = saved(ponds(3), tmp_path / "ponds.shp")
    path.with_suffix(".dbf").unlink()
    assert "ponds.dbf is missing" in said(read(path).warnings)
    assert "has a name" in refusal(path, name="pond 1")


@pytest.mark.parametrize("suffix", [".geojson", ".gpkg", ".kml", ".fgb", ".gml", ".geojsonl"])
@pytest.mark.parametrize("share", [0.55, 0.97])
def test_other_formats_cut_short_are_refused(tmp_path, suffix, share):
    path = saved(ponds(300, 16), tmp_path / f"ponds{suffix}", driver="KML" if suffix == ".kml" else None)
    cut(path, share)
    assert "damaged" in refusal(path)


def test_a_flipped_byte_in_a_zip_is_found(tmp_path):
    saved(ponds(50), tmp_path / "ponds.shp")
    path = zipped(tmp_path / "ponds.zip", sorted(tmp_path.iterdir(), key=lambda part: part.suffix != ".shp"))
    data = bytearray(path.read_bytes())
    data[200] ^= 0xFF
    path.write_bytes(data)
    assert "ponds.zip is damaged" in refusal(path)


def test_a_coordinate_that_is_not_a_number_is_refused():
    with np.errstate(invalid="ignore"), pytest.raises(gh.InputError, match="not numbers"):
        gh.Waterbody.from_geodataframe(placed(shapely.Polygon([(0, 0), (9, 0), (np.nan, 5), (0, 9)])))


def test_reading_leaves_the_folder_as_it_was(tmp_path):
    path = saved(ponds(3), tmp_path / "ponds.shp")
    path.with_suffix(".shx").unlink()
    before = {part: part.read_bytes() for part in tmp_path.iterdir()}
    read(path)
    assert {part: part.read_bytes() for part in tmp_path.iterdir()} == before
