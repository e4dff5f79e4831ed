"""Small helpers for laying the panel and the forms out."""

from __future__ import annotations

from typing import Callable

from qgis.PyQt.QtCore import Qt
from qgis.PyQt.QtWidgets import QComboBox, QHBoxLayout, QLabel, QLayout, QSizePolicy, QToolButton, QVBoxLayout, QWidget


def choices(tip: str = "") -> QComboBox:
    """Return a drop-down list that a long entry does not widen."""
    box = QComboBox()
    box.setToolTip(tip)
    box.setSizeAdjustPolicy(QComboBox.SizeAdjustPolicy.AdjustToMinimumContentsLengthWithIcon)
    return box


def refill(box: QComboBox, items: list[tuple[str, str]], wanted: str | None = None) -> None:
    """Replace the entries of a drop-down list.

    Args:
        box: The list.
        items: The label and the key of each entry.
        wanted: The key to choose. By default the choice stays as it is.
    """
    wanted = wanted or box.currentData()
    box.clear()
    for label, key in items:
        box.addItem(label, key)
    box.setCurrentIndex(max(box.findData(wanted), 0))


def plain_label(text: str = "") -> QLabel:
    """Return a label that wraps, can be copied, and never takes its text for HTML."""
    label = QLabel(text)
    label.setTextFormat(Qt.TextFormat.PlainText)
    label.setTextInteractionFlags(Qt.TextInteractionFlag.TextSelectableByMouse)
    label.setWordWrap(True)
    return label


def button(text: str, tip: str, action: Callable[[], None]) -> QToolButton:
    """Return a button that is no wider than its text needs, and calls ``action`` without arguments."""
    made = QToolButton()
    made.setText(text)
    made.setToolTip(tip)
    made.setSizePolicy(QSizePolicy.Policy.Minimum, QSizePolicy.Policy.Fixed)
    made.clicked.connect(lambda *_: action())
    return made


def row(*parts: QWidget, wide: QWidget | None = None) -> QHBoxLayout:
    """Return widgets side by side. If one of them is ``wide``, it takes the room that is left."""
    layout = QHBoxLayout()
    for part in parts:
        layout.addWidget(part, 1 if part is wide else 0)
    return layout


def column(*parts: QWidget | QLayout) -> QWidget:
    """Return a widget that holds widgets and rows, one under the other."""
    widget = QWidget()
    layout = QVBoxLayout(widget)
    layout.setContentsMargins(4, 4, 4, 4)
    layout.setSpacing(4)
    for part in parts:
        if isinstance(part, QWidget):
            layout.addWidget(part)
        else:
            layout.addLayout(part)
    return widget
