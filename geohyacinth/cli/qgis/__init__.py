"""The commands that bring the plugin into QGIS."""
