"""Reading vector and raster files, whatever they stand for."""
