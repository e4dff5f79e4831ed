"""Layouts, headings, dates and faults of the kinds that weather services send. The values are made up."""

import calendar
import zipfile
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from pytest import approx
from weather_files import daily, weather_of, written

from geohyacinth.climate.record import read_record
from geohyacinth.common import InputError, WarningLog
from geohyacinth.scenario.sections.climate import ClimateSection

CASES = Path(__file__).parent / "cases"
MAXIMA = [28.0, 30.9, 29.5]
HOURS = pd.date_range("2026-12-01", periods=72, freq="h")
HOURLY = np.where(HOURS.hour == 14, np.repeat(MAXIMA, 24), 18.0)


def december(file, **keys):
    weather, notes = weather_of(file, "2026-12-01", 3, **keys)
    return weather.maximum.tolist(), notes


def rows(pattern):
    return "".join(pattern.format(day=day, max=high, min=high - 13) + "\n" for day, high in enumerate(MAXIMA, 1))


def block(year, maxima):
    days = "".join(f"{day + 1}{f',{maxima[day % 3]}' * 12}\n" for day in range(31))
    return f"Daily maximum temperature (C), {year}\nDay,{','.join(calendar.month_abbr[1:])}\n{days}"


@pytest.mark.parametrize(
    ("name", "keys"),
    [
        ("date-headings.csv", {}),
        ("davis-time.txt", {}),
        ("days-down-months-across.csv", {}),
        ("double-tab-heading.txt", {}),
        ("dwd.csv", {}),
        ("dwd.csv", {"columns": {"mean": "TMK", "date": "MESS_DATUM"}}),
        ("inmet-hourly.csv", {}),
        ("inmet-hourly.csv", {"columns": {"maximum": "TEMPERATURA MÁXIMA NA HORA ANT. (AUT) (°C)"}}),
        ("knmi-rh-is-rain.txt", {}),
        ("knmi-rh-is-rain.txt", {"units": "tenths", "dew_point": 10}),
        ("nulo.txt", {}),
        ("portuguese.csv", {}),
        ("two-row-heading.csv", {}),
    ],
)
def test_a_services_file_gives_its_maxima(name, keys):
    assert december(CASES / name, **keys)[0] == approx(MAXIMA)


def test_files_in_fahrenheit_and_by_day_of_the_year():
    assert december(CASES / "lcd.csv")[0] == approx(MAXIMA, abs=0.3)  # whole °F
    assert december(CASES / "normals-date.csv")[0] == approx([27.8] * 3, abs=0.05)
    assert "If it is in °F" in december(CASES / "cool-fahrenheit.csv")[1]
    weather, notes = weather_of(CASES / "yyddd-dates.WTH", "2024-01-01")
    assert weather.maximum[0] == 30.8
    assert "beyond" not in notes


def test_a_mild_number_is_doubted_only_in_a_cold_season():
    table = daily(high=[31, 33], low=[20, 22])
    assert "°F" in weather_of(table, site=(-90, 42))[1]
    assert "°F" not in weather_of(table, site=(28, -26))[1]
    assert "°F" not in weather_of(table, site=(-90, 42), units="C")[1]


