"""The widgets of the fields in the dam's and the plans' forms. Each holds the value of one key of a scenario."""

from __future__ import annotations

from pathlib import Path
from typing import Any, Mapping

from qgis.PyQt.QtWidgets import QComboBox, QFileDialog, QHBoxLayout, QLineEdit, QPushButton, QWidget

from .. import typed
from ..errors import PluginError
from ..widgets import choices


class Editor(QWidget):
    """The base of all editors.

    Attributes:
        label: What messages call the field. The page that holds the editor sets it.
    """

    label = ""

    def __init__(self, *parts: QWidget) -> None:
        super().__init__()
        layout = QHBoxLayout(self)
        layout.setContentsMargins(0, 0, 0, 0)
        for index, part in enumerate(parts):
            layout.addWidget(part, 0 if index else 1)
        self.setFocusProxy(parts[0])

    def show_value(self, value: Any) -> bool:
        """Show a stored value. Return False if this editor cannot hold it; it then goes under "Other settings"."""
        raise NotImplementedError

    def value(self) -> Any:
        """Return what was entered, or None for nothing. Raise ``PluginError`` if it cannot be read."""
        raise NotImplementedError


def _is_number(value: Any) -> bool:
    return isinstance(value, (int, float)) and not isinstance(value, bool)


class Text(Editor):
    """One line of text. ``hint`` shows in grey while it is empty."""

    def __init__(self, hint: str = "", *buttons: QWidget) -> None:
        self.box = QLineEdit()
        self.box.setPlaceholderText(hint)
        super().__init__(self.box, *buttons)

    def show_value(self, value: Any) -> bool:
        text = self.as_text(value)
        if text is not None:
            self.box.setText(text)
        return text is not None

    def value(self) -> Any:
        text = self.box.text().strip()
        return self.from_text(text) if text else None

    def as_text(self, value: Any) -> str | None:
        """Return a stored value as it would be typed, or None if it is of another kind."""
        return value if isinstance(value, str) else None

    def from_text(self, text: str) -> Any:
        """Return the value that some text stands for."""
        return text


class Number(Text):
    """One number."""

    def as_text(self, value: Any) -> str | None:
        return f"{value:.12g}" if _is_number(value) else None

    def from_text(self, text: str) -> Any:
        return typed.number(text, self.label)


class Share(Text):
    """A percentage, which the scenario holds as a share from 0 to 1."""

    def as_text(self, value: Any) -> str | None:
        return f"{100 * value:.10g}" if _is_number(value) else None

    def from_text(self, text: str) -> Any:
        percent = typed.number(text, self.label)
        if not 1 <= percent <= 100:
            raise PluginError(f"{self.label} is a percentage from 1 to 100. Write 90 for nine tenths.")
        return round(percent / 100, 12)


class Monthly(Text):
    """One value in a unit, or twelve from January on."""

    def __init__(self, unit: str = "°C") -> None:
        super().__init__("one value, or twelve from January")
        self._unit = unit

    def as_text(self, value: Any) -> str | None:
        values = value if isinstance(value, list) else [value]
        return ", ".join(f"{one:.12g}" for one in values) if all(map(_is_number, values)) else None

    def from_text(self, text: str) -> Any:
        return typed.monthly(text, f"value of {self.label},", self._unit)


class Date(Text):
    """A date, typed with the year first. ``usual`` says what an empty field means."""

    def __init__(self, usual: str = "") -> None:
        super().__init__(f"year-month-day; {usual}" if usual else "year-month-day")

    def from_text(self, text: str) -> Any:
        return typed.date(text, self.label)


class Direction(Text):
    """Degrees from north, or a point of the compass."""

    def as_text(self, value: Any) -> str | None:
        return f"{value:g}" if _is_number(value) else super().as_text(value)

    def from_text(self, text: str) -> Any:
        return typed.direction(text)


class File(Text):
    """The path of a file; or with ``is_folder``, of a folder, which need not exist yet."""

    def __init__(self, hint: str = "", is_folder: bool = False) -> None:
        button = QPushButton("Browse…")
        button.setAutoDefault(False)
        super().__init__(hint, button)
        self._is_folder = is_folder
        self._stored = None
        button.clicked.connect(self._browse)

    def _browse(self) -> None:
        if self._is_folder:
            chosen = QFileDialog.getExistingDirectory(self, self.label, self.box.text())
        else:
            chosen = QFileDialog.getOpenFileName(self, self.label, self.box.text())[0]
        if chosen:
            self.box.setText(chosen)

    def as_text(self, value: Any) -> str | None:
        self._stored = value
        return str(value) if isinstance(value, (str, Path)) else None

    def from_text(self, text: str) -> Any:
        if text == str(self._stored):  # it may be relative to the dam's folder
            return self._stored
        path = Path(text.strip('"'))
        if path.parts[:1] == ("~",):
            path = path.expanduser()
        if not path.is_absolute() or not (self._is_folder or path.exists()):
            raise PluginError(f"{self.label} is not found: {text}. Choose it with Browse.")
        return path


class Choice(Editor):
    """One of some values, given by their labels. The first is chosen at the start."""

    def __init__(self, options: Mapping[str, Any]) -> None:
        self.box: QComboBox = choices()
        super().__init__(self.box)
        self._values = list(options.values())
        self.box.addItems(list(options))

    def show_value(self, value: Any) -> bool:
        if value not in self._values:
            self._values.append(value)
            self.box.addItem(Path(str(value)).name)
        self.box.setCurrentIndex(self._values.index(value))
        return True

    def value(self) -> Any:
        return self._values[self.box.currentIndex()]


class Agent(Choice):
    """One of the engine's agents, or a species file. With ``optional``, it starts as none."""

    _BROWSE = "another, from a species file…"

    def __init__(self, agents: list[str], optional: bool = False) -> None:
        none = {"none": None} if optional else {}
        super().__init__({**none, **{name: name for name in agents}, self._BROWSE: self._BROWSE})
        self.box.activated.connect(self._browse_if_asked)

    def _browse_if_asked(self) -> None:
        if self.value() == self._BROWSE:
            chosen = QFileDialog.getOpenFileName(self, "Species file", "", "Species (*.toml)")[0]
            self.show_value(Path(chosen) if chosen else self._values[0])
