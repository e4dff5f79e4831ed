import csv
import math

import pytest
from helpers import REFERENCE

from geohyacinth import InputError
from geohyacinth.studies.reproduction.printed import printed_rows, rows_of

_SHARED_NAMES = {
    "mean_pct": "mean_biomass_pct",
    "final_pct": "final_biomass_pct",
    "lowest_pct": "lowest_biomass_pct",
    "mean_young_larvae": "mean_young_larvae",
    "mean_old_larvae": "mean_old_larvae",
    "mean_adults": "mean_adults",
    "total_released": "adults_released",
    "saved_rand": "water_value",
    "cost_rand": "cost",
}


def test_every_row_is_the_thesis_s():
    lines = csv.DictReader((REFERENCE / "thesis_tables.csv").read_text().splitlines())
    for row, line in zip(printed_rows(), lines, strict=True):
        case = row.case
        climate = {12: "dec", 6: "jun"}[case.month] if case.celsius is None else str(case.celsius)
        assert (row.table, climate) == (line["table"], line["climate"])
        plan = {name: getattr(case, name) for name in ("width_m", "height_m", "days", "edges", "spacing_m")}
        plan |= {"adults_per_point": case.adults, "every_days": case.every_days}
        plan |= {"allee": case.allee_threshold, "damage_max": case.damage_max}
        assert plan == {name: float(line[name]) for name in plan}
        figures = {ours: float(line[theirs]) for theirs, ours in _SHARED_NAMES.items() if line[theirs]}
        if line["mean_plant_kg"]:
            figures["mean_biomass_pct"] = 100 * float(line["mean_plant_kg"]) / 7000
        assert row.figures == pytest.approx(figures)


def test_the_six_month_plans_release_the_printed_totals():
    rows = [row for row in printed_rows() if row.case.days == 180]
    assert len(rows) == 72
    for row in rows:
        visits = math.ceil(180 / row.case.every_days) if row.case.every_days else 1
        assert len(row.case.points()) * row.case.adults * visits == row.figures["adults_released"]


@pytest.mark.parametrize(
    ("tables", "count"),
    [(None, 159), ("5.1", 9), ("5.10", 12), ("6", 12), ("4.5, 4.6,", 10), (["4.5", "4", "6.3 6.4"], 45)],
)
def test_tables_are_chosen_by_number_or_chapter(tables, count):
    assert len(rows_of(tables)) == count


@pytest.mark.parametrize(
    ("tables", "words"),
    [("5.9", 'no table "5.9"'), ("", "no table"), ([], "No table"), (5.10, "as text"), ([4.5], "as text")],
)
def test_a_table_that_is_not_there_is_refused(tables, words):
    with pytest.raises(InputError, match=words):
        rows_of(tables)
