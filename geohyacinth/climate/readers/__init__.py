"""Reading weather files: tables, NOAA's formats and NetCDF."""
