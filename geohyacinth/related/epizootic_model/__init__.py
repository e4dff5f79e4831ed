"""A disease that spreads through animals on a map. See docs/explanation/epizootic.md."""
