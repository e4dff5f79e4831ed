"""Tables that people type: their headings, units and layouts."""

import calendar

import numpy as np
import pandas as pd
import pytest
from pytest import approx
from weather_files import daily, weather_of, written

from geohyacinth.common import InputError

NORMALS = [26, 27, 26, 23, 20, 18, 17, 18, 19, 21, 23, 25]


def monthly_maxima(file, **keys):
    weather, notes = weather_of(file, start="2027-01-01", days=365, **keys)
    return [set(weather.maximum[weather.month == month]).pop() for month in range(12)], notes


@pytest.mark.parametrize(
    "heading",
    [
        *("Tmax", "MaxTemp", "max_temp_c", "Max", "Maximum temperature (Degree C)", "Temp. máx [ºC]", "TX", "High"),
        *("Mean daily maximum in °C", "Maks. temperatuur", "tempmax", "Max temp (Â°C)", "Tmax (airport)"),
    ],
)
def test_the_maximum_is_found_by_its_usual_names(heading):
    others = {"Max wind": [9, 9], "Max (mm)": [9, 9], "Max (kt)": [9, 9], "Tmax (water)": [9, 9], "RH max": [9, 9]}
    assert weather_of(daily(**others, **{heading: [25, 30]}))[0].maximum.tolist() == [25, 30]


def test_columns_can_be_named():
    table = daily(a=[25, 30], Tmax=[1, 1], b=[10, 11]).rename(columns={"date": "when"})
    weather, _ = weather_of(table, columns={"date": "When", "maximum": "a", "dew_point": "b"})
    assert (weather.maximum.tolist(), weather.dew_point.tolist()) == ([25, 30], [10, 11])
    with pytest.raises(InputError, match=r'no column "c". Set columns.maximum under \[climate\] to one of: when, a'):
        weather_of(table, columns={"date": "when", "maximum": "c"})


@pytest.mark.parametrize(
    ("text", "keys"),
    [
        ("date,Tmax (°F)\n2025-01-01,41\n2025-01-02,50", {}),
        ("date,tmax_f\n2025-01-01,41\n2025-01-02,50", {}),
        ("date,Tmax\n,°F\n2025-01-01,41\n2025-01-02,50", {}),
        ("date,Tmax\n2025-01-01,41 °F\n2025-01-02,50 °F", {}),
        ("Our dam (all in °F)\ndate,Tmax\n2025-01-01,41\n2025-01-02,50", {}),
        ("Tmax at Station F\ndate,Tmax\n2025-01-01,5\n2025-01-02,10", {}),
        ("date,Tmax\n2025-01-01,41\n2025-01-02,50", {"units": "°F"}),
        ("date,Tmax [K]\n2025-01-01,278.15\n2025-01-02,283.15", {}),
        ("date,TX (0.1 °C)\n2025-01-01,50\n2025-01-02,100", {}),
    ],
)
def test_a_unit_is_taken_from_wherever_it_is_stated(tmp_path, text, keys):
    assert weather_of(written(tmp_path, text), **keys)[0].maximum == approx([5, 10])


@pytest.mark.parametrize(("maxima", "unit"), [([77, 86], "°F"), ([298.15, 303.15], "kelvin")])
def test_an_unstated_unit_that_cannot_be_celsius_is_recognised_and_named(maxima, unit):
    weather, notes = weather_of(daily(tmax=maxima))
    assert weather.maximum == approx([25, 30])
    assert f"read as {unit}" in notes


@pytest.mark.parametrize(
    ("columns", "message"),
    [
        ({"tmax": [298, 303]}, "unit .* cannot be told"),
        ({"tmax (°C)": [77, 86]}, r"impossible, such as 77 °C. Set units"),
        ({"tmean": [15, 16], "tmin": [25, 30]}, "minimum temperatures are above the maxima"),
        ({"tmean": [20, 21]}, "needs daily maxima.*daily_range"),
        ({"temperature": [20, 21]}, "do not say what they are.*columns.maximum"),
        ({"rain": [0, 1]}, "no column of daily maximum temperatures; its columns are: date, rain"),
        ({"tmax": [-999, -999]}, "is missing"),
    ],
)
def test_a_table_that_would_be_misread_is_refused(columns, message):
    with pytest.raises(InputError, match=message):
        weather_of(daily(**columns))


@pytest.mark.parametrize(
    ("columns", "minima", "doubted"),
    [
        ({"tmax (°F)": [77, 86], "tmin": [41, 50]}, [5, 10], True),
        ({"tmax (°F)": [77, 86], "tmin": [15, 18]}, [15, 18], True),
        ({"TX (0.1 °C)": [250, 300], "TN": [15, 180]}, [1.5, 18], True),
        ({"tmax": [25, 30], "tmin": [15, 18], "dew point (°F)": [50, 50]}, [15, 18], True),
        ({"tmax (°C)": [25, 30], "tmin": [15, 18]}, [15, 18], False),
    ],
)
def test_a_column_without_a_unit_goes_by_its_own_values(columns, minima, doubted):
    weather, notes = weather_of(daily(**columns))
    assert (weather.maximum, weather.minimum) == (approx([25, 30]), approx(minima))
    assert ("names no unit" in notes) == doubted


