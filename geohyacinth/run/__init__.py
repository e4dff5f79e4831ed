"""From a scenario to its outcome or its file, for any engine."""
