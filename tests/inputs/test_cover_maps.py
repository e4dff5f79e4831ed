"""From rasters and scenes to cover, on a 40 m x 20 m water whose western quarter is weed."""

import datetime
from itertools import permutations

import numpy as np
import pandas as pd
import pytest
import rasterio
import rasterio.shutil
import shapely
import xarray as xr
from helpers import EAST, NORTH, SHARED, UTM, needs_shared, scenario
from input_helpers import observations_of, raster, said

import geohyacinth as gh
from geohyacinth.common import WarningLog
from geohyacinth.run.site import load_site


def row(*values):
    return np.array([values] * 2)


def cover(path, water=None, **keys):
    """Square metres under mat, and what the user is told."""
    site = load_site(scenario(water, infestation={"path": path, **keys}), notes := WarningLog())
    return pytest.approx(site.grid.mesh.total(site.infestation.cover), rel=1e-4), said(notes + notes.read)


@pytest.mark.parametrize(
    ("values", "keys"),
    [
        *(((0.7, -0.1, 0.2, fill), {"threshold": 0.4}) for fill in (3.4e38, 9999, 255, 100, -32768)),
        ((-0.5, 0.3, 0.2, -9999), {"threshold": 0, "weed_is": "below"}),
        ((7000, 255, -900, 32767), {"threshold": 0.4}),
        ((7000.5, 1200.2, -900, 9999), {"threshold": 0.4}),
        ((7000, 1200, -900, 9999), {"threshold": 4000}),
        ((7000, 900, -900, 0), {"values": "ndvi"}),
        ((70, 12, -10, 255), {"threshold": 0.4, "scale": 0.01}),
        ((200, 130, 100, 255), {"threshold": 0.4, "scale": 0.008, "offset": -1}),
        ((255, 0, 0, 0), {"threshold": 128}),
        ((35.5, 0, 0, 0), {"threshold": 0.5}),
        ((-8.5, -21.2, -19.9, -22), {"threshold": -15}),
        ((3, 0, 4, 255), {"classes": 3}),
        ((1, 0, 0, 3.4e38), {}),
    ],
)
def test_only_weed_is_weed(tmp_path, values, keys):
    assert cover(raster(tmp_path / "a.tif", row(*values)), **keys)[0] == 200


@pytest.mark.parametrize(
    ("values", "keys", "words"),
    [
        ((70, 12, -10, 0), {"threshold": 0.4}, "scale = 0.01"),
        ((200, 130, 100, 90), {"values": "ndvi"}, "scale"),
        ((0.7, 0, 0, 0), {"classes": [1]}, "no classes"),
        ((30, 0, 0, 255), {"values": "biomass"}, "nodata = 255"),
    ],
)
def test_numbers_that_do_not_fit_the_keys_are_refused(tmp_path, values, keys, words):
    with pytest.raises(gh.InputError, match=words):
        cover(raster(tmp_path / "a.tif", row(*values)), **keys)


@pytest.mark.parametrize(
    ("driver", "name"),
    [
        ("ENVI", "a.dat"),
        ("AAIGrid", "a.txt"),
        ("PCIDSK", "a.pix"),
        ("ERS", "a.ers"),
        ("Zarr", "a.zarr"),
        ("PCRaster", "a.map"),
    ],
)
def test_a_raster_is_known_by_its_content(tmp_path, driver, name):
    rasterio.shutil.copy(raster(tmp_path / "a.tif", row(1, 0, 0, 0)), tmp_path / name, driver=driver)
    assert cover(tmp_path / name)[0] == 200


def cube(rows, flip):
    """Weed in the three westmost pixels of the southern row on the first date, and in two on the second."""
    values = np.zeros((2, rows, 4))
    values[0, 0, :3] = values[1, 0, :2] = 1
    axes = {"x": EAST + np.arange(5.0, 40, 10), "y": NORTH + 5.0 + 10 * np.arange(rows)}
    fields = {"weed": (("time", "y", "x"), values, {"grid_mapping": "crs"}), "crs": ((), 0, UTM.to_cf())}
    return xr.Dataset(fields, axes | {"time": pd.to_datetime(["2026-12-05", "2026-12-11"])}).isel(
        y=slice(None, None, flip)
    )


