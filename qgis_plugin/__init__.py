"""The QGIS plugin of geohyacinth.

It runs in QGIS's Python, which may be as old as 3.7, and imports only what QGIS brings: Qt, GDAL and NumPy.
The engine is another process. `geohyacinth plugin install` and `geohyacinth plugin zip` package this folder.
"""

from typing import Any


def classFactory(iface: Any) -> Any:
    """Return the plugin. QGIS calls this by its name, with its interface."""
    from .plugin import Plugin

    return Plugin(iface)
