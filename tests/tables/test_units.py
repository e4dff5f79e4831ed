"""A unit counts wherever a table states it."""

import pytest
from dated_tables import DAYS, READERS, VALUES

from geohyacinth.common import InputError, WarningLog

CUBIC_FOOT_M3 = 0.3048**3


def read(folder, kind, top, row, values):
    lines = [row.format(day=f"{day:%Y-%m-%d}", value=value) for day, value in zip(DAYS, values, strict=True)]
    (path := folder / "table.csv").write_text("\n".join([top, *lines]), encoding="utf-8")
    return READERS[kind][0](path, WarningLog(quiet=True))


@pytest.mark.parametrize(
    ("kind", "top", "row", "values"),
    [
        ("wind", "date,wind speed,wind direction,units", "{day},{value},270,km/h", VALUES * 3.6),
        ("surveys", "date,cover,unit", "{day},{value},m²", VALUES * 8),
        ("discharge", "date,flow,unit", "{day},{value},l/s", VALUES * 1000),
        ("discharge", "date,flow_ls,flow_flag", "{day},{value},1", VALUES * 1000),
        ("discharge", "Daily means in litres per second\ndate,flow", "{day},{value}", VALUES * 1000),
        (
            "discharge",
            "datetime,7_00060_00003,7_00060_00003_cd\n20d,14n,10s",
            "{day},{value},A",
            VALUES / CUBIC_FOOT_M3,
        ),
        ("discharge", "date,time,flow", "{day},06:00,0\n{day},18:00,{value}\n{day},23:00,-999", VALUES * 2),
    ],
    ids=range(7),
)
def test_values_are_converted(tmp_path, kind, top, row, values):
    assert read(tmp_path, kind, top, row, values) == pytest.approx(VALUES)


def test_cool_days_in_fahrenheit_are_known_by_a_column_of_units(tmp_path):
    assert read(tmp_path, "weather", "date,tmax,Unit", "{day},{value},°F", [41] * 24) == pytest.approx([5] * 24)


@pytest.mark.parametrize(
    ("top", "row", "words"),
    [
        ("date,flow_m3", "{day},{value}", "unit .* is not known"),
        ("date,flow,unit", "{day},{value},gpm", "unit .* is not known"),
        ("date,value,flow_flag", "{day},{value},1", "no column of discharges"),
    ],
)
def test_a_discharge_that_would_be_misread_is_refused(tmp_path, top, row, words):
    with pytest.raises(InputError, match=words):
        read(tmp_path, "discharge", top, row, VALUES)
