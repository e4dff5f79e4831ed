"""Reading records of weather and wind from tables and NetCDF.

Tables go through the one reader in ``geohyacinth.tables``. This package adds what only such records have: NOAA's own
formats, tables with the months across, the choice of the nearest station or cell, and the joining of several files.
Each file gives ``Readings``: the values of one place in °C, per cent or m/s, at the file's own time step.
"""
