"""Files in each publisher's own layout. The values are made up."""

import numpy as np
import pandas as pd
import pytest
from pytest import approx
from weather_files import weather_of, written

from geohyacinth.common import InputError

POWER = """\
-BEGIN HEADER-
NASA/POWER Source Native Resolution Data
Dates (month/day/year): 01/01/2025 through 12/31/2025 in LST
Location: latitude  -33.9   longitude 18.6
elevation from MERRA-2: Average for 0.5 x 0.625 degree lat/lon region = 154.89 meters
The value for missing source data that cannot be computed or is outside of the sources availability range: -999
parameter(s):
T2M             MERRA-2 Temperature at 2 Meters (C)
-END HEADER-
"""
MONTHS = "PARAMETER,YEAR,JAN,FEB,MAR,APR,MAY,JUN,JUL,AUG,SEP,OCT,NOV,DEC,ANN\n"
OPEN_METEO = "latitude,longitude,elevation,utc_offset_seconds,timezone\n-34.0,18.6,31.0,7200,Africa/Johannesburg\n\n"
HOURS = pd.date_range("2025-01-01", periods=48, freq="h")
CELSIUS = np.repeat([20, 25], 24) + np.tile([-5] * 12 + [5] * 12, 2)


def by_month(**parameters):
    return POWER + MONTHS + "".join(f"{name},2025{f',{value}' * 13}\n" for name, value in parameters.items())


def test_nasa_power_by_day_with_its_missing_code_and_elevation(tmp_path):
    rows = "YEAR,MO,DY,T2M,T2M_MAX,T2MDEW,T2MWET\n2025,1,1,20,26,12,5\n2025,1,2,-999,-999,-999,5\n2025,1,3,22,30,14,5\n"
    weather, notes = weather_of(written(tmp_path, POWER + rows), days=3)
    assert (weather.maximum.tolist(), weather.dew_point.tolist()) == ([26, 28, 30], [12, 13, 14])
    assert weather.elevation_m == 154.89
    assert "1 day of the run" in notes


def test_nasa_power_by_hour(tmp_path):
    rows = "".join(f"2025,1,{hour.day},{hour.hour},{celsius}\n" for hour, celsius in zip(HOURS, CELSIUS, strict=True))
    weather, _ = weather_of(written(tmp_path, POWER + "YEAR,MO,DY,HR,T2M\n" + rows))
    assert (weather.maximum.tolist(), weather.mean.tolist()) == ([25, 30], [20, 25])


def test_nasa_power_by_month_says_that_its_maximum_is_an_extreme(tmp_path):
    path = written(tmp_path, by_month(T2M=20, T2M_MAX=35, T2M_MIN=9, T2M_RANGE=26))
    weather, notes = weather_of(path)
    assert weather.maximum.tolist() == [35, 35]
    assert "hottest hour" in notes
    weather, notes = weather_of(path, daily_range=10)
    assert weather.maximum.tolist() == [25, 25]
    assert "hottest hour" not in notes


def test_nasa_power_by_month_prefers_the_mean_daily_range_to_the_extreme(tmp_path):
    weather, _ = weather_of(written(tmp_path, by_month(T2M=20, T2M_MAX=35, T2M_MIN=9, T2M_RANGE=12)))
    assert weather.maximum.tolist() == [26, 26]


def test_nasa_power_for_a_region_gives_the_nearest_cell(tmp_path):
    rows = "".join(f"{north},18.5,2025,{day},{-north}\n" for day in (1, 2) for north in (-33, -34, -35))
    weather, notes = weather_of(written(tmp_path, "LAT,LON,YEAR,DOY,T2M_MAX\n" + rows))
    assert weather.maximum.tolist() == [34, 34]
    assert "34.00° S, 18.50° E in weather.csv, 9.2 km" in notes  # 0.1° of longitude at 34° S


def test_open_meteo_by_hour_in_fahrenheit(tmp_path):
    table = pd.DataFrame({"time": HOURS.strftime("%Y-%m-%dT%H:%M"), "temperature_2m (°F)": CELSIUS * 1.8 + 32})
    table = table.assign(**{"soil_temperature_0cm (°F)": 99, "dew_point_2m (°F)": 50})
    weather, _ = weather_of(written(tmp_path, OPEN_METEO + table.to_csv(index=False)))
    assert (weather.maximum, weather.dew_point, weather.elevation_m) == (approx([25, 30]), approx([10, 10]), 31)


def test_open_meteo_in_unix_time_keeps_its_local_days(tmp_path):
    rows = "time (unixtime),temperature_2m_max (°C)\n1735682400,26\n1735768800,27\n"  # midnight at UTC+2
    assert weather_of(written(tmp_path, OPEN_METEO + rows))[0].maximum.tolist() == [26, 27]


def test_open_meteo_with_an_hourly_table_before_the_daily_one(tmp_path):
    rain = "".join(f"{hour:%Y-%m-%dT%H:%M},0\n" for hour in pd.date_range("2025-01-01", periods=400, freq="h"))
    text = f"{OPEN_METEO}time,rain (mm)\n{rain}\ntime,temperature_2m_max (°C)\n2025-01-01,26\n2025-01-02,27\n"
    weather, _ = weather_of(written(tmp_path, text))
    assert (weather.maximum.tolist(), weather.elevation_m) == ([26, 27], 31)


