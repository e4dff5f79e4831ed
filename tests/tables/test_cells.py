"""Numbers and dates, however they are spelt; and a refusal where a spelling has two meanings."""

import datetime

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from geohyacinth.common import InputError
from geohyacinth.common.table_keys import TableKeys
from geohyacinth.tables import Table


def column(*cells, beside=None, **keys):
    rows = [[cell, beside] for cell in cells]
    return Table("a.csv", ["x", "y"], rows, range(2, len(cells) + 2), "line", keys=TableKeys(**keys)).column(0)


def days(*cells, months=False, **keys):
    return column(*cells, **keys).dates(months=months).astype("datetime64[D]").astype(str).tolist()


@pytest.mark.parametrize(
    ("text", "value"),
    {
        "1234.5": 1234.5,
        "1234,5": 1234.5,
        "1,234.5": 1234.5,
        "1.234,5": 1234.5,
        "1\u00a0234,5": 1234.5,
        "1'234.5": 1234.5,
        "1,234,567": 1234567,
        "0,125": 0.125,
        "−3": -3,
        "+.5": 0.5,
        "1.5E+03": 1500,
        "25,5 °C": 25.5,
        "45%": 45,
        "'12": 12,
    }.items(),
)
def test_a_number_is_read_in_any_spelling(text, value):
    assert column(text).numbers().tolist() == [value]


def test_words_for_nothing_are_blank():
    assert np.isnan(column("", None, "n/a", "NaN", "-", "#N/A", "#DIV/0!").numbers()).all()


@pytest.mark.parametrize("text", ["about 3", "20-25", "1.2.3", "12 34", "inf", "1e999", "<5"])
def test_what_is_not_a_number_is_refused_with_its_line(text):
    with pytest.raises(InputError, match=r'line 3 of a.csv, ".*" under "x" is not a number'):
        column("1", text).numbers()


def test_three_digits_after_a_mark_are_settled_by_the_rest_of_the_table():
    assert column("1,500", "2,5").numbers().tolist() == [1.5, 2.5]
    assert column("1,500", beside="18.66").numbers().tolist() == [1500]
    assert column("1.500", beside="18,66").numbers().tolist() == [1500]
    assert column("1,500").numbers(limit=100).tolist() == [1.5]
    assert column("1,500").numbers(counts=True).tolist() == [1500]
    with pytest.raises(InputError, match=r"could be 1\.5 or 1500"):
        column("1,500").numbers()


@pytest.mark.parametrize(
    "text",
    [
        *("2026-03-14", "2026/3/14", "20260314", "14/03/2026", "3/14/2026", "14.03.26", "14-Mar-26", "46095"),
        *("14 March 2026", "March 14th, 2026", "Sat, 14 Mar 2026", "14 Maart 2026", "14 de marzo de 2026"),
        *("14. März 2026", "2026-03-14T23:30:00+02:00", "3/14/2026 11:30 PM", "2026-03-13 24:00", 20260314.0, 46095.5),
    ],
)
def test_a_date_is_read_in_any_spelling(text):
    assert days(text) == ["2026-03-14"]


@settings(max_examples=40)
@given(
    st.dates(datetime.date(1951, 1, 1), datetime.date(2048, 1, 1)),
    st.integers(2, 40),
    st.sampled_from(["%d/%m/%Y", "%m/%d/%Y", "%d.%m.%y", "%m-%d-%y", "%y/%m/%d"]),
)
def test_a_run_of_days_is_read_rightly_or_refused(first, count, spelling):
    dates = [first + datetime.timedelta(day) for day in range(count)]
    try:
        assert days(*(date.strftime(spelling) for date in dates)) == [date.isoformat() for date in dates]
    except InputError as error:
        assert "cannot be told" in str(error)


def test_one_day_past_the_twelfth_settles_the_order_of_the_whole_column():
    assert days("01/02/2026", "13/02/2026") == ["2026-02-01", "2026-02-13"]
    assert days("01/02/2026", "02/13/2026") == ["2026-01-02", "2026-02-13"]


def test_an_order_that_cannot_be_told_is_refused_until_it_is_given():
    with pytest.raises(InputError, match=r'1 February 2026 or 2 January 2026.*Set date_order to "dmy" or "mdy"'):
        days("01/02/2026", "03/02/2026")
    assert days("01/02/2026", date_order="mdy") == ["2026-01-02"]
    assert days("2026-01-02", date_order="dmy") == ["2026-01-02"]


def test_a_column_in_two_orders_is_refused():
    with pytest.raises(InputError, match=r'line 4 .*"02/15/2026"'):
        days("13/02/2026", "14/02/2026", "02/15/2026")


def test_dates_that_a_spreadsheet_half_converted_are_refused():
    with pytest.raises(InputError, match="day and month swapped"):
        days(datetime.datetime(2026, 12, 1), "13/01/2026")


@pytest.mark.parametrize("text", ["2026-02-30", "soon", "2026", "March 2026", "12"])
def test_what_is_not_a_whole_date_is_refused(text):
    with pytest.raises(InputError, match="not a whole date"):
        days(text)


def test_months_are_dates_where_the_caller_allows_them():
    assert days("2026-03", "Mar 2026", "Mar-26", "03/2026", "202603", months=True) == ["2026-03-01"] * 5
