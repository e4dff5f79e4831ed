"""However a table was saved, it reads as the clean one does."""

import datetime
import gzip

import openpyxl
import pandas as pd
import pytest

from geohyacinth.common import InputError, WarningLog
from geohyacinth.common.table_keys import TableKeys
from geohyacinth.tables import ColumnSpec, read_table, reader

DATE, DEPTH = ColumnSpec("dates", ("date",)), ColumnSpec("depths", ("depth",), key="columns.depth")
CLEAN = "Date,Depth (m),Site\n2026-01-13,1.5,Café\n2026-01-14,-2.25,B\n"
ROWS = [["Date", "Depth (m)"], [datetime.date(2026, 1, 13), 1.5], [datetime.date(2026, 1, 14), -2.25]]


def read(path, content=None, **options):
    if content is not None:
        path.write_bytes(content.encode() if isinstance(content, str) else content)
    table = read_table(path, [DATE, DEPTH], notes := WarningLog(quiet=True), TableKeys(**options))
    return table, " ".join(notes)


def assert_clean(table):
    assert table.require(DATE).dates().tolist() == [datetime.datetime(2026, 1, 13), datetime.datetime(2026, 1, 14)]
    assert table.require(DEPTH).numbers().tolist() == [1.5, -2.25]


def workbook(path, **sheets):
    book = openpyxl.Workbook()
    for name, rows in sheets.items():
        sheet = book.create_sheet(name)
        for row in rows:
            sheet.append(row)
    book.save(path)
    return path


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "cp1252"])
def test_every_encoding_gives_the_same_table(tmp_path, encoding):
    table, _ = read(tmp_path / "a.csv", CLEAN.encode(encoding))
    assert_clean(table)
    assert table.column(2).text() == ["Café", "B"]


@pytest.mark.parametrize(
    "content",
    [
        CLEAN.replace("\n", "\r\n"),
        CLEAN.replace("\n", "\r"),
        CLEAN.replace(",", "\t"),
        CLEAN.replace(",", " | "),
        CLEAN.replace(",", "   "),
        CLEAN.replace(",", ";").replace(".", ","),
        CLEAN.replace(",", " ").replace(".", ","),
        CLEAN.replace("\n", ",,\n"),
        CLEAN.replace("Café", "Café\0"),
        CLEAN.replace("Café", '"two\nlines, and; marks"'),
        CLEAN.replace("Café", "a; b; 3; 4; 5"),
        CLEAN.replace("B\n", "B\n,,\n\n"),
        "sep=;\n" + CLEAN.replace(",", ";"),
        "Survey of 3, 4 and 5 May\nDate:,2026-05-01\n\n" + CLEAN,
        "# made by a logger, version 2\n" + CLEAN + "# end\n",
        'date,depth\n2026-01-13,"1,5"\n2026-01-14,"-2,25"\n',
        "date,depth\nyyyy-mm-dd,m\n2026-01-13,1.5\n2026-01-14,-2.25\n",
        "date,depth\n2026-01-13,1.5\ndate,depth\n2026-01-14,-2.25\n",
        gzip.compress(CLEAN.encode(), mtime=0),
    ],
    ids=range(19),
)
def test_every_layout_gives_the_same_table_without_a_word(tmp_path, content):
    table, notes = read(tmp_path / "a.csv", content)
    assert_clean(table)
    assert not notes


def test_totals_and_notes_are_left_out_and_named(tmp_path):
    table, notes = read(tmp_path / "a.csv", CLEAN + "Average,-0.4,\n\nSource: our own\n")
    assert_clean(table)
    assert "line 4, 6" in notes


def test_a_last_line_cut_short_is_reported(tmp_path):
    assert "cut short" in read(tmp_path / "a.csv", CLEAN + "2026-01-15,1")[1]


def test_repeated_headings_take_the_name_of_the_merged_cell_above(tmp_path):
    table, _ = read(tmp_path / "a.csv", ",Air,,Water,\nDate,Max,Min,Max,Min\n2026-01-13,1,2,3,4\n")
    assert table.headings == ["Date", "Air Max", "Air Min", "Water Max", "Water Min"]


def test_a_heading_named_by_the_user_is_found_in_any_code_page(tmp_path):
    table, _ = read(tmp_path / "a.csv", "date;Глубина\n2026-01-13;2\n".encode("cp1251"))
    assert table.require(ColumnSpec("depths", (), named="глубина")).numbers().tolist() == [2]


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("", "is empty"),
        ("date,depth\n", "no rows"),
        ("2026-01-13,1.5\n2026-01-14,2\n", "no row of headings"),
        ("date,depth\n2026-01-13,1,5\n", "Line 2 .* 3 cells under 2 headings.*decimal commas"),
        ("date depth site\n2026-01-13 2\n2026-01-14 1 3\n", "Line 2 .*Save it as CSV"),
        (CLEAN.replace("Café", '"Café') + "2026-01-15,3,C\n", "quote .* line 2"),
        (CLEAN.replace("1.5", "\0" * 9), "damaged"),
        ("<!DOCTYPE html><p>Not found", "web page"),
        (gzip.compress(CLEAN.encode(), mtime=0)[:-12], "cut short"),
        (b"PK\x03\x04 and then nothing", "cannot be opened as a workbook"),
        ("date,level\n2026-01-13,1\n", 'no column of depths; its columns are: date, level.*"depth".*columns.depth'),
        ("date,Depth (m),Depth (ft)\n2026-01-13,1,3\n", r'both "Depth \(m\)" and "Depth \(ft\)".*columns.depth'),
    ],
    ids=range(12),
)
def test_a_file_that_cannot_be_read_is_refused_with_its_cause(tmp_path, content, message):
    with pytest.raises(InputError, match=message):
        read(tmp_path / "a.csv", content)[0].require(DEPTH)


def test_the_limit_holds_for_what_a_file_unpacks_to(tmp_path, monkeypatch):
    monkeypatch.setattr(reader, "MAX_BYTES", 8000)
    (tmp_path / "a.gz").write_bytes(gzip.compress(CLEAN.encode() * 200))
    for path in (tmp_path / "a.gz", workbook(tmp_path / "a.xlsx", data=ROWS)):
        assert path.stat().st_size < 8000
        with pytest.raises(InputError, match="limit for a table"):
            read(path)


def test_the_sheet_with_the_columns_is_found_under_its_title(tmp_path):
    table, _ = read(workbook(tmp_path / "a.xlsx", about=[["Read me"]], data=[["Survey"], [], *ROWS]))
    assert_clean(table)
    assert table.place(0) == "row 4 of a.xlsx"


def test_two_sheets_that_fit_need_a_choice(tmp_path):
    path = workbook(tmp_path / "a.xlsx", North=ROWS[:2], South=ROWS)
    with pytest.raises(InputError, match="Set layer to one of: North, South"):
        read(path)
    assert_clean(read(path, layer="south")[0])


def test_a_csv_pasted_into_one_column_is_split(tmp_path):
    assert_clean(read(workbook(tmp_path / "a.xlsx", data=[[line] for line in CLEAN.splitlines()]))[0])


def test_a_dataframe_may_have_its_dates_as_the_index():
    index = pd.to_datetime(["2026-01-13", "2026-01-14"]).tz_localize("Africa/Johannesburg")
    assert_clean(read(pd.DataFrame({"depth": [1.5, -2.25]}, index))[0])