def test_maxima_come_from_means_only_as_the_user_says_or_with_a_word():
    assert weather_of(daily(tmean=[20, 21]), daily_range=12)[0].maximum.tolist() == [26, 27]
    weather, _ = weather_of(daily(temperature=[20, 21]), columns={"maximum": "temperature"})
    assert (weather.maximum.tolist(), weather.mean) == ([20, 21], None)
    weather, notes = weather_of(daily(tmean=[20, 21], tmin=[15, 15]))
    assert weather.maximum.tolist() == [25, 27]
    assert "no maxima" in notes


@pytest.mark.parametrize("code", [-999, -9999, -99, -99.9, 99.9, 999.9, 9999.9, -32768, 1e20, "M", "n/a"])
def test_a_code_for_a_missing_value_is_a_gap(code):
    assert weather_of(daily(tmax=[20, code, 30]), days=3)[0].maximum.tolist() == [20, 25, 30]


def test_a_slip_of_the_finger_is_a_gap_and_is_named():
    weather, notes = weather_of(daily(tmax=[25, 255] + [25] * 20))
    assert weather.maximum.tolist() == [25, 25]
    assert "255 °C, on 2025-01-02" in notes


def test_the_dew_point_comes_from_its_column_else_humidity_else_the_minimum():
    table = daily(tmax=[25, 25], tmin=[15, 15], humidity=[50, 50], dewpoint=[5, 5])
    assert weather_of(table)[0].dew_point.tolist() == [5, 5]
    # Psychrometric tables give 9.3 °C for air at 20 °C and 50%.
    assert weather_of(table.assign(dewpoint=np.nan))[0].dew_point == approx([9.3, 9.3], abs=0.05)
    assert weather_of(table.assign(dewpoint=np.nan, humidity=0.5))[0].dew_point == approx([9.3, 9.3], abs=0.05)
    assert weather_of(table[["date", "tmax", "tmin"]])[0].dew_point.tolist() == [15, 15]
    assert weather_of(table[["date", "tmax"]])[0].dew_point is None


def test_typed_values_take_the_place_of_the_files(tmp_path):
    path = written(tmp_path, "Altitude: 1,162 m\ndate,tmax,tmin\n2025-01-01,30,10\n")
    assert weather_of(path, days=1)[0].elevation_m == 1162
    weather, _ = weather_of(path, days=1, elevation=5, dew_point=3, mean_temperature=21)
    assert (weather.elevation_m, weather.dew_point[0], weather.mean[0]) == (5, 3, 21)


@pytest.mark.parametrize(
    "columns",
    [
        {"Month": list(calendar.month_name)[1:]},
        {"": list(calendar.month_abbr)[1:]},
        {"month": range(1, 13)},
        {"Year": 2020, "Month": range(1, 13)},
        {"Month": [f"2020-{month:02}" for month in range(1, 13)]},
        {"date": pd.date_range("2020-01-01", periods=12, freq="ME")},
    ],
)
def test_a_table_by_month_gives_each_day_its_months_value(tmp_path, columns):
    path = written(tmp_path, pd.DataFrame(columns | {"Tmax": NORMALS}).to_csv(index=False))
    assert monthly_maxima(path)[0] == NORMALS


def test_months_may_run_across_a_sheet(tmp_path):
    rows = {"Daily maximum": NORMALS, "Mean": np.subtract(NORMALS, 5), "Rain (mm)": range(12)}
    table = pd.DataFrame(rows, list(calendar.month_abbr)[1:]).T.assign(Year=22)
    table.to_excel(path := tmp_path / "climate.xlsx", startrow=2)
    assert monthly_maxima(path) == (NORMALS, "")
    assert weather_of(path)[0].mean.tolist() == [21, 21]


def hourly(freq="h"):
    times = pd.date_range("2025-01-01", "2025-01-03 23:00", freq=freq)
    return pd.DataFrame({"time": times, "temp": np.where(times.hour == 12, 28 + 2 * times.day, 20)})


def test_date_and_time_may_stand_in_several_columns(tmp_path):
    time, celsius = hourly().time.dt, {"Temp": hourly().temp}
    for columns in (
        {"Date": time.strftime("%d %b %Y"), "Time": time.strftime("%I:%M %p")},
        {"Year": time.year, "Month": time.month, "Date": time.day, "Hour": time.hour, "Min": 0},
        {"time": hourly().time, "year": time.year, "month": time.month, "In Temp": 5},
    ):
        weather, _ = weather_of(written(tmp_path, pd.DataFrame(columns | celsius).to_csv(index=False)))
        assert (weather.maximum.tolist(), weather.dew_point.tolist()) == ([30, 32], [20, 20])


def test_a_day_without_its_afternoon_is_a_gap():
    table = hourly()
    weather, notes = weather_of(table[~table.time.between("2025-01-02 11:00", "2025-01-02 16:00")], days=3)
    assert weather.maximum.tolist() == [30, 32, 34]
    assert "1 day of the run" in notes


def test_few_readings_a_day_are_said_to_miss_the_maximum():
    assert "6 hours apart" in weather_of(hourly("6h"))[1]


def test_one_date_with_two_values_is_refused_and_a_mere_repeat_is_not():
    table = daily(tmax=[25, 30])
    assert weather_of(pd.concat([table[::-1], table]))[0].maximum.tolist() == [25, 30]
    with pytest.raises(InputError, match="different daily maximum temperatures for 2025-01-02"):
        weather_of(pd.concat([table, daily(tmax=[25, 31])]))