@pytest.mark.parametrize("order", list(permutations(["time", "y", "x"])))
@pytest.mark.parametrize(("rows", "flip"), [(2, 1), (4, 1), (4, -1)])
def test_netcdf_axes_may_come_in_either_order_and_direction(tmp_path, order, rows, flip):
    cube(rows, flip).transpose(*order).to_netcdf(path := tmp_path / "a.nc")
    assert cover(path, shapely.box(0, 0, 25, 10), band=2)[0] == 200
    found, _ = observations_of(path, scenario())
    assert found.by_date(found.cover).to_dict() == pytest.approx({4: 37.5, 10: 25})


@pytest.mark.parametrize(
    "encoding",
    [
        {"dtype": "int16", "scale_factor": 1e-3, "add_offset": 0.5, "_FillValue": -7},
        {"dtype": "int8", "_Unsigned": "true", "scale_factor": 0.005, "_FillValue": -1},
        {"dtype": "float32", "missing_value": -0.1, "_FillValue": None},
    ],
)
def test_packed_netcdf_keeps_its_scale_and_its_gaps_with_time_last(tmp_path, encoding):
    data = cube(2, 1).expand_dims(depth=[0.0]).copy(deep=True)
    data["weed"][0, 0, 1] = np.nan
    data["weed"].encoding = encoding
    data.transpose("y", "depth", "x", "time").to_netcdf(path := tmp_path / "a.nc", format="NETCDF3_CLASSIC")
    found, _ = observations_of(path, scenario())
    assert found.by_date(found.cover).to_dict() == pytest.approx({4: 75, 10: 25})


# Weed; water that is weed if an offset is wrongly taken off; very dark water; and what looks like weed, under cloud.
RED, NIR = row(0.05, 0.115, 0.001, 0.05), row(0.065, 0.135, 0.01, 0.4)


@pytest.mark.parametrize(("red", "nir", "clear", "cloud"), [(4, 5, 21824, 22280), (3, 4, 5440, 5896)])
def test_the_mask_of_an_unnamed_landsat_export_tells_which_bands_to_take(tmp_path, red, nir, clear, cloud):
    bands = [(NIR if number == nir else RED if number == red else NIR * 2) for number in (3, 4, 5)]
    path = raster(
        tmp_path / "a.tif", [*(np.add(bands, 0.2) / 2.75e-5), row(clear, clear, clear, cloud)], dtype="uint16"
    )
    with rasterio.open(path, "r+") as file:
        file.descriptions = ["SR_B3", "SR_B4", "SR_B5", "QA_PIXEL"]
    assert cover(path)[0] == 200


def test_netcdf_with_a_variable_for_each_band_is_a_series_of_scenes(tmp_path):
    bands = {"B04": [RED, RED], "B08": [NIR, NIR], "SCL": [row(4, 6, 6, 9), row(4, 6, 6, 4)]}
    data = cube(2, 1).assign(
        {name: (("time", "y", "x"), maps, {"grid_mapping": "crs"}) for name, maps in bands.items()}
    )
    data.transpose("y", "x", "time").to_netcdf(path := tmp_path / "a.nc")
    assert [cover(path, band=band)[0] for band in (1, 2)] == [200, 400]
    assert set(observations_of(path, scenario())[0].day) == {4, 10}


@pytest.mark.parametrize(("top", "kind"), [(65535, "uint16"), (1, "float32")])
def test_raw_bands_from_the_copernicus_browser(tmp_path, top, kind):
    for band, values in (("B04", RED), ("B08", NIR)):
        raster(tmp_path / f"2026-12-05-00_00_Sentinel-2_L2A_{band}_(Raw).tiff", values * top, dtype=kind)
    assert cover(tmp_path)[0] == 400


@pytest.mark.parametrize("group", [None, "maps"])
def test_netcdf_in_a_group_or_not_keeps_to_its_valid_range(tmp_path, group):
    data = cube(2, 1).isel(time=0, drop=True).transpose("x", "y")
    data["weed"][0, 0] = 7
    data["weed"].attrs["valid_range"] = [0.0, 1.0]
    data.to_netcdf(path := tmp_path / "a.nc", group=group)
    assert cover(path)[0] == 200


