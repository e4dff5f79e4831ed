"""The panel's two charts: for the whole water, and for the place last clicked."""

from __future__ import annotations

from qgis.core import QgsPointXY
from qgis.PyQt.QtCore import QDateTime, pyqtSignal
from qgis.PyQt.QtWidgets import QLabel, QPushButton, QTabWidget

from ..errors import PluginError
from ..result_file import ResultFile
from .chart import Chart, Curve
from .widgets import choices, column, refill, row

_WITHOUT = "_without_control"
_COVER = "cover_area"


def _series_of(result: ResultFile) -> list[tuple[str, str]]:
    """Labels and names, with cover first where it is the leading map."""
    series = [one for one in result.series if not one.name.endswith(_WITHOUT)]
    if result.fields[0].name == "cover":
        series.sort(key=lambda one: one.name != _COVER)
    return [("Cover (% of the water)" if one.name == _COVER else one.label, one.name) for one in series]


def _whole_curves(result: ResultFile, name: str) -> list[Curve]:
    known, names = [series.name for series in result.series], {"total": name, "without control": name + _WITHOUT}
    curves = [Curve(label, *result.curve(key)) for label, key in names.items() if key in known]
    if name == _COVER:
        return [curve._replace(values=100 * curve.values / result.summary["water_area_m2"]) for curve in curves]
    return curves


class Curves(QTabWidget):
    """One chart shows at a time, so that the panel fits a laptop's screen."""

    failed = pyqtSignal(str)
    """The file may have been moved or damaged since it was loaded."""

    def __init__(self) -> None:
        super().__init__()
        self._result: ResultFile | None = None
        self._place: QgsPointXY | None = None
        self.series, self.fields = choices("Curves for the whole water"), choices("What to show for the place")
        self.whole_chart, self.place_chart, self.place_label = Chart(), Chart(), QLabel()
        self.place_label.setWordWrap(True)
        self.pick_button = QPushButton("Pick a place")
        self.pick_button.setCheckable(True)
        self.addTab(column(self.series, self.whole_chart), "Whole water")
        self.addTab(column(row(self.fields, self.pick_button), self.place_label, self.place_chart), "One place")
        self.series.activated.connect(lambda _: self._plot())
        self.fields.activated.connect(lambda _: self._plot())

    def start_afresh(self) -> None:
        """The next result then shows its own leading curve."""
        self.series.clear()
        self.fields.clear()
        self.setTabEnabled(0, True)
        self.setCurrentIndex(0)

    def show_result(self, result: ResultFile | None, place: QgsPointXY | None) -> None:
        """``place`` is in the result's coordinates."""
        self._result, self._place = result, place
        refill(self.series, _series_of(result) if result else [])
        refill(self.fields, [(field.label, field.name) for field in result.fields] if result else [])
        self.setTabEnabled(0, result is None or self.series.count() > 0)
        self._plot()

    def mark(self, date: QDateTime) -> None:
        for chart in (self.whole_chart, self.place_chart):
            chart.mark(self._result.origin.secsTo(date) if self._result and date.isValid() else None)

    def _plot(self) -> None:
        self.whole_chart.plot([])
        self.place_chart.plot([])
        self.place_label.setText("Click the map to see what happens there.")
        try:
            if self._result and self.series.count():
                self.whole_chart.plot(_whole_curves(self._result, self.series.currentData()), self._result.date_text)
            if self._result and self._place is not None:
                self._plot_place(self._result, self._place.x(), self._place.y())
        except PluginError as error:
            self.failed.emit(str(error))

    def _plot_place(self, result: ResultFile, x: float, y: float) -> None:
        found = result.history(self.fields.currentData(), x, y)
        if found is None:
            self.place_label.setText("This result has no value there.")
        else:
            values, cell_size = found
            self.place_label.setText(f"The {cell_size:g} m cell at {x:.0f}, {y:.0f}")
            self.place_chart.plot([Curve("this place", result.times, values)], result.date_text)
