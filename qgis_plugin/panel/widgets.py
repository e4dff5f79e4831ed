"""Small helpers for laying the panel out."""

from __future__ import annotations

from qgis.PyQt.QtWidgets import QComboBox, QHBoxLayout, QLayout, QVBoxLayout, QWidget


def choices(tip: str) -> QComboBox:
    box = QComboBox()
    box.setToolTip(tip)
    box.setSizeAdjustPolicy(QComboBox.SizeAdjustPolicy.AdjustToMinimumContentsLengthWithIcon)
    return box


def refill(box: QComboBox, items: list[tuple[str, str]], wanted: str | None = None) -> None:
    """``items`` are labels and keys. The choice stays, unless another key is ``wanted``."""
    wanted = wanted or box.currentData()
    box.clear()
    for label, key in items:
        box.addItem(label, key)
    box.setCurrentIndex(max(box.findData(wanted), 0))


def row(wide: QWidget, *buttons: QWidget) -> QHBoxLayout:
    layout = QHBoxLayout()
    layout.addWidget(wide, 1)
    for button in buttons:
        layout.addWidget(button)
    return layout


def column(*parts: QWidget | QLayout) -> QWidget:
    widget = QWidget()
    layout = QVBoxLayout(widget)
    layout.setContentsMargins(4, 4, 4, 4)
    for part in parts:
        if isinstance(part, QWidget):
            layout.addWidget(part)
        else:
            layout.addLayout(part)
    return widget