@pytest.mark.parametrize(
    "text",
    [
        "Tanggal,Tx,Tn\n" + rows("{day} Dec 2026,{max},{min}"),
        "NUM_POSTE;AAAAMMJJ;TN;TX\n" + rows("13001009;2026120{day};{min};{max}"),
        "dt,dt_iso,temp_max\n1796083200,2026-12-01 00:00:00 +0000 UTC,28\n"
        "1796169600,2026-12-02 00:00:00 +0000 UTC,30.9\n"
        "1796256000,2026-12-03 00:00:00 +0000 UTC,29.5\n",
        "tmax,when\n28,1796083200000\n30.9,1796169600000\n29.5,1796256000000\n",
        "Month,Observed,Tmax\n" + rows("12,2026-12-0{day},{max}"),
        "Day,Tmax\n46357,28\n46358,30.9\n46359,29.5\n",
        "*WEATHER\n@ INSI LAT LONG TAV\n  ABCD -34 18 17\n"
        "@  DATE TMAX TMIN\n2026335 28 9\n2026336 30.9 9\n2026337 29.5 9",
        ",Humidity,,Temperature,\nDate,Max,Min,Max,Min\n,%,%,°C,°C\n" + rows("2026-12-0{day},40,20,{max},{min}"),
        "Date,Water,,Air,\n,Temperature,,Temperature,\n,Max,Min,Max,Min\n" + rows("2026-12-0{day},22,20,{max},{min}"),
        "Date,Temperature,Temperature\n,Minimum,Maximum\n,(°C),(°C)\n" + rows("2026-12-0{day},{min},{max}"),
        "Date,Min,Max\n,Temp,Temp\n" + rows("2026-12-0{day},{min},{max}"),
        "Fecha,Máxima,Mínima\nDate,Maximum,Minimum\n" + rows("2026-12-0{day},{max},{min}"),
        "TOA5,Dam,CR1000\nTIMESTAMP,RECORD,AirTC_Max,RH\nTS,RN,Deg C,%\n,,Max,Smp\n"
        + rows("2026-12-0{day},{day},{max},50"),
        "yyyy mm dd tmax tmin\n degC degC\n" + rows("2026 12 {day} {max} {min}"),
        "Date\t\tRain\t\tTmax\t\tTmin\n" + rows("2026-12-0{day}\t0\t{max}\t{min}"),
        ",date,tmax,tmin\n" + rows("2026-12-0{day},{max},{min}"),
        "date,tmax,tmin,notes\n" + rows("2026-12-0{day},{max},{min}"),
        "date,Température maximale sous abri (°C),Température maximale de l'eau (°C)\n"
        + rows("2026-12-0{day},{max},9"),
        "date,tmax,tmin,dew point,humidity\n" + rows("2026-12-0{day},{max},{min},broken,740"),
        "date,tmax,RH,Humidity\n" + rows("2026-12-0{day},{max},50,60"),
        "date,time,tmax\n" + rows("2026-12-0{day},morning,{max}"),
        "date,tmax\n" + rows("2026-12-0{day},{max}") + "2026-12-04,s/d\n2026-12-05,////\n2026-12-06,fehlt\n",
        "Maximum temperature\nYear,Month," + ",".join(map(str, range(1, 32))) + "\n2026,11" + ",20" * 30 + ",-99\n"
        "2026,12,28,30.9,29.5" + ",20" * 28,
        ",Weather at the dam,By the warden\nDate,Max,Min\n" + rows("2026-12-0{day},{max},{min}"),
        "date tmax\n---- ----\n" + rows("2026-12-0{day} {max}"),
        "date,tmax\n30112026,20\n" + rows("0{day}122026,{max}"),
        "24-28 TX : maximum temperature in 0.1 °C\n\nDATE,TX\n20261201,280\n20261202,309\n20261203,295",
        block(2025, [20, 20, 20]) + "\n" + block(2026, MAXIMA),
    ],
    ids=range(28),
)
def test_more_of_each_kind(tmp_path, text):
    assert december(written(tmp_path, text))[0] == approx(MAXIMA)


@pytest.mark.parametrize("spelling", ["%H%M", "%H%M UTC", "%H", "%I %p", "%Hh%M", "%H:%M:%S"])
def test_hours_are_found_under_any_heading(spelling):
    table = pd.DataFrame({"Dag": HOURS.strftime("%Y/%m/%d"), "Uur": HOURS.strftime(spelling), "Temp": HOURLY})
    assert december(table, columns={"time": "Uur"} if spelling == "%I %p" else None)[0] == MAXIMA


@pytest.mark.parametrize("spelling", ["%m-%d", "%d/%m", "%d-%b"])
def test_daily_normals_have_no_year(spelling):
    days = pd.date_range("2001-01-01", "2001-12-31")
    maxima, notes = december(pd.DataFrame({"DATE": days.strftime(spelling), "DLY-TMAX-NORMAL": days.month + 10}))
    assert (maxima, notes) == ([22] * 3, "")


def test_a_table_of_years_by_months_takes_its_quantity_from_the_title(tmp_path):
    text = f"Mean maximum temperature (°C)\nYear,{','.join(calendar.month_abbr[1:])}\n2026{',20' * 11},27\n"
    assert december(written(tmp_path, text))[0] == [27] * 3