def sentinel(folder, day, baseline="0511", scl=((4, 9),)):
    images = folder / f"S2B_MSIL2A_{day}T080229_N{baseline}_R035_T34HBH_20270301T101010.SAFE/GRANULE/L2A/IMG_DATA"
    for band, metres, values in (("B04", 10, RED), ("B08", 10, NIR), ("B04", 20, [[0.9, 0.9]]), ("SCL", 20, scl)):
        numbers = values if band == "SCL" else np.multiply(values, 1e4) + 1000 * (baseline >= "0400")
        (place := images / f"R{metres}m").mkdir(parents=True, exist_ok=True)
        plain = raster(folder / "plain.tif", numbers, metres, dtype="uint16")
        name = place / f"T34HBH_{day}T080229_{band}_{metres}m.jp2"
        rasterio.shutil.copy(plain, name, driver="JP2OpenJPEG", reversible=True, quality=100)
        plain.unlink()
    return images.parents[2]


def landsat(folder, day, satellite="LC09"):
    bands = ("SR_B4", "SR_B5") if satellite == "LC09" else ("SR_B3", "SR_B4")
    numbers = [(RED + 0.2) / 2.75e-5, (NIR + 0.2) / 2.75e-5, row(21824, 21952, 21952, 22280)]
    for band, values in zip((*bands, "QA_PIXEL"), numbers, strict=True):
        raster(folder / f"{satellite}_L2SP_175084_{day}_20270301_02_T1_{band}.TIF", values, dtype="uint16")
    return folder


def harmonised(folder, day, nir):
    name = f"HLS.{'L30' if nir == 'B05' else 'S30'}.T34HBH.{datetime.date.fromisoformat(day):%Y%j}T080229.v2.0"
    for band, values in (("B04", RED * 1e4), (nir, NIR * 1e4), ("Fmask", row(64, 96, 96, 66))):
        raster(folder / f"{name}.{band}.tif", values, dtype="int16")
    return folder


def test_harmonised_scenes_are_dated_by_their_day_of_the_year(tmp_path):
    harmonised(tmp_path, "20261205", "B05"), harmonised(tmp_path, "20261211", "B8A")
    assert set(observations_of(tmp_path, scenario())[0].day) == {4, 10}


@pytest.mark.parametrize(
    ("make", "kind"),
    [
        *((sentinel, baseline) for baseline in ("0511", "0301")),
        *((landsat, satellite) for satellite in ("LC09", "LE07")),
        *((harmonised, nir) for nir in ("B05", "B08", "B8A")),
    ],
)
def test_a_scene_as_downloaded_gives_cover_without_its_cloud(tmp_path, make, kind):
    area, told = cover(make(tmp_path, "20261205", kind))
    assert area == 200
    assert "dated 2026-12-05" in told
    assert f"no data for {50 if make is sentinel else 25}.0%" in told


def test_a_scene_in_one_file_is_read_by_its_bands_names_or_numbers(tmp_path):
    path = raster(tmp_path / "export.tif", [NIR * 1e4, RED * 1e4, row(4, 6, 6, 8)], dtype="uint16")
    assert cover(path, red=2, nir=1, clouds=3, cloud_codes="scl")[0] == 200
    assert "no cloud mask" in cover(path, red=2, nir=1)[1]
    with rasterio.open(path, "r+") as file:
        file.descriptions = "B8", "B4", "SCL"
    assert cover(path)[0] == 200


def named(path, bands, dtype="float32"):
    raster(path, list(bands.values()), dtype=dtype)
    with rasterio.open(path, "r+") as file:
        file.descriptions = list(bands)
    return path


def as_landsat(reflectance):
    return (reflectance + 0.2) / 2.75e-5


@pytest.mark.parametrize(
    "bands",
    [
        {"B4": RED, "B5": NIR, "Fmask": row(64, 96, 96, 66)},
        {"B4": RED, "B5": NIR, "B8": RED, "B10": RED + 290, "QA_PIXEL": row(2.1824, 2.1952, 2.1952, 2.228)},
        {"red": as_landsat(RED), "nir08": as_landsat(NIR), "qa_pixel": row(21824, 21952, 21952, 22280)},
        {"SR_B4": RED, "SR_B5": NIR, "QA_PIXEL": row(21824, 21952, 21952, 22280) * 2.75e-5 - 0.2},
        {"red": RED * 1e4 + 1000, "nir": NIR * 1e4 + 1000, "scl": row(4, 6, 6, 9)},
        {"B4": RED, "B8": NIR, "QA60": row(0, 0, 0, 0.1024)},
    ],
    ids=range(6),
)
def test_exports_and_catalogues_go_by_the_same_table_of_products(tmp_path, bands):
    assert cover(named(tmp_path / "a.tif", bands))[0] == 200


