import datetime
import pickle

import numpy as np
import pandas as pd
import pytest
import xarray as xr
from helpers import SHARED, needs_shared
from pydantic import ValidationError

from geohyacinth.climate.weather import daily_weather
from geohyacinth.climate.wind import daily_wind
from geohyacinth.common import InputError, WarningLog
from geohyacinth.scenario.sections.climate import ClimateSection
from geohyacinth.scenario.sections.site import TimeSection
from geohyacinth.scenario.sections.wind import WindSection

WARM = ClimateSection(temperature=25)


def wind_of(keys, start="2026-01-01", days=2, climate=WARM, site=(13.1, 52.6)):
    notes = WarningLog(quiet=True)
    time = TimeSection(start=datetime.date.fromisoformat(start), days=days)
    return daily_wind(None if keys is None else WindSection(**keys), climate, time, site, notes), notes


def saved(tmp_path, text):
    (path := tmp_path / "wind.csv").write_text(text, encoding="utf-8")
    return path


@pytest.mark.parametrize(
    ("headings", "first", "second", "keys"),
    [
        ("Wind speed (m/s),Wind direction (°)", "5,270", "10,0", {}),
        ("wind_speed_kmh,wind_dir", "18,W", "36,north", {}),
        ("Wind (knots),Direction", "9.719,270", "19.438,360", {}),
        ("Wind Speed,Wind Dir", "11.185 mph,W", "22.369 mph,N", {}),
        ("u10 (m s-1),v10 (m s-1)", "5,0", "0,-10", {}),
        ("sfcWind (m/s),sfcWindfromdir,uas (m/s),vas (m/s)", "7,270,5,0", "12,0,0,-10", {}),
        ("WS2M (m/s),WD2M", "3.74,270", "7.48,0", {}),  # FAO 56, annex 2: 0.748 from 10 m to 2 m
        ("Gust (m/s),WS50M (m/s),WS10M (m/s),WD50M,WD10M", "20,9,5,200,270", "20,9,10,200,0", {}),
        ("wind_speed_10m_max (m/s),wind_direction_10m_dominant (°)", "10,270", "20,0", {"factor": 0.5}),
        ("a,b", "18,270", "36,0", {"units": "kph", "columns": {"speed": "a", "direction": "b"}}),
    ],
)
def test_a_west_wind_blows_east_and_a_north_wind_south(tmp_path, headings, first, second, keys):
    file = saved(tmp_path, f"date,{headings}\n2026-01-01,{first}\n2026-01-02,{second}\n")
    wind, notes = wind_of({"file": file, **keys})
    np.testing.assert_allclose(wind.draw(0), [[5, 0], [0, -10]], atol=0.01)
    assert not notes
    assert "2026-01-01 to 2026-01-02; wind 5.0 to 10.0 m/s" in notes.read[0]


@pytest.mark.parametrize(
    ("headings", "repair"),
    [
        ("windspeed,winddir", r"Set units under \[wind\]"),
        ("wind_speed_10m_max (km/h),winddir", "set factor"),
        ("windspeed (m/s),rain", "no directions"),
    ],
)
def test_nothing_is_guessed(tmp_path, headings, repair):
    with pytest.raises(InputError, match=repair):
        wind_of({"file": saved(tmp_path, f"date,{headings}\n2026-01-01,5,90\n")})


def test_hours_are_averaged_as_vectors():
    hours = pd.date_range("2026-01-01", periods=48, freq="h")
    frame = pd.DataFrame({"time": hours, "wind speed (m/s)": 4, "wind direction": [350, 10] * 12 + [90, 270] * 12})
    np.testing.assert_allclose(wind_of({"file": frame})[0].draw(0), [[0, -4 * np.cos(np.pi / 18)], [0, 0]], atol=1e-9)


@pytest.mark.parametrize("hours", [(8, 14), (8, 14, 20), (6, 9, 12, 15, 18)])
def test_a_few_readings_a_day_will_do_with_a_warning(hours):
    times = [pd.Timestamp(2026, 1, day, hour) for day in (1, 2) for hour in hours]
    wind, notes = wind_of({"file": pd.DataFrame({"time": times, "speed (m/s)": 4, "direction": 270})})
    np.testing.assert_allclose(wind.known, [[4, 0], [4, 0]], atol=1e-9)
    assert f"about {len(hours)} readings of the wind a day" in notes[0]


def test_a_gap_does_not_drop_its_day_but_a_day_that_is_mostly_gap_does_not_count():
    hours = pd.date_range("2026-01-01", periods=24, freq="3h").delete([2, *range(9, 16)])
    wind, notes = wind_of({"file": pd.DataFrame({"time": hours, "speed (m/s)": 4, "direction": 270})}, days=3)
    np.testing.assert_allclose(wind.known[:, 0], [4, np.nan, 4])
    assert len(notes) == 1


def test_a_netcdf_file_says_where_the_wind_goes_and_at_what_height(tmp_path):
    variables = {
        "a": ("time", [3.74, 3.74], {"standard_name": "wind_speed", "units": "m s-1"}),
        "b": ("time", [90.0, 90.0], {"standard_name": "wind_to_direction", "units": "degree"}),
    }
    axes = {"time": pd.date_range("2026-01-01", periods=2), "height": ((), 2.0, {"standard_name": "height"})}
    xr.Dataset(variables, axes).to_netcdf(path := tmp_path / "a.nc")
    np.testing.assert_allclose(wind_of({"file": path})[0].known, [[5, 0], [5, 0]], atol=0.01)


