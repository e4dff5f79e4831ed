"""Daily weather for a run, and the evaporation that follows from it."""
