"""The solver. Arrays in, arrays out: it knows no files and no coordinate systems."""