@pytest.mark.parametrize(
    "text",
    [
        "date,,rain,tmax,tmin\n" + rows("2026-12-0{day},0,{max},{min},"),
        "date,rain,evap,tmax,tmin\n" + rows("2026-12-0{day},0,{max},{min}"),
        ",date,tmin,tmax\n" + rows("2026-12-0{day},{min},{max},3"),
        "date,evap,tmax,wind,\n" + rows("2026-12-0{day},,4.1,{max},3"),
    ],
)
def test_headings_that_may_be_shifted_are_refused(tmp_path, text):
    with pytest.raises(InputError, match="do not line up"):
        december(written(tmp_path, text))


@pytest.mark.parametrize(
    ("text", "note"),
    [
        (
            "Year,Month,Day,Entered,Tmax\n" + rows("2026,12,{day},2027-01-15,{max}"),
            '"Entered" in weather.csv are not used',
        ),
        (",Water temperature,\nDate,Max,Min\n" + rows("2026-12-0{day},{max},{min}"), "temperature of the air"),
        ("date,tmax,tmin\n2026-11-30,9\n" + rows("2026-12-0{day},{max},{min}"), "Line 2 of weather.csv has fewer"),
        ("date,Tmax at the wall\n" + rows("2026-12-0{day},{max}"), "is taken for the daily maximum"),
        ("date,tmax,rh\n" + rows("2026-12-0{day},{max},0"), "goes without the file's relative humidities"),
        ("date,tmax\n" + rows("2026-12-0{day},{max}") + "2026-12-04,NULO", '"NULO" under "tmax" is not a number'),
    ],
)
def test_what_is_passed_over_or_presumed_is_named(tmp_path, text, note):
    maxima, notes = december(written(tmp_path, text))
    assert maxima == MAXIMA
    assert note in notes


def test_a_faulty_column_that_the_user_named_is_an_error():
    with pytest.raises(InputError, match="impossible"):
        weather_of(daily(tmax=[25, 26], rh=[0, 0]), columns={"humidity": "rh"})


def test_several_places_are_refused_until_one_is_picked(tmp_path):
    for heading, repair in (("Estación", "Set place"), ("Plek", "with where")):
        text = f"{heading},date,tmax\n" + rows("A,2026-12-0{day},{min}") + rows("B,2026-12-0{day},{max}")
        with pytest.raises(InputError, match=repair):
            december(written(tmp_path, text))
        assert december(written(tmp_path, text), where=f"{heading} = 'B'")[0] == MAXIMA


def test_two_loggers_that_read_at_other_minutes_are_not_mixed():
    sun = pd.DataFrame({"Logger": "sun", "time": HOURS + pd.Timedelta(minutes=30), "temp": 35})
    table = pd.concat([sun, sun.assign(Logger="shade", time=HOURS, temp=HOURLY)])
    with pytest.raises(InputError, match='2 places under "Logger"'):
        december(table)
    assert december(table, where="Logger = 'shade'")[0] == MAXIMA


def test_a_heading_can_be_named_in_a_japanese_code_page(tmp_path):
    (path := tmp_path / "a.csv").write_text("年月日,最高気温(℃)\n" + rows("2026/12/{day},{max}"), encoding="cp932")
    assert december(path, columns={"maximum": "最高気温(℃)"})[0] == MAXIMA


def test_a_table_alone_in_a_zip_is_read(tmp_path):
    with zipfile.ZipFile(path := tmp_path / "a.zip", "w") as archive:
        archive.write(CASES / "nulo.txt", "nulo.txt")
    assert december(path)[0] == MAXIMA
    with zipfile.ZipFile(path, "a") as archive:
        archive.writestr("more.csv", "")
    with pytest.raises(InputError, match=r"a zip of nulo\.txt.*more\.csv"):
        december(path)


def test_the_account_gives_columns_units_dates_and_range(tmp_path):
    climate = ClimateSection(file=written(tmp_path, "date,High (°F),Low\n2026-12-01,77,50\n2026-12-02,86,50\n"))
    read_record(climate, (0, 0), notes := WarningLog(quiet=True))
    assert notes.read == [
        'weather.csv: maximum from "High (°F)" (°F), minimum from "Low" (°F, assumed); 2 readings, '
        "2026-12-01 to 2026-12-02; daily maximum temperatures 25.0 to 30.0 °C."
    ]
