"""A small line chart over time. It is drawn with Qt, because not every QGIS comes with matplotlib."""

from __future__ import annotations

import math
from typing import Any, Callable, NamedTuple, Sequence

import numpy as np
from qgis.PyQt.QtCore import QPointF, QRectF, Qt
from qgis.PyQt.QtGui import QColor, QPainter, QPen, QPolygonF
from qgis.PyQt.QtWidgets import QSizePolicy, QWidget

from ..styles import number_text

_COLOURS = ("#3d8b37", "#8a8a8a", "#2c7fb8", "#d55e00")
_ALIGN = Qt.AlignmentFlag


class Curve(NamedTuple):
    label: str
    seconds: np.ndarray
    values: np.ndarray


def _ticks(low: float, high: float) -> np.ndarray:
    """Round values that enclose this range and zero."""
    low, high = min(low, 0), max(high, 0)
    rough = (high - low or 1) / 4
    decade = 10 ** math.floor(math.log10(rough))
    step = next(decade * times for times in (1, 2, 5, 10) if decade * times >= rough * 0.999)
    first = math.floor(low / step)
    return np.arange(first, max(math.ceil(high / step - 1e-3), first + 1) + 1) * step


def _short(value: float) -> str:
    for size, word in ((1e9, "bn"), (1e6, "M")):
        if abs(value) >= size:
            return f"{value / size:g} {word}"
    return number_text(value)


class Chart(QWidget):
    """The first curve is solid and the others dashed. An upright line marks the date on the map."""

    def __init__(self) -> None:
        super().__init__()
        self.setMinimumSize(200, 110)
        self.setSizePolicy(QSizePolicy.Policy.Expanding, QSizePolicy.Policy.Expanding)
        self.curves: Sequence[Curve] = ()
        self._date_text: Callable[[float], str] = str
        self._now: float | None = None

    def plot(self, curves: Sequence[Curve], date_text: Callable[[float], str] = str) -> None:
        self.curves, self._date_text = [curve for curve in curves if np.isfinite(curve.values).any()], date_text
        self.update()

    def mark(self, seconds: float | None) -> None:
        self._now = seconds
        self.update()

    def paintEvent(self, _: Any) -> None:
        if self.curves:
            with QPainter(self) as painter:
                painter.setRenderHint(QPainter.RenderHint.Antialiasing)
                self._draw(painter)

    def _draw(self, painter: QPainter) -> None:
        values = np.concatenate([curve.values for curve in self.curves])
        ticks = _ticks(values[np.isfinite(values)].min(), values[np.isfinite(values)].max())
        first, last = self.curves[0].seconds[[0, -1]]
        font, ink, faint = self.fontMetrics(), self.palette().text().color(), QColor(128, 128, 128, 60)
        line, left = font.height(), 6 + max(font.horizontalAdvance(_short(tick)) for tick in ticks)
        box = QRectF(self.rect()).adjusted(left, 1.5 * line, -4, -1.4 * line)

        def at(seconds: float, value: float) -> QPointF:
            across, up = (seconds - first) / (last - first or 1), (value - ticks[0]) / (ticks[-1] - ticks[0])
            return QPointF(box.left() + across * box.width(), box.bottom() - up * box.height())

        for tick in ticks:
            painter.setPen(faint)
            painter.drawLine(at(first, tick), at(last, tick))
            painter.setPen(ink)
            painter.drawText(QRectF(0, at(first, tick).y() - line / 2, left - 4, line), _ALIGN.AlignRight, _short(tick))
        below = QRectF(box.left(), self.height() - line, box.width(), line)
        painter.drawText(below, _ALIGN.AlignLeft, self._date_text(first))
        painter.drawText(below, _ALIGN.AlignRight, self._date_text(last))
        if self._now is not None and first <= self._now <= last:
            painter.setPen(QPen(QColor("#c2185b"), 1))
            painter.drawLine(at(self._now, ticks[0]), at(self._now, ticks[-1]))

        key = box.left()
        for index, curve in enumerate(self.curves):
            style = Qt.PenStyle.DashLine if index else Qt.PenStyle.SolidLine
            painter.setPen(QPen(QColor(_COLOURS[index % len(_COLOURS)]), 1.8, style))
            known = np.isfinite(curve.values)
            painter.drawPolyline(QPolygonF([at(*point) for point in zip(curve.seconds[known], curve.values[known])]))
            painter.drawLine(QPointF(key, line / 2), QPointF(key + 16, line / 2))
            painter.setPen(ink)
            painter.drawText(QPointF(key + 20, font.ascent()), curve.label)
            key += 30 + font.horizontalAdvance(curve.label)
