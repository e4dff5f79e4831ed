"""Finding dates by what a column holds, and picking rows."""

import pandas as pd
import pytest

from geohyacinth.common import InputError, WarningLog
from geohyacinth.tables import ColumnSpec, Table
from geohyacinth.tables.times import columns_of_dates, find_date_column

DATES = ColumnSpec("dates", ("date",), key="columns.date")


def table(**columns):
    return Table.from_frame(pd.DataFrame(columns), "log.csv")


@pytest.mark.parametrize(
    ("cells", "first"),
    [
        ([1797120000000, 1797379200000], "2026-12-13T00"),
        (["1.79712E12", "1.7973792E12"], "2026-12-13T00"),
        (["1,797,120,000,000", ""], "2026-12-13T00"),
        ([1801011600, 1801098000], "2027-01-27T01"),  # not 16 January 1801
        ([2026121314, 2026121315], "2026-12-13T14"),
        (["24060", "25001"], "2024-02-29T00"),
        ([2024060, 2025001], "2024-02-29T00"),
        ([45001, 45002], "2023-03-16T00"),
        (["12/13/26 1:00 p", "12/14/26 2:00 p"], "2026-12-13T13"),
    ],
)
def test_numbers_that_stand_for_dates(cells, first):
    assert str(table(date=cells).column(0).dates()[0]).startswith(first)


@pytest.mark.parametrize("cells", [["1.79712E+12"], [2026121314, 2026121315, 2026131316], [2023366]])
def test_rounded_or_mistyped_numbers_are_no_dates(cells):
    with pytest.raises(InputError, match="not a whole date"):
        table(date=cells).column(0).dates()


def test_counts_codes_and_angles_are_not_taken_for_dates():
    rows = table(
        adults=[45000, 46000],
        osm_id=[1797120013, 1797120519],
        easting=[201012, 201101],
        south=["25 12 30", "25 11 10"],
        Tanggal=["13/12/2026", "14/12/2026"],
    )
    assert [column.heading for column in columns_of_dates(rows)] == ["Tanggal"]


def test_a_second_column_of_dates_is_never_passed_over_in_silence():
    notes, days, later = WarningLog(quiet=True), ["2026-12-13", "2026-12-14"], ["2027-01-05", "2027-01-06"]
    assert find_date_column(table(iso=days, ms=[1797120000000, 1797206400000]), DATES, notes).heading == "iso"
    assert not notes
    assert find_date_column(table(checked=later, date=days), DATES, notes).heading == "date"
    assert 'not from "checked"' in notes[0]
    with pytest.raises(InputError, match=r"name it with columns\.date"):
        find_date_column(table(checked=later, released=days), DATES, notes)


@pytest.mark.parametrize(
    ("condition", "rows"),
    [("dam = 'north'", [1, 3]), ("cover > 10", [2]), ("day >= '2026-12-14'", [2, 3]), ("code = '007'", [1])],
)
def test_where_compares_cells_as_what_they_mean(condition, rows):
    survey = table(
        dam=["North", "South", "North"],
        cover=["9,5", "10,5", "NA"],
        day=["13/12/2026", "14/12/2026", "02/01/2027"],
        code=["007", "7", "8"],
    )
    assert survey.where(condition).row_numbers == rows
