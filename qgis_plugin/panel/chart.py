"""A small line chart over time. It is drawn with Qt, because not every QGIS comes with matplotlib."""

from __future__ import annotations

import math
from typing import Any, NamedTuple, Sequence

import numpy as np
from qgis.PyQt.QtCore import QDate, QDateTime, QPointF, QRectF, QSize, Qt
from qgis.PyQt.QtGui import QColor, QFont, QFontMetricsF, QImage, QPainter, QPen, QPolygonF
from qgis.PyQt.QtWidgets import QSizePolicy, QWidget

from ..styles import number_text

COLOURS = ("#3d8b37", "#d55e00", "#2c7fb8", "#9e4fb5", "#a8702f", "#009e9e")
GREY = "#8a8a8a"
_MARK = "#c2185b"
_ALIGN = Qt.AlignmentFlag
_YEARS_FROM_DAYS = 700
"""A longer chart labels its years, and a shorter one its first and last day."""


class Curve(NamedTuple):
    """One line of a chart.

    Attributes:
        label: Its name in the key.
        seconds: Its times, from the chart's origin.
        values: Its values. A NaN is left out.
        colour: Its colour.
        style: "solid", "thin", "dashed" or "dots".
        band: The low and the high values of a range to shade around it.
    """

    label: str
    seconds: np.ndarray
    values: np.ndarray
    colour: str = COLOURS[0]
    style: str = "solid"
    band: tuple[np.ndarray, np.ndarray] | None = None


def _ticks(low: float, high: float) -> np.ndarray:
    """Return about five round values that enclose this range and zero."""
    low = min(low, 0)
    high = max(high, 0)
    rough = (high - low or 1) / 4
    decade = 10 ** math.floor(math.log10(rough))
    step = next(decade * times for times in (1, 2, 2.5, 5, 10) if decade * times >= rough * 0.999)
    first = math.floor(low / step)
    last = max(math.ceil(high / step - 1e-3), first + 1)
    return np.arange(first, last + 1) * step


def _short(value: float) -> str:
    for size, word in ((1e9, "bn"), (1e6, "M")):
        if abs(value) >= size:
            return f"{value / size:g} {word}"
    return number_text(value)