def test_open_meteo_for_several_places_gives_the_nearest(tmp_path):
    text = """
        location_id,latitude,longitude,elevation,utc_offset_seconds
        0,-26.0,28.0,1600.0,0
        1,-34.0,18.6,31.0,0

        location_id,time,temperature_2m_max (°C)
        0,2025-01-01,20
        1,2025-01-01,30
    """
    weather, _ = weather_of(written(tmp_path, text), days=1)
    assert (weather.maximum.tolist(), weather.elevation_m) == ([30], 31)


def gsod_line(date, maximum, station=688160):
    means = "68.0 24    50.0 24  1020.4  7  9999.9  0   11.7 24    8.9 24"
    return f"{station} 99999  {date}    {means}   14.0  999.9  {maximum:>7}   49.6*  0.00I 999.9  000000\n"


GSOD = "STN--- WBAN   YEARMODA    TEMP       DEWP      SLP        STP       VISIB      WDSP     MXSPD   GUST    MAX\n"


def test_gsod_in_fixed_columns_with_flags_and_missing_codes(tmp_path):
    lines = gsod_line(20250101, "77.0*") + gsod_line(20250102, "9999.9 ") + gsod_line(20250103, "95.0 ")
    weather, _ = weather_of(written(tmp_path, GSOD + lines, "a.op"), days=3)
    assert (weather.maximum, weather.mean[0], weather.dew_point[0]) == (approx([25, 30, 35]), approx(20), approx(10))
    with pytest.raises(InputError, match=r"Line 4 of a.op is damaged"):
        weather_of(written(tmp_path, GSOD + lines[:-30], "a.op"))


def test_two_stations_without_coordinates_need_a_choice(tmp_path):
    written(tmp_path, GSOD + gsod_line(20250101, "77.0"), "a.op")
    written(tmp_path, GSOD + gsod_line(20250101, "86.0", station=682620), "b.op")
    with pytest.raises(InputError, match=r"Set place under \[climate\] to one of: 688160; 682620"):
        weather_of(tmp_path, days=1)
    assert weather_of(tmp_path, days=1, place=682620)[0].maximum == approx([30])


def test_gsod_as_csv_is_in_fahrenheit_however_cold_it_is(tmp_path):
    text = """
        "STATION","DATE","LATITUDE","LONGITUDE","ELEVATION","NAME","TEMP","TEMP_ATTRIBUTES","DEWP","MAX","FRSHTT"
        "68816099999","2025-01-01","-33.96","18.6","46.0","CAPE TOWN, SF","  36.5","24","  32.0","  41.0","000000"
    """
    weather, _ = weather_of(written(tmp_path, text), days=1)
    assert (weather.maximum, weather.mean, weather.elevation_m) == (approx([5]), approx([2.5]), 46)


def test_ghcn_dly_is_in_tenths_and_drops_values_that_failed_a_check(tmp_path):
    def line(element, *cells):
        return f"SF000208660202502{element}" + "".join(cells).ljust(len(cells) * 8) + "-9999   " * (31 - len(cells))

    lines = [line("PRCP", "   12  S"), line("TMAX", "  250  S", "  480 OS", "  270  S"), line("TMIN", "  -99  S")]
    weather, _ = weather_of(written(tmp_path, "\n".join(lines), "a.dly"), start="2025-02-01", days=3)
    assert (weather.maximum.tolist(), weather.dew_point[0]) == ([25, 26, 27], approx(-9.9))


def test_ghcn_by_station_has_no_headings(tmp_path):
    text = "SF000208660,20250101,TMAX,251,,,S,\nSF000208660,20250101,PRCP,0,,,S,\nSF000208660,20250102,TMAX,302,,,S,\n"
    assert weather_of(written(tmp_path, text))[0].maximum == approx([25.1, 30.2])


def ghcn_csv(folder, *maxima, flags=",,S"):
    rows = "".join(f'"SF000208660","2025-01-0{day}","{value}","{flags}"\n' for day, value in enumerate(maxima, 1))
    return written(folder, '"STATION","DATE","TMAX","TMAX_ATTRIBUTES"\n' + rows)


@pytest.mark.parametrize("maxima", [("  250", "  300"), ("77", "86"), ("25.0", "30.0")])
def test_ghcn_as_csv_may_be_in_tenths_fahrenheit_or_celsius(tmp_path, maxima):
    assert weather_of(ghcn_csv(tmp_path, *maxima))[0].maximum == approx([25, 30])


def test_ghcn_in_whole_numbers_that_fit_two_units_is_refused(tmp_path):
    with pytest.raises(InputError, match=r"unit .* cannot be told"):
        weather_of(ghcn_csv(tmp_path, 35, 41, 44, 38))


def test_ghcn_as_csv_drops_values_that_failed_a_check(tmp_path):
    with pytest.raises(InputError, match=r"Every temperature .* is missing"):
        weather_of(ghcn_csv(tmp_path, 250, 300, flags=",I,S"))


@pytest.mark.parametrize("extremes", [{"T2M_MAX": 35}, {}])
def test_nasa_power_by_month_uses_its_range_without_the_minimum(tmp_path, extremes):
    weather, notes = weather_of(written(tmp_path, by_month(T2M=20, T2M_RANGE=12, **extremes)))
    assert weather.maximum.tolist() == [26, 26]
    assert "half of T2M_RANGE" in notes
