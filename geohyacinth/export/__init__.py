"""A result as files for other programs: GeoTIFF, GeoPackage, CSV and pictures."""
