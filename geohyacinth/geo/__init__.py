"""Vectors, rasters, coordinate systems, the masked grid and the shoreline."""
