"""How the plugin reports trouble."""

import html
from typing import Any, Callable

from qgis.core import Qgis, QgsProcessingException

Warn = Callable[[str], None]
"""A function that shows a warning to the user."""

PluginError = QgsProcessingException
"""A failure with a message written for the user. Not a subclass: Processing would show that with a traceback."""


def warn_in_bar(iface: Any, sentence: str) -> None:
    """Show a warning in QGIS's message bar until the user closes it."""
    # The bar guesses whether a text is HTML. The tag settles it, so that file names stay text.
    iface.messageBar().pushMessage("geohyacinth", f"<span>{html.escape(sentence)}</span>", Qgis.MessageLevel.Warning, 0)
