"""The sections of a scenario, with the type and range of each key."""