def test_the_panchromatic_band_of_landsat_is_not_the_near_infrared(tmp_path):
    assert cover(named(tmp_path / "a.tif", {"B4": RED, "B5": NIR, "B8": RED * 3, "B10": RED + 290}))[0] == 400
    assert "could be those of Landsat" in cover(named(tmp_path / "a.tif", {"B4": RED, "B5": NIR, "B8": NIR}))[1]


def test_a_landsat_that_might_be_an_earlier_one_can_be_set_right(tmp_path):
    bands = {"SR_B3": as_landsat(RED), "SR_B4": as_landsat(NIR), "SR_B5": as_landsat(NIR * 2)}
    path = named(tmp_path / "a.tif", bands, "uint16")
    assert "could be those of Landsat 4-7. If they are, give the numbers of its red and nir" in cover(path)[1]
    assert cover(path, red=1, nir=2)[0] == 400


def test_a_scene_from_appeears_is_found_and_dated(tmp_path):
    for band, values in (("B04", RED * 1e4), ("B8A", NIR * 1e4), ("Fmask", row(64, 96, 96, 66))):
        raster(tmp_path / f"HLSS30.020_{band}_doy2026339_aid0001_34S.tif", values, dtype="int16")
    area, told = cover(tmp_path)
    assert (area, "dated 2026-12-05" in told) == (200, True)
    with pytest.raises(gh.InputError, match="Remove them"):
        cover(tmp_path, red=1, nir=2)


def test_a_name_that_promises_an_offset_yields_to_pixels_that_cannot_have_one(tmp_path):
    bands = {"B4": RED * 1e4, "B8": NIR * 1e4, "SCL": row(4, 6, 6, 9)}
    area, told = cover(named(tmp_path / "S2B_MSIL2A_20261205T080229_N0511_R035.tif", bands, "uint16"))
    assert (area, "taken to lack the 1,000" in told) == (200, True)


def test_a_mask_can_be_taken_from_another_file_and_an_empty_one_is_doubted(tmp_path):
    path = named(tmp_path / "a.tif", {"B4": RED, "B8": NIR, "QA60": row(0, 0, 0, 0)})
    area, told = cover(path)
    assert (area, "QA60 in a.tif marks no cloud" in told) == (400, True)
    assert cover(path, cloud_file=raster(tmp_path / "drawn.tif", row(0, 0, 0, 1)))[0] == 200
    assert cover(path, cloud_file=raster(tmp_path / "a_SCL.tif", row(4, 6, 6, 9)))[0] == 200


def test_a_folder_of_scenes_is_a_series_without_those_that_cloud_hides(tmp_path):
    sentinel(tmp_path, "20261205")
    sentinel(tmp_path, "20261210", scl=[[9, 8]])
    landsat(tmp_path, "20261215")
    found, notes = observations_of(tmp_path, scenario())
    assert found.by_date(found.cover).to_dict() == pytest.approx({4: 50, 14: 100 / 3})
    assert "20261210T080229 shows none of the water" in said(notes)
    with pytest.raises(gh.InputError, match="holds 3 maps"):
        cover(tmp_path)


def test_a_scene_that_lacks_a_band_is_not_passed_over(tmp_path):
    next(landsat(landsat(tmp_path, "20261205"), "20261215").glob("*1215*B5.TIF")).unlink()
    with pytest.raises(gh.InputError, match="only the bands B4, QA_PIXEL"):
        observations_of(tmp_path, scenario())


@needs_shared
def test_the_default_threshold_tells_labelled_hyacinth_from_water(tmp_path):
    pixels = pd.read_csv(SHARED / "data/other/sentinel2_pixels/labelled_s2_pixels.csv")
    weed, water = (pixels[pixels["Label"] == label] for label in ("WH", "W"))
    assert (len(weed), len(water)) == (308, 289)
    for group, found in ((weed, 307), (pixels, 307)):
        path = raster(tmp_path / "a.tif", group[["B4", "B8"]].to_numpy().T[:, None], 1, north=NORTH + 1)
        assert cover(path, shapely.box(0, 0, len(group), 1), red=1, nir=2)[0] == found
