"""What a crew takes to the field: a sheet to print, places for a GPS, and a log to fill in."""