def test_of_several_heights_the_nearest_to_ten_metres_is_taken_and_a_current_is_no_wind(tmp_path):
    values = (("time", "height"), [[9.0, 5.0]] * 2, {"units": "m s-1"})
    axes = {
        "time": pd.date_range("2026-01-01", periods=2),
        "height": ("height", [100, 10], {"standard_name": "height"}),
    }
    data = xr.Dataset({"u": values, "v": values}, axes)
    data.to_netcdf(path := tmp_path / "a.nc")
    np.testing.assert_allclose(wind_of({"file": path})[0].known, 5)
    data["u"].attrs["standard_name"] = "eastward_sea_water_velocity"
    data.to_netcdf(path := tmp_path / "b.nc")
    with pytest.raises(InputError, match="has no wind"):
        wind_of({"file": path})


def test_unrecorded_days_are_spells_from_the_same_season():
    dates = pd.date_range("2021-01-01", "2023-12-31")
    frame = pd.DataFrame({"date": dates, "u (m/s)": dates.day_of_year / 10, "v (m/s)": dates.year - 2020})
    wind, notes = wind_of({"file": frame}, "2023-12-01", 400)
    drawn = pickle.loads(pickle.dumps(wind)).draw(1)
    np.testing.assert_allclose(drawn[:31], frame.iloc[-31:, 1:])
    apart = (drawn[:, 0] * 10 - pd.date_range("2023-12-01", periods=400).day_of_year + 182) % 365 - 182
    assert np.abs(apart).max() < 17
    assert np.isclose(np.diff(drawn[31:, 0]), 0.1).mean() > 0.75
    assert set(drawn[31:, 1]) == {1, 2, 3}
    assert "369 days" in notes[0]
    assert (drawn == wind.draw(1)).all()
    assert (drawn != wind.draw(2)).any()
    assert (drawn[:31] != wind.draw(1, other_years=True)[:31]).any()
    assert (drawn[:100] == wind_of({"file": frame}, "2023-12-01", 100)[0].draw(1)).all()


def test_typed_wind_is_the_mean_of_the_days():
    drawn = wind_of({"speed": 3, "direction": "W"}, days=20_000)[0].draw(0)
    np.testing.assert_allclose(drawn.mean(axis=0), [3, 0], atol=0.06)
    assert drawn.std(axis=0).min() > 1
    steady = wind_of({"speed": list(range(1, 13)), "direction": 180, "steady": True}, "2026-01-31")[0]
    np.testing.assert_allclose(steady.draw(5), [[0, 1], [0, 2]], atol=1e-9)


def test_without_a_section_the_weather_file_gives_the_wind_or_it_is_light(tmp_path):
    climate = ClimateSection(file=saved(tmp_path, "date,tmax,tmin,ws (m/s),wd\n2026-01-01,25,-2,5,270\n"))
    np.testing.assert_allclose(wind_of(None, days=1, climate=climate)[0].draw(0), [[5, 0]], atol=1e-9)
    time = TimeSection(start=datetime.date(2026, 1, 1), days=1)
    assert daily_weather(climate, time, (0, 0), WarningLog(quiet=True)).minimum == [-2]
    for windless in (WARM, ClimateSection(file=saved(tmp_path, "date,tmax\n2026-01-01,25\n"))):
        wind, notes = wind_of(None, days=5000, climate=windless)
        assert np.hypot(*wind.draw(0).T).mean() == pytest.approx(2, abs=0.1)
        assert "light and variable" in notes[0]


@pytest.mark.parametrize(
    "keys",
    [{"direction": 90}, {"speed": 3, "file": "a.csv"}, {"speed": 3, "steady": True}, {"units": "bft"}, {"speed": 45}],
)
def test_keys_that_cannot_hold_are_refused(keys):
    with pytest.raises(ValidationError):
        WindSection(**keys)


@needs_shared
def test_real_records_agree_with_a_plain_reading():
    era5 = SHARED / "data/wind/ERA5_example_data.nc"
    with xr.open_dataset(era5) as data:
        expected = (
            data[["u10", "v10"]].isel(latitude=0, longitude=0).to_dataframe()[["u10", "v10"]].resample("D").mean()
        )
    np.testing.assert_allclose(wind_of({"file": era5}, "2017-01-01", 365)[0].draw(0), expected, atol=1e-6)

    meteo = SHARED / "data/wind/open-meteo-44.04N95.20W438m.csv"
    hours = pd.read_csv(meteo, skiprows=3)[:24]
    east = -(hours["wind_speed_10m (m/s)"] * np.sin(np.radians(hours["wind_direction_10m (°)"]))).mean()
    assert wind_of({"file": meteo}, "2022-12-31")[0].draw(0)[0, 0] == pytest.approx(east)

    keys = {"file": SHARED / "data/hartbeespoort/wind_daily.csv", "units": "km/h", "factor": 0.5}
    assert np.hypot(*wind_of(keys, "2021-01-01")[0].draw(0)[0]) == pytest.approx(47.8 / 7.2)
