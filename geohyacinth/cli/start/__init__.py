"""The commands that describe a water and check the description."""
