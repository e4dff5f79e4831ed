"""The panel's two charts: for the whole water, and for the place last clicked."""

from __future__ import annotations

from qgis.core import QgsPointXY
from qgis.PyQt.QtCore import QDateTime, pyqtSignal
from qgis.PyQt.QtWidgets import QLabel, QPushButton, QTabWidget

from ..errors import PluginError
from ..ranges import Range
from ..result_file import ResultFile
from ..styles import SHARES
from ..widgets import choices, column, refill, row
from .chart import GREY, Chart, Curve

_WITHOUT = "_without_control"
_COVER = "cover_area"
COVER_LABEL = "Cover (% of the water)"


def _series_of(result: ResultFile, spread: Range | None) -> list[tuple[str, str]]:
    """Return the label and the name of each curve of the whole water. Cover comes first if it is the leading map."""
    series = [one for one in result.series if not one.name.endswith(_WITHOUT)]
    if result.fields[0].name == "cover":
        series.sort(key=lambda one: one.name != _COVER)
    items = [(COVER_LABEL if one.name == _COVER else one.label, one.name) for one in series]
    return [(COVER_LABEL, _COVER), *items] if spread and (COVER_LABEL, _COVER) not in items else items


def _run_curves(result: ResultFile, name: str) -> list[Curve]:
    """Return one series of a run, and the same without control if the run has that."""
    known = [series.name for series in result.series]
    curves = []
    if name in known:
        curves.append(Curve("total", *result.curve(name)))
    if name + _WITHOUT in known:
        curves.append(Curve("without control", *result.curve(name + _WITHOUT), GREY, "dashed"))
    if name == _COVER:
        return [curve._replace(values=100 * curve.values / result.summary["water_area_m2"]) for curve in curves]
    return curves


def _cover_with_range(result: ResultFile, spread: Range) -> list[Curve]:
    """Return the range of the cover, with the run that is on the map, and any cover that was surveyed."""
    origin = result.origin.date()
    seconds = spread.seconds_after(origin)
    middle, low, high = spread.cover()
    label = "9 draws in 10, failures too" if spread.is_updated else "9 draws in 10"
    curves = [Curve(label, seconds, middle, band=(low, high))]
    own = _run_curves(result, _COVER)[:1]
    curves += [curve._replace(label="on the map", colour="#222222", style="thin") for curve in own]
    curves.append(Curve("without control", seconds, spread.cover("cover_without_control_pct")[0], GREY, "dashed"))
    curves.append(Curve("surveys", *spread.surveyed_cover(origin), "#d55e00", "dots"))
    return curves


class Curves(QTabWidget):
    """One chart shows at a time, so that the panel fits a laptop's screen.

    Attributes:
        failed: Emitted with a sentence if the file has been moved or damaged since it was loaded.
    """

    failed = pyqtSignal(str)

    def __init__(self) -> None:
        super().__init__()
        self._result: ResultFile | None = None
        self._range: Range | None = None
        self._place: QgsPointXY | None = None
        self.series = choices("Curves for the whole water")
        self.fields = choices("What to show for the place")
        self.whole_chart = Chart()
        self.place_chart = Chart()
        self.place_label = QLabel()
        self.place_label.setWordWrap(True)
        self.pick_button = QPushButton("Pick a place")
        self.pick_button.setCheckable(True)
        self.addTab(column(self.series, self.whole_chart), "Whole water")
        choosing = row(self.fields, self.pick_button, wide=self.fields)
        self.addTab(column(choosing, self.place_label, self.place_chart), "One place")
        self.series.activated.connect(lambda _: self._plot())
        self.fields.activated.connect(lambda _: self._plot())

    def start_afresh(self) -> None:
        """Forget what was chosen, so that the next result shows its own leading curve."""
        self.series.clear()
        self.fields.clear()
        self.setTabEnabled(0, True)
        self.setCurrentIndex(0)

    def show_result(self, result: ResultFile | None, spread: Range | None, place: QgsPointXY | None) -> None:
        """Plot a result, or nothing.

        Args:
            result: The run on the map.
            spread: Its range, if it has one.
            place: The place last clicked, in the result's coordinates.
        """
        self._result = result
        self._range = spread
        self._place = place
        fields = result.fields if result else []
        refill(self.series, _series_of(result, spread) if result else [])
        refill(self.fields, [(f"{one.title} (%)" if one.name in SHARES else one.label, one.name) for one in fields])
        self.setTabEnabled(0, result is None or self.series.count() > 0)
        self._plot()

    def mark(self, moment: QDateTime) -> None:
        """Mark the date that is on the map."""
        self.whole_chart.mark(moment)
        self.place_chart.mark(moment)

    def _plot(self) -> None:
        """Fill both charts with the curves that are chosen."""
        self.whole_chart.plot([])
        self.place_chart.plot([])
        self.place_label.setText("Click the map to see what happens there.")
        try:
            if self._result and self.series.count():
                self._plot_whole_water(self._result, self.series.currentData())
            if self._result and self._place is not None:
                self._plot_place(self._result, self._place.x(), self._place.y())
        except PluginError as error:
            self.failed.emit(str(error))

    def _plot_whole_water(self, result: ResultFile, name: str) -> None:
        has_range = self._range is not None and name == _COVER
        curves = _cover_with_range(result, self._range) if has_range else _run_curves(result, name)
        self.whole_chart.plot(curves, result.origin)

    def _plot_place(self, result: ResultFile, x: float, y: float) -> None:
        name = self.fields.currentData()
        found = result.history(name, x, y)
        if found is None:
            self.place_label.setText("This result has no value there.")
            return
        values, cell_size = found
        scale = 100 if name in SHARES else 1  # the map's key is in percent
        self.place_label.setText(f"The {cell_size:g} m cell at {x:.0f}, {y:.0f}")
        self.place_chart.plot([Curve("this place", result.times, scale * values)], result.origin)
