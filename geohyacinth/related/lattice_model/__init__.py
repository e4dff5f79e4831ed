"""A stage-structured weed and its agents on a land-use raster, year by year. See docs/explanation/lattice.md."""
