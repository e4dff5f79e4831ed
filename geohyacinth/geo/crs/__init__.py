"""Coordinate reference systems: which one an input is in, and which one the model uses."""