class _Drawing:
    """One painting of some curves on a widget or an image."""

    def __init__(self, painter: QPainter, size: QSize, ink: QColor, curves: Sequence[Curve]) -> None:
        self._painter = painter
        self._ink = ink
        self._curves = curves
        self._font = QFontMetricsF(painter.font())
        values = np.concatenate([part for curve in curves for part in (curve.values, *(curve.band or ()))])
        self._ticks = _ticks(np.nanmin(values), np.nanmax(values))
        self._first = min(curve.seconds[0] for curve in curves)
        self._last = max(curve.seconds[-1] for curve in curves)
        line = self._font.height()
        left = 6 + max(self._font.horizontalAdvance(_short(tick)) for tick in self._ticks)
        top = self._draw_key(size.width()) + 0.6 * line
        self._box = QRectF(left, top, size.width() - left - 4, size.height() - top - 1.4 * line)

    def _at(self, seconds: float, value: float) -> QPointF:
        across = (seconds - self._first) / (self._last - self._first or 1)
        up = (value - self._ticks[0]) / (self._ticks[-1] - self._ticks[0])
        return QPointF(self._box.left() + across * self._box.width(), self._box.bottom() - up * self._box.height())

    def _stroke(self, curve: Curve, points: list[QPointF]) -> None:
        """Draw points in a curve's style."""
        style = Qt.PenStyle.DashLine if curve.style == "dashed" else Qt.PenStyle.SolidLine
        self._painter.setPen(QPen(QColor(curve.colour), 0.9 if curve.style == "thin" else 1.8, style))
        if curve.style == "dots":
            self._painter.setBrush(QColor(curve.colour))
            for point in points:
                self._painter.drawEllipse(point, 2, 2)
        else:
            self._painter.drawPolyline(QPolygonF(points))

    def _shade(self, curve: Curve, outline: QPolygonF) -> None:
        colour = QColor(curve.colour)
        colour.setAlpha(55)
        self._painter.setPen(Qt.PenStyle.NoPen)
        self._painter.setBrush(colour)
        self._painter.drawPolygon(outline)

    def _draw_key(self, width: int) -> float:
        """Draw the labels at the top, in as many rows as they need, and return the height that they took."""
        line = self._font.height()
        x = 4.0
        y = 0.0
        for curve in self._curves:
            needed = 30 + self._font.horizontalAdvance(curve.label)
            if x > 4 and x + needed > width + 10:
                x = 4.0
                y += line
            if curve.band:
                self._shade(curve, QPolygonF(QRectF(x, y + 0.15 * line, 16, 0.7 * line)))
            ends = (x + 8,) if curve.style == "dots" else (x, x + 16)
            self._stroke(curve, [QPointF(end, y + line / 2) for end in ends])
            self._painter.setPen(self._ink)
            self._painter.drawText(QPointF(x + 20, y + self._font.ascent()), curve.label)
            x += needed
        return y + line

    def draw_axes(self, origin: QDateTime) -> None:
        """Draw the level lines with their values, and the dates."""
        line = self._font.height()
        faint = QColor(128, 128, 128, 60)
        for tick in self._ticks:
            left = self._at(self._first, tick)
            self._painter.setPen(faint)
            self._painter.drawLine(left, self._at(self._last, tick))
            self._painter.setPen(self._ink)
            self._painter.drawText(QRectF(0, left.y() - line / 2, left.x() - 4, line), _ALIGN.AlignRight, _short(tick))
        below = QRectF(self._box.left(), self._box.bottom() + 0.3 * line, self._box.width(), line)
        first = origin.addSecs(int(self._first)).date()
        last = origin.addSecs(int(self._last)).date()
        if first.daysTo(last) < _YEARS_FROM_DAYS:
            self._painter.drawText(below, _ALIGN.AlignLeft, first.toString(Qt.DateFormat.ISODate))
            self._painter.drawText(below, _ALIGN.AlignRight, last.toString(Qt.DateFormat.ISODate))
            return
        label_width = self._font.horizontalAdvance("2000  ")
        stride = math.ceil((last.year() - first.year()) * label_width / max(self._box.width(), 1))
        for year in range(first.year() + 1, last.year() + 1, stride):
            seconds = 86400 * origin.date().daysTo(QDate(year, 1, 1))
            self.draw_upright(seconds, faint)
            label = QRectF(self._at(seconds, 0).x() - label_width / 2, below.top(), label_width, line)
            self._painter.setPen(self._ink)
            if label.right() <= self._box.right() + 8:
                self._painter.drawText(label, _ALIGN.AlignHCenter, str(year))

    def draw_upright(self, seconds: float, colour: QColor) -> None:
        """Draw a line from the bottom to the top at a time, if the chart includes that."""
        if self._first <= seconds <= self._last:
            self._painter.setPen(QPen(colour, 1))
            self._painter.drawLine(self._at(seconds, self._ticks[0]), self._at(seconds, self._ticks[-1]))

    def _points(self, seconds: np.ndarray, values: np.ndarray) -> list[QPointF]:
        known = np.isfinite(values)
        return [self._at(*point) for point in zip(seconds[known].tolist(), values[known].tolist())]

    def draw_curves(self) -> None:
        """Draw all the bands, and the lines over them."""
        for curve in self._curves:
            if curve.band:
                low, high = (self._points(curve.seconds, edge) for edge in curve.band)
                self._shade(curve, QPolygonF(low + high[::-1]))
        for curve in self._curves:
            self._stroke(curve, self._points(curve.seconds, curve.values))


class Chart(QWidget):
    """Curves with their key. An upright line marks the date that is on the map.

    Attributes:
        curves: What it shows.
    """

    def __init__(self) -> None:
        super().__init__()
        self.setMinimumSize(200, 110)
        self.setSizePolicy(QSizePolicy.Policy.Expanding, QSizePolicy.Policy.Expanding)
        self.curves: Sequence[Curve] = ()
        self._origin = QDateTime()
        self._now = QDateTime()

    def plot(self, curves: Sequence[Curve], origin: QDateTime | None = None) -> None:
        """Show these curves, whose times count from ``origin``."""
        self.curves = [curve for curve in curves if np.isfinite(curve.values).any()]
        self._origin = origin or QDateTime()
        self.update()

    def mark(self, moment: QDateTime) -> None:
        """Move the upright line. An invalid moment removes it."""
        self._now = moment
        self.update()

    def _paint(self, painter: QPainter, size: QSize, ink: QColor) -> None:
        painter.setRenderHint(QPainter.RenderHint.Antialiasing)
        drawing = _Drawing(painter, size, ink, self.curves)
        drawing.draw_axes(self._origin)
        drawing.draw_curves()
        if self._now.isValid():
            drawing.draw_upright(self._origin.secsTo(self._now), QColor(_MARK))

    def paintEvent(self, _: Any) -> None:
        if self.curves:
            with QPainter(self) as painter:
                self._paint(painter, self.size(), self.palette().text().color())

    def picture(self, size: QSize, sharpness: int = 4) -> QImage:
        """Return the chart in black on white, laid out for ``size``, with ``sharpness`` times as many pixels across."""
        image = QImage(size * sharpness, QImage.Format.Format_RGB32)
        image.fill(QColor("white"))
        font = QFont(self.font())
        font.setPixelSize(12)
        with QPainter(image) as painter:
            painter.scale(sharpness, sharpness)
            painter.setFont(font)
            self._paint(painter, size, QColor("black"))
        return image
