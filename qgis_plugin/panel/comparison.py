"""The window in which the dam's plans share one chart and one table."""

from __future__ import annotations

from typing import Any

from qgis.PyQt.QtCore import QDate, QDateTime, Qt, QTime
from qgis.PyQt.QtWidgets import (
    QAbstractItemView,
    QApplication,
    QDialog,
    QHeaderView,
    QTableWidget,
    QTableWidgetItem,
    QVBoxLayout,
    QWidget,
)

from ..ranges import Range, dates_text
from ..summary import percent_text
from ..widgets import button, plain_label
from .chart import COLOURS, GREY, Chart, Curve
from .curves import COVER_LABEL

_HEADINGS = ("Plan", "Cover halves", "Under 10%", "Mean cover", "Cost")
_EXPLANATION = (
    "All plans meet the same draws of the weather and of how well the insects do. A line is the middle draw, and its "
    "band holds nine draws in ten, as does the range of the mean cover. The dates hold four in five. Surveys are not "
    "taken into account."
)


def _row_of(name: str, summary: dict[str, Any]) -> list[str]:
    """Return a plan's row of the table, from the summary of its range."""
    cover = summary["quantiles"]["mean_cover_pct"]
    cost = summary["own_run"]["cost"]
    return [
        name,
        dates_text(summary.get("halved_dates")),
        dates_text(summary.get("under_10_pct_dates")),
        f"{percent_text(cover['q50'])} ({percent_text(cover['q05'])} to {percent_text(cover['q95'])})",
        "no prices" if cost is None else f"{summary['currency']} {cost:,.0f}".strip(),
    ]


def _table_of(rows: list[list[str]]) -> QTableWidget:
    """Return a table of these rows under ``_HEADINGS``, just high enough for them."""
    table = QTableWidget(len(rows), len(_HEADINGS))
    table.setHorizontalHeaderLabels(_HEADINGS)
    table.setEditTriggers(QAbstractItemView.EditTrigger.NoEditTriggers)
    table.setFocusPolicy(Qt.FocusPolicy.NoFocus)
    table.verticalHeader().hide()
    table.horizontalHeader().setSectionResizeMode(QHeaderView.ResizeMode.ResizeToContents)
    table.horizontalHeader().setSectionResizeMode(0, QHeaderView.ResizeMode.Stretch)
    for row, texts in enumerate(rows):
        for column, text in enumerate(texts):
            table.setItem(row, column, QTableWidgetItem(text))
    table.setFixedHeight(table.horizontalHeader().sizeHint().height() + min(len(rows), 6) * table.rowHeight(0) + 4)
    return table


class Comparison(QDialog):
    """Shows the range of each plan, given by the plan's name.

    Attributes:
        chart: The cover under each plan, and without control.
        table: A row for each plan.
    """

    def __init__(self, dam_name: str, ranges: dict[str, Range], parent: QWidget) -> None:
        super().__init__(parent)
        self.setWindowTitle(f"Plans compared: {dam_name}")
        self.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
        first = next(iter(ranges.values()))
        origin = QDate.fromString(first.summary["start"], Qt.DateFormat.ISODate)
        curves = []
        for index, (name, spread) in enumerate(ranges.items()):
            middle, low, high = spread.cover()
            curves.append(
                Curve(name, spread.seconds_after(origin), middle, COLOURS[index % len(COLOURS)], band=(low, high))
            )
        untreated = first.cover("cover_without_control_pct")[0]
        curves.append(Curve("without control", first.seconds_after(origin), untreated, GREY, "dashed"))
        self.chart = Chart()
        self.chart.plot(curves, QDateTime(origin, QTime(0, 0), Qt.TimeSpec.UTC))
        self.table = _table_of([_row_of(name, spread.summary) for name, spread in ranges.items()])

        notes = dict.fromkeys(note for spread in ranges.values() for note in spread.summary.get("odds_notes", ()))
        layout = QVBoxLayout(self)
        layout.addWidget(plain_label(COVER_LABEL))
        layout.addWidget(self.chart, 1)
        layout.addWidget(self.table)
        layout.addWidget(plain_label("\n\n".join([*notes, _EXPLANATION])))
        self.copy_button = button("Copy as a picture", "To paste into a report or a slide", self._copy)
        layout.addWidget(self.copy_button, alignment=Qt.AlignmentFlag.AlignRight)
        self.resize(110 * self.fontMetrics().averageCharWidth(), 35 * self.fontMetrics().height())

    def _copy(self) -> None:
        """Put all that stands above the button on the clipboard."""
        above = self.rect().adjusted(0, 0, 0, self.copy_button.y() - self.height())
        QApplication.clipboard().setPixmap(self.grab(above))
